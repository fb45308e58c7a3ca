"""Installed from a wheel or a git URL, outside the checkout, the package is whole."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.servers import Server, environment
from tests.support import ROOT

SOURCES = ("pinchworks", "schemas", "service", "worker", "examples")
FILES = ("pyproject.toml", "README.md", "LICENSE", ".gitignore")


def call(*command, cwd):
    run = subprocess.run(command, cwd=cwd, env=environment(), capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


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


def test_a_wheel_and_a_git_url_install_the_same_working_server(source, tmp_path):
    call(sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={tmp_path}", cwd=source)
    from_wheel = install(tmp_path / "wheel", next(tmp_path.glob("*.whl")))
    is_same = from_wheel == install(tmp_path / "git", f"git+{source.as_uri()}")
    assert is_same and "worker/store/lua/submit.lua" in from_wheel

    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    (elsewhere / "worker.py").write_text("raise SystemExit('a file of the user was imported')")
    arguments = ("serve", "--data-dir", "data", "--workers", 1)
    with Server(elsewhere, *arguments, program=[tmp_path / "git" / "bin" / "pinchworks"]) as server:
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
