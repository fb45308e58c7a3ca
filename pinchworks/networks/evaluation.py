"""A sized network, compared with the pinch targets."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from pinchworks.control import Control
from pinchworks.messages import Message
from pinchworks.model import Plant
from pinchworks.model.expand import expand
from pinchworks.model.policy import contribution
from pinchworks.networks.layout import Course
from pinchworks.networks.results import (
    Blame,
    Cause,
    Diagnosis,
    Evaluation,
    Loop,
    PinchBlame,
    Role,
    SizedExchanger,
    UtilityPath,
)
from pinchworks.networks.sizing import size_with_courses
from pinchworks.networks.topology import MatchGraph
from pinchworks.thermal.cascade import Pinch, heat_cascade
from pinchworks.thermal.profile import Profile

AT_THE_PINCH = 1e-7  # K: a change of phase this near is at the pinch itself
CAUSES: dict[Role, Cause] = {"recovery": "across_pinch", "heater": "heater_below", "cooler": "cooler_above"}


class Cut(NamedTuple):
    """Where a stream passes the pinch, on its curve."""

    curve: Profile
    heat: float

    def surplus_above(self, start: float, end: float) -> float:
        """Heat that the whole flow gives above the pinch between two places; negative if it takes it."""
        if self.curve.side.kind == "hot":
            return min(end, self.heat) - min(start, self.heat)
        return max(start - self.heat, 0.0) - max(end - self.heat, 0.0)


def blame_at(
    plant: Plant, courses: Sequence[Course], exchangers: Sequence[SizedExchanger], pinch: Pinch, noise: float
) -> list[Blame]:
    """Every share that is more than rounding, largest first. Together they are the excess heating."""
    cuts = [_cut(plant, course.curve, pinch) for course in courses]
    duties = {sized.name: sized.duty for sized in exchangers}
    crossing = {sized.name: sized.duty if sized.role == "heater" else 0.0 for sized in exchangers}
    blame: list[Blame] = []
    for course, cut in zip(courses, cuts, strict=True):
        for name, inlet in course.inlets.items():
            crossing[name] += inlet.share * cut.surplus_above(inlet.heat, inlet.passage(duties[name]).end)
        blame += _stream_blame(course, cut)
    blame += [Blame(CAUSES[sized.role], crossing[sized.name], exchanger=sized.name) for sized in exchangers]
    return sorted((share for share in blame if abs(share.heat) > noise), key=lambda share: -share.heat)


def _cut(plant: Plant, curve: Profile, pinch: Pinch) -> Cut:
    """Latent heat at the pinch itself lies wholly on the side that the cascade puts it on."""
    hot = curve.side.kind == "hot"
    temperature = pinch.shifted + (1 if hot else -1) * contribution(plant, curve.side)
    corners = [index for index, t in enumerate(curve.temperatures) if abs(t - temperature) <= AT_THE_PINCH]
    if not corners:
        return Cut(curve, curve.heat_before(temperature))
    if hot != (pinch.isothermal_side == "above"):
        return Cut(curve, curve.heats[corners[0]])
    endless = curve.ends_isothermal and corners[-1] == len(curve.htcs)
    return Cut(curve, math.inf if endless else curve.heats[corners[-1]])


def _stream_blame(course: Course, cut: Cut) -> Iterator[Blame]:
    name, mixing = course.curve.side.name, 0.0
    for mixer in course.mixers:
        apart = sum(fraction * cut.surplus_above(mixer.start, end) for fraction, end in mixer.branch_ends)
        mixing += mixer.share * (cut.surplus_above(mixer.start, mixer.end) - apart)
    yield Blame("mixing", mixing, stream=name)
    yield Blame("missed_target", cut.surplus_above(course.exchanged, course.curve.duty), stream=name)


NEGLIGIBLE = 1e-7  # of all the streams' duty: what a solver's tolerance leaves in a designed network
MOST_PINCHES = 20  # at which blame is shared out
MOST_LISTED = 200  # loops, and utility paths


def evaluate(plant: Plant, control: Control | None = None) -> Evaluation:
    """Sizes, prices, checks and diagnoses `plant.network`."""
    plant = expand(plant)
    sized, courses = size_with_courses(plant, control or Control())
    cascade = heat_cascade(plant)
    noise = max(cascade.noise, NEGLIGIBLE * sum(course.curve.duty for course in courses))
    first, *others = (
        PinchBlame(pinch.shifted, blame_at(plant, courses, sized.exchangers, pinch, noise))
        for pinch in cascade.pinches[:MOST_PINCHES]
    )
    shares = {share.exchanger: share.heat for share in first.blame}
    for exchanger in sized.exchangers:
        exchanger.cross_pinch = shares.get(exchanger.name, 0.0)
    loop_count, loops = _loops(sized.exchangers)
    paths = list(islice(_utility_paths(sized.exchangers), MOST_LISTED + 1))
    excess = sized.totals.hot_utility - cascade.hot_utility
    diagnosis = Diagnosis(
        hot_utility_target=cascade.hot_utility,
        cold_utility_target=cascade.cold_utility,
        excess_heating=excess if abs(excess) > noise else 0.0,
        across_pinch=_due_to("across_pinch", first.blame),
        coolers_above=_due_to("cooler_above", first.blame),
        heaters_below=_due_to("heater_below", first.blame),
        mixing=_due_to("mixing", first.blame),
        missed_targets=_due_to("missed_target", first.blame),
        blame=first.blame,
        other_pinches=others,
        loop_count=loop_count,
        loops=loops,
        utility_paths=paths[:MOST_LISTED],
    )
    for found, most, what in (
        (len(cascade.pinches), MOST_PINCHES, "pinches"),
        (loop_count, MOST_LISTED, "loops"),
        (len(paths), MOST_LISTED, "utility paths"),
    ):
        if found > most:
            sized.warnings.append(Message(f"The diagnosis lists only the first {most} {what}."))
    return Evaluation(**vars(sized), pinches=cascade.pinches, diagnosis=diagnosis)


def _loops(exchangers: Sequence[SizedExchanger]) -> tuple[int, list[Loop]]:
    """How many independent loops there are, and the first of them. A utility is a node like a stream."""
    graph = MatchGraph({sized.name: (sized.hot, sized.cold) for sized in exchangers})
    duties = {sized.name: sized.duty for sized in exchangers}
    loops = sorted(islice(graph.loops(), MOST_LISTED), key=len)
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


def _due_to(cause: Cause, blame: Sequence[Blame]) -> float:
    return sum(share.heat for share in blame if share.cause == cause)
