import subprocess
import sys
import zipfile

import pytest
from click.testing import CliRunner

from schemas.analyses import ANALYSES
from service.cli import main
from tests.support import ROOT, example, run

FOUR_STREAMS = ROOT / "examples" / "four-streams.json"
TABLE = "Stream;Tin (°C);Tout (°C);CP (MW/K)\nC1;20;180;0,2\nH2;250;40;0,15\nC3;140;230;0,3\nH4;200;80;0,25\n"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--help"], ["run", "serve", "api", "worker"]),
        (["run", "--help"], ANALYSES),
        (["--version"], ["version"]),
    ],
)
def test_help_loads_nothing_heavy(arguments, words):
    command = [sys.executable, "-X", "importtime", "-m", "service.cli", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in loaded
    assert not loaded & {"numpy", "marshmallow", "flask", "celery", "redis"}
    assert all(word in done.stdout for word in words)


@pytest.mark.parametrize("name", sorted(ANALYSES.keys() - {"synthesis"}))
def test_json_is_the_result_of_the_api(cli, name):
    stem = ANALYSES[name].example
    assert cli.result(name, ROOT / "examples" / f"{stem}.json") == run(name, example(stem))


def test_a_table_becomes_a_summary_a_report_and_a_workbook(cli, write, folder):
    outcome = cli(
        "targeting", write("t.csv", TABLE), "--dt-min", 10, "--report", "r.html", "--xlsx", "r.xlsx"
    )
    assert outcome.exit_code == 0
    assert "7.5 MW" in outcome.stdout
    assert "gives no `dt_min`" not in outcome.stdout
    assert "7.5 MW" in (folder / "r.html").read_text(encoding="utf-8")
    assert "xl/workbook.xml" in zipfile.ZipFile(folder / "r.xlsx").namelist()


def test_a_table_names_the_plant_unless_a_document_does(cli, write):
    table = write("Usina São João.csv", TABLE)
    assert cli("targeting", table, "--dt-min", 10).stdout.startswith("Energy targets: Usina São João\n")
    named = write("more.json", {"name": "Mill", "dt_min": 10})
    assert cli("targeting", table, named).stdout.startswith("Energy targets: Mill\n")


def test_what_the_importer_assumed_is_in_the_result(cli, write):
    result = cli.result("targeting", write("t.csv", "Tin,Tout,CP\n200,50,3\n30,150,2\n"), "--dt-min", 10)
    assert any(warning.startswith("t.csv: ") and "kW" in warning for warning in result["warnings"])


def test_an_open_question_names_the_flag_that_settles_it(cli, write):
    table = write("t.tsv", "Name\tTin (°C)\tTout (°C)\tDuty (kW)\nC1\t20\t80\t1.200\n")
    assert "--decimal-mark" in cli.error("targeting", table, "--dt-min", 10)
    assert cli.result("targeting", table, "--dt-min", 10, "--decimal-mark", "comma")["hot_utility"] == 1200


def test_flags_override_the_document(cli, write):
    assert cli.result("targeting", FOUR_STREAMS, "--dt-min", 5)["hot_utility"] == pytest.approx(5.5)
    plant = write("p.json", example("four-streams-costed", options={"dt_min_values": [5]}))
    points = cli.result("supertargeting", plant, "--option", "dt_min_values=8,9.5")["points"]
    assert [point["dt_min"] for point in points] == [8, 9.5]


def test_a_dotted_option_keeps_its_neighbours(cli, write):
    options = {"dt_min_range": {"start": 4, "stop": 8, "points": 2}}
    plant = write("p.json", example("four-streams-costed", options=options))
    points = cli.result("supertargeting", plant, "--option", "dt_min_range.points=3")["points"]
    assert [point["dt_min"] for point in points] == [4, 6, 8]


def test_a_synthesis_is_evaluated_from_its_json(cli, write):
    plant = (write("t.csv", TABLE), "--dt-min", 10)  # with no utilities, so the design brings its own
    design = cli.result("synthesis", *plant, "--objective", "energy", "--time-limit", 5, "--seed", 1)
    evaluation = cli.result("evaluation", *plant, write("design.json", design))
    assert evaluation["feasible"]
    assert evaluation["totals"]["hot_utility"] == pytest.approx(7.5)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"dt_min": 10,\n "streams": [}', "line 2"),
        ('{"dt_min": 10, "dt_min": 20}', "twice"),
        ('{"streams": ' + "[" * 100_000, "nested too deeply"),
        ('{"dt_min": NaN}', "/dt_min: Must be a finite number"),
        ('{"streams": [{"name": "a\\nb", "t_supply": 1}]}', "/streams/0/t_target (a b): Missing"),
        ('{"streams": [1, 2, 3, 4, 5, 6, 7, 8], "dt_min": 1}', "and 3 more"),
        ('{"units": {}, "currency": null, "warnings": []}', "no network"),
        ("", "empty"),
        ("[{}]", "one object"),
        (TABLE, "--dt-min"),
        (TABLE.replace("230", "hot"), "Row 4"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_gets_one_line(cli, write, content, words):
    assert words in cli.error("targeting", write("file", content))


@pytest.mark.parametrize(
    ("arguments", "words", "status"),
    [
        (["targting", FOUR_STREAMS], "Did you mean 'targeting'?", 1),
        (["targeting", "absent.csv"], "Cannot read absent.csv", 1),
        (["targeting", "."], "Cannot read .", 1),
        (["targeting", FOUR_STREAMS, "--seed", 1], "/options/seed", 1),
        (["targeting", FOUR_STREAMS, "--dt-min", 60], "C3", 1),
        (["targeting", FOUR_STREAMS, "--report", "absent/r.html"], "folder is missing", 1),
        (["targeting", FOUR_STREAMS, "--report", "r", "--xlsx", "r"], "Will not write over", 1),
        (["targeting"], "FILE", 2),
        (["targeting", FOUR_STREAMS, "--dt-min", "ten"], "--dt-min", 2),
        (["lp", FOUR_STREAMS, "--option", "objective"], "NAME=VALUE", 2),
    ],
)
def test_a_bad_command_gets_one_line(cli, arguments, words, status):
    assert words in cli.error(*arguments, status=status)


def test_the_summary_survives_a_narrow_encoding():
    outcome = CliRunner(charset="cp1252").invoke(main, ["run", "targeting", str(FOUR_STREAMS)])
    assert "150 / 140 °C" in outcome.stdout


@pytest.mark.parametrize("report", ["absent/r.html", "/dev/full"])  # the second fails only when written
def test_the_workbook_is_written_even_if_the_report_cannot_be(cli, folder, report):
    outcome = cli("targeting", FOUR_STREAMS, "--report", report, "--xlsx", "r.xlsx")
    assert outcome.exit_code == 1 and f"Error: Cannot write {report}" in outcome.stderr
    assert "7.5" in outcome.stdout and "xl/workbook.xml" in zipfile.ZipFile(folder / "r.xlsx").namelist()


def test_an_input_is_never_written_over(cli, write, folder):
    assert "Will not write over" in cli.error("targeting", write("t.csv", TABLE), "--xlsx", "./t.csv")
    assert (folder / "t.csv").read_text(encoding="utf-8") == TABLE
