"""What separates a network from the one that the search started from, and what that costs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pinchworks.economics.investment import ExchangerChange, price_changes, returns_of
from pinchworks.messages import Amount, Message
from pinchworks.model import Network, Plant
from pinchworks.networks import SizedExchanger, SizedNetwork, size
from pinchworks.networks.costing import total
from pinchworks.synthesis.assignment import Assignment
from pinchworks.synthesis.results import Change, ChangeKind, DutyChange, Retrofit
from pinchworks.synthesis.starting_point import StartingPoint

SAME_DUTY = 1e-5
SAME_BILL = 1e-7


def _priced(plant: Plant, start: StartingPoint, sized: SizedNetwork) -> dict[str, ExchangerChange]:
    """An exchanger that is piped to other streams is still the same steel."""
    now = {exchanger.name: exchanger for exchanger in sized.exchangers}
    standing = [
        replace(old, hot=now[old.name].hot, cold=now[old.name].cold) if old.name in now else old
        for old in start.sized.exchangers
    ]
    priced = price_changes(plant.costs, replace(start.sized, exchangers=standing), sized)
    # More duty within the installed area is a change only under a law that prices duty.
    return {
        change.name: change
        for change in priced.changes
        if change.change != "enlarged" or change.added_area != 0 or now[change.name].law is not None
    }


def with_installed_areas(plant: Plant, start: StartingPoint, network: Network) -> Network:
    """Gives the exchangers that stand already their area, with what must be added to it."""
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
    assignment: Assignment, start: StartingPoint, sized: SizedNetwork, repiped: Sequence[str]
) -> list[Change]:
    """One for each exchanger that is new, removed, repiped or, in a retrofit, enlarged."""
    priced = _priced(assignment.plant, start, sized)
    before = {old.name: old for old in start.sized.exchangers}
    after = {new.name: new for new in sized.exchangers}
    changes = []
    for name, exchanger in {**before, **after}.items():
        steel = priced.get(name)
        if steel and steel.change == "enlarged" and not start.is_retrofit:
            steel = None
        kind: ChangeKind | None = "repiped" if name in repiped else steel.change if steel else None
        if kind:
            cost = total([steel.cost if steel else 0.0, assignment.repiping_cost if name in repiped else 0.0])
            detail = Message(name, *_describe(kind, before.get(name), exchanger, steel), ".")
            area = steel.added_area if steel else 0.0
            cost = cost if start.is_retrofit else None
            changes.append(Change(name, kind, exchanger.hot, exchanger.cold, area, cost, detail))
    return changes


def _describe(
    kind: ChangeKind, old: SizedExchanger | None, new: SizedExchanger, steel: ExchangerChange | None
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
        if steel:
            growth = (
                Amount(steel.added_area, "area") if steel.added_area else Amount(steel.added_duty, "power")
            )
            yield from (" and grows by " if kind == "repiped" else " grows by ", growth)


def duty_changes(start: StartingPoint, sized: SizedNetwork) -> list[DutyChange]:
    before = {old.name: old.duty for old in start.sized.exchangers}
    return [
        DutyChange(new.name, before[new.name], new.duty)
        for new in sized.exchangers
        if new.name in before and abs(new.duty - before[new.name]) > SAME_DUTY * new.duty
    ]


def retrofit_of(
    plant: Plant, start: StartingPoint, sized: SizedNetwork, changes: list[Change]
) -> Retrofit | None:
    if not start.is_retrofit:
        return None
    investment = total(change.cost for change in changes)
    today, then = start.sized.totals.annual_operating_cost, sized.totals.annual_operating_cost
    saving = None
    if today is not None and then is not None:
        saving = 0.0 if math.isclose(today, then, rel_tol=SAME_BILL) else today - then
    factor = plant.costs.annual_factor
    annual_cost = None if investment is None or then is None or factor is None else factor * investment + then
    return Retrofit(
        investment, saving, returns_of(investment, saving, plant.costs).payback_years, annual_cost
    )
