"""Who is to blame for heating above the target.

Cut every stream at a pinch. Above the cut the target balances the streams exactly, so whatever more the
heaters give must leave through the cut, through a cooler, or with a stream that misses its target.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pinchworks.model import Plant
from pinchworks.model.policy import contribution
from pinchworks.networks.layout import Course
from pinchworks.networks.results import Blame, Cause, Role, SizedExchanger
from pinchworks.thermal.cascade import Pinch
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
