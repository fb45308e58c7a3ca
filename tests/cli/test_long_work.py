import io
import json
import os
import pty
import signal
import subprocess
import threading
from types import SimpleNamespace

import pytest

from pinchworks.control import Cancelled
from service.client.runs import LocalRun, Progress, follow
from service.commands import run_progress
from tests.servers import PATIENCE, PINCHWORKS, environment, eventually
from tests.support import ROOT

COSTED = ROOT / "examples" / "four-streams-costed.json"


class Search:
    """An analysis that ends when each of three assistants has left a note."""

    warm_up = None

    def run(self, request, control):
        control.recruit({"seed": 5})
        control.recruit({"seed": 5})
        eventually(lambda: len(control.notes()) == 3)
        return control.notes()

    def assist(self, request, brief, control):
        control.report(0.99)
        control.post(threading.current_thread().name, brief)
        eventually(control.should_stop)


def test_every_other_core_assists_until_the_work_ends():
    before, seen = set(threading.enumerate()), []
    notes = follow(LocalRun(Search(), None, cores=4), seen.append)
    assert list(notes.values()) == [{"seed": 5}] * 3
    assert all(progress.fraction is None for progress in seen)
    eventually(lambda: set(threading.enumerate()) <= before)


def test_an_interrupt_does_not_wait_for_the_compiler():
    compiled = threading.Event()
    analysis = SimpleNamespace(warm_up="slow", run=lambda request, control: compiled.wait())

    def interrupt(progress):
        if progress.stage == "compiling":
            raise KeyboardInterrupt

    with pytest.raises(Cancelled):
        follow(LocalRun(analysis, None), interrupt)
    compiled.set()


@pytest.mark.parametrize("is_remote", [False, True], ids=["here", "on a server"])
def test_ctrl_c_keeps_the_best_network(request, is_remote):
    where = ["--url", request.getfixturevalue("server").url] if is_remote else []
    command = [
        *PINCHWORKS,
        "run",
        "synthesis",
        COSTED,
        "--objective",
        "cost",
        "--time-limit",
        "900",
        "--json",
    ]
    terminal, progress = pty.openpty()
    with subprocess.Popen(
        [*command, *where],
        stdout=subprocess.PIPE,
        stderr=progress,
        env=environment(NO_PROXY="*"),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    ) as process:
        os.close(progress)
        try:
            shown = b""
            while b"best" not in shown:
                shown += os.read(terminal, 1000)
            process.send_signal(signal.SIGINT)
            output, _ = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
            os.close(terminal)
    assert process.returncode == 0
    result = json.loads(output)
    assert result["feasible"] and result["network"]["exchangers"]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown_on(stream, monkeypatch, moments):
    clock = iter([0.0, *moments])
    monkeypatch.setattr(run_progress, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    bar = run_progress.ProgressBar(stream)
    for progress in moments.values():
        bar.show(progress)
    bar.close()
    return stream.getvalue()


def test_the_bar_is_redrawn_on_a_terminal_and_then_wiped(monkeypatch):
    shown = shown_on(Terminal(), monkeypatch, {0.5: Progress("queued"), 3: Progress("running", 0.5, 1234.5)})
    _, line, wiped, _ = shown.split("\r")
    assert line.strip() == "Running  [############------------]  50%  best 1,234 a year  3 s"
    assert wiped.isspace() and len(wiped) >= len(line)


def test_a_log_gets_few_lines_and_hears_of_a_first_compile(monkeypatch):
    moments = {second: Progress("compiling" if second < 8 else "running") for second in range(1, 20)}
    assert shown_on(io.StringIO(), monkeypatch, moments).splitlines() == [
        "Compiling the search; later runs start faster  5 s",
        "Running  8 s",
        "Running  18 s",
    ]


def test_a_log_hears_nothing_of_short_work_and_gets_no_bar(monkeypatch):
    moments = {1.2: Progress("compiling"), 2: Progress("running", 0.001), 6: Progress("running", 0.1, 900)}
    assert shown_on(io.StringIO(), monkeypatch, moments) == "Running  10%  best 900 a year  6 s\n"
