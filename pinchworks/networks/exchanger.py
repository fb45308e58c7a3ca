"""One exchanger whose duty is known: its temperatures, log mean, area and shells."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from pinchworks.heat_transfer import ft_bowman, log_mean, shells_ahmad, whole_shells
from pinchworks.messages import Amount, Message
from pinchworks.model import Plant, Shells, Stream, Utility
from pinchworks.model.network import ExchangerHardware, Operation
from pinchworks.model.policy import required_approach
from pinchworks.networks.results import ExchangerProfile, Mode, Role, SizedExchanger, Violation
from pinchworks.roots import root_between
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import APPROACH_TOLERANCE, SAME_TEMPERATURE

MIN_DRIVING_FORCE = 1e-9  # K: a smaller difference is rounding error, and drives no heat
MIN_ZONE = 1e-9  # of the duty: a narrower zone is rounding error, and needs no film coefficient


class ExchangerSide(NamedTuple):
    """The stretch of a T-H profile that one exchanger covers. A position runs from 0 at its inlet to 1."""

    profile: Profile
    start: float
    end: float

    def temperature(self, position: float) -> float:
        return self.profile.temperature(self.start + position * (self.end - self.start))

    def htc(self, position: float) -> float | None:
        return self.profile.htcs[self.profile.segment_at(self.start + position * (self.end - self.start))]

    def kinks(self) -> list[float]:
        inside = self.profile.heats[self.profile.kinks(self.start, self.end)]
        return [(heat - self.start) / (self.end - self.start) for heat in inside]


class Inlet(NamedTuple):
    """Where a stream or utility enters an exchanger, and the fraction of its flow that does.

    A utility with a soft return temperature needs the `approach` that the exchanger must keep.
    """

    profile: Profile
    heat: float = 0.0
    fraction: float = 1.0
    approach: float = 0.0

    def side(self, duty: float) -> ExchangerSide:
        """What a duty covers from here. A utility runs from supply to return whatever its duty."""
        if isinstance(self.profile.side, Stream):
            return ExchangerSide(self.profile, self.heat, self.heat + duty / self.fraction)
        return ExchangerSide(self.profile, 0.0, 1.0)


class Zones(NamedTuple):
    """A counter-current exchanger, cut at the kinks of either side. Position 0 is its hot end."""

    hot_side: ExchangerSide
    cold_side: ExchangerSide
    positions: list[float]
    hot: list[float]
    cold: list[float]
    differences: list[float]

    @classmethod
    def of(cls, hot_inlet: Inlet, cold_inlet: Inlet, duty: float) -> "Zones":
        """A utility with a soft return goes as near to its target as the approach allows."""
        hot, cold = hot_inlet.side(duty), cold_inlet.side(duty)
        utility = hot_inlet if isinstance(hot.profile.side, Utility) else cold_inlet
        if utility.profile.side.soft_from is None or isinstance(utility.profile.side, Stream):
            return cls.between(hot, cold)

        def ending(end: float) -> Zones:
            ended = ExchangerSide(utility.profile, 0.0, end)
            return cls.between(ended, cold) if utility is hot_inlet else cls.between(hot, ended)

        # Where the utility enters, its return makes no difference.
        entry = ending(1.0).differences[0 if utility is hot_inlet else -1]
        wanted = min(utility.approach, entry) - SAME_TEMPERATURE

        def spare(end: float) -> float:
            return min(ending(end).differences) - wanted

        nearest = utility.profile.required
        if spare(1.0) >= 0.0:
            return ending(1.0)
        return ending(nearest if spare(nearest) <= 0.0 else root_between(spare, nearest, 1.0))

    @classmethod
    def between(cls, hot: ExchangerSide, cold: ExchangerSide) -> "Zones":
        """The zones of two stretches that face each other."""
        positions = sorted({0.0, 1.0, *hot.kinks(), *(1.0 - kink for kink in cold.kinks())})
        hots = [hot.temperature(position) for position in positions]
        colds = [cold.temperature(1.0 - position) for position in positions]
        differences = [upper - lower for upper, lower in zip(hots, colds, strict=True)]
        return cls(hot, cold, positions, hots, colds, differences)

    def terminals(self) -> tuple[float, float, float, float]:
        """Hot in, hot out, cold in and cold out, with ends that touch held just apart."""
        hot_in, hot_out = self.hot[0], self.hot[-1]
        cold_in = min(self.cold[-1], hot_out - MIN_DRIVING_FORCE)
        return hot_in, hot_out, cold_in, min(self.cold[0], hot_in - MIN_DRIVING_FORCE)

    def shells(self, xp: float) -> int:
        return whole_shells(shells_ahmad(*self.terminals(), xp))

    def ft(self, shells: int) -> float:
        return ft_bowman(*self.terminals(), shells)

    @property
    def fouling(self) -> float:
        return self.hot_side.profile.side.fouling + self.cold_side.profile.side.fouling

    def per_duty(self, u: float | None) -> tuple[float, float | None]:
        """UA and area for each kW, in pure counter-current. The sides must not cross.

        The area is the sum of q / (U LMTD) over the zones. Unless `u` is given, 1/U = 1/h_hot + 1/h_cold +
        fouling, and the area is None if a film coefficient is missing.
        """
        ua, area, has_films = 0.0, 0.0, True
        for (start, end), (first, second) in zip(
            pairwise(self.positions), pairwise(self.differences), strict=True
        ):
            zone_ua = (end - start) / log_mean(max(first, MIN_DRIVING_FORCE), max(second, MIN_DRIVING_FORCE))
            middle = 0.5 * (start + end)
            hot_htc, cold_htc = self.hot_side.htc(middle), self.cold_side.htc(1.0 - middle)
            ua += zone_ua
            if hot_htc and cold_htc:
                area += zone_ua * (1.0 / hot_htc + 1.0 / cold_htc)
            elif end - start > MIN_ZONE:
                has_films = False
        return ua, ua / u if u else area + ua * self.fouling if has_films else None


def mode_of(exchanger: ExchangerHardware, operation: Operation) -> Mode:
    """Whether an exchanger's duty is set, follows from its area, or is what its stream has left."""
    if exchanger.name in operation.duties:
        return "bypass" if exchanger.bypass else "sized"
    return "remainder" if exchanger.area is None else "rated"


def size_exchanger(
    plant: Plant, exchanger: ExchangerHardware, mode: Mode, duty: float, hot: Inlet, cold: Inlet
) -> SizedExchanger:
    """The temperatures, area and shells of an exchanger that passes a duty, in kW, from two inlets."""
    zones = Zones.of(hot, cold, duty)
    hot_side, cold_side = hot.profile.side, cold.profile.side
    role: Role = "heater" if isinstance(hot_side, Utility) else "recovery"
    sized = SizedExchanger(
        exchanger.name,
        exchanger.hot,
        exchanger.cold,
        "cooler" if isinstance(cold_side, Utility) else role,
        mode,
        duty,
        ExchangerProfile([position * duty for position in zones.positions], zones.hot, zones.cold),
        min(zones.differences),
        required_approach(plant, hot_side, cold_side),
        exchanger.area,
        glide=(zones.hot_side if role == "heater" else zones.cold_side).end,
    )
    if not duty:
        sized.shells = 0 if sized.is_idle else exchanger.shells or 1
    elif mode == "rated" or sized.approach > MIN_DRIVING_FORCE:
        # Rating never crosses; a very large area only brings the sides within rounding of each other.
        sized.approach = max(sized.approach, 0.0)
        _add_area(sized, exchanger, zones, plant.costs.shells)
    if mode == "rated":
        sized.area = exchanger.area
    elif not duty:
        sized.area = 0.0
    return sized


def _add_area(sized: SizedExchanger, exchanger: ExchangerHardware, zones: Zones, rule: Shells | None) -> None:
    ua, area = zones.per_duty(exchanger.u)
    sized.log_mean = 1.0 / ua
    sized.u = exchanger.u or (None if area is None else ua / area)
    sized.shells = exchanger.shells or (zones.shells(rule.xp) if rule else 1)
    sized.ft = zones.ft(sized.shells) if rule else 1.0
    correction = sized.ft if rule and rule.correct_area else 1.0
    if not correction or (not sized.ft and sized.mode in ("sized", "bypass")):
        return
    sized.ua = sized.duty * ua / correction
    sized.area = None if sized.u is None else sized.ua / sized.u
    if sized.mode == "rated" and sized.approach < SAME_TEMPERATURE and sized.u and exchanger.area:
        # Where the sides touch, the last digits of the temperatures say nothing of the log mean.
        sized.log_mean = sized.duty / (sized.u * exchanger.area * correction)
    if sized.mode == "sized" and exchanger.area:
        sized.apparent_u = sized.ua / exchanger.area
        if sized.u is not None:
            stated = 0.0 if exchanger.u else zones.fouling
            sized.apparent_fouling = 1.0 / sized.apparent_u - 1.0 / sized.u + stated


def temperature_violations(sized: SizedExchanger) -> Iterator[Violation]:
    """A temperature cross, too small an approach, or too few shells."""
    if not sized.duty and (sized.is_idle or sized.approach > MIN_DRIVING_FORCE):
        return
    approach, required = (
        Amount(gap, "temperature_difference") for gap in (sized.approach, sized.required_approach)
    )
    if sized.log_mean is None:
        yield _cross(sized)
    elif sized.approach < sized.required_approach - APPROACH_TOLERANCE:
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
