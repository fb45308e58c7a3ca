# `make run` and `make test` need only Python 3.11 or later; everything goes into .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL ?= $(BIN)/python -m pip install --disable-pip-version-check --quiet
PIN := $(BIN)/uv pip compile --quiet --universal --no-header --no-annotate --python-version 3.11 pyproject.toml

.PHONY: run install test test-browser lint openapi pictures requirements

run: $(VENV)/compiled  # make run ARGS="--port 8080"
	exec $(BIN)/pinchworks serve $(ARGS)

install: $(VENV)/installed-dev $(VENV)/compiled

test: install
	$(BIN)/pytest -n 2 --dist loadfile -m "not browser" $(ARGS)

test-browser: install  # needs chromium on the PATH
	$(BIN)/pytest -m browser $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

openapi: $(VENV)/installed
	$(BIN)/python -m service.api.openapi > $(VENV)/openapi.yaml
	mv $(VENV)/openapi.yaml openapi.yaml

pictures: install  # the plots of the tutorial
	$(BIN)/python -m tests.test_docs

requirements: $(VENV)/installed-dev  # after a change to the dependencies in pyproject.toml
	$(PIN) --output-file requirements.txt
	$(PIN) --extra dev --constraint requirements.txt --output-file requirements-dev.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Needs Python 3.11: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: requirements.txt pyproject.toml | $(BIN)/python
	@echo "Installing into $(VENV); the first time takes a minute or two."
	$(INSTALL) --requirement requirements.txt --editable .
	touch $@

$(VENV)/installed-dev: requirements-dev.txt $(VENV)/installed
	$(INSTALL) --requirement requirements-dev.txt
	touch $@

$(VENV)/compiled: $(VENV)/installed pinchworks/compiling.py $(wildcard pinchworks/synthesis/annealing/kernel/*.py)
	@echo "Compiling the network search; the first time takes under a minute."
	$(BIN)/python -m service.processes.warm_up
	touch $@
