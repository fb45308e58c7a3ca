"""The reaper recovers lost jobs, resends lost messages, sends webhooks and expires results.

Any number may run. Given the id of its parent process, it ends when that process does.
"""

import math
import os
import signal
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor

from redis import RedisError

from worker import webhooks
from worker.broker import create_celery, send
from worker.logs import log, log_exception, start_logging, warn
from worker.settings import Settings
from worker.store import capacity, maintenance, messages
from worker.store.connection import Connection
from worker.store.jobs import CHUNK

ROUND = 0.25  # s
MESSAGE_DELAY = 0.45  # s after which a message that is in no list, and not claimed, is taken for lost
SENDERS = 16
DAY = 86_400.0  # s


class Reaper:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._connection = Connection(settings.redis_url)
        self._celery = create_celery(settings.redis_url)
        self._senders = ThreadPoolExecutor(SENDERS, "webhook")
        self._sending: list[Future[None]] = []
        self._connected_since = time.monotonic()
        self._missing_since: dict[bytes, float] = {}
        self._has_warned = False

    def run(self, parent: int | None = None) -> None:
        while parent in (None, os.getppid()):
            is_behind = False
            try:
                is_behind = self._round()
            except RedisError as error:
                if self._connected_since < math.inf:
                    warn("store unavailable", reason=str(error))
                self._connected_since = math.inf
            except Exception:
                log_exception("reaper raised")
            time.sleep(ROUND / 25 if is_behind else ROUND)

    def _round(self) -> bool:
        """Whether there is more to do at once."""
        expired = maintenance.expire_jobs(self._connection, self._settings.retention_days * DAY)
        if self._connected_since == math.inf:
            log("store available")
            self._connected_since = time.monotonic()
        if not self._has_warned:
            capacity.warn_of_risks(self._connection)
            self._has_warned = True
        # After an outage every lease has run out; workers that are alive get the time to renew theirs.
        recovered = {}
        if time.monotonic() - self._connected_since > self._settings.lease_seconds / 4:
            recovered = maintenance.recover_lost_jobs(self._connection)
        for job_id, status in recovered.items():
            warn("job lost its worker", job_id=job_id, status=status)
        self._send_messages()
        return self._send_webhooks() or expired == CHUNK

    def _send_messages(self) -> None:
        now, missing = time.monotonic(), messages.missing_messages(self._connection)
        self._missing_since = {job_id: self._missing_since.get(job_id, now) for job_id in missing}
        for job_id in missing:
            if now - self._missing_since[job_id] > MESSAGE_DELAY:
                messages.send_again(self._connection, job_id)
                del self._missing_since[job_id]
        send(self._celery, messages.due_messages(self._connection))

    def _send_webhooks(self) -> bool:
        self._sending = [sending for sending in self._sending if not sending.done()]
        due = maintenance.take_webhooks(
            self._connection, SENDERS - len(self._sending), 2.5 * webhooks.TIMEOUT
        )
        self._sending += [
            self._senders.submit(webhooks.deliver, self._connection, self._settings, name, record)
            for name, record in due.items()
        ]
        return bool(due)


def main() -> None:
    settings = Settings.from_environment().or_default_store()
    start_logging(settings)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    Reaper(settings).run(*map(int, sys.argv[1:]))


if __name__ == "__main__":
    main()
