"""The compiled search against the evaluator, and the limits that it keeps by itself."""

import random
from itertools import pairwise

import pytest

from pinchworks.control import Control, Deadline
from pinchworks.model.network import simplified, splits_on
from pinchworks.synthesis.annealing.case_encoding import encoding_of
from pinchworks.synthesis.annealing.search import lead
from pinchworks.synthesis.candidates import Candidate
from pinchworks.synthesis.cases import problem_of
from pinchworks.synthesis.problem import Options
from tests.support import example, plant_of, run
from tests.synthesis.plants import random_plant
from tests.synthesis.test_cost import cost, search, small_plant, stream
from tests.synthesis.test_retrofit import built


def annealed(document, iterations=5000, **options):
    """What the kernel finds, before anything else has worked on it."""
    problem = problem_of(plant_of(document), Options(**options), Control())
    result = lead(encoding_of(problem), Deadline(Control(), iterations=iterations), [])
    return [(solution, Candidate.of_solution(problem, solution)) for solution in result.found]


def with_soft_ends(seed):
    """Soft targets, soft returns with and without a price by mass, curved utilities, and priced splits."""
    plant, draw = random_plant(seed), random.Random(seed)
    for each in plant["streams"]:
        if "heat_capacity_flow" in each and draw.random() < 0.5:
            limit = "t_target_max" if each["t_supply"] > each["t_target"] else "t_target_min"
            each[limit] = draw.choice([each["t_supply"], (each["t_supply"] + each["t_target"]) / 2])
    oil, water, steam, boiler = plant["utilities"]
    oil.update(t_target=200, t_target_max=440)
    water.update(t_target=90, t_target_min=15)
    steam.update(pressure=10, t_supply=230, t_target=120, t_target_max=179)
    boiler.update(pressure=2.7, t_supply=90)
    del boiler["t_target"]
    if seed % 2:
        del steam["annual_price"]
        steam["price_per_tonne"] = 5
    plant["costs"].update(per_split=8000, hours_per_year=8000)
    return plant


@pytest.mark.parametrize("make", [random_plant, with_soft_ends])
@pytest.mark.parametrize("seed", range(12, 20))
def test_the_kernel_prices_as_the_evaluator_does(make, seed):
    found = annealed(make(seed), seed=seed)
    assert all(candidate.sized.feasible for _, candidate in found)
    best, candidate = found[0]
    assert best.cost - best.unpaid_cost == pytest.approx(candidate.annual_cost, rel=2e-6)


@pytest.mark.parametrize("seed", range(6))
def test_no_branch_passes_its_target_or_is_too_small(seed):
    document = {**random_plant(seed, streams=12, rich=False), "constraints": {}}
    document["costs"]["laws"] = [{"per_area": 1000, "exponent": 0.95}]  # so that splits pay
    found = [candidate for _, candidate in annealed(document, seed=seed, min_split_fraction=0.2)]
    assert any(candidate.splits for candidate in found)
    for candidate in found:
        for outcome in candidate.sized.streams:
            for mixer in candidate.sized.paths[outcome.name].mixers:
                assert min(fraction for fraction, _ in mixer.branch_ends) > 0.2 - 1e-6
                assert max(end for _, end in mixer.branch_ends) < outcome.duty * (1 + 1e-5)


def test_a_split_is_built_only_if_it_saves_its_price():
    plant = small_plant(stream("H", 200, 100, 20), stream("A", 90, 180, 12), stream("B", 90, 170, 11.5))
    free = search(plant)
    unsplit = cost(search({**plant, "constraints": {"stream_rules": [{"max_branches": 1}]}}))
    worth = (unsplit - cost(free)) / plant["costs"]["annual_factor"]
    for fraction, splits in ((0.98, 1), (1.02, 0)):
        priced = {**plant, "costs": {**plant["costs"], "per_split": fraction * worth}}
        assert search(priced)["splits"] == splits


@pytest.mark.parametrize(("warmest", "exchangers", "outlet"), [(400, 1, 200), (150, 2, 150)])
def test_a_soft_target_is_cooled_only_as_far_as_it_must(warmest, exchangers, outlet):
    flue_gas = {**stream("flue gas", 400, 60, 5), "t_target_max": warmest}
    result = search(small_plant(flue_gas, stream("feed", 50, 150, 10)), 2000)
    assert result["totals"]["exchangers"] == exchangers
    assert result["streams"][0]["t_outlet"] == pytest.approx(outlet, abs=1e-3)


def test_duties_are_optimal_under_a_soft_return():
    plant = small_plant(stream("H", 150, 50, 10), stream("C", 50, 150, 10), dt_min=3)
    plant["utilities"][1].update(t_target=90, t_target_min=15)
    result = search(plant)
    for nudge in (-1, 1):
        network = {**result["network"], "exchangers": []}
        for each in result["network"]["exchangers"]:
            change = nudge if (each["hot"], each["cold"]) == ("H", "C") else -nudge
            network["exchangers"].append({**each, "duty": each["duty"] + change})
        assert cost(run("evaluation", {**plant, "network": network})) > cost(result)


def structural_changes(document, solution, candidate):
    before = plant_of(document).network.routes

    def splits(route):
        return sum(len(split.branches) - 1 for split in splits_on(simplified(route)))

    routes = candidate.network.routes.items()
    new_splits = sum(max(0, splits(route) - splits(before.get(name, ()))) for name, route in routes)
    return new_splits + sum(unit.original < 0 or unit.repiped for unit in solution.units)


@pytest.mark.parametrize("seed", [0, 3, 5])
def test_structural_changes_are_capped_and_added_area_is_free_of_the_cap(seed):
    document, costs = built(seed, price_rise=10), []
    for cap in (0, 1, 3):
        found = annealed(document, 8000, max_structural_changes=cap)
        assert all(structural_changes(document, *each) <= cap for each in found)
        costs.append(found[0][1].annual_cost)
    assert costs[0] <= run("evaluation", document)["totals"]["annual_operating_cost"] * (1 + 1e-6)
    assert min(costs[1:]) <= costs[0] * (1 + 1e-6)


def test_the_fee_for_enlarging_is_weighed():
    document = built(0, price_rise=10)
    for fee, is_enlarged in ((0, True), (1e8, False)):
        (best, _), *_ = annealed(document, max_structural_changes=0, enlargement_cost=fee)
        assert any(unit.enlarged for unit in best.units) == is_enlarged


def test_a_short_search_leaves_no_needless_heaters_in_series():
    for seed in range(3):
        _, candidate = annealed(example("hydrocracker"), 20_000, seed=seed)[0]
        utility = {e.name: e.hot if e.hot == "fuel" else e.cold for e in candidate.network.exchangers}
        for route in candidate.network.routes.values():
            served = [utility[step] if isinstance(step, str) else None for step in route]
            assert not any(a == b in ("fuel", "air") for a, b in pairwise(served))


def test_a_large_plant_is_designed_in_blocks_and_priced_as_the_evaluator_does():
    document = random_plant(7, streams=70, rich=False)
    document["streams"][0]["tags"] = ["warm"]
    document["constraints"] = {"required_matches": [{"hot": "warm", "cold": "water", "min_duty": 50}]}
    best, candidate = annealed(document, 60_000)[0]
    assert candidate.sized.feasible
    assert best.cost - best.unpaid_cost == pytest.approx(candidate.annual_cost, rel=2e-6)
