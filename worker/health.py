"""`python -m worker.health` succeeds if a worker process on this host is connected to the store."""

import socket
import sys

from redis import RedisError

from worker.settings import Settings
from worker.store.connection import QUEUES, Connection, key


def main() -> str | None:
    """What is wrong, if anything."""
    redis = Connection(Settings.from_environment().or_default_store().redis_url).redis
    try:
        now = redis.time()[0] * 1000
        names = [
            name for queue in QUEUES for name in redis.zrangebyscore(key("processes", queue), now, "+inf")
        ]
    except RedisError as error:
        return f"The store does not answer: {error}"
    is_here = any(name.decode().partition(" ")[0] == socket.gethostname() for name in names)
    return None if is_here else "No worker process of this host is connected to the store."


if __name__ == "__main__":
    sys.exit(main())
