import gc
import json

import pytest

from pinchworks.control import Control
from pinchworks.synthesis.annealing.search import NOTE_FORMAT, Annealer, assist
from pinchworks.synthesis.synthesize import synthesize
from tests.support import example, plant_of, run
from tests.synthesis.plants import random_plant


class Watcher(Control):
    """Stops the work at its third report of a cost, and keeps a board that holds only JSON."""

    def __init__(self, board=None):
        self.board, self.reports, self.briefs = board if board is not None else {}, [], []

    def report(self, fraction, best_cost=None):
        self.reports += [(fraction, best_cost)] * (best_cost is not None)

    def should_stop(self):
        return len(self.reports) >= 3

    def recruit(self, brief):
        self.briefs.append(brief)

    def post(self, key, note):
        self.board[key] = json.dumps(note, allow_nan=False)

    def notes(self):
        return {key: json.loads(note) for key, note in self.board.items()}


def test_a_stopped_search_keeps_the_best_that_it_reported():
    control = Watcher()
    result = synthesize(plant_of(random_plant(2, streams=20)), time_limit=3600, control=control)
    costs = [cost for _, cost in control.reports]
    assert result.feasible and costs == sorted(costs, reverse=True)
    assert result.totals.total_annual_cost <= costs[-1] * (1 + 1e-6)


def test_the_lead_keeps_what_an_assistant_found():
    plant = plant_of(random_plant(4, streams=20))
    board = {
        "lead": json.dumps({"format": NOTE_FORMAT, "best": None, "effort": [0, 0], "seconds_left": 3600})
    }
    assist(plant, {"seed": 0}, Watcher(board), objective="cost", time_limit=3600)
    (found,) = (json.loads(note)["best"] for key, note in board.items() if key != "lead")
    control = Watcher(board)
    result = synthesize(plant, time_limit=1e-6, control=control)
    assert control.briefs == [{"seed": 0}] and result.search.workers == 2
    assert result.totals.total_annual_cost <= (found["cost"] - found["unpaid_cost"]) * (1 + 1e-6)


def test_a_search_that_must_repeat_works_alone():
    control = Watcher()
    synthesize(plant_of(random_plant(4)), iterations=400, control=control)
    assert control.briefs == [] and control.board == {}


def test_an_ended_search_frees_its_records_without_a_collection():
    plant = plant_of(random_plant(4))
    synthesize(plant, iterations=400)  # the first may compile, which leaves garbage of its own
    gc.collect()
    gc.disable()
    try:
        synthesize(plant, iterations=400)
        assert not any(type(each) is Annealer for each in gc.get_objects())
    finally:
        gc.enable()


def test_a_time_limit_that_cuts_the_iterations_short_is_said():
    result = run("synthesis", random_plant(4), iterations=10**9, time_limit=0.01)
    assert any("may not repeat" in warning for warning in result["warnings"])


def test_default_utilities_are_supplied_and_can_be_posted_again():
    plant = example("four-streams", utilities=[])
    result = run("synthesis", plant, iterations=1)
    assert result["search"]["objective"] == "energy"
    assert result["totals"]["hot_utility"] == pytest.approx(7.5)
    assert sum("default" in warning for warning in result["warnings"]) == 2
    assert run("evaluation", {**plant, "utilities": result["added_utilities"], "network": result["network"]})[
        "feasible"
    ]


def test_under_rules_the_distance_from_the_target_is_given():
    plant = example("four-streams", constraints={"stream_rules": [{"max_exchangers": 2}]})
    result = run("synthesis", plant, objective="energy", iterations=20_000)
    excess = result["diagnosis"]["excess_heating"]
    assert (
        result["feasible"] and excess == pytest.approx(result["totals"]["hot_utility"] - 7.5) and excess > 0
    )
    assert any("above the target" in warning for warning in result["warnings"])
