"""Places the utilities, each at the approach that it must keep."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pinchworks.messages import Amount, Message, Refusal
from pinchworks.model import Plant, Stream
from pinchworks.targeting.levels import Levels
from pinchworks.targeting.placement import Tariff, place
from pinchworks.targeting.shortfall import Need
from pinchworks.thermal.cascade import Cascade

# The coldest sink is set by the weather, and the next step down is refrigeration. So, as in published
# supertargeting, a last cooler may work a little closer than dt_min: by this share of it, with a warning.
COOLING_GRACE = 0.2

TOO_MANY_CLASSES = Message(
    "The streams have too many different contributions to place a utility's own `dt_min` exactly; "
    "it is kept against the least of them, which may cost more."
)


def place_utilities(plant: Plant, cascade: Cascade) -> tuple[Levels, np.ndarray, list[Message]]:
    """The levels, their duties, and warnings. Refuses a plant that its utilities cannot serve."""
    levels = Levels(cascade, plant.utilities)
    try:
        return _place(levels, plant.streams)
    except Refusal:
        eased = _with_cooling_grace(levels, plant.streams)
        if eased is None:
            raise
    levels, duties, warnings = _place(eased[0], plant.streams)
    return levels, duties, [eased[1], *warnings]


def _place(levels: Levels, streams: Sequence[Stream]) -> tuple[Levels, np.ndarray, list[Message]]:
    if levels.is_exact:
        tariff = Tariff(levels)
        duties = place(tariff, streams)
        return levels, duties, tariff.warnings(duties)
    levels, duties, is_exact = _place_by_class(levels, streams)
    return levels, duties, [*Tariff(levels).warnings(duties), *([] if is_exact else [TOO_MANY_CLASSES])]


def _with_cooling_grace(levels: Levels, streams: Sequence[Stream]) -> tuple[Levels, Message] | None:
    need, dt_min = Need(levels, "cold", streams), levels.cascade.dt_min
    utility = need.utility
    if utility.dt_min is not None or utility.dt_contribution is not None or need.is_in_reach:
        return None
    names, shifted = need.onset()
    needed = shifted - dt_min / 2
    lack = utility.t_supply - needed
    if lack > COOLING_GRACE * dt_min + 1e-9:
        return None
    closer = replace(utility, dt_contribution=dt_min / 2 - lack)
    warning = Message(
        f"'{utility.name}' cools {names} only with an approach ",
        Amount(lack, "temperature_difference"),
        " closer than asked; to keep to it, it would have to come at ",
        Amount(needed, "temperature"),
        ".",
    )
    return Levels(levels.cascade, tuple(closer if u is utility else u for u in levels.utilities)), warning


def _place_by_class(strict: Levels, streams: Sequence[Stream]) -> tuple[Levels, np.ndarray, bool]:
    """The answer lies between those against the streams' least contribution and against their greatest."""
    from pinchworks.targeting.class_lp import ClassModel  # loads HiGHS, which few plants need

    generous = Levels(strict.cascade, strict.utilities, generous=True)
    safe, bound = _placed_or_none(strict, streams), _placed_or_none(generous, streams)
    tolerance = 100 * strict.cascade.noise
    if safe is not None and bound is not None and np.abs(safe - bound).max() <= tolerance:
        return strict, safe, True
    model, objectives = ClassModel(strict), Tariff(strict).objectives()
    exact = None if bound is None or model.is_too_large else model.solve(objectives)
    if exact is not None and (safe is None or _is_better(exact, safe, objectives, tolerance)):
        return generous, exact, True
    return strict, place(Tariff(strict), streams) if safe is None else safe, not model.is_too_large


def _placed_or_none(levels: Levels, streams: Sequence[Stream]) -> np.ndarray | None:
    try:
        return place(Tariff(levels), streams)
    except Refusal:
        return None


def _is_better(duties: np.ndarray, other: np.ndarray, objectives: list[np.ndarray], tolerance: float) -> bool:
    for objective in objectives:
        gain = float(objective @ (other - duties))
        if abs(gain) > tolerance * np.abs(objective).max():
            return gain > 0.0
    return False
