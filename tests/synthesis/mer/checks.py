"""Designs a plant, and holds the networks to the evaluator."""

from dataclasses import replace

import pytest

from pinchworks.control import Control, Deadline
from pinchworks.model import Split
from pinchworks.model.policy import required_approach
from pinchworks.networks import size
from pinchworks.synthesis.mer.problem import Goal
from pinchworks.synthesis.mer.search import design_mer_networks
from pinchworks.targeting import heat_cascade
from tests.support import plant_of


def designed(document, attempts=0, seed=0, **goal):
    """The networks, each beside its evaluation. None may be infeasible, or lean on the evaluator's slack."""
    plant = plant_of(document)
    networks = design_mer_networks(plant, Deadline(Control()), seed, attempts, Goal(**goal)).networks
    sides, results = plant.sides(), []
    for network in networks:
        sized = size(replace(plant, network=network))
        assert sized.feasible, [str(violation.detail) for violation in sized.violations]
        for exchanger in sized.exchangers:
            assert exchanger.duty > 0
            least = required_approach(plant, sides[exchanger.hot], sides[exchanger.cold])
            assert exchanger.approach >= least - 1e-6
        results.append((network, sized))
    return results


def heating(sized, document):
    """Equal to any heating within rounding of this network's."""
    return pytest.approx(sized.totals.hot_utility, abs=1e-7 * sum(s.duty for s in plant_of(document).streams))


def target(document):
    return heat_cascade(plant_of(document)).hot_utility


def is_split(network):
    return any(isinstance(step, Split) for route in network.routes.values() for step in route)


def stream(name, supply, target, flow, **more):
    return {"name": name, "t_supply": supply, "t_target": target, "heat_capacity_flow": flow, **more}


def utility(name, kind, supply, target=None, **more):
    return {"name": name, "kind": kind, "t_supply": supply, "t_target": target or supply, **more}
