"""The reaper recovers lost jobs, wakes workers, sends webhooks and expires results. Any number may run."""

import math
import signal
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor

from redis import RedisError

from worker import webhooks
from worker.broker import create_celery, wake
from worker.logs import log, log_exception, start_logging, warn
from worker.settings import Settings
from worker.store import maintenance
from worker.store.connection import QUEUES, Connection
from worker.store.jobs import CHUNK

ROUND = 0.25  # s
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
        self._wake_at = 0.0

    def run(self) -> None:
        while True:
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
        # After an outage every lease has run out; workers that are alive get the time to renew theirs.
        recovered = {}
        if time.monotonic() - self._connected_since > self._settings.lease_seconds / 4:
            recovered = maintenance.recover_lost_jobs(self._connection)
        for job_id, status in recovered.items():
            warn("job lost its worker", job_id=job_id, status=status)
        if recovered or time.monotonic() > self._wake_at:
            wake(self._celery, {queue: maintenance.calls_needed(self._connection, queue) for queue in QUEUES})
            self._wake_at = time.monotonic() + 2 * ROUND
        return self._send_webhooks() or expired == CHUNK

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
    settings = Settings.from_environment()
    start_logging(settings.log_level)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    Reaper(settings).run()


if __name__ == "__main__":
    main()
