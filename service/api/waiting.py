"""`Prefer: wait`. One subscription serves all of a process's waiting requests, which sleep meanwhile."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from redis import RedisError

from schemas.limits import WAITING_CLIENTS
from worker.store.connection import Connection, key
from worker.store.records import Batch, Job

POLL_INTERVAL = 5.0  # s, in case notice of an ending was missed

Record = TypeVar("Record", Job, Batch)


class Waiting:
    def __init__(self, connection: Connection) -> None:
        self.is_closing: Callable[[], bool] = lambda: False
        self._connection = connection
        self._lock = threading.Lock()
        self._waiters: dict[str, set[threading.Event]] = {}
        self._slots = threading.Semaphore(WAITING_CLIENTS)
        self._listener = threading.Thread(target=self._listen, name="endings", daemon=True)

    def until_ended(self, record_id: str, read: Callable[[], Record], seconds: float) -> Record:
        """The record once it has ended, or as it stands after so long."""
        if seconds <= 0 or not self._slots.acquire(blocking=False):
            return read()
        deadline = time.monotonic() + seconds
        try:
            with self._subscribed(record_id) as ended:
                record = read()
                with suppress(RedisError):  # a 503 now would hide that the job was accepted
                    while not (record.has_ended or self.is_closing()) and time.monotonic() < deadline:
                        ended.wait(min(deadline - time.monotonic(), POLL_INTERVAL))
                        ended.clear()
                        record = read()
                return record
        finally:
            self._slots.release()

    @contextmanager
    def _subscribed(self, record_id: str) -> Iterator[threading.Event]:
        ended = threading.Event()
        with self._lock:
            if self._listener.ident is None:  # started late, since threads do not survive gunicorn's fork
                self._listener.start()
            self._waiters.setdefault(record_id, set()).add(ended)
        try:
            yield ended
        finally:
            with self._lock:
                self._waiters[record_id].remove(ended)
                if not self._waiters[record_id]:
                    del self._waiters[record_id]

    def _listen(self) -> None:
        while True:
            with suppress(RedisError, OSError), self._connection.redis.pubsub() as endings:
                endings.subscribe(key("endings"))
                while not self.is_closing():
                    if message := endings.get_message(timeout=0.5):
                        self._wake(message["data"].decode() if message["type"] == "message" else None)
            self._wake(None)
            time.sleep(0.25)

    def _wake(self, record_id: str | None) -> None:
        """Without an id, everyone: whatever ended while nobody was listening has to be looked for."""
        with self._lock:
            for events in (
                self._waiters.values() if record_id is None else [self._waiters.get(record_id, set())]
            ):
                for ended in events:
                    ended.set()
