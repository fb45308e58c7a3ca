from itertools import combinations, islice, product

import numpy as np
import pytest
from pytest import approx

from pinchworks.control import Control, Deadline
from pinchworks.lp import solve_lp
from pinchworks.lp.match_search import MatchSearch
from pinchworks.lp.minimum_cost import MinimumCost
from pinchworks.lp.problem import Problem
from pinchworks.messages import Refusal
from tests.lp.plants import assert_feasible, random_plant, utility, with_random_rules
from tests.support import example, plant_of, run
from tests.transportation import plain_minimum_cost


def with_only(document, pairs):
    sides = [*document["streams"], *document["utilities"]]
    hot, cold = ([side["name"] for side in sides if side["kind"] == kind] for kind in ("hot", "cold"))
    forbidden = [{"hot": h, "cold": c} for h, c in product(hot, cold) if (h, c) not in pairs]
    return {**document, "constraints": {**document.get("constraints", {}), "forbidden_matches": forbidden}}


@pytest.mark.parametrize("seed", range(8))
def test_the_matches_can_be_built_at_the_least_cost(seed):
    document = with_random_rules(random_plant(seed, most=6, own_approaches=seed % 2), seed)
    document.get("constraints", {}).pop("required_matches", None)
    free, result = run("lp", document), run("lp", document, objective="matches")
    assert result["proven_optimal"] and result["match_bound"] == result["match_count"] <= free["match_count"]
    assert_feasible(document, result)
    pairs = {(match["hot"], match["cold"]) for match in result["matches"]}
    least = plain_minimum_cost(plant_of(with_only(document, pairs)))
    assert [result["utility_cost"], least] == approx([free["utility_cost"]] * 2, rel=1e-6, abs=1e-3)


def isothermal(name, kind, temperature, duty):
    return {"name": name, "kind": kind, "t_supply": temperature, "t_target": temperature, "duty": duty}


def partition(**constraints):
    """Two hot streams and four cold, which split into two balanced sets in one way only."""
    hot = [isothermal(f"H{duty}", "hot", 200, duty) for duty in (9, 14)]
    cold = [isothermal(f"C{duty}", "cold", 50, duty) for duty in (8, 7, 6, 2)]
    utilities = [utility("steam", "hot", 250, annual_price=1), utility("water", "cold", 20, annual_price=1)]
    return {"dt_min": 10, "streams": hot + cold, "utilities": utilities, "constraints": constraints}


def test_it_finds_the_balanced_subsets():
    result = run("lp", partition(), objective="matches")
    pairs = {(match["hot"], match["cold"]) for match in result["matches"]}
    assert pairs == {("H9", "C7"), ("H9", "C2"), ("H14", "C8"), ("H14", "C6")}


def test_no_smaller_set_of_pairs_will_do():
    document = example("four-streams")
    document["utilities"] = [
        utility("steam", "hot", 300, annual_price=1),
        utility("water", "cold", 5, annual_price=1),
    ]
    for stream in document["streams"]:
        stream["kind"] = "hot" if stream["t_supply"] > stream["t_target"] else "cold"
    result, plant = run("lp", document, objective="matches"), plant_of(document)
    sides = plant.sides().values()
    pairs = [
        (h.name, c.name)
        for h, c in product(sides, sides)
        if (h.kind, c.kind) == ("hot", "cold") and plant.may_match(h, c)
    ]
    for fewer in combinations(pairs, result["match_count"] - 1):
        if len({name for pair in fewer for name in pair}) < len(sides):
            continue
        try:
            assert run("lp", with_only(document, fewer))["utility_cost"] > result["utility_cost"] + 1e-6
        except Refusal:
            continue


def test_max_exchangers_limits_a_streams_matches():
    rules = [{"streams": ["H14"], "max_exchangers": 2}]
    required = [{"hot": "H14", "cold": "C7", "min_duty": 6.5}]
    result = run("lp", partition(stream_rules=rules, required_matches=required), objective="matches")
    assert sum(match["hot"] == "H14" for match in result["matches"]) == 2
    assert result["match_count"] == 5 and result["proven_optimal"]
    rules = [{"streams": ["H14", "C2"], "max_exchangers": 1}]
    with pytest.raises(Refusal, match=r"cannot be met: 1 on 'H14'\.$"):
        run("lp", partition(stream_rules=rules), objective="matches")


def local_search(document):
    problem = Problem(plant_of(document))
    optimum = MinimumCost(problem, (), Deadline(Control()))
    room = np.full(len(problem.sides), np.inf)
    search = MatchSearch(optimum.heats(), problem.is_hot, optimum.pairing.allowed, room)
    for flows in search.improvements(Deadline(Control())):
        yield {(problem.sides[flow.hot].name, problem.sides[flow.cold].name) for flow in flows}


@pytest.mark.parametrize("seed", range(4))
def test_each_answer_of_the_local_search_is_smaller_and_keeps_the_minimum_cost(seed):
    document = random_plant(seed, most=30)
    cost, counts = run("lp", document)["utility_cost"], []
    for pairs in islice(local_search(document), 2):
        counts.append(len(pairs))
        assert run("lp", with_only(document, pairs))["utility_cost"] == approx(cost, rel=1e-6, abs=1e-3)
    assert counts and counts == sorted(set(counts), reverse=True)


def test_the_local_search_parts_a_plant_into_groups_that_balance_and_then_ends():
    *_, pairs = local_search(partition())
    assert pairs == {("H9", "C7"), ("H9", "C2"), ("H14", "C8"), ("H14", "C6")}


@pytest.mark.parametrize("seed", range(4))
def test_a_plant_too_large_to_prove_keeps_its_rules_and_approaches(seed):
    document = with_random_rules(random_plant(seed, most=30, own_approaches=seed % 2), seed)
    result = run("lp", document, objective="matches", time_limit=0.5)
    assert result["utility_cost"] == approx(run("lp", document)["utility_cost"], rel=1e-6, abs=1e-3)
    assert_feasible(document, result)


def test_at_the_time_limit_it_returns_its_best_with_a_bound():
    document = random_plant(0, most=30)
    result = run("lp", document, objective="matches", time_limit=1e-6)
    assert not result["proven_optimal"] and 0 < result["match_bound"] < result["match_count"]
    assert result["utility_cost"] == approx(run("lp", document)["utility_cost"])
    assert_feasible(document, result)


def test_a_search_that_is_stopped_keeps_its_best():
    class StopsOnProgress(Control):
        has_progress = False

        def report(self, fraction, best_cost=None):
            self.has_progress = True

        def should_stop(self):
            return self.has_progress

    optimum = solve_lp(plant_of(random_plant(0, most=30)), objective="matches", control=StopsOnProgress())
    assert optimum.matches and not optimum.proven_optimal


def test_matches_with_free_bleeds_keep_the_least_steam():
    document = example("sugar-mill-free-bleeds")
    result = run("lp", document, objective="matches")
    assert result["hot_utility"] == approx(run("lp", document)["hot_utility"])
    assert result["proven_optimal"]
