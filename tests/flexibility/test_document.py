"""Uncertainties in a plant document: their faults, their units, and the forms that a document takes."""

import pytest

import pinchworks as pw
from schemas.plant.document import PlantSchema
from schemas.tables import import_plant
from schemas.units import Units
from service.client.conversion import Conversion
from service.reports import workbook
from tests.reports.looking import look_at
from tests.reports.studies import AWKWARD_NAMES, renamed, study_of
from tests.support import example, faults, run

US = {"temperature": "degF", "power": "MMBtu/h", "htc": "Btu/h/ft2/degF", "area": "ft2", "mass_flow": "lb/h"}


def preheat_train():
    """With one uncertainty of each kind, and no cooler on the kerosene."""
    document = example("preheat-train-rating")
    document["streams"][0] |= {"mass_flow": 20, "specific_heat": 2.5}
    document["streams"][1] |= {"t_target_max": 75}
    document["network"]["exchangers"].pop(4)
    document["network"]["routes"]["kerosene"] = ["E1"]
    document["uncertainties"] = [
        {"stream": "feed", "field": "mass_flow", "below": 2.125, "above": 1},
        {"stream": "feed", "field": "t_supply", "below": 5, "above": 8},
        {"stream": "feed", "field": "fouling", "above": 0.0003},
        {"stream": "kerosene", "field": "htc", "below": 100},
        {"stream": "kerosene", "field": "heat_capacity_flow", "above": 1.5},
    ]
    return {**document, "options": {"respect_areas": True}}


def test_units_change_nothing():
    document = preheat_train()
    converted = Conversion(Units(document["units"]), Units(US)).section(PlantSchema(), document) | {
        "units": US
    }
    assert converted["uncertainties"][1]["below"] == 9
    one, other = run("flexibility", document), run("flexibility", converted)
    assert 0 < one["index"] < 5 and other["index"] == pytest.approx(one["index"], rel=1e-4)
    assert [each["unit"] for each in other["critical"][:2]] == ["lb/h", "degF"]


def test_a_plant_built_from_the_document_gives_the_same_index():
    document = preheat_train()
    again = pw.analyse("flexibility", pw.build_plant(document), options=document["options"])
    assert again.result["index"] == pytest.approx(run("flexibility", document)["index"], rel=1e-4)


def test_the_workbook_holds_each_deviation_with_its_unit():
    document = preheat_train()
    data = workbook(study_of("flexibility", document))
    assert import_plant(data).plant["uncertainties"] == document["uncertainties"]


def test_the_plot_keeps_its_labels_apart_whatever_the_names():
    document = renamed(preheat_train(), {"feed": AWKWARD_NAMES[0], "kerosene": AWKWARD_NAMES[4]})
    words, flaws = look_at(study_of("flexibility", document), "allowed-ranges")
    assert flaws == [] and any(word.endswith("kg/s") for word in words)


@pytest.mark.parametrize(
    ("item", "key", "words"),
    [
        ({"stream": "H11"}, "stream", "Did you mean 'H1'"),
        ({"field": "pressure"}, "field", "Must be one of"),
        ({"field": "mass_flow"}, "field", "has no `mass_flow`"),
        ({"stream": "water", "field": "duty"}, "field", "follows its duty"),
        ({"field": "t_supply"}, "field", "/uncertainties/0 varies this already"),
        ({"below": -1}, "below", "negative"),
        ({"below": 0}, "above", "Missing"),
    ],
)
def test_a_faulty_uncertainty_is_named(item, key, words):
    document = example("uncertain-inlets")
    document["uncertainties"].append({"stream": "H1", "field": "duty", "below": 1} | item)
    assert words in faults("flexibility", document)[f"/uncertainties/4/{key}"]


def test_what_the_analysis_cannot_do_without_is_named():
    assert {"/network", "/uncertainties"} <= faults("flexibility", example("four-streams")).keys()
    document = example("uncertain-inlets", options={"respect_areas": True})
    assert "`area`" in faults("flexibility", document)["/options/respect_areas"]
    document = example("uncertain-inlets", uncertainties=[{"stream": "H1", "field": "htc", "below": 1}])
    with pytest.raises(pw.Refusal, match="'H1'"):
        run("flexibility", document)


def test_each_operating_case_is_a_nominal_point_and_the_least_flexible_leads():
    warm = {"name": "summer", "hours_per_year": 3000, "streams": [{"name": "feed", "t_supply": 33}]}
    cases = [{"name": "turndown", "hours_per_year": 5000, "throughput": 0.8}, warm]
    document = preheat_train()
    result = run("flexibility", {**document, "operating_cases": cases})
    turndown, summer = result["operating_cases"]
    assert (result["critical_case"], result["index"]) == ("summer", summer["index"])
    assert turndown["index"] > summer["index"] and turndown["critical"][0]["nominal"] == 16
    document["streams"][0]["t_supply"] = 33
    assert run("flexibility", document)["index"] == pytest.approx(summer["index"], rel=1e-4)
