"""Total site targets: zones that exchange heat only through the site's utilities."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pinchworks import steam
from pinchworks.control import Control
from pinchworks.highs import Floats
from pinchworks.lp import glides
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Constraints, Plant, Stream, Utility
from pinchworks.model.expand import expand
from pinchworks.model.policy import SoftTarget, default_utilities, default_utility_warning, gainful_pair
from pinchworks.sites.mains import Loads, SiteProgram
from pinchworks.sites.zones import (
    ZoneLoad,
    require_service,
    with_pumps_in_zone,
    zone_loads,
    zone_warnings,
    zones_of,
)
from pinchworks.targeting import with_best_outlets
from pinchworks.thermal.cascade import Cascade, heat_flows
from pinchworks.thermal.intervals import Intervals, accumulated, composite
from pinchworks.thermal.profile import Curve, Profile, Segments

MAX_ZONES = 500


@dataclass(frozen=True, slots=True)
class Heats:
    """Hot and cold utility, in kW."""

    hot_utility: float
    cold_utility: float


@dataclass(frozen=True, slots=True)
class Zone(Heats):
    """A zone's own minimum utilities and hottest pinch, and its loads as a part of the site."""

    shifted_pinch: float | None
    name: str
    utilities: Sequence[ZoneLoad]


@dataclass(frozen=True, slots=True)
class SiteUtility(ZoneLoad):
    """The balance of a utility in kW. The heat that a cold one takes counts as its `generation`."""

    kind: str
    t_supply: float
    t_target: float
    shifted_temperature: float
    let_down_in: float
    let_down_out: float
    supplied: float
    mass_flow: float | None
    annual_cost: float | None
    peak_use: float | None = None  # over the operating cases, if there are any
    peak_generation: float | None = None


@dataclass(frozen=True, slots=True)
class SiteCurves:
    """The first four are on the shifted scale, with heat counted from where the two sides meet."""

    source_profile: Curve
    sink_profile: Curve
    source_utilities: Curve
    sink_utilities: Curve
    utility_grand_composite: Curve


@dataclass(frozen=True, slots=True)
class SiteTargets(Heats):
    """The result of `target_site`."""

    open_pockets: bool
    heat_recovery: float
    annual_operating_cost: float | None
    separate_zones: Heats
    one_process: Heats
    zones: Sequence[Zone]
    utilities: Sequence[SiteUtility]
    soft_targets: Sequence[SoftTarget]
    curves: SiteCurves
    warnings: Sequence[Message]


def target_site(plant: Plant, *, open_pockets: bool = False) -> SiteTargets:
    """The heating and cooling of a site whose zones exchange heat only through its mains.

    This is total site targeting (Dhole and Linnhoff, 1993; Klemeš and others, 1997), solved as one linear
    program. The loads are those of minimum cost, or of minimum heating if there are no prices, and::

        one process <= pockets open <= pockets shut <= the sum of the zones

    Parameters
    ----------
    plant : Plant
        Its streams have a `zone`, and its mains are hot utilities that `can_be_raised`.
    open_pockets : bool
        Lets a zone take more than its own minimum hot utility, so that the heat in a pocket of its grand
        composite curve can raise a hotter main.

    Returns
    -------
    SiteTargets

    Raises
    ------
    Refusal
        If the utilities cannot serve a zone. It names the zone, and the temperature that would serve.

    Examples
    --------
    >>> streams = [Stream.linear("H", 200, 160, 10, zone="A"), Stream.linear("C", 60, 120, 10, zone="B")]
    >>> main = Utility("steam", "hot", 140, 140, can_be_raised=True)
    >>> site = target_site(Plant(streams, dt_min=10, utilities=[main]))
    >>> round(site.separate_zones.hot_utility), round(site.hot_utility), round(site.heat_recovery)
    (600, 200, 400)
    """
    given, plant = plant, expand(with_pumps_in_zone(plant))
    zones = zones_of(plant.streams)
    if not 0 < len(zones) <= MAX_ZONES:
        raise Refusal(
            f"A site needs from 1 to {MAX_ZONES} zones with streams, and this one has {len(zones)}."
        )
    defaults = default_utilities(plant)
    utilities = [*map(_at_its_limit, plant.utilities), *defaults]
    site = replace(plant, utilities=utilities, constraints=Constraints())
    if open_pockets and not defaults:
        _require_bounded_prices(utilities)
    program = SiteProgram(site, list(zones.values()), len(defaults))
    if (loads := program.solve(open_pockets)) is None:
        require_service(site, zones)
        raise Refusal("The utilities cannot serve the zones at these temperatures.")
    alone = [
        Zone(
            *_alone(rows.plant, None if rows.soft else rows.levels.cascade),
            name,
            zone_loads(utilities, duties),
        )
        for name, rows, duties in zip(zones, program.zones, loads.by_zone.tolist(), strict=True)
    ]
    extra = {zone.name: sum(load.use for load in zone.utilities) - zone.hot_utility for zone in alone}
    extra = {name: heat for name, heat in extra.items() if heat > program.noise}
    # The program would let steam warm the cooling water up to its return temperature, which no one builds.
    require_service(site, {name: zones[name] for name in extra})

    balances = list(_balances(utilities, loads, program, len(defaults)))
    costs = [balance.annual_cost for balance in balances if balance.annual_cost is not None]
    costs += filter(None, [plant.annual_power_cost])
    return SiteTargets(
        hot_utility=float(loads.bought @ program.is_hot),
        cold_utility=float(loads.bought @ ~program.is_hot),
        open_pockets=open_pockets,
        heat_recovery=float(loads.by_zone[:, program.is_generation].sum()),
        annual_operating_cost=sum(costs) if costs else None,
        separate_zones=Heats(sum(own.hot_utility for own in alone), sum(own.cold_utility for own in alone)),
        one_process=Heats(*_alone(site)[:2]),
        zones=alone,
        utilities=balances,
        soft_targets=[
            SoftTarget(profile.side.name, profile.temperature(duty), duty)
            for outlets in loads.outlets
            for profile, duty in outlets
        ],
        curves=_curves(site, program, loads, open_pockets),
        warnings=[
            *plant.assumptions,
            *zone_warnings(zones),
            *_remarks(given, plant, defaults, program),
            *_series_warnings(site, zones),
            *program.prices.warnings(loads.bought[program.priced].tolist()),
            *(_cost_warnings(balances) if costs else ()),
            *(() if open_pockets else map(_extra_heating, extra, extra.values())),
        ],
    )


def _at_its_limit(utility: Utility) -> Utility:
    return utility if utility.soft_from is None else Profile(utility).ended_at(Profile(utility).required)


def _alone(plant: Plant, cascade: Cascade | None = None) -> tuple[float, float, float | None]:
    """The minimum hot and cold utility of some streams, and their hottest pinch."""
    if cascade is None:
        if not any(stream.soft_from != stream.t_supply for stream in plant.streams):
            return 0.0, 0.0, None  # each may leave as it came
        cascade = Cascade.of(with_best_outlets(replace(plant, utilities=())))
    return (
        cascade.hot_utility,
        cascade.cold_utility,
        None if cascade.threshold else cascade.pinches[0].shifted,
    )


def _require_bounded_prices(utilities: Sequence[Utility]) -> None:
    if pair := gainful_pair([utility for utility in utilities if not utility.raises]):
        raise Refusal(
            f"'{pair[1].name}' earns more than the hotter '{pair[0].name}' costs, so with open pockets there"
            " is no limit to what passing heat from one to the other would earn. Check both prices."
        )


def _balances(
    utilities: Sequence[Utility], loads: Loads, program: SiteProgram, defaults: int
) -> Iterator[SiteUtility]:
    duties, is_hot = loads.by_zone.sum(axis=0), program.is_hot
    generation = np.bincount(program.main_of, duties * ~is_hot, len(duties))
    for index, utility in enumerate(utilities):
        if utility.raises:
            continue
        bought, sign = float(loads.bought[index]), -1 if is_hot[index] and duties[index] else 1
        yield SiteUtility(
            name=utility.name,
            use=float(duties[index] * is_hot[index]),
            generation=float(generation[index]),
            kind="both" if utility.can_be_raised else utility.kind,
            t_supply=utility.t_supply,
            t_target=utility.t_target,
            shifted_temperature=utility.t_supply + sign * program.contributions[index],
            let_down_in=float(loads.let_down[:, index].sum()),
            let_down_out=float(loads.let_down[index].sum()),
            supplied=bought if is_hot[index] else 0.0,
            mass_flow=steam.mass_flow_of(utility, bought) if index < len(utilities) - defaults else None,
            annual_cost=utility.annual_cost(bought),
        )


def _curves(site: Plant, program: SiteProgram, loads: Loads, open_pockets: bool) -> SiteCurves:
    rises, falls = [np.empty((3, 0))], [np.empty((3, 0))]
    for rows, outlets in zip(program.zones, loads.outlets, strict=True):
        streams = [stream for stream in rows.plant.streams if stream.soft_from is None]
        streams += [profile.ended_at(duty) for profile, duty in outlets if duty]
        if streams:
            cascade = Cascade.of(replace(site, streams=streams)) if outlets else rows.levels.cascade
            temperature, flow = cascade.intervals.temperature, cascade.heat_flow
            rises.append(_rises(temperature, flow, open_pockets))
            falls.append(_rises(temperature[::-1], flow[::-1], open_pockets)[[1, 0, 2]])
    parts = Segments.of_utilities([*map(Profile, site.utilities)], program.contributions, 0)
    duty, is_hot = parts.duty * loads.by_zone.sum(axis=0)[parts.owner], parts.is_hot
    shifted = np.array([*parts.shifted(site.dt_min), duty])
    return SiteCurves(
        source_profile=_composite(np.hstack(falls), from_top=True),
        sink_profile=_composite(np.hstack(rises)),
        source_utilities=_composite(shifted[:, ~is_hot], from_top=True),
        sink_utilities=_composite(shifted[:, is_hot]),
        utility_grand_composite=_utility_cascade(parts, duty, loads.bought * program.is_hot),
    )


def _rises(temperature: Floats, flow: Floats, with_pockets: bool) -> Floats:
    """The start, end and duty of each stretch over which a grand composite curve rises, in this order."""
    envelope = flow if with_pockets else np.minimum.accumulate(flow[::-1])[::-1]
    at = np.flatnonzero(np.diff(envelope) > 0)
    duty = np.diff(envelope)[at]
    return np.array(
        [temperature[at], temperature[at] + np.diff(temperature)[at] * duty / np.diff(flow)[at], duty]
    )


def _composite(stretches: Floats, from_top: bool = False) -> Curve:
    low, high, duty = stretches[:, stretches[2] > 0]
    if not len(duty):
        return Curve(duty, duty)
    curve = composite(low, high, duty, 0.0)
    return Curve(curve.temperature, curve.heat[-1] - curve.heat) if from_top else curve


def _utility_cascade(parts: Segments, duty: Floats, supplied: Floats) -> Curve:
    """The heat that passes each real temperature in the utility system, if all came in at the top."""
    used = duty > 0
    if not used.any():
        return Curve(duty[used], duty[used])
    intervals, is_hot = Intervals(parts.low[used], parts.high[used]), parts.is_hot[used]
    deficit = intervals.spread(duty[used] * is_hot) - intervals.spread(duty[used] * ~is_hot)
    return Curve(intervals.temperature, heat_flows(accumulated(deficit), supplied.sum()).clip(0.0))


def _remarks(
    given: Plant, plant: Plant, defaults: Sequence[Utility], program: SiteProgram
) -> Iterator[Message]:
    if len(program.zones) == 1:
        advice = "" if plant.streams[0].zone else " Give each stream the `zone` of its process."
        yield Message("All the streams are in one zone.", advice)
    elif not program.is_generation.any():
        yield Message("No utility has `kind: both`, so no heat can pass from one zone to another.")
    yield from map(default_utility_warning, defaults)
    if replace(plant.constraints, separate_zones=False) != Constraints() or any(
        utility.only_for for utility in plant.utilities
    ):
        yield Message(
            "Site targets ignore `constraints` and `only_for`; `cogeneration` and `lp` keep to them."
        )
    if soft := [utility.name for utility in plant.utilities if utility.soft_from is not None]:
        yield Message(
            f"For site targets, {listed(soft)} is taken to return at the limit nearest to its supply."
        )
    if not all(zone.levels.is_exact for zone in program.zones):
        yield Message(
            "A utility's own `dt_min` is kept against the smallest contribution in each zone, which may cost"
            " more than it has to."
        )
    if any(effect.optimize_bleed for train in given.evaporators for effect in train.effects):
        yield Message("Site targets take the bleeds as they are given; `cogeneration` and `lp` choose them.")


def _series_warnings(site: Plant, zones: dict[str, list[Stream]]) -> Iterator[Message]:
    """For each zone that can be served only if a gliding utility passes exchangers in series."""
    site = site.without_rules()
    for name, streams in zones.items() if len(site.streams) <= glides.MAX_STREAMS else ():
        try:
            glides.require_parallel_utilities(replace(site, streams=streams), Control())
        except Refusal as refusal:
            yield Message(f"No network reaches the loads of zone '{name}'. ", refusal.message)


def _cost_warnings(balances: Sequence[SiteUtility]) -> Iterator[Message]:
    bought = (own for own in balances if (own.generation if own.kind == "cold" else own.supplied))
    if names := [own.name for own in bought if own.annual_cost is None]:
        yield Message(f"The operating cost leaves out {listed(names)}, for want of a price.")


def _extra_heating(zone: str, extra: float) -> Message:
    return Message(
        f"At these utilities' temperatures, zone '{zone}' takes ", Amount(extra, "power"),
        " more heating than its own minimum.",
    )  # fmt: skip
