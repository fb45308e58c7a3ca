import random
from dataclasses import asdict

import pytest

from pinchworks.model.expand import expand_fluids
from schemas.plant.document import PlantSchema
from schemas.plant.units import units_of
from schemas.units import CHOICES, Units
from service.client import ClientError, load_plant
from service.client.conversion import Conversion
from tests.support import ROOT, example, plant_of

EXAMPLES = sorted(path.stem for path in (ROOT / "examples").glob("*.json"))
TABLE = "Stream,Tin (°C),Tout (°C),CP (MW/K)\nC1,20,180,0.2\nH2,250,40,0.15\nC3,140,230,0.3\nH4,200,80,0.25\n"
STEAM = {"name": "steam", "kind": "hot", "t_supply": 260, "t_target": 260, "annual_price": 120}
WATER = {"name": "water", "kind": "cold", "t_supply": 10, "t_target": 20, "annual_price": 10}
OIL = {"name": "oil", "t_supply": 200, "t_target": 50, "mass_flow": 2, "specific_heat": [1.8, 0.004, 1e-6]}


def numbers_in(value):
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return [number for item in value for number in numbers_in(item)]
    return [value] if isinstance(value, float) else []


@pytest.mark.parametrize("stem", [*EXAMPLES, "polynomial"])
def test_conversion_numbers_in_the_plant_as_it_is(stem):
    document = example(stem) if stem in EXAMPLES else {"streams": [OIL | {"fouling": 0.2}]}
    chance = random.Random(stem)
    wanted = numbers_in(asdict(expand_fluids(plant_of(document))[0]))
    for _ in range(5):
        chosen = {entry: chance.choice(list(table)) for entry, table in CHOICES.items()}
        converted = Conversion(units_of(document), Units(chosen)).section(PlantSchema(), document)
        found = numbers_in(asdict(expand_fluids(plant_of(converted | {"units": chosen}))[0]))
        assert found == pytest.approx(wanted, rel=1e-9)


def test_prices_in_other_units_are_converted_and_it_is_said(cli, write):
    hot = STEAM | {"t_supply": 500, "t_target": 500}
    cold = WATER | {"t_supply": 50, "t_target": 68}
    prices = write("prices.json", {"units": {"temperature": "degF", "power": "kW"}, "utilities": [hot, cold]})
    result = cli.result("targeting", write("t.csv", TABLE), prices, "--dt-min", 10)
    assert result["units"]["power"] == "MW"
    assert [utility["t_supply"] for utility in result["utilities"]] == [260, 10]
    assert result["annual_operating_cost"] == pytest.approx(7500 * 120 + 10_000 * 10)
    assert "prices.json: converted degF to degC, kW to MW." in result["warnings"]


@pytest.mark.parametrize("order", [1, -1])
def test_a_fragment_without_units_is_refused_where_that_matters(cli, write, order):
    files = [write("t.csv", TABLE), write("prices.json", {"utilities": [STEAM, WATER]})][::order]
    line = cli.error("targeting", *files, "--dt-min", 10)
    assert "prices.json has no `units`" in line and "kW" in line and "MW" in line


def test_a_fragment_needs_no_units_where_they_cannot_differ(write):
    plant = load_plant(ROOT / "examples" / "four-streams.json", write("c.json", {"costs": {"years": 5}}))
    assert plant["costs"] == {"years": 5}


def test_the_first_files_units_serve_whatever_the_order(cli, write):
    hot = write("hot.csv", "Name,Tin (K),Tout (K),CP (kW/K)\nH2,523.15,313.15,150\nH4,473.15,353.15,250\n")
    cold = write("cold.csv", "Name,Tin (°C),Tout (°C),CP (MW/K)\nC1,20,180,0.2\nC3,140,230,0.3\n")
    in_kelvin, in_celsius = (
        cli.result("targeting", *files, "--dt-min", 10) for files in ((hot, cold), (cold, hot))
    )
    assert [in_kelvin["hot_utility"], in_kelvin["pinches"][0]["hot"]] == pytest.approx([7500, 423.15])
    assert [in_celsius["hot_utility"], in_celsius["pinches"][0]["hot"]] == pytest.approx([7.5, 150])


def test_a_later_file_replaces_a_utility_or_a_field_and_it_is_said(write):
    first = write(
        "a.json", {"name": "A", "utilities": [STEAM, WATER], "costs": {"years": 5, "currency": "$"}}
    )
    second = write(
        "b.json", {"name": "B", "utilities": [STEAM | {"annual_price": 99}], "costs": {"years": 8}}
    )
    with pytest.warns(UserWarning) as said:
        plant = load_plant(first, second)
    assert [utility["annual_price"] for utility in plant["utilities"]] == [99, 10]
    assert (plant["name"], plant["costs"]) == ("A", {"years": 8, "currency": "$"})
    assert [str(warning.message) for warning in said] == [
        "b.json: replaces an earlier file's 'steam' in `utilities`.",
        "b.json: replaces an earlier file's `costs.years`.",
    ]


def test_options_are_converted_too(write):
    options = write("o.json", {"units": {"temperature": "degF"}, "options": {"dt_min_values": [9, 18]}})
    with pytest.warns(UserWarning, match="degF to degC"):
        plant = load_plant(ROOT / "examples" / "four-streams.json", options)
    assert plant["options"] == {"dt_min_values": [5, 10]}


def test_a_stream_in_two_files_counts_once(write):
    with pytest.warns(UserWarning, match="count once"):
        assert load_plant(write("a.json", {"streams": [OIL]}), "a.json")["streams"] == [OIL]


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ({"streams": [OIL | {"mass_flow": 3}]}, "both have a stream 'oil'"),
        ({"costs": {"currency": "EUR"}}, "USD in a.json and EUR in b.json"),
        ({"units": {"power": "horses"}}, "b.json: /units/power"),
        ({"units": 3}, "b.json: /units"),
    ],
)
def test_files_that_disagree_are_refused(write, second, words):
    with pytest.raises(ClientError, match=words):
        load_plant(write("a.json", {"streams": [OIL], "costs": {"currency": "USD"}}), write("b.json", second))


def test_a_malformed_section_reaches_the_schema(cli, write):
    broken = {"units": {"area": "ft2"}, "streams": [7, {"name": []}], "costs": {"laws": [{"per_area": "x"}]}}
    line = cli.error("targeting", ROOT / "examples" / "four-streams.json", write("b.json", broken))
    assert "/streams/4: Must be an object." in line
