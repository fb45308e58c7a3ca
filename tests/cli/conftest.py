import json

import pytest
from click.testing import CliRunner

from service.cli import main


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PINCHWORKS_API_KEY", raising=False)
    monkeypatch.setenv("no_proxy", "*")
    return tmp_path


@pytest.fixture
def write(folder):
    """Saves a document or a table's text, and returns its name."""

    def save(name, content):
        text = content if isinstance(content, str) else json.dumps(content)
        (folder / name).write_text(text, encoding="utf-8")
        return name

    return save


class Pinchworks:
    """`pinchworks run`, in this process."""

    def __call__(self, *arguments, **options):
        return CliRunner().invoke(main, ["run", *map(str, arguments)], catch_exceptions=False, **options)

    def result(self, *arguments, **options):
        outcome = self(*arguments, "--json", **options)
        assert outcome.exit_code == 0, outcome.stderr
        return json.loads(outcome.stdout)

    def error(self, *arguments, status=1, **options):
        outcome = self(*arguments, "--quiet", **options)
        assert (outcome.exit_code, outcome.stdout) == (status, "")
        [line] = outcome.stderr.splitlines()
        assert line.startswith("Error: ")
        return line


@pytest.fixture
def cli(folder):
    return Pinchworks()
