"""The loads on a site's utilities: one linear program over the cascades of all its zones.

With u and g the heat that a zone takes from a utility and gives to one, and G its heat deficit::

    each zone and boundary     G + heat given below - heat taken below >= 0, and = 0 at the top
    each hot utility or main   supplied + generation + let down into it - let down from it = use
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pinchworks.highs import Floats, Indices, Program, Solution, Solver
from pinchworks.model import Plant, Stream, Utility
from pinchworks.model.policy import UtilityPrices, contribution
from pinchworks.targeting.levels import Levels
from pinchworks.targeting.placement import PLANT_HEAT, SAME_DUTY
from pinchworks.thermal.cascade import Cascade
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import SAME_TEMPERATURE

LET_DOWN_WEIGHT = 1e-3  # in the last objective, where the rank of a level counts 1


def can_serve(upper: Utility, lower: Utility) -> bool:
    """Whether heat in one hot utility can stand in for that of another, which is nowhere hotter.

    >>> steam, loop = Utility("steam", "hot", 140, 140), Utility("loop", "hot", 130, 70)
    >>> can_serve(steam, loop), can_serve(loop, steam)
    (True, False)
    """
    high, low = Profile(upper), Profile(lower)
    return all(
        high.temperature(fraction) >= low.temperature(fraction) - SAME_TEMPERATURE
        for fraction in (*high.heats, *low.heats)
    )


class ZoneRows:
    """The cascade of one zone. Few of its boundaries ever bind, so each becomes a row when it is broken.

    Its columns are the duty of each utility, and then the heat that each soft target leaves out.
    """

    def __init__(self, plant: Plant, program: Program, unit: float) -> None:
        self.plant, self.unit = plant, unit
        self.levels = levels = Levels(plant, Cascade.of(plant))
        self.soft = [Profile(stream) for stream in plant.streams if stream.soft_from is not None]
        self.duties = program.add_columns(len(levels.utilities))
        self.left_out = program.add_columns(
            len(self.soft), upper=[(profile.duty - profile.required) / unit for profile in self.soft]
        )
        self.columns = np.concatenate((self.duties, self.left_out))
        fractions = np.array([levels.fraction_below(level) for level in range(len(self.duties))])
        self._slopes = np.where(levels.is_hot, -1.0, 1.0)[:, None] * fractions
        self._deficit = (levels.cold_below - levels.hot_below) / unit
        self._is_hot = np.array([profile.side.kind == "hot" for profile in self.soft], dtype=bool)
        self._soft_below = np.array([*map(self._heat_below, self.soft)]).reshape(-1, len(self._deficit))
        balance = [*self._slopes[:, -1], *np.where(self._is_hot, 1.0, -1.0)]
        program.add_row(self.columns, balance, lower=-self._deficit[-1], upper=-self._deficit[-1])
        self._rows: set[tuple[int, bytes]] = set()

    def _heat_below(self, profile: Profile[Stream]) -> Floats:
        curve = profile.shifted(contribution(self.plant, profile.side))
        return self.levels.intervals.heat_below(curve) / self.unit

    def add_broken_row(self, solver: Solver, values: Floats) -> bool:
        """Adds the row of the boundary where the heat flow is most negative. False if there is none."""
        left_out, below, is_hot = values[self.left_out, None], self._soft_below, self._is_hot[:, None]
        # A stream leaves out the end of its range: the coldest heat if it is hot, and else the hottest.
        above = below[:, -1:] - below
        counts = np.where(is_hot, left_out < below, left_out > above)
        slopes = np.vstack((self._slopes, counts * np.where(is_hot, 1.0, -1.0)))
        constant = self._deficit + np.where(is_hot, below * ~counts, above * counts).sum(axis=0)
        flow = constant + values[self.columns] @ slopes
        at = int(flow.argmin())
        key = at, counts[:, at].tobytes()
        if flow[at] >= -self.levels.cascade.noise / self.unit or key in self._rows:
            return False
        self._rows.add(key)
        solver.add_dense_rows(slopes[None, :, at], -constant[at], math.inf, self.columns)
        return True

    def chosen_outlets(self, values: Floats) -> Iterator[tuple[Profile[Stream], float]]:
        """Each stream with a soft target, and the heat in kW that it exchanges."""
        for profile, left_out in zip(self.soft, values[self.left_out].tolist(), strict=True):
            duty = profile.duty - left_out * self.unit
            yield profile, duty if duty > SAME_DUTY * self.levels.cascade.noise else 0.0


@dataclass(frozen=True, slots=True)
class Loads:
    """In kW. Arrays by utility follow the plant's list, in which a main's generation is a cold utility."""

    by_zone: Floats  # by zone and utility
    bought: Floats  # by utility: what is supplied to a hot one, and the duty of a cold one that is no main's
    let_down: Floats  # by utility that gives and utility that takes
    outlets: list[list[tuple[Profile[Stream], float]]]  # by zone


class SiteProgram:
    """The linear program of a site.

    Parameters
    ----------
    plant : Plant
        Expanded, and with its default utilities, of which there are `defaults` at the end of the list.
    zones : sequence of sequences of Stream
    """

    def __init__(self, plant: Plant, zones: Sequence[Sequence[Stream]], defaults: int) -> None:
        utilities, program = plant.utilities, Program()
        self.unit = sum(stream.duty for stream in plant.streams) / PLANT_HEAT
        self.zones = [ZoneRows(replace(plant, streams=zone), program, self.unit) for zone in zones]
        self.noise = SAME_DUTY * sum(zone.levels.cascade.noise for zone in self.zones)
        self.duties = np.array([zone.duties for zone in self.zones])
        self.contributions = np.min([zone.levels.contributions for zone in self.zones], axis=0).tolist()
        self.is_hot = np.array([utility.kind == "hot" for utility in utilities])
        self.is_generation = np.array([utility.raises is not None for utility in utilities])
        self.priced = np.flatnonzero(~self.is_generation)
        self.prices = UtilityPrices([utilities[index] for index in self.priced.tolist()], defaults)
        self.bought = program.add_columns(len(self.priced))
        places = {utility.name: index for index, utility in enumerate(utilities)}
        self.main_of = np.array([places[utility.raises or utility.name] for utility in utilities])
        rows = program.add_rows(len(utilities), lower=0.0, upper=0.0)
        program.add_entries(rows[self.priced], self.bought, 1.0)
        program.add_entries(rows[self.main_of], self.duties, np.where(self.is_generation, 1.0, -1.0))
        pairs = [
            (places[upper.name], places[lower.name])
            for upper in utilities
            for lower in utilities
            if upper.can_be_raised and lower.kind == "hot" and upper is not lower and can_serve(upper, lower)
        ]
        self.pairs: Indices = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        self.let_down = program.add_columns(len(pairs))
        program.add_entries(rows[self.pairs], self.let_down, [[-1.0], [1.0]])
        self.columns = np.arange(program.column_count)
        self.solver = Solver(program, presolve="off")

    def solve(self, open_pockets: bool) -> Loads | None:
        """Minimises each objective among the optima of those before it. None if no loads fit."""
        # Until the rows are built, only this keeps a utility that earns money from growing without end.
        self.solver.set_bounds(self.duties.ravel(), 0.0, 2 * PLANT_HEAT)
        values = None
        for objective in self._objectives(open_pockets):
            if (solution := self._minimise(objective)).stop != "optimal":
                break
            values = solution.values
            self.solver.add_dense_rows(objective[None], -math.inf, float(objective @ values))
        return None if values is None else self._loads(values)

    def _minimise(self, objective: Floats) -> Solution:
        self.solver.set_costs(self.columns, objective)
        while (solution := self.solver.solve()).stop == "optimal":
            if not sum(zone.add_broken_row(self.solver, solution.values) for zone in self.zones):
                break
        return solution

    def _objectives(self, open_pockets: bool) -> Iterator[Floats]:
        use = self._costs(self.duties, self.is_hot)
        if not open_pockets:
            yield use
        cooling = [(~self.prices.is_hot).astype(float)] * any(zone.soft for zone in self.zones)
        ties = self.prices.tie_breakers()
        leading = self.prices.objectives()[: -len(ties) or None]
        yield from (self._costs(self.bought, costs) for costs in (*leading, *cooling, *ties))
        yield use
        # Each zone uses the mildest level that will do, and raises the hottest that it can.
        rank = np.zeros(len(self.is_hot))
        rank[self.priced[self.prices.order["hot"]]] = np.arange(len(self.prices.order["hot"]))
        by_utility = np.where(self.is_generation, rank.max() - rank[self.main_of], rank)
        yield self._costs(self.duties, by_utility) + self._costs(self.let_down, LET_DOWN_WEIGHT)

    def _costs(self, columns: Indices, costs: Floats | float) -> Floats:
        objective = np.zeros(len(self.columns))
        objective[columns] = costs
        return objective

    def _loads(self, values: Floats) -> Loads:
        heats = np.where(values * self.unit > self.noise, values * self.unit, 0.0)
        bought, let_down = np.zeros(len(self.is_hot)), np.zeros((len(self.is_hot),) * 2)
        bought[self.priced], let_down[*self.pairs] = heats[self.bought], heats[self.let_down]
        outlets = [list(zone.chosen_outlets(values)) for zone in self.zones]
        return Loads(heats[self.duties], bought, let_down, outlets)
