"""A network that is still being designed: where its streams lack heat, and what duty an exchanger can take.

The pinch design method works outwards from the pinch, so a stream's first exchanger need not be at its supply
end. A draft therefore knows the region of each step, and has a gap wherever a stream still needs heat. The
evaluator sees a gap as a heater or cooler on a stand-in utility, so the other temperatures are already those
of the finished network.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Literal

from pinchworks.control import Control
from pinchworks.messages import Amount, Message, Refusal
from pinchworks.model import Exchanger, Network, Plant, Route, Utility
from pinchworks.model.expand import expand
from pinchworks.model.network import exchangers_on, extra_branches, follow
from pinchworks.model.policy import UtilityPrices
from pinchworks.model.streams import ABSOLUTE_ZERO
from pinchworks.networks.bypasses import has_open_bypass
from pinchworks.networks.evaluation import MAX_LISTED, MAX_PINCHES, cut_at, diagnose
from pinchworks.networks.exchanger import temperature_violations
from pinchworks.networks.results import Evaluation, Loop, SizedExchanger, SizedNetwork
from pinchworks.networks.sizing import cost_warnings, size, totals_of
from pinchworks.networks.topology import MatchGraph
from pinchworks.roots import root_between
from pinchworks.targeting import heat_cascade, with_best_outlets
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import APPROACH_TOLERANCE, BALANCE_TOLERANCE, SAME_TEMPERATURE

# By stream, the region of each step of its route. Region 0 is above the hottest pinch, 1 below it, and so on.
Regions = Mapping[str, Sequence[int]]
Terminal = Literal["t_hot_in", "t_hot_out", "t_cold_in", "t_cold_out"]

GAP = "\0gap"  # no name in a document has a control character
STAND_INS = {
    "hot": Utility(f"{GAP} heating", "hot", 1e5, 1e5),
    "cold": Utility(f"{GAP} cooling", "cold", ABSOLUTE_ZERO, ABSOLUTE_ZERO),
}
STARTING_DUTY = 0.01  # of its smaller stream, for a new exchanger that has no tick-off duty
MIN_TICK_OFF = 1e-4  # likewise; less counts as none
DIGITS = 9  # of a duty that root finding gives


def is_gap(name: object) -> bool:
    """Whether a step of a route stands for heat that the stream still needs."""
    return isinstance(name, str) and name.startswith(GAP)


@dataclass(frozen=True)
class DraftEvaluation(Evaluation):
    """The evaluation of a draft's own exchangers, and its gaps.

    Attributes
    ----------
    gaps : list of SizedExchanger
    routes : dict
        By stream, with the gaps as steps. `paths` follows these.
    """

    gaps: list[SizedExchanger]
    routes: Mapping[str, Route]


class Draft:
    """A plant whose network may be unfinished, with the operations of design by hand.

    Parameters
    ----------
    plant : Plant
        Its `network` may be missing.
    regions : mapping, optional
        By stream, on which side of the pinches each step of its route was placed. A stream that is left out
        meets its exchangers from its supply temperature on.
    control : Control, optional
        Lets the caller stop a long rating.

    Examples
    --------
    The pinch is at 100 / 90 degC. An exchanger above it ticks off what the product has there:

    >>> from pinchworks.model import Stream
    >>> streams = [Stream.linear("product", 200, 40, 2), Stream.linear("feed", 90, 190, 4)]
    >>> network = Network((Exchanger("E1", "product", "feed", 1),), {"product": ("E1",), "feed": ("E1",)})
    >>> draft = Draft(Plant(streams, dt_min=10, network=network), {"product": [0], "feed": [0]})
    >>> draft.tick_off("E1")[0].duty
    200.0
    """

    def __init__(self, plant: Plant, regions: Regions | None = None, control: Control | None = None) -> None:
        self.plant, self.control = expand(plant), control
        self._given = self.plant.network or Network((), {})
        self.network = self._operated()
        self.sides = self.plant.sides()
        self.profiles = {stream.name: Profile(stream) for stream in self.plant.streams}
        self.pinches = heat_cascade(with_best_outlets(self.plant)).pinches[:MAX_PINCHES]
        self.regions = regions or {}
        self._spans = {name: self._spans_of(profile) for name, profile in self.profiles.items()}

    def put(self, exchanger: Exchanger) -> None:
        """Replaces the exchanger of the same name."""
        self._given = _with(self._given, exchanger)
        self.network = self._operated()

    def _operated(self) -> Network:
        """The duties behind bypasses are chosen once, and held while another duty is sought."""
        if not has_open_bypass(self._given):
            return self._given
        return size(replace(self.plant, network=self._given), self.control).operated or self._given

    def evaluate(self) -> DraftEvaluation:
        """Like `evaluate`, but each exchanger is at the temperatures that the gaps before it lead to."""
        plain, filled, routes = self._size(self.network)
        whole = diagnose(self.plant, plain)
        placed = whole if filled is plain else diagnose(self.plant, filled)
        own = [sized for sized in placed.exchangers if not is_gap(sized.name)]
        outdated = [found.detail for sized in plain.exchangers for found in temperature_violations(sized)]
        outdated += cost_warnings(self.plant.costs, plain.exchangers, plain.utilities)
        violations = [found for sized in own for found in temperature_violations(sized)]
        violations += [found for found in plain.violations if found.detail not in outdated]
        for sized in own:
            sized.offends = any(found.exchanger == sized.name for found in violations)
        warnings = [warning for warning in whole.warnings if warning not in outdated]
        changed: dict[str, Any] = {
            "violations": violations,
            "exchangers": own,
            "totals": totals_of(self.plant, own, sum(map(extra_branches, routes.values()))),
            "warnings": [*warnings, *cost_warnings(self.plant.costs, own, plain.utilities)],
            "paths": placed.paths,
            "diagnosis": replace(whole.diagnosis, loops=_shortest_loops(own) or whole.diagnosis.loops),
        }
        gaps = [sized for sized in placed.exchangers if is_gap(sized.name)]
        return DraftEvaluation(**vars(whole) | changed, gaps=gaps, routes=routes)

    def tick_off(self, name: str) -> tuple[Exchanger, Message | None]:
        """An exchanger at its tick-off duty, and a note if that does not finish one of its streams.

        That is all the heat that one of its streams has left in its region, as far as every approach that
        holds without it still holds (Linnhoff and Hindmarsh, 1983). A heater or cooler that takes what is
        left gives way. If no duty is possible, it gets a small one to start from.
        """
        exchanger = self._named(name)
        duty, obstacle = self._largest_duty(exchanger)
        if duty:
            return replace(exchanger, duty=duty), obstacle and Message(
                f"{name} is limited by ", obstacle, "."
            )
        duty = STARTING_DUTY * self._scale(exchanger)
        note = Message(
            f"{name} starts with only ", Amount(duty, "power"), ", because any duty is ruled out by ",
            obstacle or "", ". Move it, type its duty, or undo.",
        )  # fmt: skip
        return replace(exchanger, duty=duty), note

    def with_best_utility(self, name: str) -> Exchanger:
        """A heater or cooler on the cheapest utility that the rules and its approach allow.

        One with a duty needs only to take some heat. If no utility serves, it gets the most extreme.
        """
        exchanger = self._named(name)
        kind = "hot" if isinstance(self.sides[exchanger.hot], Utility) else "cold"
        if not isinstance(self.sides[getattr(exchanger, kind)], Utility):
            raise Refusal(f"{name} joins two streams, so it has no utility to choose.")
        prices = UtilityPrices(self.plant.utilities)
        levels = prices.order["hot" if kind == "hot" else "cold"]

        def on(level: int) -> Exchanger:
            utility = self.plant.utilities[level].name
            return replace(exchanger, hot=utility) if kind == "hot" else replace(exchanger, cold=utility)

        def serves(each: Exchanger) -> bool:
            if not self.plant.may_match(self.sides[each.hot], self.sides[each.cold]):
                return False
            if each.duty is not None:
                return self._largest_duty(each)[0] > 0
            return _margin(self._sized(each)[name]) >= -APPROACH_TOLERANCE

        by_price = sorted(levels, key=lambda level: prices.price[level])
        return next(filter(serves, map(on, by_price)), on(levels[-1]))

    def reaching(self, name: str, terminal: Terminal, temperature: float) -> Exchanger:
        """An exchanger at the duty that brings one of its four terminals to a temperature, in degC."""
        exchanger = self._named(name)
        stream = exchanger.hot if terminal.startswith("t_hot") else exchanger.cold
        if stream not in self.profiles:
            raise Refusal(f"The temperatures of {stream} are set with the utility, and not by {name}.")

        def error(duty: float) -> float:
            return getattr(self._sized(replace(exchanger, duty=duty))[name], terminal) - temperature

        least, most = (part * self.profiles[stream].duty for part in (BALANCE_TOLERANCE, 1.0))
        first, last = error(least), error(most)
        if abs(last) <= APPROACH_TOLERANCE < abs(first):
            return replace(exchanger, duty=most)
        if first * last < 0:
            return replace(exchanger, duty=_rounded(root_between(error, least, most)))
        ends = [Amount(temperature + miss, "temperature") for miss in sorted((first, last))]
        if abs(first - last) <= APPROACH_TOLERANCE:
            raise Refusal(f"{stream} is at ", ends[0], f" there, whatever the duty of {name}.")
        raise Refusal(f"{name} can bring {stream} only between ", ends[0], " and ", ends[1], " there.")

    def _named(self, name: str) -> Exchanger:
        for exchanger in self.network.exchangers:
            if exchanger.name == name:
                return exchanger
        raise Refusal(f"The network has no exchanger called '{name}'.")

    def _streams_of(self, exchanger: Exchanger) -> list[str]:
        return [side for side in (exchanger.hot, exchanger.cold) if side in self.profiles]

    def _scale(self, exchanger: Exchanger) -> float:
        return min(self.profiles[stream].duty for stream in self._streams_of(exchanger))

    def _sized(self, changed: Exchanger) -> dict[str, SizedExchanger]:
        """The draft's exchangers by name, with one of them changed."""
        filled = self._size(_with(self.network, changed))[1]
        return {sized.name: sized for sized in filled.exchangers if not is_gap(sized.name)}

    def _largest_duty(self, exchanger: Exchanger) -> tuple[float, Message | None]:
        """The tick-off duty or 0, and the approach or the stream that is in the way of more."""
        idle = self._sized(replace(exchanger, duty=0.0))
        least = MIN_TICK_OFF * self._scale(exchanger)
        duty, stream = min(
            (self._room(side, exchanger.name, idle), side) for side in self._streams_of(exchanger)
        )
        if duty < least:
            return 0.0, Message(f"{stream}, which has no heat left to exchange there")
        floors = {
            name: min(_margin(sized), 0.0) - SAME_TEMPERATURE / 100
            for name, sized in idle.items()
            if name == exchanger.name or (sized.duty and _margin(sized) >= -APPROACH_TOLERANCE)
        }
        tightest = exchanger.name if floors[exchanger.name] < -APPROACH_TOLERANCE else None

        def spare(duty: float) -> dict[str, float]:
            sized = self._sized(replace(exchanger, duty=duty))
            # A heater or cooler that has nothing left to do keeps no approach.
            return {
                name: _margin(sized[name]) - floor
                for name, floor in floors.items()
                if not sized[name].is_idle
            }

        duty = 0.0 if tightest else duty
        for _ in floors:
            margins = spare(duty) if duty >= least else {}
            if min(margins.values(), default=0.0) >= -APPROACH_TOLERANCE / 100:
                break
            tightest = worst = min(margins, key=margins.__getitem__)
            duty = _rounded(root_between(lambda duty: spare(duty).get(worst, -1.0), 0.0, duty))  # noqa: B023
        whose = "its own approach" if tightest == exchanger.name else f"the approach of {tightest}"
        return duty if duty >= least else 0.0, Message(whose) if tightest else None

    def _room(self, stream: str, name: str, idle: Mapping[str, SizedExchanger]) -> float:
        """The duty at which the stream, or a branch of it, reaches the end of the exchanger's region."""
        route, profile = self.network.routes[stream], self.profiles[stream]
        duties = {n: 0.0 if idle[n].mode == "remainder" else idle[n].duty for n in exchangers_on(route)}
        room = whole = profile.duty
        room -= sum(duties.values())
        if regions := self._regions_of(stream, self.network):
            region = next(r for r, step in zip(regions, route, strict=True) if name in exchangers_on((step,)))
            route = tuple(step for r, step in zip(regions, route, strict=True) if r == region)
            whole = next(end - start for r, start, end in self._spans[stream] if r == region)
        for before, after in zip(_ends(route, duties), _ends(route, duties | {name: whole}), strict=True):
            if after > before:
                room = min(room, (whole - before) * whole / (after - before))
        return room if whole else 0.0

    def _spans_of(self, profile: Profile) -> list[tuple[int, float, float]]:
        """In the order of flow, each region and the heats between which the stream is in it."""
        cuts = sorted(min(max(cut_at(self.plant, profile, p).heat, 0.0), profile.duty) for p in self.pinches)
        regions = range(len(cuts) + 1)[:: 1 if profile.side.kind == "hot" else -1]
        return list(zip(regions, [0.0, *cuts], [*cuts, profile.duty], strict=True))

    def _regions_of(self, stream: str, network: Network) -> Sequence[int]:
        """Empty unless they fit the route and the pinches. A rated exchanger's duty needs its real inlet."""
        regions, route = self.regions.get(stream, ()), network.routes.get(stream, ())
        order = sorted(regions, reverse=self.sides[stream].kind == "cold")
        if (
            len(regions) != len(route)
            or list(regions) != order
            or max(regions, default=0) > len(self.pinches)
        ):
            return ()
        rated = {e.name for e in network.exchangers if e.duty is None and e.area is not None}
        return regions if rated.isdisjoint(exchangers_on(route)) else ()

    def _size(self, network: Network) -> tuple[SizedNetwork, SizedNetwork, dict[str, Route]]:
        """The network as it stands, the same with its gaps filled, and the routes of that."""
        plain = size(replace(self.plant, network=network), self.control)
        duties, numbers = {sized.name: sized.duty for sized in plain.exchangers}, count(1)
        routes, gaps = {}, []
        for stream in plain.streams:
            route: list[Any] = []
            for step in self._steps(stream.name, network, duties, stream.duty - stream.exchanged):
                if isinstance(step, float):
                    other = STAND_INS["cold" if stream.kind == "hot" else "hot"].name
                    hot, cold = (stream.name, other) if stream.kind == "hot" else (other, stream.name)
                    gaps.append(Exchanger(f"{GAP} {next(numbers)}", hot, cold, step))
                route += [gaps[-1].name] if isinstance(step, float) else step
            routes[stream.name] = tuple(route)
        if not gaps:
            return plain, plain, routes
        filled = Network((*network.exchangers, *gaps), routes)
        plant = replace(self.plant, utilities=(*self.plant.utilities, *STAND_INS.values()), network=filled)
        return plain, size(plant, self.control), routes

    def _steps(
        self, stream: str, network: Network, duties: Mapping[str, float], left: float
    ) -> Iterator[Route | float]:
        """Stretches of a route, and between them the heat of each gap. The gaps add up to what is left."""
        route, regions = network.routes.get(stream, ()), self._regions_of(stream, network)
        profile, at = self.profiles[stream], 0.0
        if not regions:
            yield route
            at = follow(route, duties).exchanged
        for index, (region, _, end) in enumerate(self._spans[stream]):
            steps = tuple(step for r, step in zip(regions, route, strict=False) if r == region)
            # On its way to a pinch, a stream's exchangers are laid back from that pinch.
            is_laid_back = steps and index < len(self.pinches) and self._reaches(profile, region)
            lead = end - at - max(_ends(steps, duties)) if is_laid_back else 0.0
            for part in (lead, steps, math.inf):
                if isinstance(part, tuple):
                    yield part
                    at += follow(part, duties).exchanged
                elif (heat := min(part, end - at, left)) > BALANCE_TOLERANCE * profile.duty:
                    yield float(heat)
                    at, left = at + heat, left - heat

    def _reaches(self, profile: Profile, region: int) -> bool:
        """Whether the stream gets as far as the pinch at which it would leave this region."""
        pinch = self.pinches[region if profile.side.kind == "hot" else region - 1]
        return cut_at(self.plant, profile, pinch).heat <= profile.duty * (1 + BALANCE_TOLERANCE)


def _shortest_loops(exchangers: Sequence[SizedExchanger]) -> list[Loop]:
    """The shortest through each exchanger, as these are the loops that a designer sees and breaks."""
    matches, duties = {e.name: (e.hot, e.cold) for e in exchangers}, {e.name: e.duty for e in exchangers}
    found: dict[frozenset[str], list[str]] = {}
    for name, (hot, cold) in matches.items() if len(matches) <= MAX_LISTED else ():
        if back := MatchGraph({other: ends for other, ends in matches.items() if other != name}).path(
            cold, hot
        ):
            found.setdefault(frozenset([name, *back]), [name, *back])
    return [Loop(names, min(duties[name] for name in names)) for names in sorted(found.values(), key=len)]


def _with(network: Network, new: Exchanger) -> Network:
    return replace(network, exchangers=tuple(new if e.name == new.name else e for e in network.exchangers))


def _ends(route: Route, duties: Mapping[str, float]) -> list[float]:
    """Where the route and each of its branches end, as heat exchanged by the whole flow."""
    path = follow(route, duties)
    return [path.exchanged, *(end for mixer in path.mixers for _, end in mixer.branch_ends)]


def _margin(sized: SizedExchanger) -> float:
    return sized.approach - sized.required_approach


def _rounded(duty: float) -> float:
    return float(f"{duty:.{DIGITS}g}")
