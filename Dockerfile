FROM python:3.11-slim

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONUNBUFFERED=1

COPY requirements.txt /tmp/
RUN pip install --requirement /tmp/requirements.txt
COPY . /tmp/source
RUN pip install --no-deps /tmp/source && rm -r /tmp/source \
    && useradd --create-home --uid 10001 pinchworks \
    && install -d -o pinchworks /home/pinchworks/data

USER pinchworks
WORKDIR /home/pinchworks
# Compiled here, the search is ready as soon as a container is.
RUN python -m service.processes.warm_up

EXPOSE 8000
ENTRYPOINT ["pinchworks"]
CMD ["serve", "--host", "0.0.0.0", "--data-dir", "/home/pinchworks/data"]
