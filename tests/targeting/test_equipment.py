"""Area, shells and capital."""

import random
from dataclasses import replace

import numpy as np
import pytest

from pinchworks.heat_transfer import ft_bowman, log_mean, shells_ahmad, whole_shells
from pinchworks.model import CostLaw, Costs
from pinchworks.targeting import find_targets
from tests.support import example, run
from tests.targeting.plants import document, random_plant, spans, stream, utility


def fine_slices(plant, duties, kind, count=40_000):
    """Temperature and resistance at evenly spaced heats along a balanced composite curve."""
    parts = [
        (*spans(each)[0][:2], duty, 1 / each.htc)
        for each, duty in zip(plant.utilities, duties, strict=True)
        if each.kind == kind and duty
    ]
    for each in (each for each in plant.streams if each.kind == kind):
        parts += [
            (*span, 1 / each.htc_of(segment) + each.fouling)
            for span, segment in zip(spans(each), each.segments, strict=True)
        ]
    spread = (np.arange(4000) + 0.5) / 4000
    temperature = np.concatenate([low + (high - low + 1e-7) * spread for low, high, _, _ in parts])
    order = np.argsort(temperature)
    heat, resistance = (np.repeat([part[index] for part in parts], len(spread))[order] for index in (2, 3))
    total, weighted = (np.append(0, np.cumsum(each)) / len(spread) for each in (heat, heat * resistance))
    edges = np.linspace(0, total[-1], count + 1)
    middles = np.searchsorted(total, (edges[1:] + edges[:-1]) / 2) - 1
    return temperature[order][middles], np.diff(np.interp(edges, total, weighted))


@pytest.mark.parametrize("seed", range(15))
def test_area_agrees_with_thin_slices(seed):
    plant = random_plant(seed, glides=(0, 10), contributions=(None, 2.0, 15.0))
    found = find_targets(plant)
    duties = [each.duty for each in found.utilities]
    (hot, hot_weight), (cold, cold_weight) = (fine_slices(plant, duties, kind) for kind in ("hot", "cold"))
    assert found.area == pytest.approx(((hot_weight + cold_weight) / (hot - cold)).sum(), rel=3e-3)
    counts = found.min_exchangers
    assert 1 <= counts.overall <= counts.at_min_energy <= counts.with_placed_utilities <= found.shells


@pytest.mark.parametrize("seed", range(15))
def test_classes_with_equal_laws_cost_what_one_law_does(seed):
    plant, law = random_plant(seed), CostLaw((), 100.0, 7.0, 1.0, 0.5)
    one = find_targets(replace(plant, costs=Costs(annual_factor=1, laws=(law,))))
    laws = (replace(law, when=("S0",)), replace(law, when=("U1",)), law)
    many = find_targets(replace(plant, costs=Costs(annual_factor=1, laws=laws)))
    assert many.annual_capital_cost == pytest.approx(one.annual_capital_cost)


@pytest.mark.parametrize("seed", range(15))
def test_one_exchanger_is_priced_as_it_would_be_built(seed):
    draw = random.Random(seed)
    hot_out, cold_out, xp = draw.uniform(65, 190), draw.uniform(60, 185), draw.uniform(0.7, 0.95)
    plant = document(
        {"name": "H", "t_supply": 200, "t_target": hot_out, "duty": 1000, "htc": 1},
        {"name": "C", "t_supply": 50, "t_target": cold_out, "duty": 1000, "htc": 1},
        costs={
            "annual_factor": 0.5,
            "shells": {"xp": xp},
            "laws": [{"fixed": 9, "per_area": 80, "exponent": 0.6}],
        },
    )
    result = run("targeting", plant)
    shells = whole_shells(shells_ahmad(200, hot_out, 50, cold_out, xp))
    area = 2000 / log_mean(200 - cold_out, hot_out - 50)
    assert (result["shells"], result["area"]) == (shells, pytest.approx(area))
    assert result["annual_capital_cost"] == pytest.approx(
        0.5 * CostLaw((), 9, 80, 0.6).price(1000, area, shells)
    )


def test_corrected_area_takes_each_shell_at_its_limit():
    rise = 100 * 0.9 * 2 / (2 + 2**0.5)  # one shell of equal flows, at an Xp of 0.9
    pair = [stream("H", 150, 150 - rise, 1, htc=1), stream("C", 50, 50 + rise, 1, htc=1)]
    plain, corrected = (
        run("targeting", document(*pair, costs={"shells": {"correct_area": flag}})) for flag in (False, True)
    )
    assert plain["area"] / corrected["area"] == pytest.approx(ft_bowman(150, 150 - rise, 50, 50 + rise, 1))
    assert plain["shells"] == 1


@pytest.mark.parametrize("seed", range(10))
def test_corrected_area_of_one_exchanger_is_that_exchangers(seed):
    draw = random.Random(seed)
    hot_out, cold_out, kink = draw.uniform(70, 150), draw.uniform(90, 180), draw.uniform(0.45, 0.55)
    middle = {"t_target": (200 + hot_out) / 2, "duty": 1000 * kink}
    bent = [middle, {"t_target": hot_out, "duty": 1000 * (1 - kink)}]
    plant = document(
        {
            "name": "H",
            "t_supply": 200,
            "htc": 1,
            "segments": bent if seed % 2 else [{"t_target": hot_out, "duty": 1000}],
        },
        {"name": "C", "t_supply": 50, "t_target": cold_out, "duty": 1000, "htc": 0.5},
        costs={"shells": {"correct_area": True}},
        network={
            "exchangers": [{"name": "E", "hot": "H", "cold": "C", "duty": 1000}],
            "routes": {"H": ["E"], "C": ["E"]},
        },
    )
    assert run("targeting", plant)["area"] == pytest.approx(run("evaluation", plant)["exchangers"][0]["area"])


def test_corrected_area_of_parallel_exchangers_is_their_sum():
    def area(count):
        pairs = [
            (stream(f"H{n}", 200, 90, 1, htc=1), stream(f"C{n}", 50, 160, 1, htc=1)) for n in range(count)
        ]
        streams = [each for pair in pairs for each in pair]
        return run("targeting", document(*streams, costs={"shells": {"correct_area": True}}))["area"]

    assert area(3) == pytest.approx(3 * area(1))


def furnace_plant(*laws):
    return document(
        stream("H", 150, 50, 2, htc=1),
        stream("C", 30, 180, 2, htc=1),
        dt_min=20,
        utilities=[utility("fuel", "hot", 900, annual_price=3)],
        costs={"annual_factor": 1, "laws": list(laws)},
    )


def test_a_furnace_priced_by_duty_needs_no_htc():
    result = run("targeting", furnace_plant({"when": ["fuel"], "per_duty": 7}, {"per_area": 10}))
    assert (result["area"], result["annual_capital_cost"], result["total_annual_cost"]) == (None, 900, 1200)


@pytest.mark.parametrize(
    ("law", "lack"),
    [({"per_area": 10}, "an `htc` for 'fuel'"), ({"when": ["fuel"]}, "a law that fits 'H' with 'C'")],
)
def test_a_match_that_cannot_be_priced_is_named(law, lack):
    result = run("targeting", furnace_plant(law))
    assert result["total_annual_cost"] is None
    assert f"The capital cost needs {lack}" in " ".join(result["warnings"])


@pytest.mark.parametrize(("when", "cost"), [(["alloy"], 220), (["H1", "C1"], 40)])
def test_classes_are_paired_the_cheaper_way(when, cost):
    tags = [{"tags": ["alloy"]}, {}]
    streams = [stream(f"H{i + 1}", 150, 50, 2, htc=1, **tags[i]) for i in (0, 1)]
    streams += [stream(f"C{i + 1}", 30, 130, 2, htc=1, **tags[i]) for i in (0, 1)]
    costs = {"annual_factor": 1, "laws": [{"when": when, "per_area": 10}, {"per_area": 1}]}
    assert run("targeting", document(*streams, costs=costs))["annual_capital_cost"] == pytest.approx(cost)


def test_touching_curves_have_no_area():
    result = run("targeting", example("four-streams-costed", dt_min=0))
    assert (result["area"], result["shells"], result["total_annual_cost"]) == (None, None, None)
    assert "touch" in result["warnings"][0]
