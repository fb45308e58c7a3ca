"""Helpers for servers that have the analysis in rig/."""

import os
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from tests.servers import eventually
from tests.support import ROOT

RIG = {"PYTHONPATH": f"{Path(__file__).parent / 'rig'}{os.pathsep}{ROOT}"}


def trial(until=None, **options):
    return {"options": {**options, **({"until": str(until)} if until else {})}}


def running(client, job, attempt=1):
    """The job, once that attempt at it has reported progress."""

    def look():
        found = client.job(job)
        return found.get("attempts") == attempt and found["progress"]["fraction"] > 0 and found

    return eventually(look)


def process_of(command, job):
    return eventually(lambda: command.events("job started", job_id=job["id"]))[-1]["pid"]


def metric(client, name, **labels):
    families = text_string_to_metric_families(client.get("/metrics").text)
    samples = (sample for family in families for sample in family.samples)
    return sum(
        s.value for s in samples if s.name == f"pinchworks_{name}" and labels.items() <= s.labels.items()
    )


def _processes():
    table = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,stat="], capture_output=True, text=True, check=True)
    rows = (line.split() for line in table.stdout.splitlines())
    return {int(pid): int(parent) for pid, parent, state in rows if not state.startswith("Z")}


def family(pid):
    """A process and all that descend from it."""
    parents, found = _processes(), [pid]
    for member in found:
        found += [child for child, parent in parents.items() if parent == member]
    return found


def are_gone(pids):
    return not set(pids) & set(_processes())


def signal_all(pids, number=signal.SIGKILL):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)
