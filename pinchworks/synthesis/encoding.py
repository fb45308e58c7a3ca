"""A plant as the kernel's problem record."""

from collections.abc import Iterator

import numpy as np

from pinchworks.messages import Refusal
from pinchworks.model import CostLaw, Plant, Side, Stream, Utility
from pinchworks.model.policy import contribution, required_approach
from pinchworks.synthesis.capacity import MOST_CORNERS
from pinchworks.synthesis.kernel.records import COLD, HOT, NONE, PROBLEM, Record, blank

NO_LIMIT = 10**6
TOKEN_DUTY = 1e-3  # what a required match with no least duty carries, as a share of the smallest stream
TOLL = 1e-4  # what an exchanger must save to be built, as a share of the typical cost of a stream
STAND_IN_TEMPERATURE = 1e5  # degC, either way


def sides_of(plant: Plant) -> tuple[Side, ...]:
    return (*plant.streams, *plant.utilities)


def has_htc(side: Side) -> bool:
    if isinstance(side, Utility):
        return side.htc is not None
    return all(side.htc_of(segment) is not None for segment in side.segments)


def can_meet(plant: Plant, hot: Side, cold: Side) -> bool:
    """Whether the rules and their temperatures let these two share an exchanger."""
    warmest = hot.t_target if isinstance(hot, Utility) else hot.t_supply
    coolest = cold.t_target if isinstance(cold, Utility) else cold.t_supply
    return warmest - coolest > required_approach(plant, hot, cold) - 1e-6 and plant.may_match(hot, cold)


def possible_matches(plant: Plant) -> Iterator[tuple[int, int]]:
    """Hot and cold sides, by number."""
    sides = sides_of(plant)
    colds = [(number, side) for number, side in enumerate(sides) if side.kind == "cold"]
    for hot_number, hot in enumerate(sides):
        if hot.kind == "hot":
            yield from ((hot_number, number) for number, cold in colds if can_meet(plant, hot, cold))


def usable_law(plant: Plant, hot: Side, cold: Side) -> CostLaw | None:
    """The law of this match, unless none fits or it needs an area that cannot be computed."""
    law = plant.costs.law_for(hot, cold)
    return law if law and (not law.per_area or (has_htc(hot) and has_htc(cold))) else None


def encode_problem(plant: Plant, isothermal_mixing: bool = False) -> Record:
    problem = blank(PROBLEM)
    sides = sides_of(plant)
    problem["streams"], problem["sides"] = len(plant.streams), len(sides) + 2
    problem["most_changes"] = NO_LIMIT
    if plant.costs.shells:
        problem["xp"], problem["correct_area"] = plant.costs.shells.xp, plant.costs.shells.correct_area
    _encode_laws(plant, problem)
    problem["scale"] = _typical_cost(plant, problem)
    problem["toll"] = TOLL * problem["scale"] / len(plant.streams)
    _encode_sides(plant, problem)
    if isothermal_mixing:
        problem["side"]["mixes_evenly"] = True
    smallest = min(stream.duty for stream in plant.streams)
    problem["requirements"] = len(plant.constraints.required_matches)
    for number, rule in enumerate(plant.constraints.required_matches):
        problem["required_duty"][number] = rule.min_duty or TOKEN_DUTY * smallest
        picked = [(rule.hot if side.kind == "hot" else rule.cold) in side.selectors for side in sides]
        problem["required_side"][number, : len(sides)] = picked
    return problem


def _encode_laws(plant: Plant, problem: Record) -> None:
    sides, laws, factor = sides_of(plant), plant.costs.laws, plant.costs.annual_factor or 1.0
    for number, law in enumerate(laws):
        problem["law"][number] = (
            factor * law.fixed,
            factor * law.per_area,
            law.exponent,
            factor * law.per_duty,
        )
    law_of = problem["law_of"]
    law_of[:] = NONE
    for hot, cold in possible_matches(plant):
        if found := usable_law(plant, sides[hot], sides[cold]):
            law_of[hot, cold] = laws.index(found)
    problem["law"][len(laws)] = (0.0, 0.0, 1.0, 0.0)
    law_of[len(sides), : len(plant.streams)] = law_of[: len(plant.streams), len(sides) + 1] = len(laws)


def _typical_cost(plant: Plant, problem: Record) -> float:
    """Every stream through one exchanger with 20 K across it, and a quarter of all heat bought."""
    laws = problem["law"][: len(plant.costs.laws)]
    duties = np.array([[stream.duty] for stream in plant.streams])
    areas = np.array([[2 / (stream.htc or 1.0) / 20] for stream in plant.streams]) * duties
    capital = laws["fixed"] + laws["per_duty"] * duties + laws["per_area"] * areas ** laws["exponent"]
    prices = [abs(utility.annual_price or 0.0) for utility in plant.utilities]
    return float(capital.mean(axis=1).sum() + 0.25 * duties.sum() * np.mean(prices or [0.0])) or 1.0


def _encode_sides(plant: Plant, problem: Record) -> None:
    ruinous = 10 * problem["scale"] / sum(stream.duty for stream in plant.streams)
    stand_ins = (
        Utility("", "hot", STAND_IN_TEMPERATURE, STAND_IN_TEMPERATURE, ruinous),
        Utility("", "cold", -STAND_IN_TEMPERATURE, -STAND_IN_TEMPERATURE, ruinous),
    )
    segments: list[tuple[float, float, float, float]] = []
    for record, side in zip(problem["side"], (*sides_of(plant), *stand_ins), strict=False):
        record["end"], record["contribution"] = HOT if side.kind == "hot" else COLD, contribution(plant, side)
        record["first"], record["own_approach"] = len(segments), NONE
        if isinstance(side, Stream):
            limits = plant.constraints.limits_for(side)
            record["duty"] = side.duty
            record["most_units"] = limits.max_exchangers or NO_LIMIT
            record["most_series"] = limits.max_series or NO_LIMIT
            record["most_branches"] = limits.max_branches or NO_LIMIT
            segments += _segments(side)
            # Past the end of a phase change, nothing is known of a branch's temperature.
            record["mixes_evenly"] = segments[-1][2] == 0
        else:
            record["price"] = side.annual_price or 0.0
            record["own_approach"] = NONE if side.dt_min is None else side.dt_min
            segments.append((0.0, side.t_supply, side.t_target - side.t_supply, _resistance(side, side.htc)))
        record["last"] = len(segments) - 1
    if len(segments) > MOST_CORNERS:
        raise Refusal(f"The plant has {len(segments)} segments; the limit for a search is {MOST_CORNERS}.")
    problem["segment"][: len(segments)] = segments


def _resistance(side: Side, htc: float | None) -> float:
    # With no film coefficient the area is never priced, so any positive figure will do.
    return 1.0 / (htc or 1.0) + side.fouling


def _segments(stream: Stream) -> Iterator[tuple[float, float, float, float]]:
    heat, temperature = 0.0, stream.t_supply
    for segment in stream.segments:
        slope = (segment.t_target - temperature) / segment.duty
        yield heat, temperature, slope, _resistance(stream, stream.htc_of(segment))
        heat, temperature = heat + segment.duty, segment.t_target
