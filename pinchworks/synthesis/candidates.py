"""The networks that a search has found: named, checked by the evaluator, and ranked."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from pinchworks.model import Exchanger, Network, Plant, Utility
from pinchworks.model.network import exchangers_on, extra_branches, renamed
from pinchworks.networks import SizedNetwork, size
from pinchworks.synthesis.annealing.encoding import Solution, decode
from pinchworks.synthesis.problem import SynthesisProblem
from pinchworks.synthesis.results import Change, Merit, Objective, Retrofit, RunnerUp
from pinchworks.synthesis.retrofit import (
    changes_from,
    retrofit_of,
    with_given_coefficients,
    with_installed_areas,
)

MAX_OTHERS = 2  # runners-up whose only merit is that they differ
CLOSE = 0.05  # the fraction by which those may be worse than the best


@dataclass(frozen=True)
class Candidate:
    """A network that may become the answer or a runner-up.

    Attributes
    ----------
    network : Network
        With its final names and, in a retrofit, its installed areas.
    sized : SizedNetwork
        What the evaluator makes of it.
    changes, retrofit
        Against the starting network, as in `Synthesis`.
    weighted_utility : float
        The utility loads times `SynthesisProblem.utility_weights`, in kW.
    """

    network: Network
    sized: SizedNetwork
    changes: list[Change] | None
    retrofit: Retrofit | None
    weighted_utility: float

    @classmethod
    def of(cls, problem: SynthesisProblem, network: Network, repiped: Sequence[str] = ()) -> "Candidate":
        """Evaluates a network. An exchanger with a name from the starting network is that exchanger."""
        plant, start = problem.plant, problem.start
        network = with_names(plant, network, problem.start_names)
        if start:
            network = with_given_coefficients(start, network)
        if start and start.is_retrofit:
            network = with_installed_areas(plant, start, network)
        sized = size(replace(plant, network=network))
        utility = sum(w * u.duty for w, u in zip(problem.utility_weights, sized.utilities, strict=True))
        if start is None:
            return cls(network, sized, None, None, utility)
        changes = changes_from(plant, start, sized, repiped, problem.options.repiping_cost)
        return cls(network, sized, changes, retrofit_of(plant, start, sized, changes), utility)

    @classmethod
    def of_solution(cls, problem: SynthesisProblem, solution: Solution) -> "Candidate":
        """Decodes and evaluates what annealing has found."""
        network = decode(problem, solution)
        pairs = zip(network.exchangers, solution.units, strict=True)
        return cls.of(problem, network, [exchanger.name for exchanger, unit in pairs if unit.repiped])

    @property
    def annual_cost(self) -> float:
        """What the `cost` objective minimises; infinite if it is unknown."""
        cost = self.retrofit.annual_cost if self.retrofit else self.sized.totals.total_annual_cost
        return math.inf if cost is None else cost

    @property
    def splits(self) -> int:
        """The branches beyond the first, over all splits."""
        return sum(map(extra_branches, self.network.routes.values()))

    @property
    def matches(self) -> Counter[tuple[str, str]]:
        """The number of exchangers between each hot and cold side."""
        return Counter((exchanger.hot, exchanger.cold) for exchanger in self.network.exchangers)


def ranked(problem: SynthesisProblem, candidates: Sequence[Candidate]) -> list[Candidate]:
    """The feasible candidates, best first. Of two that are equal, the earlier comes first."""
    cap = math.inf if problem.options.max_changes is None else problem.options.max_changes
    feasible = [each for each in candidates if each.sized.feasible and len(each.changes or ()) <= cap]
    if problem.objective == "cost":
        return sorted(
            (each for each in feasible if each.annual_cost < math.inf), key=lambda each: each.annual_cost
        )
    least = min((each.weighted_utility for each in feasible), default=0.0)
    step = problem.same_utility

    def merit(each: Candidate) -> tuple[int, int, int, int]:
        excess = int((each.weighted_utility - least) / step)
        return excess, len(each.network.exchangers), len(each.changes or ()), each.splits

    return sorted(feasible, key=merit)


def runners_up(objective: Objective, best: Candidate, others: Sequence[Candidate]) -> list[RunnerUp]:
    """The best with no splits, the best with fewer exchangers, and any with other matches that come close."""

    def is_close(each: Candidate) -> bool:
        if objective == "cost":
            return each.annual_cost <= best.annual_cost + CLOSE * abs(best.annual_cost)
        return each.weighted_utility <= best.weighted_utility + CLOSE * abs(best.weighted_utility)

    def is_another(each: Candidate) -> bool:
        is_the_start = each.changes == []
        return is_close(each) and each.matches != best.matches and not is_the_start

    wanted: list[tuple[Merit, Callable[[Candidate], bool]]] = [
        ("no_splits", lambda each: best.splits > 0 and each.splits == 0),
        ("fewer_exchangers", lambda each: len(each.network.exchangers) < len(best.network.exchangers)),
    ]
    for _ in range(MAX_OTHERS):
        wanted.append(("other_matches", is_another))
    chosen: list[tuple[Merit, Candidate]] = []
    for merit, qualifies in wanted:
        fresh = (each for each in others if all(each.matches != taken.matches for _, taken in chosen))
        if found := next(filter(qualifies, fresh), None):
            chosen.append((merit, found))
    return [
        RunnerUp(merit, each.splits, each.sized.totals, each.retrofit, each.network) for merit, each in chosen
    ]


def with_names(plant: Plant, network: Network, kept: Sequence[str]) -> Network:
    """Numbers the new exchangers along the streams: E1... between streams, HU1... heaters, CU1... coolers."""
    sides, by_name = plant.sides(), {exchanger.name: exchanger for exchanger in network.exchangers}
    taken = {*kept, *sides, *(exchanger.name for exchanger in (plant.network or Network((), {})).exchangers)}

    def prefix_of(exchanger: Exchanger) -> str:
        is_heater, is_cooler = (isinstance(sides[name], Utility) for name in (exchanger.hot, exchanger.cold))
        return "HU" if is_heater else "CU" if is_cooler else "E"

    def free_names(prefix: str) -> Iterator[str]:
        return (name for number in count(1) if (name := f"{prefix}{number}") not in taken)

    streams = sorted(plant.streams, key=lambda stream: stream.kind != "hot")
    along = dict.fromkeys(
        name for stream in streams for name in exchangers_on(network.routes.get(stream.name, ()))
    )
    names = {name: name for name in kept if name in by_name}
    for prefix in ("E", "HU", "CU"):
        new = [name for name in along if name not in kept and prefix_of(by_name[name]) == prefix]
        names.update(zip(new, free_names(prefix), strict=False))
    return Network(
        tuple(replace(by_name[old], name=new) for old, new in names.items()),
        {stream: renamed(route, names) for stream, route in network.routes.items()},
    )
