"""A synthesis offers its best network as it goes, and goes on from one after an interruption."""

import json

import pytest

from pinchworks.control import Checkpoint, Control
from schemas.analyses import ANALYSES
from tests.support import example, run
from tests.synthesis.plants import random_plant, with_cases

SYNTHESIS = ANALYSES["synthesis"]
HOUR = 3600


class Saver(Control):
    """Builds every checkpoint, and stops the work once it has so many."""

    def __init__(self, most=None, last=None):
        self.most, self.last, self.saved, self.fractions = most, last, [], []

    def report(self, fraction, best_cost=None):
        self.fractions.append(fraction)

    def should_stop(self):
        return self.most is not None and len(self.saved) >= self.most

    def checkpoint(self, build):
        if result := build():
            self.saved.append(json.loads(json.dumps(result, allow_nan=False)))

    def last_checkpoint(self):
        return self.last


def search(document, control, **options):
    return SYNTHESIS.run(SYNTHESIS.read({**document, "options": options}), control)


def cost(result):
    return result["retrofit"]["annual_cost"] if result["retrofit"] else result["totals"]["total_annual_cost"]


def installed(plant):
    """With its best network built, and utilities that have since risen in price."""
    design = run("synthesis", plant, iterations=4000)
    for exchanger, sized in zip(design["network"]["exchangers"], design["exchangers"], strict=True):
        exchanger["area"] = sized["area"]
    utilities = [{**each, "annual_price": 4 * each["annual_price"]} for each in plant["utilities"]]
    return {**plant, "utilities": utilities, "network": design["network"]}


def test_each_checkpoint_is_a_whole_result_and_cheaper_than_the_last():
    plant, control = random_plant(2, streams=12), Saver(most=2)
    result = search(plant, control, time_limit=HOUR)
    costs = [*map(cost, control.saved)]
    assert costs == sorted(set(costs), reverse=True) and cost(result) <= costs[-1] * (1 + 1e-6)
    saved = control.saved[-1]
    assert saved.keys() == result.keys() and any("interrupted" in text for text in saved["warnings"])
    assert not any("interrupted" in text for text in result["warnings"])
    checked = run("evaluation", {**plant, "network": saved["network"]})
    assert checked["feasible"] and checked["totals"]["total_annual_cost"] == pytest.approx(costs[-1])


@pytest.mark.parametrize("kind", ["new", "retrofit", "retrofit in steps", "other units", "operating cases"])
def test_a_search_with_no_time_left_returns_what_it_had(kind):
    plant, options = example("hydrocracker") if kind == "other units" else random_plant(3), {}
    if "cases" in kind:
        plant = with_cases(plant, 2, stops=True)
    if "retrofit" in kind:
        plant, options = installed(plant), {"repiping_cost": 500}
        options |= {"max_structural_changes": 2} if "steps" in kind else {}
    best = search(plant, None, iterations=6000, **options)
    control = Saver(last=Checkpoint(best, seconds=HOUR))
    result = search(plant, control, time_limit=HOUR, **options)
    assert cost(result) <= cost(best) * (1 + 1e-9) and result["search"]["seconds"] >= HOUR
    assert set(control.fractions) <= {1.0}


def test_a_retrofit_over_cases_resumes_with_its_idle_exchangers():
    cases = [{"name": "full"}, {"name": "without H1", "streams": [{"name": "H1", "running": False}]}]
    plant = example("crude-preheat", operating_cases=cases)
    best = search(plant, None, iterations=1000)
    assert 0 in [each["duty"] for each in best["operating_cases"][1]["network"]["exchangers"]]
    result = search(plant, Saver(last=Checkpoint(best, seconds=HOUR)), time_limit=HOUR)
    assert cost(result) <= cost(best) * (1 + 1e-6)


def test_a_search_goes_on_with_the_time_that_is_left():
    plant, first = random_plant(2, streams=12), Saver(most=1)
    search(plant, first, time_limit=HOUR)
    control = Saver(most=1, last=Checkpoint(first.saved[0], seconds=HOUR / 2))
    result = search(plant, control, time_limit=HOUR)
    assert cost(result) < cost(first.saved[0]) and cost(control.saved[0]) < cost(first.saved[0])
    assert 0.5 <= min(control.fractions) < 0.6


def test_the_pinch_design_method_saves_and_resumes_too():
    plant, first = example("ethanol-distillery"), Saver(most=1)
    search(plant, first, objective="energy", time_limit=HOUR)
    assert first.saved[0]["diagnosis"]["excess_heating"] == pytest.approx(0, abs=1e-4)
    best = search(plant, None, objective="energy", iterations=1)
    result = search(plant, Saver(last=Checkpoint(best, HOUR)), objective="energy", time_limit=HOUR)
    assert result["totals"]["exchangers"] <= best["totals"]["exchangers"]


def test_a_seed_repeats_across_an_interruption_and_a_cancel_keeps_the_saved_network():
    plant = random_plant(3)
    last = Checkpoint(search(plant, None, iterations=20_000), seconds=HOUR)
    alone, resumed = (search(plant, control, iterations=400) for control in (None, Saver(last=last)))
    assert alone["network"] == resumed["network"] and cost(alone) > cost(last.answer)
    cancelled = search(plant, Saver(most=0, last=last), iterations=400)
    assert cost(cancelled) == pytest.approx(cost(last.answer))
