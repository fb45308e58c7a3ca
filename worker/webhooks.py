"""Tells a client's server that a job or a batch has ended."""

import hmac
import time
from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from urllib.parse import urlsplit

import orjson

from worker.logs import log, warn
from worker.settings import Settings, is_listed
from worker.store.connection import Connection
from worker.store.maintenance import record_delivery
from worker.store.records import Batch, Job

TIMEOUT = 10.0  # s
DELAYS = tuple(min(2.0**power, 3600.0) for power in range(23))  # s between tries: about 12 hours in all


class FinalResponse(HTTPResponse):
    """Reads on past interim answers such as 102. `http.client` does so only for 100."""

    def begin(self) -> None:
        deadline = time.monotonic() + TIMEOUT
        super().begin()
        while 102 <= self.status < 200:
            if time.monotonic() > deadline:
                raise TimeoutError
            self.headers = None  # type: ignore[assignment]  # or it takes the answer as read
            super().begin()


def refusal_of(url: str, settings: Settings) -> str | None:
    """Why nothing may be sent there, if so."""
    if not settings.webhook_hosts:
        return "Webhooks are off: the operator has listed no host in PINCHWORKS_WEBHOOK_HOSTS."
    try:
        parts = urlsplit(url)
        port = parts.port or {"http": 80, "https": 443}.get(parts.scheme)
    except ValueError:
        return "Must be an http or https URL."
    is_plain = url.isascii() and url.isprintable() and not {" ", "\\"} & set(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or "@" in parts.netloc or not is_plain:
        return "Must be an http or https URL in ASCII, without a user name or password."
    if not is_listed(parts.hostname, port, settings.webhook_hosts):
        return f"The operator has not listed {parts.netloc} in PINCHWORKS_WEBHOOK_HOSTS."
    return None


def deliver(connection: Connection, settings: Settings, name: str, record: Job | Batch | None) -> None:
    """One try, and the booking of the next."""
    if record is None or record.webhook is None:
        record_delivery(connection, name, "failed")
        return
    url, tries = record.webhook.url, record.webhook.attempts
    facts = {"job_id" if isinstance(record, Job) else "batch_id": record.id, "attempt": tries + 1}
    refusal = refusal_of(url, settings)  # the list may have changed since the job was accepted
    failure = refusal or _post(url, _body(record, settings.root_path), settings.webhook_secret)
    if failure is None:
        record_delivery(connection, name, "delivered")
        log("webhook delivered", **facts)
    elif refusal or tries >= len(DELAYS):
        record_delivery(connection, name, "failed")
        warn("webhook given up", **facts, reason=failure)
    else:
        record_delivery(connection, name, "pending", DELAYS[tries])
        warn("webhook to be retried", **facts, reason=failure)


def _body(record: Job | Batch, root_path: str) -> bytes:
    if isinstance(record, Job):
        event, path = "job.ended", "jobs"
        facts: dict[str, object] = {
            "analysis": record.analysis,
            "status": record.status,
            "error": record.error,
        }
    else:
        event, path, facts = "batch.ended", "batches", {"counts": record.counts}
    links = {"self": f"{root_path}/v1/{path}/{record.id}"}
    return orjson.dumps({"event": event, "id": record.id, **facts, "labels": record.labels, "links": links})


def _post(url: str, body: bytes, secret: str) -> str | None:
    """What went wrong, if anything. `http.client` follows no redirect and asks no proxy."""
    parts, timestamp = urlsplit(url), str(int(time.time()))
    signature = hmac.new(secret.encode(), timestamp.encode() + b"." + body, "sha256").hexdigest()
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "pinchworks",
        "Pinchworks-Timestamp": timestamp,
        "Pinchworks-Signature": f"sha256={signature}",
    }
    connect = HTTPSConnection if parts.scheme == "https" else HTTPConnection
    try:
        with closing(connect(parts.netloc, timeout=TIMEOUT)) as client:
            client.response_class = FinalResponse
            client.request("POST", (parts.path or "/") + (parts.query and f"?{parts.query}"), body, headers)
            status = client.getresponse().status
    except (OSError, HTTPException, ValueError) as error:
        return type(error).__name__
    return None if 200 <= status < 300 else f"status {status}"
