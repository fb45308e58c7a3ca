"""Evolution and retrofit: the starting network, the changes to it, and what they cost and save."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from pinchworks.control import Control, Deadline
from pinchworks.economics.investment import ExchangerChange, price_changes, price_splits, returns_of
from pinchworks.messages import MAX_LISTED, Amount, Message
from pinchworks.model import Exchanger, Kind, Network, Plant, Stream, Utility
from pinchworks.model.costs import total
from pinchworks.model.network import StreamPath
from pinchworks.model.policy import UtilityPrices, required_approach
from pinchworks.networks import SizedExchanger, SizedNetwork, size
from pinchworks.networks.exchanger import Inlet, Zones
from pinchworks.networks.results import StreamOutcome
from pinchworks.synthesis.results import Change, ChangeKind, DutyChange, Retrofit
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import APPROACH_TOLERANCE, BALANCE_TOLERANCE

MIXING_TOLERANCE = 1e-3  # K between branches that count as mixing at one temperature
# Where a network lists other heaters or coolers, a stream that misses less than this fraction of its duty is
# taken to fall short, and not to have one that was left out.
UNLISTED_FRACTION = 0.02
SAME_BILL = 1e-7  # relative; a smaller saving is rounding error


@dataclass(frozen=True)
class StartingNetwork:
    """The network that a synthesis is given to start from.

    Attributes
    ----------
    network : Network
        With every duty, and without its idle exchangers.
    sized : SizedNetwork
    is_retrofit : bool
        Whether any exchanger has an installed area.
    mixes_isothermally : bool
        Whether the branches of every split end at one temperature.
    unlisted : tuple of Exchanger
        The heaters and coolers that a retrofit takes to be installed, since their streams still need them.
    """

    network: Network
    sized: SizedNetwork
    is_retrofit: bool
    mixes_isothermally: bool
    unlisted: tuple[Exchanger, ...] = ()

    @classmethod
    def of(cls, plant: Plant, given: Network, control: Control) -> "StartingNetwork":
        """Rates the given network, to find the duties that it leaves out."""
        control = Deadline(control)  # so that the rating's progress is not taken for the search's
        today, is_retrofit = size(plant, control), any(exchanger.area for exchanger in given.exchangers)
        duties = {e.name: e.duty for e in today.exchangers if not e.is_idle and e.duty > 0}
        busy = (today.operated or given).only(duties)
        network = replace(busy, exchangers=tuple(replace(e, duty=duties[e.name]) for e in busy.exchangers))
        unlisted = dict(unlisted_in(plant, today)) if is_retrofit else {}
        ends = {stream: (*network.routes.get(stream, ()), each.name) for stream, each in unlisted.items()}
        network = replace(
            network, exchangers=(*network.exchangers, *unlisted.values()), routes={**network.routes, **ends}
        )
        sized = size(replace(plant, network=network), control)
        is_isothermal = all(mixes_isothermally(s, sized.paths[s.name]) for s in plant.streams)
        return cls(network, sized, is_retrofit, is_isothermal, tuple(unlisted.values()))

    @property
    def names(self) -> list[str]:
        """Its exchangers, in order."""
        return [exchanger.name for exchanger in self.network.exchangers]


def unlisted_in(plant: Plant, today: SizedNetwork) -> Iterator[tuple[str, Exchanger]]:
    """For each stream that falls short and has no heater or cooler, one at its outlet."""
    listed = [each for each in today.exchangers if each.role != "recovery"]
    served, roles = {side for e in listed for side in (e.hot, e.cold)}, {each.role for each in listed}
    taken = {*plant.sides(), *(each.name for each in today.exchangers)}
    # A heat pump that no exchanger connects is still to be built.
    existing = plant.with_pumps_of({side for e in today.exchangers for side in (e.hot, e.cold)}).sides()
    for stream, outcome in zip(plant.streams, today.streams, strict=True):
        role, prefix = ("cooler", "CU") if stream.kind == "hot" else ("heater", "HU")
        left, least = (
            outcome.duty - outcome.exchanged,
            UNLISTED_FRACTION if role in roles else BALANCE_TOLERANCE,
        )
        if stream.name in served or stream.name not in existing or left <= least * outcome.duty:
            continue
        if utility := _cheapest_utility(plant, stream, outcome):
            name = next(free for number in count(1) if (free := f"{prefix}{number}") not in taken)
            taken.add(name)
            hot, cold = (stream, utility) if stream.kind == "hot" else (utility, stream)
            yield stream.name, Exchanger(name, hot.name, cold.name, left)


def _cheapest_utility(plant: Plant, stream: Stream, outcome: StreamOutcome) -> Utility | None:
    """Of those that can take the stream all the way from where it leaves the network to its target."""
    kind: Kind = "cold" if stream.kind == "hot" else "hot"
    if all(utility.kind != kind for utility in plant.utilities):
        return None
    prices = UtilityPrices(plant.utilities)
    for utility in (plant.utilities[i] for i in sorted(prices.order[kind], key=prices.price.__getitem__)):
        approach = required_approach(plant, stream, utility)
        inlets = Inlet(Profile(stream), outcome.exchanged), Inlet(Profile(utility), approach=approach)
        hot, cold = inlets if stream.kind == "hot" else inlets[::-1]
        narrowest = min(Zones.of(hot, cold, outcome.duty - outcome.exchanged).differences)
        is_apart = narrowest > 0 and narrowest >= approach - APPROACH_TOLERANCE
        if is_apart and plant.may_match(hot.profile.side, cold.profile.side):
            return utility
    return None


def mixes_isothermally(stream: Stream, path: StreamPath[str]) -> bool:
    """Whether the branches of each of its splits end at one temperature."""
    temperature = Profile(stream).temperature
    return all(
        abs(temperature(end) - temperature(mixer.end)) <= MIXING_TOLERANCE
        for mixer in path.mixers
        for _, end in mixer.branch_ends
    )


def _priced(plant: Plant, start: StartingNetwork, sized: SizedNetwork) -> dict[str, ExchangerChange]:
    """The investment by exchanger. One that is repiped to other streams is not bought again."""
    now = {exchanger.name: exchanger for exchanger in sized.exchangers}
    installed = [
        replace(old, hot=now[old.name].hot, cold=now[old.name].cold) if old.name in now else old
        for old in start.sized.exchangers
    ]
    priced = price_changes(plant.costs, replace(start.sized, exchangers=installed), sized)
    # More duty within the installed area is a change only under a law that prices duty.
    return {
        change.name: change
        for change in priced.changes
        if change.change != "enlarged" or change.added_area != 0 or now[change.name].law is not None
    }


def with_given_coefficients(start: StartingNetwork, network: Network) -> Network:
    """Gives each exchanger of the starting network its `u`, unless it has moved to other streams."""
    given = {(e.name, e.hot, e.cold): e.u for e in start.network.exchangers}
    exchangers = tuple(replace(e, u=given.get((e.name, e.hot, e.cold))) for e in network.exchangers)
    return replace(network, exchangers=exchangers)


def without_areas(network: Network) -> Network:
    """The network as if nothing were installed."""
    exchangers = tuple(replace(e, area=None, shells=None, bypass=False) for e in network.exchangers)
    return replace(network, exchangers=exchangers)


def with_installed_areas(plant: Plant, start: StartingNetwork, bare: Network, sized: SizedNetwork) -> Network:
    """Gives each exchanger of the starting network its installed area, plus what it needs beyond that."""
    priced = _priced(plant, start, sized)
    given = {exchanger.name: exchanger for exchanger in start.network.exchangers}
    areas = {old.name: old.installed_area or old.area for old in start.sized.exchangers}
    exchangers = []
    for exchanger in bare.exchangers:
        if area := areas.get(exchanger.name):
            added = priced[exchanger.name].added_area if exchanger.name in priced else None
            old = given[exchanger.name]
            exchanger = replace(exchanger, area=area + (added or 0.0), shells=old.shells, bypass=old.bypass)
        exchangers.append(exchanger)
    return replace(bare, exchangers=tuple(exchangers))


def changes_from(
    plant: Plant,
    start: StartingNetwork,
    sized: SizedNetwork,
    repiped: Sequence[str],
    repiping_cost: float,
    enlargement_cost: float,
) -> list[Change]:
    """One change for each exchanger that is new, removed, repiped or, in a retrofit, enlarged.

    In a retrofit, a heater or cooler that is no longer needed stands idle, which is no change.

    Parameters
    ----------
    plant : Plant
    start : StartingNetwork
    sized : SizedNetwork
        The new network.
    repiped : sequence of str
        The exchangers that have moved.
    repiping_cost, enlargement_cost : float
        The fixed capital cost of moving one, and of enlarging one.
    """
    priced = _priced(plant, start, sized)
    before = {old.name: old for old in start.sized.exchangers}
    after = {new.name: new for new in sized.exchangers}
    changes = []
    for name, exchanger in {**before, **after}.items():
        investment = priced.get(name)
        if investment and investment.change == "enlarged" and not start.is_retrofit:
            investment = None
        kind: ChangeKind | None = "repiped" if name in repiped else investment.change if investment else None
        if kind and not (kind == "removed" and start.is_retrofit and exchanger.role != "recovery"):
            is_enlarged = investment is not None and investment.change == "enlarged"
            fees = repiping_cost * (name in repiped) + enlargement_cost * is_enlarged
            cost = total([investment.cost if investment else 0.0, fees])
            detail = Message(name, *_describe(kind, before.get(name), exchanger, investment), ".")
            area = investment.added_area if investment else 0.0
            cost = cost if start.is_retrofit else None
            changes.append(Change(name, kind, exchanger.hot, exchanger.cold, area, cost, detail))
    return changes


def _describe(
    kind: ChangeKind, old: SizedExchanger | None, new: SizedExchanger, investment: ExchangerChange | None
) -> Iterator[str | Amount]:
    if kind == "removed":
        yield f", from {new.hot} to {new.cold}, is taken out"
    elif old is None:
        yield from (" is new: ", Amount(new.duty, "power"), f" from {new.hot} to {new.cold}")
    else:
        if kind == "repiped":
            same_sides = (old.hot, old.cold) == (new.hot, new.cold)
            yield (
                " changes its place on a stream"
                if same_sides
                else f" now passes heat from {new.hot} to {new.cold}"
            )
        if investment:
            growth = (
                Amount(investment.added_area, "area")
                if investment.added_area
                else Amount(investment.added_duty, "power")
            )
            yield from (" and grows by " if kind == "repiped" else " grows by ", growth)


def duty_changes(start: StartingNetwork, sized: SizedNetwork) -> list[DutyChange]:
    """The exchangers that stay, but at another duty. That of an idle heater or cooler is 0."""
    before = {old.name: old.duty for old in start.sized.exchangers}
    moved = [
        DutyChange(new.name, before[new.name], new.duty)
        for new in sized.exchangers
        if new.name in before and abs(new.duty - before[new.name]) > BALANCE_TOLERANCE * new.duty
    ]
    return [*moved, *(DutyChange(name, before[name], 0.0) for name in _idle(start, sized))]


def _idle(start: StartingNetwork, sized: SizedNetwork) -> list[str]:
    working = {exchanger.name for exchanger in sized.exchangers}
    installed = start.sized.exchangers if start.is_retrofit else ()
    return [old.name for old in installed if old.role != "recovery" and old.name not in working]


def retrofit_of(
    plant: Plant, start: StartingNetwork, network: Network, sized: SizedNetwork, changes: list[Change]
) -> Retrofit | None:
    """The economics of a retrofit; None if the starting network has no installed areas.

    ::

        annual cost = annual_factor * investment + cost of utilities
        payback = investment / annual saving
    """
    if not start.is_retrofit:
        return None
    splits = price_splits(plant.costs, start.network, network)
    pumps = sized.totals.heat_pump_cost - start.sized.totals.heat_pump_cost
    investment = total([*(change.cost for change in changes), *(split.cost for split in splits), pumps])
    structural = sum(change.change in ("new", "repiped") for change in changes)
    structural += sum(split.branches for split in splits)
    today, then = start.sized.totals.annual_operating_cost, sized.totals.annual_operating_cost
    saving = None
    if today is not None and then is not None:
        saving = 0.0 if math.isclose(today, then, rel_tol=SAME_BILL) else today - then
    factor = plant.costs.annual_factor
    annual_cost = None if investment is None or then is None or factor is None else factor * investment + then
    payback = returns_of(investment, saving, plant.costs).payback_years
    return Retrofit(investment, saving, payback, annual_cost, structural, splits, _idle(start, sized))


def baseline_warning(start: StartingNetwork) -> Message:
    """Names the heaters and coolers that the starting network was taken to have."""
    parts: list[str | Amount] = []
    for each in start.unlisted[:MAX_LISTED]:
        parts += (", " if parts else "", f"{each.name} (", Amount(each.duty or 0.0, "power"))
        parts.append(f" from {each.hot} to {each.cold})")
    others = len(start.unlisted) - MAX_LISTED
    return Message(
        "Some streams miss their targets in the given network, so these heaters and coolers are taken to be "
        "installed: ",
        *parts,
        f" and {others} more" if others > 0 else "",
        ". List them in the `network` if they use other utilities.",
    )
