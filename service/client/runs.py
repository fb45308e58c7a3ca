"""Runs an analysis in this process or on a server, and waits for it.

An interrupt asks the work to stop and keep its best. A local search gets a thread for every core, since its
compiled code releases the GIL.
"""

import json
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from http.client import HTTPException
from threading import Event, Thread
from typing import Any, Literal, Protocol
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, build_opener
from urllib.request import Request as HttpRequest

from pinchworks.control import Cancelled, Control
from pinchworks.environment import usable_cores
from pinchworks.messages import Refusal
from schemas.analyses.analysis import Analysis
from schemas.faults import Fault, InvalidDocument
from schemas.plant.document import Request
from service.client.errors import ClientError

Stage = Literal["queued", "compiling", "running", "stopping"]


@dataclass(frozen=True)
class Progress:
    stage: Stage
    fraction: float | None = None
    best_cost: float | None = None


class Run(Protocol):
    def wait(self) -> Progress | None:
        """Waits a moment. None once the work has ended."""

    def stop(self) -> None:
        """Asks the work to end soon."""

    def result(self) -> dict[str, Any]:
        """Raises what made the work fail, or `Cancelled` if it was stopped with nothing to keep."""


def follow(run: Run, on_progress: Callable[[Progress], None]) -> dict[str, Any]:
    """The result. A second interrupt is not caught, so it leaves at once."""
    try:
        while progress := run.wait():
            on_progress(progress)
    except KeyboardInterrupt:
        run.stop()
        on_progress(Progress("stopping"))
        while run.wait():
            pass
    return run.result()


TICK = 0.1  # s


class Assistant(Control):
    """A helper thread's control: it shares the search's notes and its stop signal, but reports nothing."""

    def __init__(self, notes: dict[str, dict[str, Any]], stopping: Event) -> None:
        self._notes, self._stopping = notes, stopping

    def should_stop(self) -> bool:
        return self._stopping.is_set()

    def post(self, key: str, note: dict[str, Any]) -> None:
        self._notes[key] = note

    def notes(self) -> dict[str, dict[str, Any]]:
        return self._notes.copy()


class LocalRun(Assistant):
    """The work has a thread of its own, which leaves the main one free to hear an interrupt."""

    def __init__(self, analysis: Analysis, request: Request, cores: int | None = None) -> None:
        super().__init__({}, Event())
        self._analysis, self._request, self._cores = analysis, request, cores or usable_cores()
        # An engine warms up by itself, and only if this request needs it; its first report says that it has.
        self._progress = Progress("compiling" if analysis.warm_up else "running")
        self._assistants: list[Thread] = []
        self._result: dict[str, Any] | None = None
        self._failure: Exception | None = None
        self._ended = Event()
        self._start(self._lead)

    def report(self, fraction: float, best_cost: float | None = None) -> None:
        self._progress = Progress("running", fraction, best_cost)

    def recruit(self, brief: dict[str, Any]) -> None:
        def assist() -> None:
            self._analysis.assist(self._request, brief, Assistant(self._notes, self._stopping))

        self._assistants = [thread for thread in self._assistants if thread.is_alive()]
        while len(self._assistants) < self._cores - 1:
            self._assistants.append(self._start(assist))

    def wait(self) -> Progress | None:
        # Compiling cannot be interrupted, and has nothing worth waiting for.
        abandoned = self.should_stop() and self._progress.stage == "compiling"
        return None if abandoned or self._ended.wait(TICK) else self._progress

    def stop(self) -> None:
        self._stopping.set()

    def result(self) -> dict[str, Any]:
        if self._failure:
            raise self._failure
        if self._result is None:
            raise Cancelled
        return self._result

    def _lead(self) -> None:
        try:
            self._result = self._analysis.run(self._request, self)
        except Exception as error:
            self._failure = error
        finally:
            self.stop()
            for thread in self._assistants:
                thread.join()
            self._ended.set()

    @staticmethod
    def _start(work: Callable[[], None]) -> Thread:
        def until_cancelled() -> None:
            with suppress(Cancelled):
                work()

        thread = Thread(target=until_cancelled, daemon=True)
        thread.start()
        return thread


TIMEOUT = 60.0  # s, for one request
RECONNECT_TIMEOUT = (
    60.0  # s: an accepted job outlives a restart of the server, so wait that long for it to return
)
POLL_INTERVAL = 0.25  # s, the shortest time between two polls of a job
TEMPORARY = (429, 502, 503, 504)


class Unavailable(ClientError):
    """Trying again may help."""


class NoRedirects(HTTPRedirectHandler):
    """A redirect would carry the key to wherever it points."""

    def redirect_request(self, *arguments: Any) -> None:
        return None


class Server:
    def __init__(self, url: str, key: str | None) -> None:
        if not _is_web_address(url):
            raise ClientError(f"'{url}' is not a server's address, such as http://127.0.0.1:8000.")
        if key and not (key.isascii() and key.isprintable()):
            raise ClientError("The API key holds characters that a key cannot have.")
        self.url, self._key = url.rstrip("/"), key

    def job(self, method: str, path: str, body: Any = None, **headers: str) -> dict[str, Any]:
        """Makes a request whose answer is a job."""
        if self._key:
            headers["Authorization"] = f"Bearer {self._key}"
        data = None if body is None else json.dumps(body).encode()
        request = HttpRequest(
            self.url + path, data, {"Content-Type": "application/json", **headers}, method=method
        )
        try:
            with build_opener(NoRedirects).open(request, timeout=TIMEOUT) as reply:
                job = _object_in(reply.read())
        except HTTPError as error:
            with error:
                raise self._rejection(error) from None
        except (OSError, HTTPException) as error:
            raise Unavailable(f"Cannot reach {self.url}: {getattr(error, 'reason', error)}.") from None
        if not {"id", "status"} <= job.keys():
            raise ClientError(f"{self.url} does not answer as a Pinchworks server does.")
        return job

    def _rejection(self, error: HTTPError) -> Exception:
        problem = _object_in(error.read())
        if error.code == 422 and problem.get("errors"):
            return InvalidDocument(
                Fault(_path(item["pointer"]), item["detail"]) for item in problem["errors"]
            )
        if error.code == 401:
            lack = "does not accept this API key" if self._key else "needs an API key"
            return ClientError(f"{self.url} {lack}; give one in PINCHWORKS_API_KEY.")
        moved = error.headers.get("Location")
        detail = f"it has moved to {moved}" if moved else problem.get("detail", error.reason)
        kind = Unavailable if error.code in TEMPORARY else ClientError
        return kind(f"{self.url} answered {error.code}: {detail}")


class RemoteRun:
    """The first `wait` submits the job, under an idempotency key so that an interrupt cannot lose it."""

    def __init__(self, server: Server, analysis: str, document: dict[str, Any]) -> None:
        self._server, self._analysis, self._document = server, analysis, document
        self._submission = {"Idempotency-Key": str(uuid.uuid4())}
        self._job: dict[str, Any] = {}

    def wait(self) -> Progress | None:
        if self._job:
            self._refresh()
        else:
            self._submit()
        if self._job["status"] not in ("queued", "running"):
            return None
        progress = self._job.get("progress") or {}
        return Progress(self._job["status"], progress.get("fraction"), progress.get("best_cost"))

    def stop(self) -> None:
        if not self._job:
            self._submit()
        try:
            self._server.job("POST", f"/v1/jobs/{self._job['id']}/cancel")
        except Unavailable as error:
            raise ClientError(f"{error} Job {self._job['id']} may still be running there.") from None

    def result(self) -> dict[str, Any]:
        if self._job.get("result") is not None:
            return self._job["result"]
        if self._job["status"] == "cancelled":
            raise Cancelled
        raise Refusal(self._job["error"]["detail"])

    def _submit(self) -> None:
        self._job = self._server.job("POST", f"/v1/{self._analysis}", self._document, **self._submission)

    def _refresh(self) -> None:
        start = time.monotonic()
        while True:
            try:
                self._job = self._server.job("GET", f"/v1/jobs/{self._job['id']}", Prefer="wait=1")
                break
            except Unavailable as error:
                if time.monotonic() - start > RECONNECT_TIMEOUT:
                    raise ClientError(f"{error} Job {self._job['id']} may still be running there.") from None
                time.sleep(POLL_INTERVAL)
        if self._job["status"] in ("queued", "running"):
            time.sleep(max(0.0, start + POLL_INTERVAL - time.monotonic()))


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return (
            parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0 and url.isascii()
        )
    except ValueError:
        return False


def _object_in(data: bytes) -> dict[str, Any]:
    try:
        parsed = json.loads(data)
    except ValueError:
        return {}
    return parsed if isinstance(parsed, dict) else {}


def _path(pointer: str) -> tuple[str, ...]:
    return tuple(step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:])
