"""The annual cost that a balanced plant should come to.

With one cost law and similar film coefficients, heat is transferred vertically between the composite curves,
through exchangers of one size (Linnhoff and Ahmad, 1990). Otherwise a transportation model chooses the
matches, so that expensive area gets the large driving forces, and is gathered into few exchangers.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pinchworks.highs import PRIMAL_SIMPLEX, Program, Solver
from pinchworks.messages import Message, listed
from pinchworks.model import Plant, Side, Stream
from pinchworks.model.streams import KINDS
from pinchworks.targeting.area import BalancedPlant, CutComposite, ntu_per_shell

NO_LAW = -1
MAX_CLASSES = 100
UNEQUAL_FILMS = 10.0  # up to this ratio of the streams' films, vertical transfer needs near the least area
BANDS = 20  # into which the enthalpy intervals are gathered
MAX_REGIONS = 8  # up to so many, a band ends at each pinch
MAX_GROUPS = 20  # of the streams of one kind, the largest stand alone and the rest are pooled by class
ROUNDS = 6  # of the transportation model, each with the unit costs that the last one found
AVOIDED = 1e3  # the cost of a match that cannot be priced, over that of the most expensive other
DROPS, DROP_ROUNDS = 8, 2  # matches that are then left out on trial, and the rounds that each trial gets
CLOSEST = 0.5  # of the composite curves' smallest difference: the least that any other transfer may have
NO_FLOW = 1e-4  # in the unit of the transportation model
MODEL_HEAT = 1e3  # the plant's, in the unit of the transportation model


class CostClasses:
    """Streams and utilities that the cost laws cannot tell apart make one class."""

    def __init__(self, plant: Plant) -> None:
        self.costs = plant.costs
        self._sides: tuple[Side, ...] = (*plant.streams, *plant.utilities)

    @cached_property
    def of_owner(self) -> np.ndarray:
        named = frozenset(selector for law in self.costs.laws for selector in law.when)
        if not named:
            return np.array([side.kind == "hot" for side in self._sides], dtype=np.intp)
        numbers: dict[tuple[str, frozenset[str]], int] = {}
        return np.array(
            [numbers.setdefault((side.kind, side.selectors & named), len(numbers)) for side in self._sides]
        )

    @cached_property
    def count(self) -> int:
        return int(self.of_owner.max()) + 1

    @cached_property
    def has_one_law(self) -> bool:
        """Whether every match has the same prices."""
        laws = {replace(law, when=()) for law in self.costs.laws}
        return self.count <= len(KINDS) or (len(laws) == 1 and not all(law.when for law in self.costs.laws))

    @cached_property
    def is_uniform(self) -> bool:
        """Whether one law prices every match, and the streams' film coefficients are similar."""
        films = [side.htc for side in self._sides if isinstance(side, Stream) and side.htc] or [1.0]
        return self.has_one_law and max(films) <= UNEQUAL_FILMS * min(films)

    @cached_property
    def law_of_pair(self) -> np.ndarray:
        """The index of the law for each hot class and cold class."""
        numbers, firsts = np.unique(self.of_owner, return_index=True)
        members = [(number, self._sides[first]) for number, first in zip(numbers, firsts, strict=True)]
        table = np.full((self.count, self.count), NO_LAW)
        for row, hot in members:
            for column, cold in members:
                if hot.kind == "hot" and cold.kind == "cold":
                    position = self.costs.law_position(hot, cold)
                    table[row, column] = NO_LAW if position is None else position
        return table


def needs_transportation(plant: Plant) -> bool:
    """Whether the capital cost target takes the transportation model, and so some tens of milliseconds."""
    return bool(plant.costs.laws) and not CostClasses(plant).is_uniform


@dataclass(frozen=True, slots=True)
class AnnualCosts:
    operating: float | None
    capital: float | None
    investment: float | None
    area: float | None  # of all but the matches that are priced with no area and have no htc
    lacking: list[Message]  # what the missing figures need

    @property
    def total(self) -> float | None:
        return None if self.operating is None or self.capital is None else self.operating + self.capital


def annual_costs(balanced: BalancedPlant, classes: CostClasses) -> AnnualCosts:
    operating, capital = _operating_cost(balanced), _capital_cost(balanced, classes)
    lacking = [reason for reason in (operating, capital) if isinstance(reason, Message)]
    if classes.costs.laws and classes.costs.annual_factor is None:
        lacking.append(
            Message("The capital cost needs `costs.annual_factor`, or `interest_rate` with `years`.")
        )
    investment, area = (None, None) if isinstance(capital, Message) else capital
    investment = None if investment is None else investment + balanced.plant.pump_capital
    annual = classes.costs.annualised(investment)
    return AnnualCosts(
        None if isinstance(operating, Message) else operating, annual, investment, area, lacking
    )


def _operating_cost(balanced: BalancedPlant) -> float | Message:
    loads = zip(balanced.plant.utilities, balanced.duties, strict=True)
    costs = {utility.name: utility.annual_cost(duty) for utility, duty in loads if duty}
    if unpriced := [name for name, cost in costs.items() if cost is None]:
        return Message(f"The operating cost needs a price for {listed(unpriced)}.")
    return float(sum(filter(None, (*costs.values(), balanced.plant.annual_power_cost))))


class _Capital(NamedTuple):
    investment: float
    area: float | None


def _capital_cost(balanced: BalancedPlant, classes: CostClasses) -> _Capital | Message:
    """The installed cost of the exchangers and their known area, or why there is no such target."""
    if not classes.costs.laws:
        return Message("The capital cost needs `costs.laws`.")
    if classes.count > MAX_CLASSES:
        return Message(f"The capital cost needs the laws to make at most {MAX_CLASSES} classes of stream.")
    if balanced.vertical.touches:
        return Message("The composite curves touch, so the capital cost has no bound.")
    if (
        not classes.has_one_law
        or (law := classes.law_of_pair.max()) == NO_LAW
        or isinstance(balanced.area, Message)
    ):
        return _Transportation(balanced, classes).solve()
    count, duty = balanced.exchangers, float(balanced.vertical.duty.sum())
    shells = (balanced.shells or 1) / count if classes.costs.shells else 1.0
    price = classes.costs.laws[law].price(duty / count, balanced.area / count, shells)
    vertical = _Capital(count * price, balanced.area)
    other = vertical if classes.is_uniform else _Transportation(balanced, classes).solve()
    return vertical if isinstance(other, Message) or other.investment > vertical.investment else other


class _Nodes:
    """One balanced composite curve, cut by group and band. A group is a stream, or small ones of a class.

    Attributes
    ----------
    group, band, heat, resistance, temperature, lacks_htc : ndarray
        By node. The resistance and the temperature are means by heat.
    cost_class, is_utility, members, duty, heat_capacity_flow : ndarray
        By group.
    """

    def __init__(
        self, curve: CutComposite, balanced: BalancedPlant, classes: CostClasses, starts: np.ndarray
    ) -> None:
        self.segments = segments = curve.segments
        is_unknown, streams = np.isnan(segments.resistance), len(balanced.plant.streams)
        resistance = np.where(is_unknown, 0.0, segments.resistance)
        owners, owner = np.unique(segments.owner, return_inverse=True)
        duty = np.bincount(owner, segments.duty)
        stands_alone = (np.argsort(np.argsort(-duty, kind="stable")) < MAX_GROUPS) | (owners >= streams)
        keys = np.where(stands_alone, classes.count + owners, classes.of_owner[owners])
        _, firsts, group = np.unique(keys, return_index=True, return_inverse=True)
        self.cost_class, self.is_utility = classes.of_owner[owners[firsts]], owners[firsts] >= streams
        self.members, self.duty = np.bincount(group), np.bincount(group, duty)
        self.of_segment = group[owner]
        self.heat_capacity_flow = self.duty / np.maximum(
            np.bincount(self.of_segment, segments.high - segments.low), 1e-9
        )

        inside = self.of_segment == np.arange(len(firsts))[:, None]
        heat = np.array([curve.mean(chosen) for chosen in inside]) * balanced.vertical.duty
        weighted = np.array([curve.mean(chosen * resistance) for chosen in inside]) * balanced.vertical.duty
        parts = (heat, weighted, heat * (curve.low + curve.change / 2))
        heat, weighted, warmth = (np.add.reduceat(part, starts, axis=1) for part in parts)
        self.group, self.band = places = np.nonzero(heat > min(balanced.noise, heat.max() / 2))
        self.heat = heat[places]
        self.resistance, self.temperature = weighted[places] / self.heat, warmth[places] / self.heat
        self.lacks_htc = np.bincount(self.of_segment, is_unknown)[self.group] > 0


class _Design(NamedTuple):
    """By match: its duty, its area, its installed cost, and that cost for each kW and for each m2."""

    duty: np.ndarray
    area: np.ndarray
    costs: np.ndarray
    slopes: np.ndarray


class _Transportation:
    """Sends the heat of the hot nodes to the cold ones at minimum capital cost.

    One kW needs an area of (sum of resistances) / (difference of mean temperatures), corrected so that
    vertical transfer has its exact area. A match is all that passes between two groups in one region between
    pinches. Its cost is concave, so the linear program takes its mean cost per kW and per m2, and is solved
    again with the means that it finds (slope scaling).
    """

    def __init__(self, balanced: BalancedPlant, classes: CostClasses) -> None:
        self.balanced, self.costs, vertical = balanced, classes.costs, balanced.vertical
        starts = self._band_starts()
        self.hot = hot = _Nodes(vertical.hot, balanced, classes, starts)
        self.cold = cold = _Nodes(vertical.cold, balanced, classes, starts)
        parts = (vertical.duty, balanced.conductance, vertical.duty * vertical.mean_difference)
        heat, conductance, force = (np.add.reduceat(part, starts) for part in parts)
        correction, force = conductance * force / heat**2, force / heat

        difference = hot.temperature[:, None] - cold.temperature
        is_vertical = hot.band[:, None] == cold.band
        approach = force.min() * CLOSEST
        self.givers, self.takers = givers, takers = np.nonzero(is_vertical | (difference >= approach))
        force = np.where(is_vertical, force[cold.band], difference)[givers, takers]
        self.ua = np.sqrt(correction[hot.band[givers]] * correction[cold.band[takers]]) / force
        self.area = (hot.resistance[givers] + cold.resistance[takers]) * self.ua

        region = np.unique(balanced.region_of_interval[starts], return_inverse=True)[1]
        ends = (hot.group[givers], cold.group[takers], region[cold.band[takers]])
        shape = (len(hot.duty), len(cold.duty), len(starts))
        matches, firsts, self.match = np.unique(
            np.ravel_multi_index(ends, shape), return_index=True, return_inverse=True
        )
        self.hot_group, self.cold_group, _ = np.unravel_index(matches, shape)
        self.law = classes.law_of_pair[hot.cost_class[self.hot_group], cold.cost_class[self.cold_group]]
        self.lacks_htc = hot.lacks_htc[givers[firsts]] | cold.lacks_htc[takers[firsts]]
        self.is_unsized = self.lacks_htc & np.array([law.per_area > 0.0 for law in self.costs.laws])[self.law]

    def _band_starts(self) -> np.ndarray:
        """The first enthalpy interval of each band. Bands are about equal in heat, area and temperature."""
        vertical, region = self.balanced.vertical, self.balanced.region_of_interval
        rises = sum(
            np.diff(curve.low + curve.change, prepend=curve.low[0]) for curve in (vertical.hot, vertical.cold)
        )
        measures = (vertical.duty, self.balanced.conductance, np.minimum(rises, vertical.mean_difference))
        progress = sum((part.cumsum() - part / 2) / (part.sum() or 1.0) for part in measures) / len(measures)
        bands = np.floor(progress * BANDS) + region * (region[-1] < MAX_REGIONS)
        return np.unique(bands, return_index=True)[1]

    def solve(self) -> _Capital | Message:
        """Slope scaling, and then the same again with one expensive match after another left out."""
        hot, cold, program = self.hot, self.cold, Program()
        self.unit, self.columns = hot.heat.sum() / MODEL_HEAT, program.add_columns(len(self.area))
        supplies = program.add_rows(
            len(hot.heat), upper=hot.heat / self.unit + max(cold.heat.sum() - hot.heat.sum(), 0.0) / self.unit
        )
        demands = program.add_rows(len(cold.heat), lower=cold.heat / self.unit)
        program.add_entries([supplies[self.givers], demands[self.takers]], self.columns, 1.0)
        self.solver = Solver(program, presolve="off")
        self.is_avoided = (self.law == NO_LAW) | self.is_unsized
        self.is_avoided |= hot.is_utility[self.hot_group] & cold.is_utility[self.cold_group]
        # Each match starts as large as it could be, which makes it as cheap for a kW as it could be.
        flows = np.minimum(hot.heat[self.givers], cold.heat[self.takers])
        largest = np.minimum(hot.duty[self.hot_group], cold.duty[self.cold_group])
        flows *= np.minimum(largest / self._by_match(flows), 1.0)[self.match]
        best = self._scaled(self._design(flows, np.zeros((2, len(self.law)))), self.is_avoided, ROUNDS)
        is_tried = np.zeros(len(self.law), dtype=bool)
        for _ in range(DROPS):
            expense = best.costs * ~is_tried / np.sqrt(np.maximum(best.duty, self.unit * NO_FLOW))
            is_dropped = np.arange(len(self.law)) == expense.argmax()
            is_tried |= is_dropped
            best = min(best, self._scaled(best, self.is_avoided | is_dropped, DROP_ROUNDS), key=self._merit)
        area = float(best.area[~self.lacks_htc].sum())
        return self._complaint(best.duty > 0.0) or _Capital(float(best.costs.sum()), area or None)

    def _merit(self, design: _Design) -> tuple[bool, float]:
        return bool(design.duty @ self.is_avoided > 0), float(design.costs.sum())

    def _scaled(self, design: _Design, is_avoided: np.ndarray, rounds: int) -> _Design:
        """The best of some linear programs, each with the mean costs that the one before it found."""
        found: list[_Design] = []
        while len(found) < rounds and (len(found) < 2 or self._merit(found[-1]) != self._merit(found[-2])):
            per_duty, per_area = design.slopes[:, self.match]
            costs = per_duty + per_area * self.area
            costs = np.where(is_avoided[self.match], AVOIDED, costs / (costs.max() or 1.0))
            self.solver.set_costs(self.columns, costs * MODEL_HEAT)
            values = self.solver.solve().values
            self.solver.set_options(simplex_strategy=PRIMAL_SIMPLEX)
            design = self._design(np.where(values > NO_FLOW, values * self.unit, 0.0), design.slopes)
            found.append(design)
        return min(found, key=self._merit)

    def _design(self, flows: np.ndarray, slopes: np.ndarray) -> _Design:
        """A match that carries nothing keeps the slopes that it had."""
        duty, area = self._by_match(flows), self._by_match(flows * self.area)
        whole, without_area = self._prices(duty, area, self._by_match(flows * self.ua))
        sizes = np.array([duty, area])
        slopes = np.divide([without_area, whole - without_area], sizes, out=slopes.copy(), where=sizes > 0.0)
        return _Design(duty, area, whole, slopes)

    def _by_match(self, by_arc: np.ndarray) -> np.ndarray:
        return np.bincount(self.match, by_arc, len(self.law))

    def _prices(self, duty: np.ndarray, area: np.ndarray, ua: np.ndarray) -> np.ndarray:
        """By match, its installed cost, and the part of that which does not depend on its area."""
        sides = ((self.hot, self.hot_group), (self.cold, self.cold_group))
        # Between pooled groups there is an exchanger for each member served, as by the N-1 rule.
        count = np.maximum(
            sum(side.members[group] * duty / side.duty[group] for side, group in sides) - 1.0, 1.0
        )
        shells = np.ones(len(duty))
        if rule := self.costs.shells:
            flows = [
                np.where(side.is_utility[group], np.inf, side.heat_capacity_flow[group])
                for side, group in sides
            ]
            smaller = np.minimum(np.minimum(*flows), 1e300)
            ratio = smaller / np.maximum(*flows)
            needed = ua / count / smaller / ntu_per_shell(ratio, rule.xp)
            shells = np.maximum(np.ceil(needed * (ratio > 1e-6) - 1e-6), 1.0)
        prices = np.zeros((2, len(duty)))
        for position, law in enumerate(self.costs.laws):
            chosen = (self.law == position) & (duty > 0.0)
            each = duty[chosen] / count[chosen], area[chosen] / count[chosen], shells[chosen]
            prices[:, chosen] = count[chosen] * np.array(
                [law.price(*each), law.price(each[0], 0.0 * each[1])]
            )
        return prices

    def _complaint(self, is_used: np.ndarray) -> Message | None:
        def names(matches: np.ndarray, only_unknown: bool = False) -> list[str]:
            owners = []
            for side, group in ((self.hot, self.hot_group), (self.cold, self.cold_group)):
                chosen = np.isin(side.of_segment, group[matches])
                owners += side.segments.owner[
                    chosen & np.isnan(side.segments.resistance) if only_unknown else chosen
                ].tolist()
            return [self.balanced.side(owner).name for owner in dict.fromkeys(owners)]

        if len(unpriced := np.flatnonzero(is_used & (self.law == NO_LAW))):
            hot, *_, cold = names(unpriced[:1])
            return Message(f"The capital cost needs a law that fits '{hot}' with '{cold}'.")
        if (unsized := is_used & self.is_unsized).any():
            return Message(
                f"The capital cost needs an `htc` for {listed(names(unsized, True))}, or a law with no"
                " `per_area`."
            )
        return None
