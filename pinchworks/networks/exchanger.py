"""One exchanger whose duty is known: its temperatures, its surface and what is wrong with them."""

from collections.abc import Iterator

from pinchworks.messages import Amount, Message
from pinchworks.model import Exchanger, Plant, Shells, Utility
from pinchworks.model.policy import required_approach
from pinchworks.networks.curves import Inlet
from pinchworks.networks.results import ExchangerProfile, Mode, Role, SizedExchanger, Violation
from pinchworks.networks.surface import TOUCH, Zones, stated_fouling, surface_of, zones_between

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
