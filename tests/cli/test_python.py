import doctest
import re
import subprocess
import sys

import numpy as np
import pytest

import pinchworks
from service.client import analyse
from service.commands.run import command
from tests.support import ROOT, example

GUIDE = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")


def test_the_guides_examples_give_what_it_shows(monkeypatch):
    monkeypatch.chdir(ROOT)
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", GUIDE, re.DOTALL))
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(session, {}, "python.md", None, 0)
    )
    assert outcome.attempted > 10 and not outcome.failed


@pytest.mark.parametrize("name", pinchworks.__all__)
def test_each_public_name_is_there_and_in_the_guide(name):
    assert getattr(pinchworks, name).__name__ == name
    assert re.search(rf"`(pinchworks\.)?{name}[(`]", GUIDE)


def test_each_flag_is_in_the_manual():
    manual = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    flags = [flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")]
    assert flags and all(f"`{flag}" in manual for flag in flags)


def test_importing_the_engine_loads_no_solver():
    check = "import sys, pinchworks; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], cwd=ROOT).returncode == 0


def test_numpy_values_are_taken_and_the_callers_plant_is_left_alone():
    plant = example("four-streams-costed", dt_min=np.float32(10))
    study = analyse("supertargeting", plant, options={"dt_min_values": np.arange(4, 10, 2)})
    assert [point["dt_min"] for point in study.result["points"]] == [4, 6, 8]
    assert "options" not in plant


def test_the_api_and_the_command_start_without_a_solver_or_matplotlib():
    check = (
        "import sys, service.api.app, service.cli, service.client, service.plots;"
        "sys.exit(' '.join({'highspy', 'numba', 'scipy', 'matplotlib', 'pandas'} & sys.modules.keys()) or 0)"
    )
    run = subprocess.run([sys.executable, "-c", check], cwd=ROOT, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
