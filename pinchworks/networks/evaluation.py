"""A sized network compared with the pinch targets: cross-pinch heat transfer, loops and utility paths.

Cut every stream at a pinch. Above the cut the minimum hot utility balances the streams exactly, so whatever
more the heaters give must leave through the cut, through a cooler, or with a stream that misses its target.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from pinchworks.control import Control
from pinchworks.messages import Message
from pinchworks.model import Plant
from pinchworks.model.expand import expand
from pinchworks.model.network import StreamPath
from pinchworks.model.policy import contribution
from pinchworks.networks.results import (
    Cause,
    CrossPinchHeat,
    Diagnosis,
    Evaluation,
    Loop,
    OtherPinch,
    Role,
    SizedExchanger,
    SizedNetwork,
    UtilityPath,
)
from pinchworks.networks.sizing import size
from pinchworks.networks.topology import MatchGraph
from pinchworks.targeting import Pinch, heat_cascade, with_best_outlets
from pinchworks.thermal.profile import Profile

AT_THE_PINCH = 1e-7  # K: a change of phase this near is at the pinch itself
NEGLIGIBLE = 1e-7  # of all the streams' duty: what a solver's tolerance leaves in a designed network
MAX_PINCHES = 20  # at which cross-pinch heat is listed
MAX_LISTED = 200  # loops, and utility paths
CAUSES: dict[Role, Cause] = {"recovery": "across_pinch", "heater": "heater_below", "cooler": "cooler_above"}


def evaluate(plant: Plant, control: Control | None = None) -> Evaluation:
    """Sizes or rates a heat exchanger network, prices it, checks it, and finds where it wastes heat.

    Each exchanger is counter-current, and is cut into zones at the kinks of either side:

        area = sum of q / (U LMTD),   1/U = 1/h_hot + 1/h_cold + fouling

    The hot utility above the minimum is the heat transferred across the pinch, plus the cooling above it and
    the heating below it (Linnhoff and Hindmarsh, 1983).

    Parameters
    ----------
    plant : Plant
        With a `network`.
    control : Control, optional
        Lets the caller stop a long rating.

    Returns
    -------
    Evaluation
        A network that breaks a rule is a result too, with `feasible` false and its `violations`.

    Raises
    ------
    Refusal
        If there is no network, it is malformed, or its rating does not converge.

    Examples
    --------
    >>> from pinchworks.model import Exchanger, Network, Stream, Utility
    >>> network = Network(
    ...     (
    ...         Exchanger("E1", "product", "feed", duty=120),
    ...         Exchanger("heater", "steam", "feed"),
    ...         Exchanger("cooler", "product", "water"),
    ...     ),
    ...     {"product": ("E1", "cooler"), "feed": ("E1", "heater")},
    ... )
    >>> streams = [Stream.linear("product", 150, 50, 2, htc=1), Stream.linear("feed", 60, 160, 2, htc=1)]
    >>> utilities = [Utility("steam", "hot", 180, 180), Utility("water", "cold", 20, 30)]
    >>> result = evaluate(Plant(streams, dt_min=10, utilities=utilities, network=network))
    >>> result.feasible, result.exchangers[0].area, result.diagnosis.excess_heating
    (True, 8.0, 40.0)
    """
    plant = expand(plant)
    return diagnose(plant, size(plant, control))


def diagnose(plant: Plant, sized: SizedNetwork) -> Evaluation:
    """Compares a sized network with the targets of its expanded plant, and fills in each `cross_pinch`."""
    ideal = with_best_outlets(plant)
    cascade, targets = heat_cascade(ideal), {stream.name: stream.duty for stream in ideal.streams}
    tolerance = max(cascade.noise, NEGLIGIBLE * sum(stream.duty for stream in sized.streams))
    profiles = [Profile(stream) for stream in plant.streams]
    first, *others = (
        OtherPinch(
            pinch.shifted,
            _cross_pinch_heat([cut_at(plant, p, pinch) for p in profiles], sized, targets, tolerance),
        )
        for pinch in cascade.pinches[:MAX_PINCHES]
    )
    crossing = {part.exchanger: part.heat for part in first.blame}
    for exchanger in sized.exchangers:
        exchanger.cross_pinch = crossing.get(exchanger.name, 0.0)
    loop_count, loops = loops_of(sized.exchangers)
    paths = list(islice(_utility_paths(sized.exchangers), MAX_LISTED + 1))
    excess = sized.totals.hot_utility - cascade.hot_utility
    diagnosis = Diagnosis(
        hot_utility_target=cascade.hot_utility,
        cold_utility_target=cascade.cold_utility,
        excess_heating=excess if abs(excess) > tolerance else 0.0,
        across_pinch=_due_to("across_pinch", first.blame),
        coolers_above=_due_to("cooler_above", first.blame),
        heaters_below=_due_to("heater_below", first.blame),
        mixing=_due_to("mixing", first.blame),
        missed_targets=_due_to("missed_target", first.blame),
        blame=first.blame,
        other_pinches=others,
        loop_count=loop_count,
        loops=loops,
        utility_paths=paths[:MAX_LISTED],
    )
    for found, limit, what in (
        (len(cascade.pinches), MAX_PINCHES, "pinches"),
        (loop_count, MAX_LISTED, "loops"),
        (len(paths), MAX_LISTED, "utility paths"),
    ):
        if found > limit:
            sized.warnings.append(Message(f"The diagnosis lists only the first {limit} {what}."))
    return Evaluation(**vars(sized), pinches=cascade.pinches, diagnosis=diagnosis)


def loops_of(exchangers: Sequence[SizedExchanger]) -> tuple[int, list[Loop]]:
    """How many independent loops there are, and the first of them. A utility is a node like a stream."""
    graph = MatchGraph({sized.name: (sized.hot, sized.cold) for sized in exchangers})
    duties = {sized.name: sized.duty for sized in exchangers}
    loops = sorted(islice(graph.loops(), MAX_LISTED), key=len)
    return graph.loop_count, [Loop(names, min(duties[name] for name in names)) for names in loops]


def _utility_paths(exchangers: Sequence[SizedExchanger]) -> Iterator[UtilityPath]:
    """The shortest path of each heater and cooler that recovery exchangers join, largest duties first."""
    graph = MatchGraph({e.name: (e.hot, e.cold) for e in exchangers if e.role == "recovery"})
    by_duty = sorted(exchangers, key=lambda sized: -sized.duty)
    coolers = [sized for sized in by_duty if sized.role == "cooler"]
    for heater in (sized for sized in by_duty if sized.role == "heater"):
        for cooler in coolers:
            if between := graph.path(heater.cold, cooler.hot):
                yield UtilityPath(heater.name, cooler.name, [heater.name, *between, cooler.name])


def _due_to(cause: Cause, blame: Sequence[CrossPinchHeat]) -> float:
    return sum(part.heat for part in blame if part.cause == cause)


class PinchCut(NamedTuple):
    """Where a stream passes the pinch, on its T-H profile."""

    profile: Profile
    heat: float

    def surplus_above(self, start: float, end: float) -> float:
        """Heat that the whole flow gives above the pinch between two places; negative if it takes it."""
        if self.profile.side.kind == "hot":
            return min(end, self.heat) - min(start, self.heat)
        return max(start - self.heat, 0.0) - max(end - self.heat, 0.0)


def cut_at(plant: Plant, profile: Profile, pinch: Pinch) -> PinchCut:
    """Where a stream passes a pinch. Latent heat there lies wholly on the side that the cascade gives it."""
    hot = profile.side.kind == "hot"
    temperature = pinch.shifted + (1 if hot else -1) * contribution(plant, profile.side)
    corners = [index for index, t in enumerate(profile.temperatures) if abs(t - temperature) <= AT_THE_PINCH]
    if not corners:
        return PinchCut(profile, profile.heat_before(temperature))
    if hot != (pinch.isothermal_side == "above"):
        return PinchCut(profile, profile.heats[corners[0]])
    is_unbounded = profile.ends_isothermal and corners[-1] == len(profile.htcs)
    return PinchCut(profile, math.inf if is_unbounded else profile.heats[corners[-1]])


def _cross_pinch_heat(
    cuts: Sequence[PinchCut], network: SizedNetwork, targets: Mapping[str, float], tolerance: float
) -> list[CrossPinchHeat]:
    """Every part that is more than rounding, largest first. Together they are the excess hot utility."""
    duties = {sized.name: sized.duty for sized in network.exchangers}
    crossing = {sized.name: sized.duty if sized.role == "heater" else 0.0 for sized in network.exchangers}
    parts: list[CrossPinchHeat] = []
    for cut, path in zip(cuts, network.paths.values(), strict=True):
        for name, (heat, fraction) in path.inlets.items():
            crossing[name] += fraction * cut.surplus_above(heat, heat + duties[name] / fraction)
        parts += _outside_exchangers(cut, path, targets.get(cut.profile.side.name, 0.0))
    parts += [CrossPinchHeat(CAUSES[e.role], crossing[e.name], exchanger=e.name) for e in network.exchangers]
    return sorted((part for part in parts if abs(part.heat) > tolerance), key=lambda part: -part.heat)


def _outside_exchangers(cut: PinchCut, path: StreamPath[str], target: float) -> Iterator[CrossPinchHeat]:
    name, mixing = cut.profile.side.name, 0.0
    for mixer in path.mixers:
        apart = sum(fraction * cut.surplus_above(mixer.start, end) for fraction, end in mixer.branch_ends)
        mixing += mixer.fraction * (cut.surplus_above(mixer.start, mixer.end) - apart)
    yield CrossPinchHeat("mixing", mixing, stream=name)
    yield CrossPinchHeat("missed_target", cut.surplus_above(path.exchanged, target), stream=name)
