"""The starting network, and what separates a new network from it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pinchworks.control import Control
from pinchworks.economics.investment import ExchangerChange, price_changes, returns_of
from pinchworks.messages import Amount, Message
from pinchworks.model import Network, Plant, Route
from pinchworks.model.costs import total
from pinchworks.model.network import StreamPath
from pinchworks.networks import SizedExchanger, SizedNetwork, size
from pinchworks.synthesis.annealing.encoding import NO_LIMIT, keep_exchangers
from pinchworks.synthesis.annealing.kernel.records import COLD, HOT, Record
from pinchworks.synthesis.results import Change, ChangeKind, DutyChange, Retrofit
from pinchworks.thermal.profile import Profile

SAME_TEMPERATURE = 1e-3  # K

SAME_DUTY = 1e-5
SAME_BILL = 1e-7


@dataclass(frozen=True)
class StartingNetwork:
    network: Network  # with every duty, and no idle exchanger
    sized: SizedNetwork
    is_retrofit: bool  # some exchanger has an installed area
    mixes_isothermally: bool  # the branches of every split end at one temperature

    @classmethod
    def of(cls, plant: Plant, given: Network, control: Control) -> "StartingNetwork":
        duties = {e.name: e.duty for e in size(plant, control).exchangers if not e.is_idle and e.duty > 0}
        busy = keep_exchangers(given, duties)
        network = replace(busy, exchangers=tuple(replace(e, duty=duties[e.name]) for e in busy.exchangers))
        sized = size(replace(plant, network=network), control)
        is_retrofit = any(exchanger.area for exchanger in given.exchangers)
        return cls(
            network,
            sized,
            is_retrofit,
            all(_mixes_isothermally(Profile(s), sized.paths[s.name]) for s in plant.streams),
        )

    @property
    def names(self) -> list[str]:
        return [exchanger.name for exchanger in self.network.exchangers]

    def encode(
        self, plant: Plant, priced: Plant, record: Record, max_changes: int | None, repiping_cost: float
    ) -> None:
        """`priced` is the plant as `record` holds it, and `repiping_cost` is by the year."""
        record["originals"], record["is_retrofit"] = len(self.names), self.is_retrofit
        record["max_changes"] = NO_LIMIT if max_changes is None else max_changes
        record["repiping_cost"], record["change_penalty"] = repiping_cost, record["unit_penalty"]
        sides = {name: number for number, name in enumerate(plant.sides())}
        modelled = size(replace(priced, network=self.network)).exchangers
        for entry, sized, model in zip(record["original"], self.sized.exchangers, modelled, strict=False):
            entry["side"] = hot, cold = sides[sized.hot], sides[sized.cold]
            entry["law"], entry["duty"] = record["law_of"][hot, cold], sized.duty
            entry["shells"] = sized.shells or 1
            if sized.area is not None or (sized.u is None and sized.approach <= 0):
                entry["area"] = sized.installed_area or sized.area or 0.0
                entry["capacity"] = max(entry["area"], sized.area or 0.0)
            elif sized.law is None or plant.costs.laws[sized.law].per_area:
                # With no film coefficients, all that is known is that it can do as much as today.
                entry["area"] = entry["capacity"] = model.area or 0.0
        numbers = {name: number for number, name in enumerate(self.names)}
        for stream in plant.streams:
            order = record["original_order"][HOT if stream.kind == "hot" else COLD]
            _mark_order(self.network.routes.get(stream.name, ()), [], numbers, order)


def _mixes_isothermally(profile: Profile, path: StreamPath[str]) -> bool:
    temperature = profile.temperature
    return all(
        abs(temperature(end) - temperature(mixer.end)) <= SAME_TEMPERATURE
        for mixer in path.mixers
        for _, end in mixer.branch_ends
    )


def _mark_order(route: Route, upstream: list[int], numbers: dict[str, int], order: Record) -> list[int]:
    """Marks who is upstream of whom, and returns the route's own exchangers."""
    own: list[int] = []
    for step in route:
        before = upstream + own
        if isinstance(step, str):
            order[before, numbers[step]], order[numbers[step], before] = 1, -1
            own.append(numbers[step])
        else:
            for branch in step.branches:
                own += _mark_order(branch.route, before, numbers, order)
    return own


def _priced(plant: Plant, start: StartingNetwork, sized: SizedNetwork) -> dict[str, ExchangerChange]:
    """An exchanger that is piped to other streams is still the same steel."""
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


def with_installed_areas(plant: Plant, start: StartingNetwork, network: Network) -> Network:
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
    plant: Plant, start: StartingNetwork, sized: SizedNetwork, repiped: Sequence[str], repiping_cost: float
) -> list[Change]:
    """One for each exchanger that is new, removed, repiped or, in a retrofit, enlarged."""
    priced = _priced(plant, start, sized)
    before = {old.name: old for old in start.sized.exchangers}
    after = {new.name: new for new in sized.exchangers}
    changes = []
    for name, exchanger in {**before, **after}.items():
        investment = priced.get(name)
        if investment and investment.change == "enlarged" and not start.is_retrofit:
            investment = None
        kind: ChangeKind | None = "repiped" if name in repiped else investment.change if investment else None
        if kind:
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
    before = {old.name: old.duty for old in start.sized.exchangers}
    return [
        DutyChange(new.name, before[new.name], new.duty)
        for new in sized.exchangers
        if new.name in before and abs(new.duty - before[new.name]) > SAME_DUTY * new.duty
    ]


def retrofit_of(
    plant: Plant, start: StartingNetwork, sized: SizedNetwork, changes: list[Change]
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
