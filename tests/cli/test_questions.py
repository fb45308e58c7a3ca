"""What a table leaves open is asked at a terminal, and is a flag or an argument elsewhere."""

import os
import pty
import subprocess
import sys

import pytest
from click.testing import CliRunner

import pinchworks as pw
from service.commands.run import command

TABLE = "dt_min,10\nStream,Ts,Tt,m (kg/s),Cp\nA,20,120,2,4"


@pytest.fixture
def table(tmp_path):
    (tmp_path / "a.csv").write_text(TABLE)
    return str(tmp_path / "a.csv")


def test_with_no_terminal_the_error_names_the_flag(table):
    refusal = CliRunner().invoke(command, ["targeting", table])
    assert "--answer column-E:CHOICE with one of: heat_capacity_flow, specific_heat" in refusal.output
    answered = CliRunner().invoke(command, ["targeting", table, "--answer", "column-E:specific_heat"])
    assert (refusal.exit_code, answered.exit_code) == (1, 0) and "800 kW" in answered.output


def test_a_terminal_asks(table):
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"2\n")
    program = [sys.executable, "-c", "from service.commands.run import command; command()"]
    done = subprocess.run(
        [*program, "targeting", table, "--quiet"], stdin=terminal, stderr=terminal, stdout=subprocess.PIPE
    )
    os.close(terminal)
    with open(keyboard, "rb", buffering=0) as screen:
        assert b"800 kW" in done.stdout and b"--answer column-E:specific_heat" in screen.read(4096)


@pytest.mark.filterwarnings("ignore")
def test_python_takes_answers_for_each_file(table, tmp_path):
    (other := tmp_path / "b.csv").write_text(TABLE.replace("A,", "B,"))
    with pytest.raises(pw.ClientError) as caught:
        pw.load_plant(table, other, answers={"column-E": "specific_heat"})
    [question] = caught.value.questions
    assert question.id == "b.csv.column-E"
    answers = {"column-E": "specific_heat", question.id: "heat_capacity_flow"}
    first, second = pw.load_plant(table, other, answers=answers)["streams"]
    assert (first["specific_heat"], second["heat_capacity_flow"]) == (4, 4)
