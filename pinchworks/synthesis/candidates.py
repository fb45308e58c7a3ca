"""The networks that a search has found: named, checked by the evaluator, and ranked."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from pinchworks.model import Exchanger, Network, Plant, Stream, Utility
from pinchworks.model.network import exchangers_on, extra_branches, renamed, small_branches
from pinchworks.networks import SizedNetwork, size
from pinchworks.synthesis.annealing.encoding import Solution, decode
from pinchworks.synthesis.cases import CaseNetwork, CaseProblem
from pinchworks.synthesis.problem import SynthesisProblem
from pinchworks.synthesis.results import Change, Merit, Objective, Retrofit
from pinchworks.synthesis.retrofit import (
    changes_from,
    retrofit_of,
    with_given_coefficients,
    with_installed_areas,
    without_areas,
)

MAX_OTHERS = 2  # runners-up whose only merit is that they differ
CLOSE = 0.05  # the fraction by which those may be worse than the best
RIVAL = 0.1  # likewise, for a runner-up that is simpler
SAME_COST = 1e-5  # relative
OVERSHOOT_TOLERANCE = 5e-5  # of a stream's duty
TRACE = 1e-4  # of the smaller stream's duty; nobody would build an exchanger for less


class Overshoot(NamedTuple):
    """The temperature, in degC, at which an exchanger leaves a branch that has passed its stream's target."""

    stream: Stream
    exchanger: str
    temperature: float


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
    overshoots : list of Overshoot
    small_branches : list of (str, float)
        The stream and the fraction of each branch under `min_split_fraction`.
    faults : (int, int)
        How many overshoots and small branches count against it. A stream that has one in the starting network
        may keep it.
    """

    network: Network
    sized: SizedNetwork
    changes: list[Change] | None
    retrofit: Retrofit | None
    weighted_utility: float
    overshoots: list[Overshoot]
    small_branches: list[tuple[str, float]]
    faults: tuple[int, int]

    @classmethod
    def of(cls, problem: SynthesisProblem, network: Network, repiped: Sequence[str] = ()) -> "Candidate":
        """Evaluates a network. An exchanger with a name from the starting network is that exchanger."""
        plant, start = problem.plant, problem.start
        if isinstance(problem, CaseProblem):
            network, sized, merits = _over_cases(problem, network)
        else:
            network, sized, merits = _alone(problem, network)
        if start is None:
            return cls(network, sized, None, None, *merits)
        fees = problem.options.repiping_cost, problem.options.enlargement_cost
        changes = changes_from(plant, start, sized, repiped, *fees)
        return cls(network, sized, changes, retrofit_of(plant, start, network, sized, changes), *merits)

    @classmethod
    def of_solution(cls, problem: SynthesisProblem, solution: Solution) -> "Candidate":
        """Decodes and evaluates what annealing has found."""
        repiped = [problem.start_names[unit.original] for unit in solution.units if unit.repiped]
        return cls.of(problem, decode(problem, solution), repiped)

    @property
    def annual_cost(self) -> float:
        """What the `cost` objective minimises; infinite if it is unknown."""
        cost = self.retrofit.annual_cost if self.retrofit else self.sized.totals.total_annual_cost
        return math.inf if cost is None else cost

    @property
    def structural_changes(self) -> int:
        """In a retrofit: its new exchangers, repiped ones and new branches."""
        return self.retrofit.structural_changes if self.retrofit else 0

    @property
    def splits(self) -> int:
        """The branches beyond the first, over all splits."""
        return sum(map(extra_branches, self.network.routes.values()))

    @property
    def traces(self) -> list[str]:
        """The exchangers whose duty is next to nothing."""
        duties = {stream.name: stream.duty for stream in self.sized.streams}
        smaller = (
            min(duties.get(e.hot, math.inf), duties.get(e.cold, math.inf)) for e in self.sized.exchangers
        )
        return [
            e.name for e, duty in zip(self.sized.exchangers, smaller, strict=True) if e.duty < TRACE * duty
        ]

    @property
    def matches(self) -> Counter[tuple[str, str]]:
        """The number of exchangers between each hot and cold side."""
        return Counter((exchanger.hot, exchanger.cold) for exchanger in self.network.exchangers)


Merits = tuple[float, list[Overshoot], list[tuple[str, float]], tuple[int, int]]  # the last of `Candidate`


def _alone(problem: SynthesisProblem, network: Network) -> tuple[Network, SizedNetwork, Merits]:
    plant, start = problem.plant, problem.start
    network = with_names(plant, network, problem.start_names)
    if start:
        network = with_given_coefficients(start, network)
    if start and start.is_retrofit:
        bare = without_areas(network)
        network = with_installed_areas(plant, start, bare, size(replace(plant, network=bare)))
    sized = size(replace(plant, network=network))
    past, small = overshoots(plant, sized), _small_branches(problem, network)
    return network, sized, (_weighted_utility(problem, sized), past, small, _faults(problem, past, small))


def _over_cases(problem: CaseProblem, network: Network) -> tuple[Network, SizedNetwork, Merits]:
    """With a starting network, the rest come from annealing, which allows no worse branches than it has."""
    plant, start = problem.plant, problem.start
    networks = [with_names(plant, each, problem.start_names) for each in CaseNetwork.cases_of(network)]
    if start:
        networks = [
            c.with_coefficients(n, start.network) for c, n in zip(problem.cases, networks, strict=True)
        ]
    if start and start.is_retrofit:
        networks = list(map(without_areas, networks))
        needed = problem.size(CaseNetwork.of(networks))
        networks = [with_installed_areas(plant, start, each, needed) for each in networks]
    sized = problem.size(network := CaseNetwork.of(networks))
    weighted, past, small = 0.0, list[Overshoot](), list[tuple[str, float]]()
    for case, own, result in zip(problem.cases, networks, sized.cases, strict=True):
        weighted += case.weight * _weighted_utility(case.problem, result)
        past += overshoots(case.problem.plant, result)
        small += _small_branches(problem, case.working(own))
    return network, sized, (weighted, past, small, (0, 0) if start else _faults(problem, past, small))


def _weighted_utility(problem: SynthesisProblem, sized: SizedNetwork) -> float:
    """A utility that is bought by mass costs more for each kW where it returns short of its target."""
    utilities = zip(problem.plant.utilities, problem.utility_weights, strict=True)
    weights = {u.name: (w, u.is_priced_by_mass and problem.objective == "utility_cost") for u, w in utilities}
    uses = (
        (each, *weights[side])
        for each in sized.exchangers
        for side in (each.hot, each.cold)
        if side in weights
    )
    return sum(weight * each.duty / (each.glide if by_mass else 1.0) for each, weight, by_mass in uses)


def overshoots(plant: Plant, sized: SizedNetwork) -> list[Overshoot]:
    """Each exchanger that takes a branch past its stream's target, or past the far end of a soft one."""
    by_name, found = {each.name: each for each in sized.exchangers}, []
    for stream in plant.streams:
        end = stream.duty * (1 + OVERSHOOT_TOLERANCE)
        for name, (heat, fraction) in sized.paths[stream.name].inlets.items():
            if heat + (each := by_name[name]).duty / fraction > end and fraction < 1 and each.duty:
                found.append(
                    Overshoot(stream, name, each.t_hot_out if stream.kind == "hot" else each.t_cold_out)
                )
    return found


def _small_branches(problem: SynthesisProblem, network: Network) -> list[tuple[str, float]]:
    """A bypass is a matter of control, and may be as small as it likes."""
    minimum, routes = problem.options.min_split_fraction, network.routes.items()
    return [
        (stream, b.fraction) for stream, route in routes for b in small_branches(route, minimum) if b.route
    ]


def _faults(
    problem: SynthesisProblem, past: Sequence[Overshoot], small: Sequence[tuple[str, float]]
) -> tuple[int, int]:
    if (start := problem.start) and (past or small):
        overshooting = {each.stream.name for each in overshoots(problem.plant, start.sized)}
        thin = {stream for stream, _ in _small_branches(problem, start.network)}
        past = [each for each in past if each.stream.name not in overshooting]
        small = [each for each in small if each[0] not in thin]
    return 0 if problem.options.allow_overshoot else len(past), len(small)


def ranked(problem: SynthesisProblem, candidates: Sequence[Candidate]) -> list[Candidate]:
    """The feasible candidates, best first. Of two that are equal, the earlier comes first.

    An overshoot that is not allowed puts a candidate last. So does a small branch under the `cost` objective;
    under the others, the utilities come first. Between equal costs, the simpler network is the better.
    """
    cap = math.inf if problem.options.max_changes is None else problem.options.max_changes
    feasible = [each for each in candidates if each.sized.feasible and len(each.changes or ()) <= cap]
    if (structural := problem.options.max_structural_changes) is not None:
        feasible = [each for each in feasible if each.structural_changes <= structural]
    is_cost = problem.objective == "cost"
    values = [each.annual_cost if is_cost else each.weighted_utility for each in feasible]
    least = min(values, default=0.0)
    step = (SAME_COST * abs(least) or SAME_COST) if is_cost else problem.same_utility

    def merit(pair: tuple[float, Candidate]) -> tuple[float, ...]:
        value, each = pair
        overshoot, small = each.faults
        simplicity = (
            each.structural_changes,
            len(each.network.exchangers),
            len(each.changes or ()),
            each.splits,
        )
        if is_cost:
            return overshoot, small, int((value - least) / step), *simplicity, value
        return overshoot, int((value - least) / step), small, *simplicity

    priced = (pair for pair in zip(values, feasible, strict=True) if pair[0] < math.inf)
    return [each for _, each in sorted(priced, key=merit)]


def runners_up(
    objective: Objective, best: Candidate, others: Sequence[Candidate], trusts_series: bool = False
) -> list[tuple[Merit, Candidate]]:
    """The best with no splits, the best with fewer exchangers, and any with other matches that come close.

    Each must be a fair rival: as buildable as the best, and not far behind it. The one with no splits may be
    far behind if `trusts_series`, which says that it comes from a search that ran to its end.
    """

    def is_within(each: Candidate, fraction: float) -> bool:
        if objective == "cost":
            return each.annual_cost <= best.annual_cost + fraction * abs(best.annual_cost)
        return each.weighted_utility <= best.weighted_utility + fraction * abs(best.weighted_utility)

    def is_rival(each: Candidate) -> bool:
        if objective == "cost":
            return is_within(each, RIVAL)
        recovery, extra = best.sized.totals.heat_recovery, each.weighted_utility - best.weighted_utility
        lost = recovery - each.sized.totals.heat_recovery
        # No weight is much above 1, so any more than this comes of using more expensive utilities.
        return lost <= CLOSE * recovery and (extra <= 2 * lost or is_within(each, RIVAL))

    def is_unsplit(each: Candidate) -> bool:
        is_searched = trusts_series and each.sized.totals.heat_recovery > 0
        return best.splits > 0 and each.splits == 0 and (is_searched or is_rival(each))

    def is_smaller(each: Candidate) -> bool:
        return len(each.network.exchangers) < len(best.network.exchangers) and is_rival(each)

    def is_another(each: Candidate) -> bool:
        is_the_start = each.changes == []
        # Only `cost` has a price for exchangers.
        most = math.inf if objective == "cost" else math.ceil((1 + RIVAL) * len(best.network.exchangers))
        is_fair = is_within(each, CLOSE) and len(each.network.exchangers) <= most
        return is_fair and each.matches != best.matches and not is_the_start

    wanted: list[tuple[Merit, Callable[[Candidate], bool]]] = [
        ("no_splits", is_unsplit),
        ("fewer_exchangers", is_smaller),
    ]
    for _ in range(MAX_OTHERS):
        wanted.append(("other_matches", is_another))
    buildable = [each for each in others if all(map(operator.le, each.faults, best.faults))]
    chosen: list[tuple[Merit, Candidate]] = []
    for merit, qualifies in wanted:
        fresh = (each for each in buildable if all(each.matches != taken.matches for _, taken in chosen))
        if found := next(filter(qualifies, fresh), None):
            chosen.append((merit, found))
    return chosen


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
