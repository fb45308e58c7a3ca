"""Whatever is done to a file, the importer gives a valid plant or lists faults."""

import json
import random
import re

import orjson
import pytest

from schemas.faults import InvalidDocument
from schemas.problems import invalid_problem
from schemas.tables import import_plant
from tests.fuzz.mutations import mutated
from tests.support import ROOT, plant_of
from tests.tables.files import FIRST_TEMPLATE, FIXTURES, repacked
from tests.tables.test_cases_and_fluids import EVERY_ROW, FLUIDS, with_cases
from tests.tables.test_documents import YAML
from tests.tables.test_exchanger_lists import FIVE, SMALL, SPLIT, TABLE, as_text, random_network
from tests.tables.test_other_programs import OPENHENS, openpinch_json
from tests.tables.test_typed_variants import ASKED, READ

TABLES = [
    (ROOT / "examples" / "dairy-streams.csv").read_text(encoding="utf-8"),
    OPENHENS,
    "Tmin, 15\nCP, TSUPPLY, TTARGET\n1.8, 210, 70\n2.6, 45, 160\n",
    "Usina\nCorrente;Te;Ts;Vazão;Cp;Q;ΔH\n;ºC;ºC;t/h;;kW;kJ/kg\nA;150;60;7,2;2;-360\n;60;60;1;;;900\nTotal;;;;;1.200\n",
    "Stream\tT (°F)\t\tDuty\tForbidden matches\n\tIn\tOut\tMW\t\nA\t300\t90\t2\tB\nB\t50\t200\t1\t\n"
    "Utility\tKind\tT\tPrice ($/t)\tdt_min\nLP\tboth\t300\t9\t5\nInterest rate\t8 %\nYears\t9\n"
    "When\tFixed\tPer area ($/ft2)\tExponent\nA\t1\t2\t0.5\n",
]
TABLES += [FIVE, SPLIT, TABLE + "\n" + SMALL, FLUIDS, with_cases(EVERY_ROW) + "\nCase,Hours\nSummer,50", YAML]
TABLES += [
    (FIXTURES / "ether.tsv").read_text(encoding="utf-8"),
    "Utility,Fluid,P (barg),Tin,Tout\nLP,steam,3,,",
]
SCRAPS = [
    *[
        "",
        " ",
        "0",
        "-1",
        "1.200",
        "1,5",
        "1e99",
        "1e-320",
        "9" * 70,
        "1e308 MW",
        "5 K",
        "3 %",
        "nan",
        "#N/A",
    ],
    *['"', "\n", "\t", ";", ",", "(", ")", "\0", "\x1b", "²", "٣", "x" * 300, "sep=|\n", "{", "$/y", "kJ/kg"],
    *[
        "Ts",
        "Te",
        "T",
        "Cp",
        "Total",
        "Utility",
        "hot",
        "both",
        "dt_min",
        "Exponent",
        "Per area",
        "Years",
        "Price",
    ],
    *["Zone", "Active", "Tags", "Fouling (m2K/W)", "Annual price", "Emission factor (kg/MWh)", "Utilities"],
]


def mutated_table(chance):
    parts = re.split(r"([,;\t\n]| (?=\d))", chance.choice(chance.choice([TABLES, TABLES, READ + ASKED])))
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(0, len(parts), 2)
        match chance.randrange(6):
            case 0:
                del parts[at + 1 : at + 1 + 2 * chance.randint(1, 12)]
            case 1:
                parts[at:at] = parts[max(0, at - 2 * chance.randint(1, 20)) : at]
            case 2:
                parts[at] = chance.choice(parts)
            case 3:
                parts[at] += chance.choice(SCRAPS)
            case _:
                parts[at] = chance.choice(SCRAPS)
    data = bytearray("".join(parts).encode(chance.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace"))
    if data and chance.random() < 0.1:
        data[chance.randrange(len(data))] = chance.randrange(256)
    return bytes(data)


def mutated_figures(chance):
    """A list of exchangers that can still be read, but makes no sense."""
    noisy = as_text(random_network(chance)[0], chance, 0, 0.5)
    text = chance.choice([FIVE, SPLIT, TABLE + "\n" + SMALL, FLUIDS, noisy, noisy])
    parts = re.split(r"(?<=[,;])(\d+(?:\.\d)?)(?=[,;\n])", text)
    for _ in range(chance.randint(1, 5)):
        odd = chance.choice(["", "0", "-5", "1e9", "1e-9", "1e-300", "1e90"])
        parts[chance.randrange(1, len(parts), 2)] = chance.choice([odd, *chance.sample(parts[1::2], 2)])
    return "".join(parts).encode()


def mutated_json(chance):
    return json.dumps(mutated(openpinch_json(), chance)).encode()


def mutated_workbook(chance):
    def change(xml):
        found = chance.choice(list(re.finditer(rb'(?<=")[^"<>= ]+(?=")|(?<=>)[^<]+', xml)))
        scrap = chance.choice(
            [b"", b"-1", b"1e999", b"NaN", b"4294967295", b"ZZZ9999999", b"A0", b"e", b"_xD800_"]
        )
        return xml[: found.start()] + scrap + xml[found.end() :]

    part = chance.choice(["worksheets/sheet1", "worksheets/sheet4", "sharedStrings", "workbook"])
    return repacked(FIRST_TEMPLATE, f"xl/{part}.xml", change)


def some_role(reading, chance):
    """What a user might choose in one of the page's lists."""
    tables = [table for sheet in reading["sheets"] for table in sheet["tables"]] if reading else []
    if not tables:
        return {}
    table, choices = chance.choice(tables), {each["role"]: each for each in reading["choices"]}
    axis = chance.choice(["columns", "rows"])
    if not table[axis] or chance.random() < 0.2:
        return {table["id"]: chance.choice(list(choices))}
    return {chance.choice(table[axis])["id"]: chance.choice(choices[table["role"]][axis])["role"]}


def is_imported(data, chance):
    """In the end, after some questions are answered and some roles changed at random."""
    answers, outcome = {}, False
    for _ in range(1 if data.startswith(b"PK") else 4):
        try:
            imported = import_plant(data, answers=answers, cells=True)
        except InvalidDocument as invalid:
            assert invalid.faults and all(fault.detail for fault in invalid.faults)
            orjson.dumps([invalid_problem(invalid.faults), invalid.reading])
            asked = {question.id: chance.choice(question.choices) for question in invalid.questions}
            answers |= asked or some_role(invalid.reading, chance)
        else:
            plant_of(orjson.loads(orjson.dumps([imported._asdict(), imported.reading]))[0]["plant"])
            answers, outcome = answers | some_role(imported.reading, chance), True
    return outcome


@pytest.mark.parametrize(
    ("mutate", "count"),
    [(mutated_table, 200), (mutated_figures, 60), (mutated_json, 80), (mutated_workbook, 6)],
)
def test_only_faults_come_out(mutate, count):
    outcomes = {is_imported(mutate(chance), chance) for chance in map(random.Random, range(count))}
    assert outcomes == {True, False}
