"""Unfinished networks, through the answers that the grid diagram gets."""

import random

import pytest

from pinchworks.messages import Refusal
from schemas.faults import InvalidDocument
from service.live_grid import grid_of
from service.plots.grid_layout import GridNetwork
from service.study import Study
from tests.support import example, run

FINISH = {"keep_exchangers": True, "iterations": 300}


class Designer:
    """Puts each new exchanger further from the pinch than those before it."""

    def __init__(self, plant):
        self.plant, self.exchangers, self.routes, self.regions = plant, [], {}, {}

    @property
    def document(self):
        return self.plant | {"network": {"exchangers": self.exchangers, "routes": self.routes}}

    def ask(self, **options):
        return grid_of(self.document | {"options": {"regions": self.regions, **options}})

    def add(self, hot, cold, region):
        name = f"E{len(self.exchangers) + 1}"
        self.exchangers.append({"name": name, "hot": hot, "cold": cold, "duty": 1})
        for stream, is_first in ((hot, region == 0), (cold, region == 1)):
            for steps, step in ((self.routes, name), (self.regions, region)):
                old = steps.get(stream, [])
                steps[stream] = [step, *old] if is_first else [*old, step]
        grid = self.ask(tick_off=name)
        self.exchangers[-1] = grid["solved"]
        return grid

    def undo(self):
        gone = self.exchangers.pop()
        for stream in (gone["hot"], gone["cold"]):
            del self.regions[stream][self.routes[stream].index(gone["name"])]
            self.routes[stream].remove(gone["name"])


def gaps(grid):
    tracks = grid["layout"]["tracks"]
    return {track["stream"]: [s["heat"] for s in track["steps"] if s["kind"] == "gap"] for track in tracks}


def temperatures(result, names):
    ends = ("t_hot_in", "t_hot_out", "t_cold_in", "t_cold_out")
    return [
        each[end] for name in names for each in result["exchangers"] if each["name"] == name for end in ends
    ]


def random_plant(seed):
    chance, streams = random.Random(seed), []
    for number in range(6):
        low, middle, high = sorted(chance.sample(range(30, 300, 5), 3))
        supply, target = (high, low) if number % 2 else (low, high)
        segments = [{"t_target": t, "heat_capacity_flow": chance.randint(1, 9)} for t in (middle, target)]
        if chance.random() < 0.3:
            segments.insert(1, {"t_target": middle, "duty": 200})
        streams.append({"name": f"{'CH'[number % 2]}{number}", "t_supply": supply, "segments": segments})
    return {"dt_min": 10, "streams": streams}


def test_a_plant_with_no_network_shows_its_heat_on_each_side_of_the_pinch():
    grid = grid_of(example("four-streams"))
    assert gaps(grid) == {"H2": [15, 16.5], "H4": [12.5, 17.5], "C1": [24, 8], "C3": [27]}
    assert not grid["feasible"] and grid["totals"]["hot_utility"] == 0


def test_tick_off_gives_the_textbook_duties_in_any_units():
    matches = [("H4", "C3", 0), ("H2", "C1", 0), ("H2", "C3", 0), ("H4", "C1", 1), ("H2", "C1", 1)]
    metric = example("four-streams", utilities=[])
    streams = [s | {end: 1.8 * s[end] + 32 for end in ("t_supply", "t_target")} for s in metric["streams"]]
    us = metric | {"units": {"power": "MW", "temperature": "degF"}, "dt_min": 18, "streams": streams}
    for plant, scale in ((metric, 1), (us, 1.8)):
        designer = Designer(plant)
        grids = [designer.add(*match) for match in matches]
        assert [g["solved"]["duty"] / scale for g in grids] == pytest.approx([12.5, 8, 7, 17.5, 6.5])
        assert [e["cross_pinch"] for grid in grids for e in grid["exchangers"]] == [0] * 15
        assert {v["kind"] for grid in grids for v in grid["violations"]} == {"missed_target"}


def test_a_match_that_breaks_the_cp_rule_starts_small_and_says_why():
    grid = Designer(example("four-streams")).add("H4", "C1", 0)
    assert grid["solved"]["duty"] == 0.3 and "ruled out by its own approach" in grid["note"]


def test_tick_off_keeps_the_approach_of_an_exchanger_downstream():
    exchangers = [
        {"name": "new", "hot": "H2", "cold": "C3", "duty": 1},
        {"name": "old", "hot": "H4", "cold": "C3", "duty": 6},
    ]
    network = {"exchangers": exchangers, "routes": {"H2": ["new"], "H4": ["old"], "C3": ["new", "old"]}}
    grid = grid_of(example("four-streams", network=network, options={"tick_off": "new"}))
    # H4 leaves `old` at 176 degC, so C3 may enter it at 166.
    assert grid["solved"]["duty"] == 7.8 and grid["note"] == "new is limited by the approach of old."


@pytest.mark.parametrize(("target", "utility"), [(165, "low-pressure steam"), (230, "high-pressure steam")])
def test_a_heater_gets_the_cheapest_utility_that_is_hot_enough(target, utility):
    plant = example("four-streams", options={"choose_utility": "HU"})
    plant["streams"][2]["t_target"] = target
    heater = {"name": "HU", "hot": "high-pressure steam", "cold": "C3"}
    grid = grid_of(plant | {"network": {"exchangers": [heater], "routes": {"C3": ["HU"]}}})
    assert grid["solved"] == heater | {"hot": utility}


def test_a_temperature_that_no_duty_changes_is_refused():
    designer = Designer(example("four-streams"))
    designer.add("H2", "C1", 0)
    reach = {"exchanger": "E1", "terminal": "t_hot_in", "temperature": 190}
    assert designer.ask(reach=reach)["solved"]["duty"] == 6
    designer.add("H4", "C3", 0)
    with pytest.raises(Refusal, match="C3 is at 140 degC there, whatever the duty of E2"):
        designer.ask(reach=reach | {"exchanger": "E2", "terminal": "t_cold_in"})
    with pytest.raises(Refusal, match="no exchanger called 'E9'"):
        designer.ask(tick_off="E9")
    with pytest.raises(InvalidDocument, match="one duty of one exchanger"):
        designer.ask(tick_off="E1", reach=reach)


@pytest.mark.parametrize("stem", ["hydrocracker-published-network", "crude-preheat"])
def test_a_finished_network_has_the_figures_of_evaluation_and_the_layout_of_its_report(stem):
    plant = example(stem)
    grid, result = grid_of(plant), run("evaluation", plant)
    assert all(
        grid[key] == result[key] for key in ("feasible", "exchangers", "totals", "streams", "violations")
    )

    def ends(steps, row):
        for step in steps:
            yield from [(step["exchanger"], row, step["first_column"])] * (step["kind"] == "exchanger")
            yield from (end for branch in step["branches"] for end in ends(branch["steps"], branch["row"]))

    served = {end for track in grid["layout"]["tracks"] for end in ends(track["steps"], track["row"])}
    drawn = GridNetwork(Study("evaluation", plant, result)).layout.ends
    assert served == {(node.exchanger, node.row, node.column) for _, node in drawn}


@pytest.mark.parametrize("seed", range(12))
def test_random_drafts_keep_their_approaches_and_are_finished_as_they_stand(seed):
    designer, chance = Designer(random_plant(seed)), random.Random(seed)
    for _ in range(8):
        grid = designer.add(
            chance.choice(["H1", "H3", "H5"]), chance.choice(["C0", "C2", "C4"]), chance.randrange(2)
        )
        if "starts with only" in (grid["note"] or ""):
            designer.undo()
    grid = designer.ask()
    assert {violation["kind"] for violation in grid["violations"]} == {"missed_target"}
    for stream in grid["streams"]:
        assert sum(gaps(grid)[stream["name"]]) + stream["exchanged"] == pytest.approx(
            stream["duty"], rel=1e-4
        )
    result = run("synthesis", designer.document, regions=designer.regions, **FINISH)
    names = [each["name"] for each in designer.exchangers]
    assert result["feasible"] and result["targets"]["hot_utility"] == grid["diagnosis"]["hot_utility_target"]
    assert temperatures(result, names) == pytest.approx(temperatures(grid, names), abs=1e-3)


def test_finishing_keeps_to_what_the_rules_still_allow():
    rules = {
        "forbidden_matches": [{"hot": "H2", "cold": "C3"}],
        "stream_rules": [{"streams": ["H2"], "max_exchangers": 3}],
    }
    designer = Designer(example("four-streams", constraints=rules))
    designer.add("H2", "C1", 0)
    result = run("synthesis", designer.document, regions=designer.regions, **FINISH)
    assert result["feasible"] and result["totals"]["hot_utility"] > 7.5
    assert any("With the given exchangers kept" in warning for warning in result["warnings"])
    designer.add("H2", "C3", 0)
    with pytest.raises(Refusal, match=r"cannot make this network feasible.*forbidden"):
        run("synthesis", designer.document, regions=designer.regions, **FINISH)


def test_the_duties_behind_bypasses_are_those_that_evaluation_chooses():
    plant = example("crude-preheat")
    for exchanger in plant["network"]["exchangers"][:3]:
        exchanger["bypass"] = True
    grid, result = grid_of(plant), run("evaluation", plant)
    assert [e["duty"] for e in grid["exchangers"]] == pytest.approx([e["duty"] for e in result["exchangers"]])


@pytest.mark.parametrize("t_target_max", [120, 200])
def test_the_spare_heat_of_a_soft_target_is_shown_and_is_used_in_finishing(t_target_max):
    plant = example("four-streams")
    plant["streams"][3]["t_target_max"] = t_target_max
    designer = Designer(plant)
    grid = designer.add("H2", "C1", 0)
    track = next(each for each in grid["layout"]["tracks"] if each["stream"] == "H4")
    assert (track["t_end"], track["last_region"], track["spare_heat"]) == (80, 1, 0.25 * (t_target_max - 80))
    result = run("synthesis", designer.document, regions=designer.regions, **FINISH)
    assert result["feasible"] and result["totals"]["hot_utility"] == pytest.approx(7.5, rel=1e-5)
