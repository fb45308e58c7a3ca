"""Trains whose bleeds the model chooses: their balances, as rows made linear about a point."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from pinchworks import steam
from pinchworks.evaporation import solve_train
from pinchworks.evaporation.balances import (
    TYPICAL_DROP,
    TYPICAL_LATENT_HEAT,
    even_point,
    heat_residuals,
    live_steam,
    stages_at,
)
from pinchworks.evaporation.checks import require_solvable
from pinchworks.evaporation.trains import compressor_of
from pinchworks.highs import Floats, Program, Solver
from pinchworks.model import Evaporator, Stream
from pinchworks.model.evaporators import bleed_name, last_vapour_name, load_name
from pinchworks.model.expand import feed_streams, load_stream, vapour_stream
from pinchworks.roots import jacobian

ACCURACY = 1e-8  # of the linear rows, as a fraction of the train's heat
MIN_DRIVING_FORCE = 0.1  # K
MIN_LOAD = 1e-5  # as a fraction of the train's heat


class FreeTrain:
    """Temperatures that are not given are found with the given bleeds, and then held."""

    def __init__(self, train: Evaporator) -> None:
        require_solvable(train)
        self.holds_found_temperatures = train.mode != "temperatures"
        if self.holds_found_temperatures:
            solved = solve_train(train)
            pairs = zip(train.effects, solved.effects, strict=True)
            effects = tuple(replace(effect, temperature=found.temperature) for effect, found in pairs)
            train = replace(train, effects=effects, product_solids=solved.product_solids)
        # The start need not balance: a train that works only with bleeds is welcome.
        unbled = tuple(replace(e, bleed=0.0) if e.optimize_bleed else e for e in train.effects)
        self.train = replace(train, effects=unbled)
        self.start = even_point(train, [e.temperature for e in train.effects if e.temperature is not None])
        self.stages = stages_at(train, self.start)
        self.heat = sum(self.start.vapours) * TYPICAL_LATENT_HEAT + abs(self.stages[0].duty)  # its size
        self.feeds = list(feed_streams(train, self.start.temperatures))  # no bleed changes them

    def streams(self) -> Iterator[Stream]:
        """All that it may have, each with a nominal duty."""
        train, temperatures, duty = self.train, self.start.temperatures, self.heat / len(self.stages)
        yield load_stream(train, duty, train.steam_temperature - temperatures[0])
        for index, effect in enumerate(train.effects):
            if effect.optimize_bleed or effect.bleed:
                yield vapour_stream(train, bleed_name(train.name, index + 1), temperatures[index], duty)
        if train.recover_last_vapour:
            temperature = train.compress_to or temperatures[-1]
            yield vapour_stream(train, last_vapour_name(train.name), temperature, duty)

    def power_by_stream(self) -> dict[str, float]:
        """The compressor's shaft power for each kW of the last vapour."""
        if compressor := compressor_of(self.train, self.stages[-1], flow=1.0):
            per_duty = compressor.shaft_power / steam.latent_heat(compressor.temperature)
            return {last_vapour_name(self.train.name): per_duty}
        return {}


class TrainRows:
    """Columns are the vapours, then the bleeds, as usual latent heat in the model's unit."""

    def __init__(
        self,
        free: FreeTrain,
        program: Program,
        duties: Mapping[str, int],
        unit: float,
        bounded: Collection[int],
    ) -> None:
        """`duties` has the column of each stream's duty; `bounded`, the effects held to their areas."""
        self.train, self.unit, self.size = free.train, unit, free.heat / unit
        self.per_flow = TYPICAL_LATENT_HEAT / unit
        self.bounded = sorted(bounded)
        self.start, count = free.start, len(free.stages)
        self.temperatures = free.start.temperatures
        self.min_forces = [min(max(s.driving_force / 2, 1e-4), MIN_DRIVING_FORCE) for s in free.stages]
        self.at = self.per_flow * np.array([*free.start.vapours, *(e.bleed for e in self.train.effects)])
        is_fixed = np.array([False] * count + [not effect.optimize_bleed for effect in self.train.effects])
        self.lower, self.upper = np.where(is_fixed, self.at, 0.0), np.where(is_fixed, self.at, math.inf)
        self.columns = program.add_columns(2 * count, lower=self.lower, upper=self.upper)
        suction = program.add_columns(1)
        self._add_flow_rows(program, duties, int(suction[0]))
        equations = count + 1
        self.rows = program.add_rows(equations + count + len(self.bounded))
        self.is_equation = np.arange(len(self.rows)) < equations
        program.add_entries(self.rows[1], suction, -1.0)
        program.add_entries(self.rows[0], duties[load_name(self.train.name)], -1.0)
        self.slacks = program.add_columns(len(self.rows) - equations, upper=0.0)
        program.add_entries(self.rows[equations:], self.slacks, -1.0)

    def _add_flow_rows(self, program: Program, duties: Mapping[str, int], suction: int) -> None:
        train, (vapours, bleeds) = self.train, np.split(self.columns, 2)
        source = train.thermocompressor.suction_effect - 1 if train.thermocompressor else None
        boiled = self.per_flow * sum(self.start.vapours)
        program.add_row(vapours, 1.0, lower=boiled, upper=boiled)
        program.add_row(duties[load_name(train.name)], 1.0, lower=MIN_LOAD * self.size)
        for index, temperature in enumerate(self.temperatures):
            drawn = [bleeds[index], suction] if index == source else [bleeds[index]]
            program.add_row([vapours[index], *drawn], [1.0] + [-1.0] * len(drawn), lower=0.0)
            if (duty := duties.get(bleed_name(train.name, index + 1))) is not None:
                worth = steam.latent_heat(temperature) / TYPICAL_LATENT_HEAT
                program.add_row([duty, bleeds[index]], [-1.0, worth], lower=0.0, upper=0.0)
        if train.recover_last_vapour:
            worth = steam.latent_heat(train.compress_to or self.temperatures[-1]) / TYPICAL_LATENT_HEAT
            columns = [duties[last_vapour_name(train.name)], vapours[-1], *drawn]
            program.add_row(columns, [-1.0, worth] + [-worth] * len(drawn), lower=0.0, upper=0.0)

    def _exact(self, values: Floats) -> Floats:
        """The load, the suction, residuals that must be 0, and the lacks of driving force and area."""
        train, (vapours, bleeds) = self.train, (values / self.per_flow).reshape(2, -1).tolist()
        stages = stages_at(train, replace(self.start, vapours=vapours))
        per_kelvin = self.size * self.unit / TYPICAL_DROP
        forces = zip(self.min_forces, stages, strict=True)
        passed = [
            (effect.area or 0.0) * s.u * s.driving_force
            for effect, s in zip(train.effects, stages, strict=True)
        ]
        live = live_steam(train, stages)
        heats = (
            live.duty,
            live.suction_flow * TYPICAL_LATENT_HEAT,
            *heat_residuals(train, stages, bleeds),
            *(per_kelvin * (least - stage.driving_force) for least, stage in forces),
            *(stages[index].duty - passed[index] for index in self.bounded),
        )
        return np.array(heats) / self.unit

    def linearise(
        self, solver: Solver, values: Floats | None = None, *, with_trust_region: bool = False
    ) -> None:
        """About the model's `values`, or the start. A trust region halves the step."""
        if values is not None:
            at, reach = values[self.columns], np.abs(values[self.columns] - self.at).max() / 2
            self.at = at
            if with_trust_region:
                reach = max(reach, 1e-5 * self.size)
                solver.set_bounds(self.columns, *np.clip([at - reach, at + reach], self.lower, self.upper))
        exact = self._exact(self.at)
        self.slopes = jacobian(self._exact, self.at, exact, 1e-6 * self.size)
        self.slopes[np.abs(self.slopes) < 1e-8] = 0.0
        self.bounds = self.slopes @ self.at - exact
        solver.set_entries(self.rows[:, None], self.columns, self.slopes)
        solver.set_row_bounds(self.rows, np.where(self.is_equation, self.bounds, -math.inf), self.bounds)

    def is_accurate(self, values: Floats) -> bool:
        """Whether the rows that matter at these values agree with the exact balances."""
        exact, linear = self._exact(values[self.columns]), self.slopes @ values[self.columns] - self.bounds
        tolerance = ACCURACY * self.size
        matters = self.is_equation | (np.maximum(exact, linear) > -tolerance)
        return bool((np.abs(exact - linear)[matters] <= tolerance).all())

    def chosen(self, values: Floats) -> Evaporator:
        bleeds = values[np.split(self.columns, 2)[1]]
        flows = np.where(bleeds > 1e-9 * self.size, bleeds / self.per_flow, 0.0).tolist()
        pairs = zip(self.train.effects, flows, strict=True)
        effects = tuple(
            replace(effect, bleed=flow) if effect.optimize_bleed else effect for effect, flow in pairs
        )
        return replace(self.train, effects=effects)
