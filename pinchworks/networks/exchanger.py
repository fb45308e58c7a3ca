"""One exchanger whose duty is known: its temperatures, log mean, area and shells."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from pinchworks.heat_transfer import ft_bowman, log_mean, shells_ahmad, whole_shells
from pinchworks.messages import Amount, Message
from pinchworks.model import Exchanger, Plant, Shells, Stream, Utility
from pinchworks.model.policy import required_approach
from pinchworks.networks.results import ExchangerProfile, Mode, Role, SizedExchanger, Violation
from pinchworks.thermal.profile import Profile


class Passage(NamedTuple):
    """The stretch of a curve that one exchanger covers. A position runs from 0 at its inlet to 1."""

    curve: Profile
    start: float
    end: float
    share: float = 1.0  # of the stream's flow

    def temperature(self, position: float) -> float:
        return self.curve.temperature(self.start + position * (self.end - self.start))

    def htc(self, position: float) -> float | None:
        return self.curve.htcs[self.curve.segment_at(self.start + position * (self.end - self.start))]

    def kinks(self) -> list[float]:
        inside = self.curve.heats[self.curve.kinks(self.start, self.end)]
        return [(heat - self.start) / (self.end - self.start) for heat in inside]


class Inlet(NamedTuple):
    """Where one side enters an exchanger whose duty is still open."""

    curve: Profile
    heat: float = 0.0
    share: float = 1.0

    def passage(self, duty: float) -> Passage:
        if isinstance(self.curve.side, Stream):
            return Passage(self.curve, self.heat, self.heat + duty / self.share, self.share)
        return Passage(self.curve, 0.0, 1.0)


TOUCH = 1e-9  # K: a smaller difference is rounding noise, and drives no heat
SLIVER = 1e-9  # of the duty: a zone that only rounding has made


class Zones(NamedTuple):
    """Corners of a counter-current exchanger, from the hot end (position 0) to the cold end (1)."""

    hot_side: Passage
    cold_side: Passage
    positions: list[float]
    hot: list[float]
    cold: list[float]
    gaps: list[float]

    def terminals(self) -> tuple[float, float, float, float]:
        """Hot in, hot out, cold in, cold out, with ends that touch held just apart."""
        hot_in, hot_out = self.hot[0], self.hot[-1]
        return hot_in, hot_out, min(self.cold[-1], hot_out - TOUCH), min(self.cold[0], hot_in - TOUCH)

    def shells(self, xp: float) -> int:
        return whole_shells(shells_ahmad(*self.terminals(), xp))

    def ft(self, shells: int) -> float:
        return ft_bowman(*self.terminals(), shells)


class Surface(NamedTuple):
    """For each kW of duty, in pure counter-current."""

    ua: float
    area: float | None  # fouled; None where a film coefficient is missing


def zones_between(hot: Passage, cold: Passage) -> Zones:
    positions = sorted({0.0, 1.0, *hot.kinks(), *(1.0 - kink for kink in cold.kinks())})
    hots = [hot.temperature(position) for position in positions]
    colds = [cold.temperature(1.0 - position) for position in positions]
    gaps = [upper - lower for upper, lower in zip(hots, colds, strict=True)]
    return Zones(hot, cold, positions, hots, colds, gaps)


def stated_fouling(zones: Zones) -> float:
    return zones.hot_side.curve.side.fouling + zones.cold_side.curve.side.fouling


def surface_of(zones: Zones) -> Surface:
    """The sum of q / (U log mean), with 1/U = 1/h_hot + 1/h_cold + fouling. The sides must not cross."""
    ua, area, films_known = 0.0, 0.0, True
    for (start, end), (first, second) in zip(pairwise(zones.positions), pairwise(zones.gaps), strict=True):
        zone_ua = (end - start) / log_mean(max(first, TOUCH), max(second, TOUCH))
        middle = 0.5 * (start + end)
        hot_htc, cold_htc = zones.hot_side.htc(middle), zones.cold_side.htc(1.0 - middle)
        ua += zone_ua
        if hot_htc and cold_htc:
            area += zone_ua * (1.0 / hot_htc + 1.0 / cold_htc)
        elif end - start > SLIVER:
            films_known = False
    return Surface(ua, area + ua * stated_fouling(zones) if films_known else None)


APPROACH_SLACK = 1e-3  # K


def mode_of(exchanger: Exchanger) -> Mode:
    if exchanger.duty is not None:
        return "sized"
    return "remainder" if exchanger.area is None else "rated"


def size_exchanger(
    plant: Plant, exchanger: Exchanger, duty: float, hot: Inlet, cold: Inlet
) -> SizedExchanger:
    zones = zones_between(hot.passage(duty), cold.passage(duty))
    hot_side, cold_side = hot.curve.side, cold.curve.side
    role: Role = (
        "heater"
        if isinstance(hot_side, Utility)
        else "cooler"
        if isinstance(cold_side, Utility)
        else "recovery"
    )
    sized = SizedExchanger(
        exchanger.name,
        exchanger.hot,
        exchanger.cold,
        role,
        mode_of(exchanger),
        duty,
        ExchangerProfile([position * duty for position in zones.positions], zones.hot, zones.cold),
        min(zones.gaps),
        required_approach(plant, hot_side, cold_side),
        exchanger.area,
    )
    if not duty:
        sized.shells = 0 if sized.mode == "remainder" else exchanger.shells or 1
    elif sized.mode == "rated" or sized.approach > TOUCH:
        # Rating never crosses; a very large area only brings the sides within rounding of each other.
        sized.approach = max(sized.approach, 0.0)
        _add_surface(sized, zones, plant.costs.shells, exchanger.shells)
    if sized.mode == "rated":
        sized.area = exchanger.area
    elif not duty:
        sized.area = 0.0
    return sized


def _add_surface(sized: SizedExchanger, zones: Zones, rule: Shells | None, installed: int | None) -> None:
    surface = surface_of(zones)
    sized.log_mean = 1.0 / surface.ua
    sized.u = None if surface.area is None else surface.ua / surface.area
    sized.shells = installed or (zones.shells(rule.xp) if rule else 1)
    sized.ft = zones.ft(sized.shells) if rule else 1.0
    correction = sized.ft if rule and rule.correct_area else 1.0
    if not correction or (not sized.ft and sized.mode == "sized"):
        return
    sized.ua = sized.duty * surface.ua / correction
    sized.area = None if sized.u is None else sized.ua / sized.u
    if sized.mode == "rated" and sized.approach < 10 * TOUCH and sized.u and sized.installed_area:
        # Where the sides touch, the last digits of the temperatures say nothing of the log mean.
        sized.log_mean = sized.duty / (sized.u * sized.installed_area * correction)
    if sized.mode == "sized" and sized.installed_area:
        sized.apparent_u = sized.ua / sized.installed_area
        if sized.u is not None:
            sized.apparent_fouling = 1.0 / sized.apparent_u - 1.0 / sized.u + stated_fouling(zones)


def temperature_violations(sized: SizedExchanger) -> Iterator[Violation]:
    if not sized.duty and (sized.mode == "remainder" or sized.approach > TOUCH):
        return
    approach, required = (
        Amount(gap, "temperature_difference") for gap in (sized.approach, sized.required_approach)
    )
    if sized.log_mean is None:
        yield _cross(sized)
    elif sized.approach < sized.required_approach - APPROACH_SLACK:
        yield Violation(
            "approach",
            Amount(required.value - approach.value, "temperature_difference"),
            "short of the required approach",
            Message(f"{sized.name} has an approach of ", approach, ", and must keep ", required, "."),
            exchanger=sized.name,
        )
    if sized.ft == 0.0 and sized.mode != "rated":
        yield Violation(
            "too_few_shells",
            Amount(sized.duty, "power"),
            "duty that its shells cannot reach",
            Message(
                f"No area in {sized.shells} shell(s) lets {sized.name} carry ",
                Amount(sized.duty, "power"),
                " between its temperatures.",
            ),
            exchanger=sized.name,
        )


def _cross(sized: SizedExchanger) -> Violation:
    hot, cold = min(
        zip(sized.profile.hot, sized.profile.cold, strict=True), key=lambda pair: pair[0] - pair[1]
    )
    consequence = "No area can do its duty." if sized.duty else "It is rated at no duty, as if bypassed."
    return Violation(
        "temperature_cross",
        Amount(max(0.0, cold - hot), "temperature_difference"),
        "cold side above the hot side",
        Message(
            f"{sized.name} has no driving force where {sized.hot} is at ",
            Amount(hot, "temperature"),
            f" and {sized.cold} at ",
            Amount(cold, "temperature"),
            f". {consequence}",
        ),
        exchanger=sized.name,
    )
