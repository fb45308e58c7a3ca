import re

import pytest
from playwright.sync_api import expect

from schemas.analyses import ANALYSES
from schemas.plant.units import units_of
from service.client.conversion import Conversion
from tests.servers import eventually
from tests.support import example

pytestmark = pytest.mark.browser


def test_a_document_loses_nothing_in_the_editor(user):
    plant = example("hydrocracker-published-network", evaporators=example("sugar-mill-today")["evaporators"])
    plant["streams"][0] |= {"tags": ["high_pressure", "a, b"], "colour": "red", "specific_heat": [1, 0.002]}
    plant["quotes"] = "to come"
    user.open(plant)
    for tab in user.page.get_by_role("tab").all():
        tab.click()
    user.tab("Streams")
    user.field("Supply, stream 2").fill("384,5")
    user.field("Tags, stream 1").press("End")
    user.field("Tags, stream 1").press("Space")
    plant["streams"][1]["t_supply"] = 384.5
    assert user.plant() == plant
    expect(user.page.locator("#fault-list")).to_contain_text("Streams › H01 › Colour Unknown field.")


def test_faults_show_at_their_cells_until_they_are_mended(user):
    user.open(example("four-streams"))
    expect(user.figure("Minimum hot utility")).to_have_text("7.5 MW")
    user.field("CP, stream 3").fill("1,200")
    assert user.fault_at("CP, stream 3") == "CP: Must be a number."
    expect(user.figure("Minimum hot utility")).to_have_text("–")
    user.tab("Utilities")
    user.button("Streams › C3 › CP").click()
    expect(user.field("CP, stream 3")).to_be_focused()
    user.page.keyboard.press("ControlOrMeta+A")
    user.page.keyboard.type("0.4")
    expect(user.figure("Minimum hot utility")).to_have_text("16.5 MW")
    expect(user.page.locator("[aria-invalid]")).to_have_count(0)


def test_what_an_analysis_lacks_is_shown_where_it_goes(user):
    user.open(example("four-streams"))
    user.choose_analysis("Synthesis")
    user.field("Objective").select_option("cost")
    user.button("Run").click()
    expect(user.page.get_by_role("tab", name="Costs")).to_contain_text("2")
    user.tab("Costs")
    assert "interest_rate" in user.fault_at("Annual factor")
    user.field("Annual factor").fill("0.2")
    expect(user.page.locator("#sheet .fault")).to_have_text(
        ["Missing: a total annual cost needs an exchanger cost law."]
    )
    user.button("Add law").click()
    user.field("Per area, law 1").fill("1e3")
    assert user.plant()["costs"] == {"annual_factor": 0.2, "laws": [{"per_area": 1000}]}


def test_segments_units_and_undo(user):
    plant = example("four-streams")
    user.open(plant)
    user.button("Add a segment to stream 2").click()
    user.field("Target, stream 2, segment 2").fill("40")
    user.field("Duty, stream 2, segment 2").fill("3")
    expect(user.figure("Minimum cold utility")).to_have_text("13 MW")
    assert user.plant()["streams"][1]["segments"] == [
        {"t_target": 40, "heat_capacity_flow": 0.15},
        {"t_target": 40, "duty": 3},
    ]
    user.button("Remove stream 2, segment 2").click()
    user.button("Remove stream 1").click()
    user.button("Undo").click()
    assert user.plant() == plant
    user.tab("Units")
    user.field("Convert the numbers").uncheck()
    user.field("Power").select_option("kW")
    expect(user.figure("Minimum hot utility")).to_have_text("7.5 kW")
    user.page.reload()
    expect(user.page.get_by_role("columnheader", name="CP")).to_contain_text("kW/K")


def numbers_in(value, path=""):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {key: leaf for step, item in items for key, leaf in numbers_in(item, f"{path}/{step}").items()}
    return {} if isinstance(value, str) else {path: value}


def test_changing_units_converts_every_number_and_back(user):
    plant = example("four-streams-costed", evaporators=example("triple-effect-sugar")["evaporators"])
    plant["options"] = {"dt_min_values": [5, 10]}
    plant["baseline"] = {"name": "today", "duties": {plant["utilities"][0]["name"]: 9}}
    plant["costs"]["laws"] = [{"per_area": 800, "exponent": 0.8, "per_duty": 3}]
    plant["utilities"].append({"name": "LP", "kind": "hot", "pressure": 1.01325, "price": 20, "fouling": 0.2})
    oil = {"name": "oil", "t_supply": 150, "t_target": 0, "t_target_max": 60, "mass_flow": 2}
    plant["streams"].append(oil | {"specific_heat": [1.9, 0.004, 1e-6]})
    plant["uncertainties"] = [
        {"stream": "oil", "field": field, "below": 0.5, "above": 5} for field in ("t_supply", "mass_flow")
    ]
    user.open(plant)
    user.choose_analysis("Supertargeting")
    user.tab("Units")
    labels = {"htc": "Film coefficient", "specific_heat": "Specific heat", "mass_flow": "Mass flow"}
    chosen = {
        "temperature": "degF", "power": "Btu/h", "mass_flow": "lb/h", "specific_heat": "Btu/lb/degF",
        "htc": "Btu/h/ft2/degF", "area": "ft2", "energy": "MMBtu", "pressure": "psig",
    }  # fmt: skip
    before = user.plant()
    assert "options" in before
    for entry, unit in chosen.items():
        user.field(labels.get(entry, entry.title())).select_option(unit)
    after = user.plant()
    expected = Conversion(units_of(before), units_of(after)).section(
        ANALYSES["supertargeting"].request_schema(), before
    )
    assert numbers_in(after) == pytest.approx(numbers_in(expected), rel=1e-11)
    assert (after["dt_min"], after["utilities"][-1]["pressure"]) == (18, 0)
    for entry in chosen:
        user.field(labels.get(entry, entry.title())).select_option(before["units"].get(entry, ""))
    assert user.plant() == before


def test_a_fluid_is_typed_into_the_table(user):
    user.open({"dt_min": 10, "streams": [{"name": "flue", "t_supply": 150, "t_target": 30}]})
    user.field("All columns").check()
    user.field("Mass flow, stream 1").fill("1")
    user.field("Fluid, stream 1").fill("flue gas")
    user.field("Composition, stream 1").fill("CO2: 0,0805; O2 0.0322, N2=0.7264 H2O 0.2")
    assert "add up to 1.0391" in user.fault_at("Composition, stream 1")
    user.field("Composition, stream 1").fill("CO2: 0,0805; O2 0.0322, N2=0.7264 H2O 0.1609")
    expect(user.figure("Minimum cold utility")).to_have_text(re.compile(r"32[89]\.\d kW"))
    expect(user.field("Composition, stream 1")).to_be_focused()
    user.field("Name, stream 1").click()
    expect(user.field("Composition, stream 1")).to_have_value("CO2 0.0805, O2 0.0322, N2 0.7264, H2O 0.1609")


def test_a_plant_is_typed_and_pasted_into_an_empty_table(user):
    user.wait_until_started()
    user.button("start with an empty table").click()
    user.paste(user.field("Name, stream 1"), "oil\tHot\t200\t50\t3\r\nwater\t\t30\t150\t2,5\r\n")
    expect(user.figure("Heat recovered")).to_have_text("300 kW")
    user.field("Target, stream 1").press("Enter")
    user.page.keyboard.type("110")
    expect(user.figure("Heat recovered")).to_have_text("200 kW")
    user.paste(user.field("Duty, stream 1"), "1\t2\t3")
    expect(user.page.get_by_role("alert")).to_contain_text("nothing was pasted")
    assert "duty" not in user.plant()["streams"][0]


def test_json_that_is_not_whole_is_neither_applied_nor_lost(user):
    user.open(example("four-streams"))
    user.tab("JSON")
    box = user.field("The plant as JSON")
    whole = box.input_value()
    box.fill(whole[:-1])
    user.tab("Streams")
    expect(box).to_have_value(whole[:-1])
    box.fill(whole.replace('"dt_min": 10', '"dt_min": 5'))
    expect(user.field("ΔTmin")).to_have_value("5")
    expect(user.figure("Minimum hot utility")).to_have_text("5.5 MW")


def test_a_fault_on_another_page_of_a_long_table_is_one_click_away(user):
    streams = [{"name": f"H{n}", "t_supply": 90, "t_target": 40, "duty": 1} for n in range(130)]
    streams[120]["fouling"] = -1
    user.open({"dt_min": 10, "streams": streams})
    user.button("Streams › H120 › Fouling").click()
    assert "negative" in user.fault_at("Fouling, stream 121")


def test_the_curves_follow_the_slider_and_leave_no_jobs(user, server):
    user.open(example("four-streams", name="Slider"))
    expect(user.figure("Minimum hot utility")).to_have_text("7.5 MW")
    cold_curve = user.page.locator("polyline.cold")
    before = cold_curve.get_attribute("points")
    for _ in range(10):
        user.field("ΔTmin slider").press("ArrowLeft")
    expect(user.figure("Minimum hot utility")).to_have_text("5.5 MW")
    assert cold_curve.get_attribute("points") != before
    user.field("ΔTmin").fill("20")
    expect(user.page.locator("#preview-trouble")).to_contain_text("No utility is hot enough")
    expect(user.figure("Minimum hot utility")).to_have_text("11.5 MW")
    eventually(lambda: all(job["name"] != "Slider" for job in server.get("/v1/jobs").json()["jobs"]))


def test_the_answer_for_an_older_plant_is_dropped(user):
    held = []
    user.page.route("**/v1/targeting?*", lambda route: held.append(route))
    with user.page.expect_request("**/v1/targeting?*"):
        user.open(example("four-streams"))
    user.button("Remove stream 1").click()
    with user.page.expect_request("**/v1/targeting?*"):
        held[0].continue_()
    assert user.page.locator("#figures").inner_text() == ""
    user.page.unroute_all()
    expect(user.figure("Minimum cold utility")).to_have_text("39 MW")


def test_an_operating_case_is_edited_and_its_faults_are_marked(user):
    user.open(example("frying-line"))
    user.tab("Operating cases")
    case = user.page.get_by_role("group", name="operating case 2")
    case.get_by_label("Supply, stream 1").fill("290")
    assert user.plant()["operating_cases"][1]["streams"][0]["t_supply"] == 290
    case.get_by_label("Name, stream 1").fill("H11")
    expect(case).to_contain_text("Did you mean 'H1'?")
