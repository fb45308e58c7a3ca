import pytest

from pinchworks.environment import prepare_environment

# Before numpy and numba are imported: tests then share the servers' cache of compiled code.
prepare_environment()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real `pinchworks serve`, ready, without keys. `server.url` is its address."""
    from tests.servers import Server

    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
