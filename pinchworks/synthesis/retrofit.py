"""Evolution and retrofit: the starting network, the changes to it, and what they cost and save."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pinchworks.control import Control
from pinchworks.economics.investment import ExchangerChange, price_changes, returns_of
from pinchworks.messages import Amount, Message
from pinchworks.model import Network, Plant, Stream
from pinchworks.model.costs import total
from pinchworks.model.network import StreamPath
from pinchworks.networks import SizedExchanger, SizedNetwork, size
from pinchworks.synthesis.results import Change, ChangeKind, DutyChange, Retrofit
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import BALANCE_TOLERANCE

MIXING_TOLERANCE = 1e-3  # K between branches that count as mixing at one temperature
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
    """

    network: Network
    sized: SizedNetwork
    is_retrofit: bool
    mixes_isothermally: bool

    @classmethod
    def of(cls, plant: Plant, given: Network, control: Control) -> "StartingNetwork":
        """Rates the given network, to find the duties that it leaves out."""
        duties = {e.name: e.duty for e in size(plant, control).exchangers if not e.is_idle and e.duty > 0}
        busy = given.only(duties)
        network = replace(busy, exchangers=tuple(replace(e, duty=duties[e.name]) for e in busy.exchangers))
        sized = size(replace(plant, network=network), control)
        is_retrofit = any(exchanger.area for exchanger in given.exchangers)
        is_isothermal = all(_mixes_isothermally(s, sized.paths[s.name]) for s in plant.streams)
        return cls(network, sized, is_retrofit, is_isothermal)

    @property
    def names(self) -> list[str]:
        """Its exchangers, in order."""
        return [exchanger.name for exchanger in self.network.exchangers]


def _mixes_isothermally(stream: Stream, path: StreamPath[str]) -> bool:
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


def with_installed_areas(plant: Plant, start: StartingNetwork, network: Network) -> Network:
    """Gives each exchanger of the starting network its installed area, plus what must be added to it."""
    bare = replace(network, exchangers=tuple(replace(e, area=None, shells=None) for e in network.exchangers))
    priced = _priced(plant, start, size(replace(plant, network=bare)))
    given = {exchanger.name: exchanger for exchanger in start.network.exchangers}
    areas = {old.name: old.installed_area or old.area for old in start.sized.exchangers}
    exchangers = []
    for exchanger in bare.exchangers:
        if area := areas.get(exchanger.name):
            added = priced[exchanger.name].added_area if exchanger.name in priced else None
            exchanger = replace(exchanger, area=area + (added or 0.0), shells=given[exchanger.name].shells)
        exchangers.append(exchanger)
    return replace(network, exchangers=tuple(exchangers))


def changes_from(
    plant: Plant, start: StartingNetwork, sized: SizedNetwork, repiped: Sequence[str], repiping_cost: float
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
    repiping_cost : float
        The capital cost of moving one.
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
            cost = total([investment.cost if investment else 0.0, repiping_cost if name in repiped else 0.0])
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
    """The exchangers that stay, but at another duty."""
    before = {old.name: old.duty for old in start.sized.exchangers}
    return [
        DutyChange(new.name, before[new.name], new.duty)
        for new in sized.exchangers
        if new.name in before and abs(new.duty - before[new.name]) > BALANCE_TOLERANCE * new.duty
    ]


def retrofit_of(
    plant: Plant, start: StartingNetwork, sized: SizedNetwork, changes: list[Change]
) -> Retrofit | None:
    """The economics of a retrofit; None if the starting network has no installed areas.

    ::

        annual cost = annual_factor * investment + cost of utilities
        payback = investment / annual saving
    """
    if not start.is_retrofit:
        return None
    pumps = sized.totals.heat_pump_cost - start.sized.totals.heat_pump_cost
    investment = total([*(change.cost for change in changes), pumps])
    today, then = start.sized.totals.annual_operating_cost, sized.totals.annual_operating_cost
    saving = None
    if today is not None and then is not None:
        saving = 0.0 if math.isclose(today, then, rel_tol=SAME_BILL) else today - then
    factor = plant.costs.annual_factor
    annual_cost = None if investment is None or then is None or factor is None else factor * investment + then
    return Retrofit(
        investment, saving, returns_of(investment, saving, plant.costs).payback_years, annual_cost
    )
