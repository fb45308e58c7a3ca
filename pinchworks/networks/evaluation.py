"""A sized network, held against the pinch targets."""

from collections.abc import Iterator, Sequence
from itertools import islice

from pinchworks.control import Control
from pinchworks.messages import Message
from pinchworks.model import Plant
from pinchworks.model.expand import expand
from pinchworks.networks.blame import blame_at
from pinchworks.networks.results import (
    Blame,
    Cause,
    Diagnosis,
    Evaluation,
    Loop,
    PinchBlame,
    SizedExchanger,
    UtilityPath,
)
from pinchworks.networks.sizing import size_with_courses
from pinchworks.networks.topology import MatchGraph
from pinchworks.thermal.cascade import heat_cascade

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
