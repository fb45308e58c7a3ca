"""Runs the parts of a server, restarts one that dies, and stops them in order."""

import os
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any, Self

from worker.logs import log_detail, warn
from worker.paths import IMPORT_ROOT

TICK = 0.05  # s
STOP_TIMEOUT = 15.0  # s, before a part is killed
STABLE_AFTER = 10.0  # s that a part must live for its death not to count as a failed start
# Kills the process groups that it was last told of once its input closes, as when we die by kill -9.
WATCHDOG = """
trap '' INT TERM HUP
while read -r line; do groups=$line; done
for group in $groups; do kill -9 -$group; done
"""


@dataclass
class Part:
    name: str
    command: Sequence[str]
    inherits: Sequence[int] = ()  # file descriptors
    stops_last: bool = False
    relay: Callable[[bytes], None] | None = None  # takes each line of its standard output
    process: subprocess.Popen[bytes] | None = None
    started_at: float = 0.0
    start_at: float = 0.0
    failed_starts: int = 0


class CannotStart(Exception):
    pass


def _relay(output: IO[bytes], take: Callable[[bytes], None]) -> None:
    with output:
        for line in output:
            take(line)


class Supervisor:
    def __init__(self) -> None:
        self.is_stopping = False
        self._parts: list[Part] = []
        self._watchdog: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                signal.signal(number, self._on_signal)
        return self

    def __exit__(self, *_: Any) -> None:
        for last in (False, True):
            self._stop([part for part in self._parts if part.stops_last == last])
        if self._watchdog:
            self._watchdog.communicate()

    def start(self, *parts: Part) -> None:
        self._parts += parts
        self._restart_dead()

    def run_until(self, is_up: Callable[[], bool]) -> None:
        """Raises `CannotStart` if a part keeps dying first."""
        while not self.is_stopping and not is_up():
            self._restart_dead()
            for part in self._parts:
                if part.failed_starts >= 3:
                    raise CannotStart(f"The {part.name} does not start; its log is above.")
            time.sleep(TICK)

    def run(self) -> None:
        """Until SIGINT or SIGTERM."""
        while not self.is_stopping:
            self._restart_dead()
            time.sleep(TICK)

    def _on_signal(self, *_: Any) -> None:
        self.is_stopping = True

    def _restart_dead(self) -> None:
        for part in self._parts:
            if part.process and part.process.poll() is not None:
                warn("part died", part=part.name, exit_code=part.process.returncode)
                self._clear(part)
                has_lived = time.monotonic() - part.started_at > STABLE_AFTER
                part.failed_starts = 0 if has_lived else part.failed_starts + 1
                part.start_at = time.monotonic() + min(0.25 * part.failed_starts**2, 5.0)
            if not part.process and time.monotonic() >= part.start_at and not self.is_stopping:
                self._spawn(part)
        if self._watchdog and self._watchdog.poll() is not None:
            self._tell_watchdog()

    def _spawn(self, part: Part) -> None:
        # A group of its own keeps Ctrl-C from it, and lets us end all that it has started.
        part.process = subprocess.Popen(
            part.command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE if part.relay else subprocess.DEVNULL,
            cwd=IMPORT_ROOT,
            pass_fds=part.inherits,
            process_group=0,
        )
        part.started_at = time.monotonic()
        self._tell_watchdog()
        if part.relay:
            threading.Thread(target=_relay, args=[part.process.stdout, part.relay], daemon=True).start()
        log_detail("part started", part=part.name, part_pid=part.process.pid)

    def _stop(self, parts: Sequence[Part]) -> None:
        processes = [part.process for part in parts if part.process]
        for process in processes:
            process.terminate()
        deadline = time.monotonic() + STOP_TIMEOUT
        for process in processes:
            with suppress(subprocess.TimeoutExpired):
                process.wait(deadline - time.monotonic())
        for part in parts:
            self._clear(part)

    def _clear(self, part: Part) -> None:
        if part.process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(part.process.pid, signal.SIGKILL)
            part.process.wait()
            part.process = None
            self._tell_watchdog()

    def _tell_watchdog(self) -> None:
        if not self._watchdog or self._watchdog.poll() is not None:
            self._watchdog = subprocess.Popen(
                ["/bin/sh", "-c", WATCHDOG],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                process_group=0,
            )
        groups = " ".join(str(part.process.pid) for part in self._parts if part.process)
        with suppress(BrokenPipeError):
            if self._watchdog.stdin:
                self._watchdog.stdin.write(f"{groups}\n".encode())
