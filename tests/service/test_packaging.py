"""Installed from a wheel or a git URL, outside the checkout, the package is whole."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import pinchworks
from tests.servers import Server, environment
from tests.support import ROOT

SOURCES = ("pinchworks", "schemas", "service", "worker", "examples")
FILES = ("pyproject.toml", "README.md", "LICENSE", ".gitignore")


def call(*command, cwd, status=0):
    without_checkout = {name: value for name, value in environment().items() if name != "PYTHONPATH"}
    run = subprocess.run(command, cwd=cwd, env=without_checkout, capture_output=True, text=True)
    assert run.returncode == status, run.stdout + run.stderr
    return run.stdout + run.stderr


def install(folder, requirement):
    """Into a new environment that borrows our dependencies, but not our editable package."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder, "platbase": folder}))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    offline = ("--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed", "--no-compile")
    call(folder / "bin" / "python", "-m", "pip", "install", *offline, requirement, cwd=folder)
    found = (path for name in SOURCES for path in (packages / name).rglob("*"))
    return {str(path.relative_to(packages)): path.read_bytes() for path in found if path.is_file()}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    for name in SOURCES:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in FILES:
        shutil.copy(ROOT / name, folder)
    identity = ("-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false")
    for arguments in (["init"], ["add", "."], [*identity, "commit", "--message=Source"]):
        call("git", *arguments, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def installed(source, tmp_path_factory):
    """The `bin` folder of an environment with the built wheel in it, and the files that the wheel gave."""
    folder = tmp_path_factory.mktemp("wheel")
    call(sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={folder}", cwd=source)
    wheel = folder / f"pinchworks-{pinchworks.__version__}-py3-none-any.whl"
    return folder / "env" / "bin", install(folder / "env", wheel)


USERS_SCRIPT = """
import pinchworks as pw

plant = pw.load_plant("streams.csv", dt_min=10)
study = pw.analyse("targeting", plant)
study.plot("composite-curves").savefig("curves.png")
assert "<img" in study._repr_html_()
model = pw.Plant([pw.Stream.linear("H", 150, 50, 2), pw.Stream.linear("C", 60, 160, 2)], dt_min=10)
print(pw.__file__, study.result["hot_utility"], pw.find_targets(model).hot_utility)
"""


def test_the_front_door_works_from_the_wheel_in_any_folder(installed, tmp_path):
    (tmp_path / "streams.csv").write_text("Name,Tin (C),Tout (C),CP (kW/K)\nH,150,50,2\nC,60,160,2\n")
    (tmp_path / "worker.py").write_text("raise SystemExit('only a server needs our worker package')")
    file, *targets = call(installed[0] / "python", "-c", USERS_SCRIPT, cwd=tmp_path).split()
    assert Path(file).is_relative_to(installed[0].parent) and targets == ["40.0", "40.0"]
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")
    assert pinchworks.__version__ in call(installed[0] / "pinchworks", "--version", cwd=tmp_path)


def test_a_type_checker_sees_the_wheels_types(installed, tmp_path):
    revealed = ("study", "study.plot()", "pw.find_targets(model).hot_utility", "pw.build_plant(plant)")
    lines = "".join(f"reveal_type({expression})\n" for expression in revealed)
    (tmp_path / "script.py").write_text(f"{USERS_SCRIPT}{lines}pw.analyze\npw.Plant(dt_min='10')\n")
    mypy = (sys.executable, "-m", "mypy", "--python-executable", installed[0] / "python", "script.py")
    said = call(*mypy, cwd=tmp_path, status=1)
    types = [name.rpartition(".")[2] for name in re.findall('Revealed type is "(.*)"', said)]
    assert types == ["Study", "Figure", "float", "Plant"]
    assert re.findall(r"error: .*\[(.*)\]", said) == ["attr-defined", "arg-type"]


@pytest.mark.parametrize("file", ["service.py", "schemas.py", "schemas/__init__.py", "worker.py"])
def test_a_users_module_that_hides_ours_is_named(installed, tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("raise SystemExit('a file of the user was imported')")
    message = f"{tmp_path / file.removesuffix('/__init__.py')} hides Pinchworks' own"
    python, command = installed[0] / "python", installed[0] / "pinchworks"
    for arguments in ([python, "-m", "pinchworks"], ["env", f"PYTHONPATH={tmp_path}", command]):
        [line] = call(*arguments, "serve", "--help", cwd=tmp_path, status=1).splitlines()
        assert line.startswith(f"Error: {message}")
    if file != "worker.py":
        assert message in call(python, "-c", "from pinchworks import analyse", cwd=tmp_path, status=1)


def test_a_wheel_and_a_git_url_install_the_same_working_server(source, installed, tmp_path):
    from_wheel = installed[1]
    is_same = from_wheel == install(tmp_path / "git", f"git+{source.as_uri()}")
    assert is_same and "worker/store/lua/submit.lua" in from_wheel

    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    (elsewhere / "worker.py").write_text("raise SystemExit('a file of the user was imported')")
    arguments = ("serve", "--data-dir", "data", "--workers", 1)
    with Server(
        elsewhere, *arguments, program=[tmp_path / "git" / "bin" / "pinchworks"], PYTHONPATH=""
    ) as server:
        job = server.run("targeting", server.get("/v1/examples/four-streams").json())
        assert job["result"]["hot_utility"] == 7.5
        paths = ("/", "/docs", "/docs/files/swagger-ui-bundle.js", "/openapi.json", job["links"]["report"])
        assert [server.get(path).status_code for path in paths] == [200] * len(paths)
        if sys.platform == "linux":
            assert Path(os.readlink(f"/proc/{server.part('api')}/cwd")).is_relative_to(tmp_path / "git")


@pytest.mark.parametrize(("file", "extra"), [("requirements.txt", None), ("requirements-dev.txt", "dev")])
def test_the_pins_meet_the_declared_dependencies(file, extra):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = dict(line.partition(" ")[0].split("==") for line in (ROOT / file).read_text().splitlines())
    for needed in map(Requirement, project["dependencies"] + project["optional-dependencies"].get(extra, [])):
        assert pins.get(needed.name, "0") in needed.specifier and needed.name in pins, (
            "run `make requirements`"
        )
