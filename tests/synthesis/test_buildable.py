"""What an engineer would not build is left out of the answer and of its runners-up."""

from dataclasses import replace

import pytest

from pinchworks.control import Control
from pinchworks.model import Exchanger, Network
from pinchworks.model.network import split_of
from pinchworks.synthesis.candidates import Candidate, ranked, runners_up
from pinchworks.synthesis.problem import Options, SynthesisProblem
from pinchworks.synthesis.simplification import Simplifier
from tests.support import faults, plant_of, run
from tests.synthesis.mer.checks import stream, utility

PAST_TARGET = {
    "dt_min": 5,
    "streams": [
        stream("process water", 70, 4, 10),
        stream("product", 20, -10, 6),
        stream("cold gas", -50, 30, 6),
        stream("feed", 15, 60, 8),
    ],
}
UTILITIES = [
    utility("steam", "hot", 220, htc=5, annual_price=200),
    utility("water", "cold", 20, 28, htc=2, annual_price=15),
]
COSTS = {"annual_factor": 0.25, "laws": [{"fixed": 8000, "per_area": 800, "exponent": 0.8}]}
BY_DUTY = {"annual_factor": 0.25, "laws": [{"per_duty": 100}]}


def design(document, **options):
    return run("synthesis", document, iterations=20_000, **options)


def fractions(result):
    steps = (step for route in result["network"]["routes"].values() for step in route)
    return [branch["fraction"] for step in steps if not isinstance(step, str) for branch in step["branches"]]


def problem_of(streams, objective, costs=BY_DUTY):
    document = {"dt_min": 10, "streams": streams, "utilities": UTILITIES, "costs": costs}
    return SynthesisProblem.of(plant_of(document), Options(objective), Control())


def candidate(problem, routes, **exchangers):
    network = Network(tuple(Exchanger(name, *fields) for name, fields in exchangers.items()), routes)
    found = Candidate.of(problem, network)
    assert found.sized.feasible
    return found


def simplified(problem, found):
    simpler = Simplifier(problem, Control()).simplified(found)
    assert simpler.sized.feasible
    return simpler


def test_no_branch_passes_its_target_and_the_energy_target_is_still_met():
    result = design(PAST_TARGET)
    assert (result["totals"]["hot_utility"], result["totals"]["exchangers"], result["splits"]) == (0, 4, 0)


def test_an_overshoot_that_is_allowed_is_named_with_its_stream_and_temperature():
    result = design(PAST_TARGET, allow_overshoot=True)
    coldest = min(e["t_hot_out"] for e in result["exchangers"] if e["hot"] == "process water")
    assert result["totals"]["exchangers"] == 3 and coldest < 0
    (warning,) = (each for each in result["warnings"] if "past its target of 4" in each)
    assert f"'process water' to {coldest:.4g}"[:-1] in warning


def test_a_small_branch_that_saves_next_to_nothing_is_not_built():
    streams = [
        stream("H1", 90, 60, 20, htc=1),
        stream("C1", 20, 55, 8, htc=2),
        stream("H2", 190, 155, 8, htc=0.2),
        stream("C2", 65, 120, 5, htc=2),
    ]
    result = design({"dt_min": 10, "streams": streams, "utilities": UTILITIES, "costs": COSTS})
    assert all(min(fractions(each), default=1) >= 0.05 - 1e-6 for each in (result, *result["runners_up"]))


@pytest.mark.parametrize(("flow", "smallest"), [(100, 0.01), (120, 0.05)])
def test_a_small_branch_is_built_only_if_the_energy_target_needs_it(flow, smallest):
    """Both hot streams end at the pinch, so each needs a branch of C with at least its own flow."""
    streams = [stream("H1", 200, 110, 99), stream("H2", 200, 110, 1), stream("C", 100, 250, flow)]
    result = design({"dt_min": 10, "streams": streams})
    assert result["totals"]["hot_utility"] == pytest.approx(150 * flow - 9000)
    assert min(fractions(result)) >= smallest - 1e-6
    assert any("'C' takes 1 % of the flow" in each for each in result["warnings"]) == (smallest < 0.05)


def test_a_split_has_its_price_in_the_capital_cost():
    streams = [
        stream("H", 200, 100, 20, htc=1),
        stream("A", 80, 180, 10, htc=1),
        stream("B", 80, 180, 10, htc=1),
    ]
    document = {"dt_min": 10, "streams": streams, "utilities": UTILITIES, "costs": COSTS}
    free = design(document)
    priced = run(
        "evaluation", {**document, "costs": {**COSTS, "per_split": 4000}, "network": free["network"]}
    )
    assert free["splits"] == 1
    assert priced["totals"]["total_annual_cost"] == pytest.approx(free["totals"]["total_annual_cost"] + 1000)
    assert design({**document, "costs": {**COSTS, "per_split": 1e7}})["splits"] == 0


def test_the_options_are_checked():
    assert "/options/min_split_fraction" in faults(
        "synthesis", {**PAST_TARGET, "options": {"min_split_fraction": 5}}
    )
    for wrong in ({"min_split_fraction": 0.6}, {"min_split_fraction": -1}, {"allow_overshoot": "no"}):
        with pytest.raises(ValueError, match=next(iter(wrong))):
            Options(**wrong)


@pytest.mark.parametrize("objective", ["cost", "energy", "utility_cost"])
def test_heaters_in_series_and_in_parallel_become_one(objective):
    problem = problem_of([stream("C", 50, 150, 4)], objective)
    routes = {"C": ("A", "B", split_of((1, ("D",)), (1, ("E",))))}
    simpler = simplified(problem, candidate(problem, routes, **dict.fromkeys("ABDE", ("steam", "C", 100))))
    assert [(each.hot, each.duty) for each in simpler.network.exchangers] == [("steam", 400)]


def test_exchangers_stay_apart_where_one_would_cost_more():
    steep = {"annual_factor": 1, "laws": [{"per_area": 100, "exponent": 2}]}
    problem = problem_of([stream("C", 50, 150, 4, htc=1)], "cost", steep)
    found = candidate(problem, {"C": ("A", "B")}, **dict.fromkeys("AB", ("steam", "C", 200)))
    assert simplified(problem, found) is found


@pytest.mark.parametrize("objective", ["cost", "energy"])
def test_a_trace_is_dropped_and_the_balances_close(objective):
    problem = problem_of([stream("H", 150, 50, 10), stream("C", 30, 130, 12)], objective)
    duties = {"E": ("H", "C", 999.95), "K": ("H", "water", 0.05), "W": ("steam", "C", 200.05)}
    simpler = simplified(problem, candidate(problem, {"H": ("E", "K"), "C": ("E", "W")}, **duties))
    assert [each.duty for each in simpler.network.exchangers] == pytest.approx([1000, 200], abs=1e-6)


def test_a_split_that_saves_nothing_is_put_in_series():
    problem = problem_of(
        [stream("H", 200, 100, 10), stream("A", 20, 70, 10), stream("B", 20, 70, 10)], "energy"
    )
    routes = {"H": (split_of((1, ("X",)), (1, ("Y",))),), "A": ("X",), "B": ("Y",)}
    found = candidate(problem, routes, X=("H", "A", 500), Y=("H", "B", 500))
    assert (found.splits, simplified(problem, found).splits) == (1, 0)


def test_an_overshoot_ranks_last_however_cheap_it_is():
    problem = problem_of(
        [stream("H", 200, 100, 10), stream("A", 20, 70, 10), stream("B", 20, 70, 10)], "energy"
    )
    duties, ends = {"X": ("H", "A", 500), "Y": ("H", "B", 500)}, {"A": ("X",), "B": ("Y",)}
    past = candidate(problem, {"H": (split_of((2, ("X",)), (3, ("Y",))),), **ends}, **duties)
    apart = {"K": ("H", "water", 1000), "X": ("steam", "A", 500), "Y": ("steam", "B", 500)}
    unrecovered = candidate(problem, {"H": ("K",), **ends}, **apart)
    assert [(each.stream.name, each.temperature) for each in past.overshoots] == [("H", pytest.approx(75))]
    assert ranked(problem, [past, unrecovered]) == [unrecovered, past]


@pytest.mark.parametrize("objective", ["cost", "energy"])
def test_a_runner_up_far_behind_is_left_out_unless_its_search_was_complete(objective):
    problem = problem_of(
        [stream("H", 200, 100, 20), stream("A", 80, 180, 10), stream("B", 80, 180, 10)], objective
    )
    routes = {"H": (split_of((1, ("X",)), (1, ("Y",))),), "A": ("X",), "B": ("Y",)}
    best = candidate(problem, routes, X=("H", "A", 1000), Y=("H", "B", 1000))
    duties = {"X": ("H", "A", 1000), "K": ("H", "water", 1000), "Y": ("steam", "B", 1000)}
    half = candidate(problem, {**routes, "H": ("X", "K")}, **duties)
    assert runners_up(objective, best, [half]) == []
    assert runners_up(objective, best, [half], trusts_series=True) == [("no_splits", half)]
    assert runners_up(objective, best, [replace(half, faults=(1, 0))], trusts_series=True) == []
