import pytest

from tests.servers import StockRedis
from worker.store.connection import Connection


@pytest.fixture
def gate(tmp_path):
    """The file that a trial waits for. It appears after the test at the latest."""
    path = tmp_path / "gate"
    yield path
    path.touch()


@pytest.fixture(scope="module")
def stock_redis(tmp_path_factory):
    with StockRedis(tmp_path_factory.mktemp("redis")) as running:
        yield running


@pytest.fixture
def connection(stock_redis):
    """To an empty store that no worker serves."""
    stock_redis.client.flushall()
    return Connection(stock_redis.url, timeout=60)
