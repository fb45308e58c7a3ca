"""One network for several operating cases."""

import pytest

from pinchworks.messages import Refusal
from tests.support import example, run
from tests.synthesis.plants import random_plant, with_cases
from tests.synthesis.test_cost import cost, search, small_plant, stream
from tests.synthesis.test_kernel import annealed, with_soft_ends


@pytest.mark.parametrize("make", [random_plant, with_soft_ends])
@pytest.mark.parametrize("seed", range(6))
def test_the_kernel_prices_the_year_as_the_evaluator_does(make, seed):
    found = annealed(with_cases(make(seed), 3, seed, stops=True), 1500, seed=seed)
    assert all(candidate.sized.feasible and not any(candidate.faults) for _, candidate in found)
    best, candidate = found[0]
    assert best.cost - best.unpaid_cost == pytest.approx(candidate.annual_cost, rel=1e-5)


def test_one_match_reaches_the_optimum_of_a_scan():
    """Once an area is paid for, every case uses it to the full."""
    plant = small_plant(stream("H", 150, 50, 10), stream("C", 50, 150, 10))
    plant["operating_cases"] = [
        {"name": "usual", "hours_per_year": 7000},
        {"name": "peak", "hours_per_year": 1000, "throughput": 1.5},
    ]
    result = search(plant, 2000)
    usual, peak = ({e["role"]: e for e in case["exchangers"]} for case in result["operating_cases"])
    assert usual["recovery"]["area"] == pytest.approx(peak["recovery"]["area"], rel=1e-3)

    def evaluated(area):
        """With equal heat capacity flows, the effectiveness is NTU / (1 + NTU)."""
        cases = []
        for case, flow in zip(plant["operating_cases"], (10, 15), strict=True):
            duty = 100 * flow * (0.5 * area / flow) / (1 + 0.5 * area / flow)
            duties = [
                {"name": e["name"], "duty": duty if e["role"] == "recovery" else 100 * flow - duty}
                for e in result["exchangers"]
            ]
            cases.append({**case, "exchangers": duties})
        exchangers = [{key: e[key] for key in ("name", "hot", "cold", "duty")} for e in result["exchangers"]]
        network = {"exchangers": exchangers, "routes": result["network"]["routes"]}
        return cost(run("evaluation", {**plant, "operating_cases": cases, "network": network}))

    area = usual["recovery"]["area"]
    assert evaluated(area) == pytest.approx(cost(result), rel=1e-5)
    assert min(evaluated(0.97 * area), evaluated(1.03 * area)) > cost(result)


def test_equal_cases_cost_what_one_does():
    plant = random_plant(1, streams=4, rich=False)
    cases = [{"name": f"case {n}", "hours_per_year": 1000 * n} for n in (1, 2, 3)]
    assert cost(search({**plant, "operating_cases": cases}, 10_000)) == pytest.approx(
        cost(search(plant)), rel=1e-4
    )


def test_streams_that_stop_leave_their_exchangers_idle_and_the_design_posts_again():
    plant = example("frying-line")
    result = search(plant, 4000)
    networks = [case["network"] for case in result["operating_cases"]]
    idle = next(
        n for n, c in zip(networks, result["operating_cases"], strict=True) if c["name"] == "product 1"
    )
    assert [e["duty"] for e in idle["exchangers"] if e["cold"] in ("C4", "C5")] and not any(
        e["duty"] for e in idle["exchangers"] if e["cold"] in ("C4", "C5")
    )
    assert len({tuple((e["name"], e["hot"], e["cold"]) for e in n["exchangers"]) for n in networks}) == 1
    again = run("evaluation", {**plant, "options": {}, "network": result["network"]})
    assert again["feasible"] and cost(again) == pytest.approx(cost(result), rel=1e-3)
    assert all(len(each["operating_cases"]) == 2 for each in result["runners_up"])


def test_the_energy_objective_meets_the_target_of_every_case():
    plant = with_cases(example("four-streams"), 3, seed=1)
    plant.pop("utilities", None)
    result = run("synthesis", plant, objective="energy", iterations=5000)
    targets = [case["hot_utility"] for case in run("targeting", plant)["operating_cases"]]
    assert [c["totals"]["hot_utility"] for c in result["operating_cases"]] == pytest.approx(targets, rel=1e-4)
    assert result["totals"]["exchangers"] <= 9


def test_the_cases_share_their_exchangers_at_the_energy_target():
    plant = with_cases(random_plant(30, 30, rich=False), 3)
    result = run("synthesis", plant, objective="energy", iterations=30_000)
    assert result["totals"]["hot_utility"] == pytest.approx(result["targets"]["hot_utility"], rel=1e-4)
    assert result["totals"]["exchangers"] <= 2 * len(plant["streams"])
    rivals = [
        each["totals"]["exchangers"] for each in result["runners_up"] if each["merit"] == "other_matches"
    ]
    assert all(count <= 1.15 * result["totals"]["exchangers"] for count in rivals)


def test_a_turndown_needs_no_more_exchangers_than_the_design_case():
    cases = [
        {"name": "full", "hours_per_year": 5000},
        {"name": "low", "hours_per_year": 3000, "throughput": 0.7},
    ]
    alone = run("synthesis", example("four-streams"), objective="energy", iterations=200)["totals"]
    year = run(
        "synthesis", example("four-streams", operating_cases=cases), objective="energy", iterations=200
    )
    assert year["totals"]["exchangers"] <= alone["exchangers"]
    assert year["operating_cases"][1]["totals"]["hot_utility"] == pytest.approx(
        0.7 * alone["hot_utility"], rel=1e-4
    )


def test_a_retrofit_in_steps_serves_every_case():
    plant = with_cases(random_plant(2, streams=6, rich=False), 2, seed=2)
    design = search(plant, 2000)
    pricier = [{**each, "annual_price": each["annual_price"] * 8} for each in plant["utilities"]]
    plant = {**plant, "utilities": pricier, "network": design["network"]}
    result = search(plant, 6000, max_structural_changes=1, enlargement_cost=2000)
    retrofit = result["retrofit"]
    assert result["feasible"] and result["start"]["feasible"] and retrofit["annual_saving"] > 0
    assert retrofit["investment"] == pytest.approx(sum(change["cost"] for change in result["changes"]))
    for step in retrofit["steps"]:
        again = run("evaluation", {**plant, "network": step["network"]})
        saving = result["start"]["totals"]["annual_operating_cost"] - again["totals"]["annual_operating_cost"]
        assert again["feasible"] and saving == pytest.approx(step["annual_saving"], rel=0.01)


def test_a_seed_with_iterations_repeats_exactly():
    plant = with_cases(random_plant(3), 2, seed=3)
    first, second = (search(plant, 1000)["operating_cases"] for _ in range(2))
    assert first == second


def test_a_case_that_no_utility_can_serve_is_named():
    plant = small_plant(stream("H", 150, 50, 10), stream("C", 50, 150, 10))
    too_hot = {"name": "start-up", "hours_per_year": 100, "streams": [{"name": "C", "t_target": 600}]}
    with pytest.raises(Refusal, match="start-up"):
        search({**plant, "operating_cases": [{"name": "usual", "hours_per_year": 8000}, too_hot]})
