import ast
import doctest
import importlib
import inspect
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


@pytest.mark.parametrize("name", pinchworks.__all__)
def test_each_public_name_is_documented(name):
    public = getattr(pinchworks, name)
    assert public.__name__ == name and public.__doc__
    assert re.search(rf"`(pw\.)?{name}[(`]", GUIDE)


def test_type_checkers_and_the_interpreter_find_each_name_in_the_same_module():
    imports = (n for n in ast.walk(ast.parse(inspect.getsource(pinchworks))) if isinstance(n, ast.ImportFrom))
    typed = {alias.name: node.module for node in imports for alias in node.names}
    assert {name: typed.get(name) for name in pinchworks.__all__} == pinchworks._HOMES


RELEASED_NAMES = {
    "pinchworks": "Cancelled Control Plant Refusal StreamTable compare evaluate find_targets "
    "solve_evaporators solve_lp supertarget synthesize",
    "service.client": "ClientError InvalidDocument analyse build_plant load_plant",
    "service.plots": "plots_of render_plot",
    "service.reports": "html_report summary_text workbook",
}


@pytest.mark.parametrize("module", RELEASED_NAMES)
def test_the_names_in_the_first_releases_manual_can_be_imported(module):
    for name in RELEASED_NAMES[module].split():
        assert getattr(importlib.import_module(module), name).__name__ == name


def test_the_examples_in_the_first_releases_manual_still_give_what_it_showed(monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = doctest.testfile(str(ROOT / "tests/cli/release-1.0-session.txt"), module_relative=False)
    assert outcome.attempted > 20 and not outcome.failed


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
