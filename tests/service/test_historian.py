"""The script of docs/historian.md."""

import csv
import subprocess
import sys

import pytest

from tests.servers import environment
from tests.support import ROOT

FOLDER = ROOT / "examples" / "historian"


def track(server):
    command = [sys.executable, FOLDER / "track_fouling.py", FOLDER / "readings.csv", "--url", server.url]
    run = subprocess.run(
        command, env=environment() | {"no_proxy": "*"}, capture_output=True, text=True, check=True
    )
    return list(csv.DictReader(run.stdout.splitlines()))


def test_the_historian_finds_the_fouling_that_its_readings_were_simulated_with(server):
    rows = track(server)
    assert len(rows) == 12 and "absolute zero" in rows[5]["note"]
    for hour, row in enumerate(rows):
        if hour != 5:
            assert float(row["fouling"]) == pytest.approx(0.31 + 0.02 * hour, abs=0.001)
            assert row["note"] == ("clean it" if hour >= 10 else "")
    assert track(server) == rows
    assert len(server.get("/v1/jobs?label=exchanger:E-101&label=day:2026-03-02").json()["jobs"]) == 11
