"""Encoding a synthesis problem and its networks for the compiled kernel, and decoding its solutions."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pinchworks.messages import Refusal
from pinchworks.model import CostLaw, Costs, Exchanger, Network, Plant, Route, Split, Stream, Utility
from pinchworks.model.network import exchangers_on, extra_branches, follow, simplified, split_of
from pinchworks.model.policy import required_approaches
from pinchworks.model.rules import LAYOUT_LIMITS
from pinchworks.model.streams import Kind
from pinchworks.networks import SizedExchanger, size
from pinchworks.networks.topology import MatchGraph
from pinchworks.synthesis.annealing.kernel.records import (
    CLOSE,
    COLD,
    HOT,
    MAX_CORNERS,
    MAX_TOKENS,
    MAX_UNITS,
    NEXT,
    NONE,
    OPEN,
    PROBLEM,
    ZERO_DUTY,
    Record,
    blanks,
)
from pinchworks.synthesis.cases import Case, CaseNetwork, CaseProblem
from pinchworks.synthesis.problem import NO_LIMIT, IndexedPlant, SynthesisProblem
from pinchworks.synthesis.retrofit import StartingNetwork
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import BALANCE_TOLERANCE, SAME_UTILITY

MIN_APPROACH = 0.01  # K; at zero the area has no bound
UNIT_PENALTY = 1e-4  # what an exchanger must save to be built, as a fraction of the typical cost of a stream
# The typical cost of a plant puts each stream through one exchanger with this temperature difference, in K,
# and buys this fraction of all the heat.
TYPICAL_DIFFERENCE, TYPICAL_UTILITY = 20, 0.25
# With no film coefficient an area is never priced, so any positive one will do.
NOMINAL_HTC = 1.0
# Two artificial utilities can serve any stream, so that the search always has a network to start from.
ARTIFICIAL_TEMPERATURE = 1e5  # degC, either way; the outlets have it too
ARTIFICIAL_COST = 10  # of all the plant's heat, in typical costs
# For the energy objective an exchanger costs 1, and all the plant's heat this many.
HEATING_WEIGHT = 2e4
# With operating cases the pinch designs are only a start, so annealing itself must keep to the target.
CASE_HEATING_WEIGHT = 1 / SAME_UTILITY
AREA_WEIGHT = 1e-3  # just enough to give Newton's method a curve to follow
BALANCE_ROUNDING, IDLE_TRACE = 1e-9, 1e-7  # of a stream's duty

Tokens = list[tuple[int, float]]  # a stream's route: each token with its weight


class TooLarge(Refusal):
    """A network does not fit in the kernel's records."""


class Unit(NamedTuple):
    """An exchanger between two sides, by number, with its duty in kW."""

    hot: int
    cold: int
    duty: float
    original: int = NONE  # its number in the starting network
    shells: int = 0  # 0: as many as it needs
    enlarged: bool = False
    repiped: bool = False


@dataclass(frozen=True)
class Solution:
    """A network in the kernel's terms, small enough to keep many and plain enough to send as JSON.

    Attributes
    ----------
    units : list of Unit
    routes : list
        By stream, the tokens of its route with their weights.
    cost : float
        What the search minimises, for a year. It is infinite unless the network is known to be feasible.
    unpaid_cost : float
        The part of that which is only there to steer the search.
    other_cases : tuple of Solution
        With operating cases, the same units and routes with the duties and weights of each after the first.
    """

    units: list[Unit]
    routes: list[Tokens]
    cost: float = math.inf
    unpaid_cost: float = 0.0
    other_cases: tuple["Solution", ...] = ()

    @classmethod
    def read(cls, nets: Record, streams: int, cost: float) -> "Solution":
        """Copies a network out of the kernel's records, of which there is one for each case."""
        first, *others = (cls._read_case(net, streams) for net in nets)
        return cls(first.units, first.routes, cost, float(nets["unpaid_cost"].sum()), tuple(others))

    @classmethod
    def _read_case(cls, net: Record, streams: int) -> "Solution":
        slots = net["unit"][: net["slots"]]
        alive = slots["alive"].nonzero()[0]
        numbers = {slot: number for number, slot in enumerate(alive.tolist())}
        columns = (slots[name][alive].tolist() for name in ("side", *Unit._fields[2:]))
        units = [Unit(*sides, *rest) for sides, *rest in zip(*columns, strict=True)]
        routes = []
        for route in net["route"][:streams]:
            tokens, weights = (route[name][: route["length"]].tolist() for name in ("token", "weight"))
            routes.append([(numbers.get(t, t), weight) for t, weight in zip(tokens, weights, strict=True)])
        return cls(units, routes)

    def write(self, nets: Record) -> None:
        """Copies the network into the kernel's records."""
        for case, net in zip((self, *self.other_cases), nets, strict=True):
            case._write_case(net)

    def _write_case(self, net: Record) -> None:
        net["unit"][: max(net["slots"], len(self.units))] = 0
        net["slots"] = len(self.units)
        slots = net["unit"][: len(self.units)]
        slots["alive"], slots["side"] = True, [unit[:2] for unit in self.units]
        for name in Unit._fields[2:]:
            slots[name] = [getattr(unit, name) for unit in self.units]
        for route, tokens in zip(net["route"], self.routes, strict=False):
            route["length"] = len(tokens)
            route["token"][: len(tokens)] = [token for token, _ in tokens]
            route["weight"][: len(tokens)] = [weight for _, weight in tokens]

    def as_note(self) -> dict[str, Any]:
        """The solution as JSON, for the other chains of a search."""
        others = [case.as_note() | {"cost": 0.0} for case in self.other_cases]
        return {**vars(self), "units": [list(unit) for unit in self.units], "other_cases": others}

    @classmethod
    def from_note(cls, note: dict[str, Any]) -> "Solution":
        """The reverse of `as_note`."""
        routes = [[(token, weight) for token, weight in route] for route in note["routes"]]
        others = tuple(map(cls.from_note, note["other_cases"]))
        return cls([Unit(*unit) for unit in note["units"]], routes, note["cost"], note["unpaid_cost"], others)

    @property
    def is_feasible(self) -> bool:
        """Whether the kernel has found it to keep every rule."""
        return self.cost < math.inf

    @property
    def has_splits(self) -> bool:
        """Whether any stream is split."""
        return any(token < 0 for route in self.routes for token, _ in route)

    def subnetworks(self) -> list[list[int]]:
        """The groups of streams that exchangers join. Only utilities link one group to another."""
        streams = len(self.routes)
        ends = (
            (hot if hot < streams else cold, cold if cold < streams else hot) for hot, cold, *_ in self.units
        )
        return MatchGraph(dict(enumerate(ends))).subnetworks()


class Encoding(IndexedPlant):
    """A synthesis problem in the kernel's terms. Its `plant` has the costs that the kernel is to minimise.

    Parameters
    ----------
    problem : SynthesisProblem
    case, records
        For one of several operating cases: that case, and an array of the one record to fill.

    Attributes
    ----------
    records : array of PROBLEM records
        One for each operating case.
    """

    def __init__(self, problem: SynthesisProblem, case: Case | None = None, records: Record = None) -> None:
        plant, weights = (case.padded, case.weights) if case else (problem.plant, problem.utility_weights)
        super().__init__(
            plant if problem.objective == "cost" else _priced_by_heating(problem, plant, weights)
        )
        self.problem, self.case, self.records = problem, case, records if case else blanks(PROBLEM, 1)
        self.record = self.records[0]
        self._numbers = {side.name: number for number, side in enumerate(self.sides)}
        self._encode_costs()
        self._encode_sides()
        self._encode_rules()
        if case:
            self._stop([self._numbers[name] for name in case.stopped if name in self._numbers])
        if problem.start:
            self._encode_start(problem.start)

    @cached_property
    def first(self) -> Solution:
        """The starting network, or else heaters and coolers alone."""
        start = self.problem.start
        originals = {name: number for number, name in enumerate(self.problem.start_names)}
        return self.solution(start.network if start else Network((), {}), originals)

    def _stop(self, sides: list[int]) -> None:
        """What does not run in a case has no duty there, and may meet nothing."""
        for laws in (self.laws, self.record["law_of"]):
            laws[sides] = laws[:, sides] = NONE
        for stream in (side for side in sides if not self.is_utility(side)):
            entry = self.record["side"][stream]
            entry["duty"] = entry["required"] = self.duties[stream] = 0.0

    def _encode_costs(self) -> None:
        record, costs, streams, sides = self.record, self.plant.costs, len(self.streams), len(self.sides)
        if costs.shells:
            record["xp"], record["correct_area"] = costs.shells.xp, costs.shells.correct_area
        factor = costs.annual_factor or 1.0
        for entry, law in zip(record["law"], (*costs.laws, CostLaw()), strict=False):
            entry["exponent"] = law.exponent
            for name in ("fixed", "per_area", "per_duty"):
                entry[name] = factor * getattr(law, name)
        law_of = record["law_of"]
        law_of[:] = NONE
        law_of[:sides, :sides] = self.laws
        soft = [number for number, stream in enumerate(self.plant.streams) if stream.soft_from is not None]
        record["side"]["may_have_outlet"][soft] = True
        law_of[sides, soft] = law_of[soft, sides + 1] = len(costs.laws)
        law_of[sides + 2, :streams] = law_of[:streams, sides + 3] = len(costs.laws)
        record["scale"] = self._typical_cost()
        record["unit_penalty"] = record["split_penalty"] = UNIT_PENALTY * record["scale"] / streams
        record["split_cost"] = factor * costs.per_split

    def _typical_cost(self) -> float:
        plant, duties = self.plant, np.array(self.duties)[:, None]
        laws = self.record["law"][: len(plant.costs.laws)]
        areas = duties * [[2 / (stream.htc or NOMINAL_HTC) / TYPICAL_DIFFERENCE] for stream in plant.streams]
        capital = laws["fixed"] + laws["per_duty"] * duties + laws["per_area"] * areas ** laws["exponent"]
        price = np.mean([abs(utility.annual_price or 0.0) for utility in plant.utilities] or [0.0])
        return float(capital.mean(axis=1).sum() + TYPICAL_UTILITY * duties.sum() * price) or 1.0

    def _encode_sides(self) -> None:
        record = self.record
        price = ARTIFICIAL_COST * record["scale"] / self.total_duty
        extremes: tuple[tuple[Kind, float], ...] = (
            ("hot", ARTIFICIAL_TEMPERATURE),
            ("cold", -ARTIFICIAL_TEMPERATURE),
        )
        sides = (
            *self.sides,
            *(Utility("", kind, t, t, each) for each in (0.0, price) for kind, t in extremes),
        )
        record["streams"], record["sides"] = len(self.streams), len(sides)
        record["approach"][: len(sides), : len(sides)] = required_approaches(self.plant, sides).clip(
            MIN_APPROACH
        )
        segments: list[tuple[float, float, float, float]] = []
        for entry, side in zip(record["side"], sides, strict=False):
            profile = Profile(side)
            resistances = (1.0 / (htc or NOMINAL_HTC) + side.fouling for htc in profile.htcs)
            entry["end"], entry["first"] = HOT if side.kind == "hot" else COLD, len(segments)
            segments += zip(profile.heats, profile.temperatures, profile.slopes, resistances, strict=False)
            entry["last"] = len(segments) - 1
            entry["duty"], entry["required"] = profile.duty, profile.required
            entry["t_required"] = profile.temperature(profile.required)
            if isinstance(side, Stream):
                entry["mixes_isothermally"] = (
                    self.problem.options.isothermal_mixing or profile.ends_isothermal
                )
            else:
                entry["price"], entry["is_priced_by_mass"] = side.annual_price or 0.0, side.is_priced_by_mass
        if len(segments) > MAX_CORNERS:
            raise Refusal(f"The plant has {len(segments)} segments; the limit for a search is {MAX_CORNERS}.")
        record["segment"][: len(segments)] = segments

    def _encode_rules(self) -> None:
        record, options = self.record, self.problem.options
        for name in ("max_changes", "max_structural_changes"):
            record[name] = NO_LIMIT if (cap := getattr(options, name)) is None else min(cap, NO_LIMIT)
        sides, fraction = record["side"], options.min_split_fraction
        sides["max_position"] = math.inf if options.allow_overshoot else sides["duty"]
        sides["max_flow_ratio"] = 1 / fraction if fraction else math.inf
        for name, limits in zip(LAYOUT_LIMITS, zip(*self.limits, strict=True), strict=True):
            record["side"][name][: len(limits)] = limits
        record["requirements"] = len(self.requirements)
        for number, requirement in enumerate(self.requirements):
            record["required_duty"][number] = requirement.duty
            record["required_side"][number, [*requirement.hots, *requirement.colds]] = True
            streams = sorted(side for side in requirement.hots | requirement.colds if side in self.streams)
            record["required_streams"][number] = len(streams)
            record["required_stream"][number, : len(streams)] = streams

    def _encode_start(self, start: StartingNetwork) -> None:
        record, problem, costs = self.record, self.problem, self.problem.plant.costs
        record["originals"], record["is_retrofit"] = len(start.names), start.is_retrofit
        record["change_penalty"] = record["unit_penalty"]
        if problem.objective == "cost":
            for name in ("repiping_cost", "enlargement_cost"):
                record[name] = getattr(problem.options, name) * (costs.annual_factor or 0.0)
        elif start.is_retrofit:
            record["repiping_cost"] = record["split_cost"] = 1.0  # each is a change, as a new exchanger is
        running, today = self.case.start if self.case and self.case.start else (start.network, start.sized)
        by_films = replace(running, exchangers=tuple(replace(e, u=None) for e in running.exchangers))
        modelled = {e.name: e.area for e in size(replace(self.plant, network=by_films)).exchangers}
        needed = {
            e.name: each.area for e, each in zip(running.exchangers, today.exchangers, strict=True) if e.u
        }
        for entry, sized in zip(record["original"], start.sized.exchangers, strict=False):
            entry["side"] = hot, cold = self._numbers[sized.hot], self._numbers[sized.cold]
            entry["law"], entry["duty"], entry["shells"] = self.laws[hot, cold], sized.duty, sized.shells or 1
            entry["may_idle"] = start.is_retrofit and sized.role != "recovery"
            model, by_u = modelled.get(sized.name), needed.get(sized.name)
            entry["area_factor"] = by_u / model if by_u and model else 1.0
            if sized.area is not None or (sized.u is None and sized.approach <= 0):
                entry["area"] = sized.installed_area or sized.area or 0.0
                entry["capacity"] = max(entry["area"], sized.area or 0.0)
            elif sized.law is None or costs.laws[sized.law].per_area:
                # With no film coefficients, all that is known is that it can do as much as today.
                entry["area"] = entry["capacity"] = model or 0.0
        numbers = {name: number for number, name in enumerate(start.names)}
        for side, stream in zip(record["side"], self.plant.streams, strict=False):
            route = start.network.routes.get(stream.name, ())
            side["installed_splits"] = extra_branches(simplified(route))
            _mark_order(route, [], numbers, record["original_order"][side["end"]])
        if start.is_retrofit or problem.options.max_changes is not None:
            self._tolerate_branches_of(running)

    def _tolerate_branches_of(self, network: Network) -> None:
        """Lets each stream's branches be as small, and go as far past its target, as in this network."""
        duties = {exchanger.name: exchanger.duty for exchanger in network.exchangers}
        for side, stream in zip(self.record["side"], self.plant.streams, strict=False):
            path = follow(simplified(network.routes.get(stream.name, ())), duties)
            for mixer in path.mixers:
                for fraction, end in mixer.branch_ends:
                    side["max_flow_ratio"] = max(side["max_flow_ratio"], 1 / (mixer.fraction * fraction))
                    if end > side["max_position"] * (1 + BALANCE_TOLERANCE):
                        side["max_position"] = end

    def encode(self, design: Network) -> Solution:
        """A network that was designed elsewhere. Its exchangers reuse the starting network's if they can."""
        sized = size(replace(self.problem.plant, network=design)).exchangers if self.problem.start else []
        return self.solution(design, self.originals_among(sized), may_grow=self.problem.is_retrofit)

    def originals_among(self, exchangers: Sequence[SizedExchanger]) -> dict[str, int]:
        """By name, the original that can stand for each. An installed exchanger gains no shells."""
        if not (start := self.problem.start):
            return {}
        free, originals = dict(enumerate(start.sized.exchangers)), {}
        for new in exchangers:
            for number, old in free.items():
                has_shells = not start.is_retrofit or (new.shells or 1) <= (old.shells or 1)
                if (old.hot, old.cold) == (new.hot, new.cold) and has_shells:
                    originals[new.name] = number
                    del free[number]
                    break
        return originals

    def allowed_in(self, network: Network) -> set[str]:
        """The exchangers that have a duty, and whose match is allowed."""
        pairs = (
            (e, self._numbers.get(e.hot, NONE), self._numbers.get(e.cold, NONE)) for e in network.exchangers
        )
        return {
            e.name for e, *pair in pairs if e.duty and NONE not in pair and self.laws[tuple(pair)] != NONE
        }

    def solution(
        self,
        network: Network,
        originals: Mapping[str, int],
        may_grow: bool = False,
        idle: Collection[str] = (),
    ) -> Solution:
        """Without the matches that are not allowed, unless they stay `idle`, and with its balances closed."""
        units: list[Unit] = []
        numbers, allowed = {}, self.allowed_in(network)
        for each in (e for e in network.exchangers if e.name in allowed or e.name in idle):
            numbers[each.name], original = len(units), originals.get(each.name, NONE)
            duty = each.duty if each.duty and each.name in allowed else ZERO_DUTY
            sides = self._numbers[each.hot], self._numbers[each.cold]
            units.append(Unit(*sides, duty, original, enlarged=may_grow and original != NONE))
        kept = network.only(numbers).routes
        routes = [list(_tokens(kept.get(stream.name, ()), numbers, units)) for stream in self.plant.streams]
        self._close_balances(units, routes)
        if self.problem.options.isothermal_mixing:
            routes = [[(token, 1.0) for token, _ in route] for route in routes]
        return fitting(Solution(units, routes))

    def _close_balances(self, units: list[Unit], routes: list[Tokens]) -> None:
        """Cuts back where a stream gets too much, then gives its last heater or cooler what is left."""
        members = [[t for t, _ in route if t >= 0 and units[t].duty > ZERO_DUTY] for route in routes]
        for duty, numbers in zip(self.duties, members, strict=True):
            if (exchanged := sum(units[number].duty for number in numbers)) > duty:
                for number in numbers:
                    units[number] = units[number]._replace(duty=units[number].duty * duty / exchanged)
        for stream, (duty, numbers) in enumerate(zip(self.duties, members, strict=True)):
            left = duty - sum(units[number].duty for number in numbers)
            served = [number for number in numbers if self.is_utility(max(units[number][:2]))]
            optional = min(left, duty - self.record["side"][stream]["required"])
            left -= optional
            if served and left > BALANCE_ROUNDING * duty:
                units[served[-1]] = units[served[-1]]._replace(duty=units[served[-1]].duty + left)
            elif left > BALANCE_TOLERANCE * duty:  # the kernel closes a smaller miss along the exchangers
                routes[stream].append((len(units), 1.0))
                units.append(Unit(*self.pair(stream, self._closing_utility(stream)), left))
            if optional > BALANCE_ROUNDING * duty:
                routes[stream].append((len(units), 1.0))
                units.append(Unit(*self.pair(stream, len(self.sides) + self.is_hot[stream]), optional))

    def _closing_utility(self, number: int) -> int:
        """The cheapest that can serve the whole stream; failing that, the artificial one."""
        ends, sign, offers = self.record["side"]["t_required"], 1 if self.is_hot[number] else -1, []
        for other, utility in zip(self.utilities, self.plant.utilities, strict=True):
            dts = ends[number] - utility.t_supply, self.sides[number].t_supply - ends[other]
            is_apart = min(sign * dt for dt in dts) >= self.approaches[number, other]
            if is_apart and self.laws[self.pair(number, other)] != NONE:
                offers.append((utility.annual_price or 0.0, other))
        return min(offers)[1] if offers else len(self.sides) + 2 + self.is_hot[number]


def fitting(solution: Solution) -> Solution:
    """Raises `TooLarge` unless the kernel's records can hold it."""
    if len(solution.units) > MAX_UNITS or max(map(len, solution.routes)) > MAX_TOKENS:
        raise TooLarge(
            f"A search takes a network of up to {MAX_UNITS} exchangers, with up to {MAX_TOKENS} "
            "exchangers and branches on one stream."
        )
    return solution


def _priced_by_heating(problem: SynthesisProblem, plant: Plant, weights: Sequence[float]) -> Plant:
    """Costs under which the cheapest network has the minimum hot utility, and then the fewest exchangers.

    The laws keep their classes, and whether they go by duty, since a retrofit counts its changes by those.
    """
    keeps_shells, duty = problem.is_retrofit, sum(stream.duty for stream in problem.plant.streams)
    heating = CASE_HEATING_WEIGHT if isinstance(problem, CaseProblem) else HEATING_WEIGHT
    per_area = AREA_WEIGHT * 10 * len(plant.streams) / duty
    laws = tuple(
        CostLaw(law.when, 1.0, per_area, 1.0, AREA_WEIGHT / duty if law.per_duty else 0.0)
        for law in (*plant.costs.laws, CostLaw())
    )
    return replace(
        plant,
        streams=tuple(replace(stream, htc=stream.htc or NOMINAL_HTC) for stream in plant.streams),
        utilities=[
            replace(
                u,
                htc=u.htc or NOMINAL_HTC,
                annual_price=weight * heating / duty,
                is_priced_by_mass=False,
            )
            for u, weight in zip(plant.utilities, weights, strict=True)
        ],
        costs=Costs(annual_factor=1.0, laws=laws, shells=plant.costs.shells if keeps_shells else None),
    )


def _mark_order(route: Route, upstream: list[int], numbers: dict[str, int], order: Record) -> list[int]:
    """Marks which exchanger is upstream of which, and returns the route's own exchangers."""
    own: list[int] = []
    for step in route:
        before = upstream + own
        if isinstance(step, str):
            order[before, numbers[step]], order[numbers[step], before] = 1, -1
            own.append(numbers[step])
        else:
            for branch in step.branches:
                own += _mark_order(branch.route, before, numbers, order)
    return own


def _tokens(route: Route, numbers: Mapping[str, int], units: Sequence[Unit]) -> Iterator[tuple[int, float]]:
    """Bypasses are left out, because closing one never narrows an approach."""
    for step in route:
        if isinstance(step, str):
            yield numbers[step], 1.0
            continue
        loads = [sum(units[numbers[name]].duty for name in exchangers_on(b.route)) for b in step.branches]
        loaded = [(branch, load) for branch, load in zip(step.branches, loads, strict=True) if load > 0]
        for index, (branch, load) in enumerate(loaded):
            if len(loaded) > 1:
                is_idle = load <= MAX_TOKENS * ZERO_DUTY or not branch.fraction
                yield NEXT if index else OPEN, 1.0 if is_idle else branch.fraction * sum(loads) / load
            yield from _tokens(branch.route, numbers, units)
        if len(loaded) > 1:
            yield CLOSE, 1.0


def decode(problem: SynthesisProblem, solution: Solution) -> Network:
    """A solution as a network, without the outlets and the exchangers on artificial utilities.

    The starting network's exchangers keep their names, and the others get provisional ones.
    """
    if isinstance(problem, CaseProblem):
        cases = zip(problem.cases, (solution, *solution.other_cases), strict=True)
        return CaseNetwork.of([_decode_case(problem, _without_traces(case, own)) for case, own in cases])
    return _decode_case(problem, solution)


def _without_traces(case: Case, solution: Solution) -> Solution:
    """A duty that the balances cannot tell from zero is idle."""
    duties = [*(stream.duty for stream in case.padded.streams), math.inf]
    least = (
        IDLE_TRACE * min(duties[min(side, len(duties) - 1)] for side in unit[:2]) for unit in solution.units
    )
    units = [
        u if u.duty > trace else u._replace(duty=0.0) for u, trace in zip(solution.units, least, strict=True)
    ]
    return replace(solution, units=units)


def _decode_case(problem: SynthesisProblem, solution: Solution) -> Network:
    sides, originals = [*problem.plant.sides(), *[""] * 4], problem.start_names
    prefix = "#" * (1 + max(map(len, originals), default=0))
    exchangers = [
        Exchanger(
            f"{prefix}{number}" if original == NONE else originals[original], sides[hot], sides[cold], duty
        )
        for number, (hot, cold, duty, original, *_) in enumerate(solution.units)
    ]
    routes = {
        stream.name: simplified(_read_branch(iter(tokens), exchangers)[0])
        for stream, tokens in zip(problem.plant.streams, solution.routes, strict=True)
    }
    return Network(tuple(exchangers), routes).only({e.name for e in exchangers if e.hot and e.cold})


def _read_branch(
    tokens: Iterator[tuple[int, float]], exchangers: Sequence[Exchanger]
) -> tuple[Route, float, float | None]:
    """Reads to the end of a branch: its route, its duty, and the weight of any next branch."""
    steps: list[str | Split[str]] = []
    duty = 0.0
    for token, weight in tokens:
        if token >= 0:
            steps.append(exchangers[token].name)
            duty += exchangers[token].duty or 0.0
        elif token == OPEN:
            flows: list[tuple[float, Route]] = []
            upcoming: float | None = weight
            while (own_weight := upcoming) is not None:
                route, load, upcoming = _read_branch(tokens, exchangers)
                flows.append((load * own_weight, route))
                duty += load
            steps.append(
                split_of(*(flows if any(flow for flow, _ in flows) else [(1.0, r) for _, r in flows]))
            )
        else:
            return tuple(steps), duty, weight if token == NEXT else None
    return tuple(steps), duty, None
