"""Design by hand. Each main test leaves a screenshot at a laptop's width in its temporary folder."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.grid import Grid
from tests.servers import eventually
from tests.support import example, run

pytestmark = pytest.mark.browser

ABOVE, BELOW = "above the pinch", "below the pinch"
# Two hot streams end at the pinch and one cold stream starts there, so that one must be split.
NEEDS_A_SPLIT = {
    "dt_min": 10,
    "streams": [
        {"name": "H1", "t_supply": 200, "t_target": 60, "heat_capacity_flow": 3},
        {"name": "H2", "t_supply": 180, "t_target": 110, "heat_capacity_flow": 2},
        {"name": "C", "t_supply": 100, "t_target": 220, "heat_capacity_flow": 6},
    ],
}
MER = {
    "exchangers": [
        {"name": "E1", "hot": "H4", "cold": "C3", "duty": 12.5},
        {"name": "E2", "hot": "H2", "cold": "C1", "duty": 8},
        {"name": "E3", "hot": "H2", "cold": "C3", "duty": 7},
        {"name": "HU1", "hot": "high-pressure steam", "cold": "C3"},
        {"name": "E4", "hot": "H4", "cold": "C1", "duty": 17.5},
        {"name": "E5", "hot": "H2", "cold": "C1", "duty": 6.5},
        {"name": "CU1", "hot": "H2", "cold": "water"},
    ],
    "routes": {
        "H4": ["E1", "E4"],
        "C3": ["E1", "E3", "HU1"],
        "H2": ["E3", "E2", "E5", "CU1"],
        "C1": ["E5", "E4", "E2"],
    },
}


@pytest.fixture
def shot(user, tmp_path):
    return lambda name: user.page.screenshot(path=tmp_path / f"{name}.png")


def test_the_four_stream_network_is_built_with_the_mouse_alone(user, shot):
    grid = Grid(user, example("four-streams"))
    expect(grid.remark("C3")).to_have_text("needs 27 MW")
    expect(user.page.locator("#preview")).to_have_attribute("aria-busy", "false")
    posts = []
    user.page.on("request", lambda request: request.method == "POST" and posts.append(request.url))
    shot("empty")
    grid.drag(f"H4, {ABOVE}", f"C3, {ABOVE}")
    grid.drag(f"H2, {ABOVE}", f"C1, {ABOVE}")
    expect(grid.total("Network")).to_have_text("Unfinished")
    expect(grid.total("Across the pinch")).to_have_text("0 MW")
    expect(grid.field("Cold in")).to_have_value("140")
    shot("half-built")
    grid.drag(f"H2, {ABOVE}, before E2", f"C3, {ABOVE}, after E1")
    grid.click(f"C3, {ABOVE}, after E3")
    grid.do("Add a heater")
    grid.drag(f"H4, {BELOW}, after E1", f"C1, {BELOW}, before E2")
    grid.drag(f"C1, {BELOW}, before E4", f"H2, {BELOW}, after E2")
    grid.click(f"H2, {BELOW}, after E5")
    grid.do("Add a cooler")
    for label, text in (("Network", "Feasible"), ("Hot utility", "7.5 MW"), ("Exchangers", "7")):
        expect(grid.total(label)).to_have_text(text)
    shot("four-streams")
    assert grid.network() == MER
    assert run("evaluation", user.plant())["feasible"]
    grid.do("Undo")
    expect(grid.remark("H2")).to_have_text("needs 10 MW")
    grid.do("Redo")
    expect(grid.total("Cold utility")).to_have_text("10 MW")
    assert {url.rpartition("/")[2] for url in posts} == {"grid"}


def test_a_stream_is_split_at_the_pinch(user, shot):
    grid = Grid(user, NEEDS_A_SPLIT)
    grid.click(f"C, {ABOVE}")
    grid.do("Split here")
    grid.type("Branch 1", "60")
    expect(grid.field("Branch 2")).to_have_value("40")
    grid.drag(f"H1, {ABOVE}", f"C, branch 1, {ABOVE}")
    grid.drag(f"H2, {ABOVE}", f"C, branch 2, {ABOVE}")
    grid.click(f"C, {ABOVE}, after the split")
    grid.do("Add a heater")
    expect(grid.said).to_contain_text("The plant had no hot utility, so one was added")
    grid.click(f"H1, {BELOW}, after E1")
    grid.do("Add a cooler")
    expect(grid.total("Network")).to_have_text("Feasible")
    assert grid.duties() == {"E1": 270, "E2": 140, "HU1": None, "CU1": None}
    grid.click("Split of C")
    shot("split")
    grid.type("Branch 1", "40")
    expect(grid.item("E1 on C")).to_have_attribute("aria-label", "E1 on C, 270 kW, breaks a rule")
    grid.do("Add a branch")
    grid.drag("E2 on C", f"C, branch 3, {ABOVE}")
    grid.click("Split of C")
    grid.do("Remove branch 2")
    branches = [
        {"fraction": pytest.approx(part / 9), "route": [name]} for name, part in (("E1", 4), ("E2", 5))
    ]
    assert grid.network()["routes"]["C"] == [{"branches": branches}, "HU1"]
    grid.do("Remove the split")
    assert grid.network()["routes"]["C"] == ["E1", "E2", "HU1"]


def test_moving_an_exchanger_of_the_crude_preheat_train_changes_the_furnace(user, shot):
    grid = Grid(user, example("crude-preheat"))
    expect(grid.total("Hot utility")).to_have_text("14,456 kW")
    shot("crude-before")
    target = grid.view.get_by_role("button", name="before E3").filter(has_text="C1, ").last
    grid.drag("E6 on C1", target.get_attribute("aria-label"))
    plant = user.plant()
    assert plant["network"]["routes"]["C1"][:3] == ["E6", "E3", "E7"]
    furnace = run("evaluation", plant)["totals"]["hot_utility"]
    assert abs(furnace - 14_456) > 10
    expect(grid.item("furnace on C1")).to_have_attribute("aria-label", f"furnace on C1, {furnace:,.0f} kW")
    expect(grid.inspector.get_by_role("img", name="T-H profile")).to_be_visible()
    shot("crude-after")


def test_a_network_is_designed_with_the_keys_alone(user, shot):
    grid = Grid(user, NEEDS_A_SPLIT)
    while not user.page.evaluate("Boolean(document.activeElement.closest('#grid-view'))"):
        grid.keys("Tab")
    grid.keys("ArrowDown ArrowDown s Enter 6 0 Enter Escape")
    expect(grid.item("Split of C")).to_be_focused()
    grid.keys("ArrowUp Enter ArrowDown ArrowDown Enter")  # H2 to the second branch
    grid.keys("ArrowUp Enter ArrowUp ArrowUp Enter")  # the first branch to H1
    grid.keys("ArrowRight ArrowRight u")
    grid.keys("ArrowDown ArrowDown" + " ArrowLeft" * 9 + " u")
    expect(grid.total("Network")).to_have_text("Feasible")
    expect(grid.total("Hot utility")).to_have_text("310 kW")
    shot("keyboard")
    grid.keys("m" + " ArrowRight" * 9 + " Enter")
    expect(grid.total("Network")).to_contain_text("to correct")
    grid.keys("Delete")
    expect(grid.remark("C")).to_have_text("needs 310 kW")
    grid.keys("Control+z Control+z Control+z Control+y")
    expect(grid.total("Network")).to_have_text("Feasible")


def test_no_key_is_lost_that_is_pressed_ahead_of_an_answer(user):
    grid, held = Grid(user, NEEDS_A_SPLIT), []
    grid.click(f"C, {ABOVE}")
    grid.item(f"C, {ABOVE}").focus()
    user.page.route("**/v1/grid", lambda route: route.continue_() if held else held.append(route))
    for key in ("s", "Enter", "3", "9", "Backspace", "0", "Enter", "Escape"):
        user.page.keyboard.press(key)
    eventually(lambda: user.page.title() and held)  # a call lets Playwright hand over the request
    held[0].continue_()
    expect(grid.field("Branch 2")).to_have_value("70")
    expect(grid.item("Split of C")).to_be_focused()


def test_an_exchanger_is_added_with_a_finger(user):
    grid = Grid(user, example("four-streams"))
    screen = user.page.context.new_cdp_session(user.page)
    start, end = (dict(zip("xy", grid.point(f"{name}, {ABOVE}"), strict=True)) for name in ("H4", "C3"))
    for kind, points in (("touchStart", [start]), ("touchMove", [end]), ("touchEnd", [])):
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(grid.item("E1 on C3")).to_have_attribute("aria-label", "E1 on C3, 12.5 MW")


def test_a_duty_a_temperature_or_an_area_is_typed(user):
    plant = example("four-streams-costed")
    grid = Grid(user, plant)
    grid.drag(f"H4, {ABOVE}", f"C3, {ABOVE}")
    grid.type("Duty", "6")
    expect(grid.field("Cold out")).to_have_value("160")
    grid.type("Cold out", "170")
    expect(grid.field("Duty")).to_have_value("9")
    grid.type("Cold out", "900")
    expect(grid.said).to_contain_text("Nothing was changed. E1 can bring C3 only between")
    expect(grid.field("Cold out")).to_have_value("170")
    grid.type("Duty", "much")
    expect(grid.said).to_have_text("Duty: 'much' is not a number.")
    grid.type("Area", "500")
    grid.type("Name", "preheater")
    assert grid.network()["exchangers"] == [{"name": "preheater", "hot": "H4", "cold": "C3", "area": 500}]
    rated = run("evaluation", user.plant())["exchangers"][0]
    assert float(grid.field("Duty").input_value()) == pytest.approx(rated["duty"], rel=1e-5)
    expect(grid.inspector).to_contain_text(f"Capital cost{rated['capital_cost']:,.0f}")
    grid.do("Delete")
    assert grid.network() == {"exchangers": [], "routes": {}}


def test_a_loop_is_broken_and_the_approach_is_restored_along_a_path(user, shot):
    grid = Grid(user, example("four-streams", network=MER))
    chains = user.field("Loop or utility path")
    chains.select_option(label="Loop: E2, E5")
    expect(grid.view.locator(".end.lit")).to_have_count(4)
    user.page.locator("#grid-findings").scroll_into_view_if_needed()
    shot("loop")
    grid.do("Shift 6.5 MW to remove E5")
    expect(grid.total("Network")).to_contain_text("to correct")
    assert grid.duties()["E2"] == 14.5
    chains.select_option(label="Path: HU1, E3, CU1")
    user.field("Heat to add to HU1 (MW)").fill("9")
    grid.do("Shift")
    expect(grid.said).to_have_text("Nothing was changed. E3 has only 7 MW to give.")
    user.field("Heat to add to HU1 (MW)").fill("2")
    grid.do("Shift")
    expect(grid.total("Hot utility")).to_have_text("9.5 MW")
    assert grid.duties()["E3"] == 5


def test_a_search_finishes_the_network_and_optimises_its_duties(user, shot):
    grid = Grid(user, example("four-streams"))
    grid.drag(f"H2, {ABOVE}", f"C1, {ABOVE}")
    user.button("Finish this network").click()
    expect(grid.total("Network")).to_have_text("Feasible")
    expect(grid.total("Hot utility")).to_have_text("7.5 MW")
    expect(grid.item("E1 on C1")).to_have_attribute("aria-label", "E1 on C1, 8 MW")
    expect(grid.view.locator(".end.changed").first).to_be_visible()
    shot("finished")
    grid.do("Undo")
    expect(grid.total("Exchangers")).to_have_text("1")

    relaxed = [each | {"duty": 3} if each["name"] == "E3" else each for each in MER["exchangers"]]
    user.button("Open…").click()
    grid = Grid(user, example("four-streams", network=MER | {"exchangers": relaxed}))
    expect(grid.total("Hot utility")).to_have_text("11.5 MW")
    user.button("Optimise the duties").click()
    expect(grid.total("Hot utility")).to_have_text("7.5 MW")
    expect(user.page.locator("#grid-findings")).to_contain_text("E3 goes from 3 to 7 MW.")
    assert grid.network()["routes"] == MER["routes"]


def test_a_retrofit_step_opens_with_its_changes_marked(user, shot):
    grid = Grid(user, example("crude-preheat", options={"iterations": 1000, "max_structural_changes": 1}))
    user.button("Run").click()
    user.button("Up to 1 structural change").click()
    expect(grid.view.locator(".end.changed").first).to_be_visible()
    expect(user.page.locator("#grid-findings")).to_contain_text("furnace goes from 14,456 to")
    expect(grid.total("Network")).to_have_text("Feasible")
    shot("retrofit")


def test_a_runner_up_opens_on_the_grid(user):
    grid = Grid(user, example("four-streams-costed", options={"iterations": 20_000}))
    user.choose_analysis("Synthesis")
    user.button("Run").click()
    rival = json.loads(user.download("Result as JSON"))["runners_up"][0]
    user.page.get_by_role("button", name="Runner-up 1").click()
    expect(grid.total("Exchangers")).to_have_text(str(rival["totals"]["exchangers"]))
    assert grid.network()["routes"] == rival["network"]["routes"]


def test_each_operating_case_has_its_own_duties(user):
    cases = [
        {"name": "full", "hours_per_year": 6000},
        {
            "name": "half",
            "hours_per_year": 1000,
            "throughput": 0.5,
            "exchangers": [{"name": "E3", "duty": 0}],
        },
    ]
    grid = Grid(user, example("four-streams", network=MER, operating_cases=cases))
    expect(grid.total("Hot utility")).to_have_text("7.5 MW")
    user.field("Operating case").select_option("half")
    expect(grid.total("Hot utility")).to_have_text("7.25 MW")
    grid.click("E5 on H2")
    grid.do("Split")
    grid.type("Branch 1", "80")
    grid.do("Run E3")
    expect(grid.total("Hot utility")).to_have_text("3.75 MW")
    plant = user.plant()
    assert plant["network"]["routes"]["H2"][2]["branches"][0] == {"fraction": 0.5, "route": ["E5"]}
    assert plant["operating_cases"][1]["streams"] == [{"name": "H2", "split_fractions": [0.8, 0.2]}]
    grid.click("E3 on H2")
    grid.do("Delete")
    grid.click("Split of H2")
    grid.do("Remove the split")
    assert user.plant()["operating_cases"][1] == {"name": "half", "hours_per_year": 1000, "throughput": 0.5}


def test_the_duties_are_optimised_for_every_case(user):
    cases = [{"name": "full"}, {"name": "half", "throughput": 0.5, "exchangers": [{"name": "E3", "duty": 1}]}]
    grid = Grid(user, example("four-streams", network=MER, operating_cases=cases))
    user.field("Operating case").select_option("half")
    expect(grid.total("Hot utility")).to_have_text("6.25 MW")
    user.button("Optimise the duties").click()
    expect(grid.total("Hot utility")).to_have_text("3.75 MW")
    expect(user.page.locator("#grid-findings")).to_contain_text("E3 goes from 1 to 3.5 MW.")
    assert run("evaluation", user.plant())["feasible"]


def test_an_imported_list_opens_on_the_grid_and_its_heater_and_cooler_follow_an_edit(user):
    rows = (
        "Tag,Hot stream,Cold stream,Duty (kW),Hot in (C),Hot out (C),Cold in (C),Cold out (C),Area (m2)",
        "E-101,product,feed,120,150,90,60,120,8",
        "E-102,steam,feed,80,180,180,120,160,4",
        "E-103,product,cooling water,80,90,50,20,30,4",
    )
    user.choose_file("exchangers.csv", "\n".join(rows))
    grid = Grid(user)
    grid.click("E-101 on feed")
    grid.do("Tick off")
    expect(grid.total("Hot utility")).to_have_text("40 kW")
    expect(grid.total("Network")).to_have_text("Feasible")
    found = [(each["duty"], each["area"]) for each in grid.network()["exchangers"]]
    assert found == [(160, 8), (40, 4), (40, 4)]


def test_a_large_plant_pans_and_zooms(user, shot):
    grid = Grid(user, example("hydrocracker-published-network"))
    shot("hydrocracker")
    box = grid.view.bounding_box()
    user.page.mouse.move(box["x"] + 600, box["y"] + 30)
    user.page.mouse.down()
    user.page.mouse.move(box["x"] + 400, box["y"] + 5, steps=2)
    user.page.mouse.up()
    assert grid.view.evaluate("view => [view.scrollLeft, view.scrollTop]") == [200, 25]
    grid.do("Fit")
    assert grid.view.evaluate(
        "view => view.scrollWidth <= view.clientWidth && view.scrollHeight <= view.clientHeight"
    )
    shot("hydrocracker-fitted")


def test_names_stay_text_and_a_fault_is_shown_in_place_of_the_diagram(user):
    names = ("<img src=x onerror=alert(1)>", "constructor", "__proto__")
    streams = [stream | {"name": name} for stream, name in zip(NEEDS_A_SPLIT["streams"], names, strict=True)]
    grid = Grid(user, NEEDS_A_SPLIT | {"streams": streams})
    grid.drag(f"{names[0]}, {ABOVE}", f"__proto__, {ABOVE}")
    expect(grid.said).to_contain_text(f"from {names[0]} to __proto__")
    expect(user.page.locator("#grid img")).to_have_count(0)
    assert grid.network()["routes"] == {names[0]: ["E1"], "__proto__": ["E1"]}
    user.tab("Streams")
    user.field("Name, stream 3").fill("feed")
    user.tab("Network")
    expect(grid.view).to_contain_text("'__proto__' is not the name of a stream or utility")
