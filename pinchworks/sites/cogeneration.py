"""The cheapest way to run a site: heat recovery, bleeds, boilers and turbines in one linear program."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pinchworks import steam
from pinchworks.control import Control, Deadline
from pinchworks.highs import Floats, Program, Solution, Solver
from pinchworks.lp.conflicts import joined, minimal_conflict
from pinchworks.lp.minimum_cost import PROBE, MinimumCost
from pinchworks.lp.problem import Problem, Rule, rules_of
from pinchworks.lp.solve import minimum_costs
from pinchworks.lp.transshipment import COST_SCALE
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Boiler, Plant, Turbine
from pinchworks.model.expand import expand_fluids
from pinchworks.model.streams import generation_name
from pinchworks.sites.operation import Operation, operation_of
from pinchworks.sites.power_house import HEAT_UNIT, PowerHouse, PowerHouseRows, SharedFuel
from pinchworks.sites.zones import process_zones, require_service, with_pumps_in_zone, zones_of

SECONDS = 120.0  # for all its linear programs


class _NoSolution(Exception):
    """The steam system's limits conflict, whatever the process is given."""


class SiteCost(MinimumCost):
    """The transshipment model, joined to a power house by the heat of its mains and the power balance."""

    def __init__(
        self,
        problem: Problem,
        rules: Sequence[Rule],
        deadline: Deadline,
        house: PowerHouse,
        shared_fuel: SharedFuel | None,
    ) -> None:
        self.house, self._shared_fuel = house, shared_fuel
        with suppress(_NoSolution):
            super().__init__(problem, rules, deadline)

    def _objectives(self, settle_ties: bool) -> list[Floats]:
        """Cost; then fuel, heat to the process, steam that is lost, and the flows that do no work."""
        model, problem, per_unit = self.model, self.problem, self.problem.unit / HEAT_UNIT
        program, prices, own = model.program, problem.prices, slice(len(model.load_columns), None)
        self.rows = rows = PowerHouseRows(self.house, program, self._shared_fuel, problem.known.power)
        for side, column in model.duty_column.items():
            if problem.is_utility[side] and (row := rows.heat_rows.get(problem.sides[side].name)) is not None:
                program.add_entries(row, column, -per_unit)
        self._balance_loops()
        program.add_entries(rows.power_row, model.load_columns, -model.powers() * per_unit)
        model.load_columns = np.concatenate((model.load_columns, rows.columns))

        def objective(of_process: Floats, of_house: Floats) -> Floats:
            of_process[own] = of_house
            return of_process

        nothing, paths = np.zeros(len(prices.price)), self.house.paths
        money = objective(model.costs(prices.price, is_money=True) * problem.unit, rows.money)
        ranks = {name: rank for rank, name in enumerate(reversed(self.house.mains))}
        waste = [
            ranks[path.source or ""] if path.kind == "process" else path.kind != "turbine" for path in paths
        ]
        makeup = steam.liquid_enthalpy(self.house.system.makeup_temperature)
        lost = [(path.leaves_at - makeup) * (path.destination is None) for path in paths]
        of_process = model.objectives(settle_ties, by_heating_alone=True)
        stages = [
            money,
            objective(model.costs(nothing), rows.fuel),
            *of_process[:1],
            objective(model.costs(nothing), np.array([*lost, 0.0, 0.0])),
            *of_process[1:],
            objective(model.costs(nothing), np.array([*waste, 1.0, 1.0])),
        ]
        self.money, self._money_scale = money, np.abs(money).max() or 1.0
        return [stage / np.abs(stage).max() for stage in stages if stage.any()]

    def _balance_loops(self) -> None:
        """A loop gives the heat that the streams, the mains and hotter loops put into it, or that is bought.

        What is bought is its use less its generation, so their two prices already come to its cost.
        """
        program, loops, problem = self.model.program, self.house.loops, self.problem
        duties = {problem.sides[side].name: column for side, column in self.model.duty_column.items()}
        rows = {
            name: program.add_row(
                np.array([duties[name], duties[generation_name(name)]]),
                [1.0, -1.0],
                lower=0.0,
                upper=math.inf if loop.is_bought else 0.0,
            )
            for name, loop in loops.items()
        }
        for name, loop in loops.items():
            for source, column in zip(loop.sources, program.add_columns(len(loop.sources)), strict=True):
                program.add_entries(rows[name], column, -1.0)
                if source in loops:
                    program.add_entries(rows[source], column, 1.0)
                else:
                    program.add_entries(self.rows.heat_rows[source], column, -problem.unit / HEAT_UNIT)

    def _nearest(self) -> Solution:
        try:
            return super()._nearest()
        except Refusal as refusal:
            raise _NoSolution if type(refusal) is Refusal else refusal from None

    def marginal_price(self, main: str) -> float | None:
        """What one more kW of heat from a main costs in a year; if none is to be had, what one less saves."""
        if (row := self.rows.heat_rows.get(main)) is None:
            return None
        rows, price = np.array([row]), None
        for train in self.trains:
            self.solver.set_bounds(train.columns, train.lower, train.upper)
        probe = max(100 * PROBE * self.problem.unit / HEAT_UNIT, PROBE)
        for demand in (probe, -probe):
            self.solver.set_row_bounds(rows, demand, demand)
            if (solution := self._minimise(self.money / self._money_scale)).found:
                price = float(solution.duals[row].round(9)) / COST_SCALE * self._money_scale / HEAT_UNIT
                break
        self.solver.set_row_bounds(rows, 0.0, 0.0)
        return price


def cogenerate(
    plant: Plant,
    *,
    respect_areas: bool = False,
    shared_fuel: SharedFuel | None = None,
    control: Control | None = None,
) -> Operation:
    """The cheapest operation of a plant's steam system, together with its heat recovery and its bleeds.

    The balances of the steam system join the transshipment model (Papoulias and Grossmann, 1983)::

        minimise    fuel + bought steam and other utilities + imported power - exported power
        such that   each main and the feed tank balance in mass and in enthalpy
                    each zone's streams are served, by each other and by the utilities
                    generation + import - export = demand

    Parameters
    ----------
    plant : Plant
        With a `steam_system`, whose mains are hot utilities given by pressure, and with `electricity`.
    respect_areas : bool
        No evaporator effect may need more than its installed area.
    shared_fuel : SharedFuel, optional
        A fuel that limits several boilers together.
    control : Control, optional
        To cancel.

    Returns
    -------
    Operation

    Raises
    ------
    Refusal
        If there is no solution, or no limit to the profit. It names the zone, the equipment or the price.

    Examples
    --------
    >>> from pinchworks import Boiler, Electricity, Segment, SteamSystem, Stream, Turbine, steam_utility
    >>> system = SteamSystem((Boiler("B", "HP", 0.9, 0.03),), (Turbine("T", "HP", ("LP",), 0.7, 0.95),))
    >>> plant = Plant(
    ...     [Stream("dryer", "cold", 110, (Segment(110, 10_000),))],
    ...     dt_min=10,
    ...     utilities=[steam_utility("HP", "hot", 4000, t_supply=400), steam_utility("LP", "hot", 300)],
    ...     electricity=Electricity(price=0.12, demand=3000),
    ...     steam_system=system,
    ... )
    >>> operation = cogenerate(plant)
    >>> round(operation.hot_utility), round(operation.power), round(operation.purchased_power)
    (10000, 1717, 1283)
    """
    plant = expand_fluids(with_pumps_in_zone(plant))[0]
    if plant.steam_system is None:
        raise Refusal("Cogeneration needs the plant's `steam_system`.")
    deadline, house = Deadline(control or Control(), SECONDS), PowerHouse(plant)
    _require_bounded(house, shared_fuel)
    zones = process_zones(plant) | {pump.zone for pump in plant.heat_pumps}
    constraints = replace(plant.constraints, separate_zones=len(zones) > 1)
    problem = Problem(replace(plant, utilities=house.process_utilities(), constraints=constraints))
    rules = rules_of(problem, respect_areas)
    best = SiteCost(problem, rules, deadline, house, shared_fuel)
    if not best.is_feasible:
        _require_process(problem, respect_areas, deadline)
        raise _limit_refusal(best, shared_fuel)
    return operation_of(
        best, best.rows, respect_areas, {name: best.marginal_price(name) for name in house.mains}
    )


def _require_bounded(house: PowerHouse, shared_fuel: SharedFuel | None) -> None:
    plant, electricity = house.plant, house.plant.electricity
    if electricity.price is not None and (electricity.export_price or 0.0) > electricity.price:
        raise Refusal(
            "The `export_price` of electricity is above its `price`, so buying power to sell it would earn"
            " without limit."
        )
    idle = replace(plant, electricity=replace(electricity, demand=0.0))
    turbines = tuple(replace(turbine, min_power=None) for turbine in house.system.turbines)
    idle = replace(idle, steam_system=replace(house.system, turbines=turbines))
    rows = PowerHouseRows(PowerHouse(idle), program := Program(), shared_fuel)
    solver = Solver(program, presolve="off")
    solver.set_costs(rows.columns, rows.money / (np.abs(rows.money).max() or 1.0))
    if solver.solve().stop == "unbounded":
        limited = shared_fuel.boilers if shared_fuel else ()
        sources = [b.name for b in house.system.boilers if b.max_fuel is None and b.name not in limited]
        sources += [main.name for main in house.bought]
        users = [turbine.name for turbine in turbines if turbine.max_power is None]
        raise Refusal(
            f"At these prices, steam from {listed(sources)} earns more as power from"
            f" {listed(users) or 'a turbine'}"
            " than it costs, and nothing limits it. Give a `max_fuel` or a `max_power`, or check `fuel_price`"
            " and `export_price`."
        )


def _require_process(problem: Problem, respect_areas: bool, deadline: Deadline) -> None:
    """Raises `Refusal` if the streams cannot be served even with all the steam that they want."""
    try:
        minimum_costs(problem, respect_areas, deadline)
    except Refusal:
        if problem.plant.constraints.separate_zones:
            require_service(problem.known, zones_of(problem.known.streams))
        raise


class _Limit(NamedTuple):
    """A field of the plant that bounds the steam system, and the value that lifts the bound."""

    owner: str
    field: str
    lifted: float | None
    described: Message


def _limits(house: PowerHouse, shared_fuel: SharedFuel | None) -> Iterator[_Limit]:
    system, electricity = house.system, house.plant.electricity
    equipment: list[Boiler | Turbine] = [*system.boilers, *system.turbines]
    for item in equipment:
        for field in ("max_fuel", "min_power", "max_power"):
            if (value := getattr(item, field, None)) is not None:
                described = Message(f"the `{field}` of '{item.name}', ", Amount(value, "power"))
                yield _Limit(item.name, field, None, described)
    if shared_fuel:
        described = Message(f"the supply of {shared_fuel.name}, ", Amount(shared_fuel.limit, "power"))
        yield _Limit("", "limit", math.inf, described)
    if electricity.price is None:
        yield _Limit("", "price", 0.0, Message("no power is bought, since `electricity` has no `price`"))
    if electricity.export_price is None:
        yield _Limit("", "export_price", 0.0, Message("no power is sold, since there is no `export_price`"))


def _limit_refusal(failed: SiteCost, shared_fuel: SharedFuel | None) -> Refusal:
    plant, system = failed.house.plant, failed.house.system
    limits = list(_limits(failed.house, shared_fuel))

    def is_feasible(kept: list[_Limit]) -> bool:
        def lifted(item: Any, owner: str) -> Any:
            own = (limit for limit in limits if limit.owner == owner and hasattr(item, limit.field))
            return replace(item, **{limit.field: limit.lifted for limit in own if limit not in kept})

        boilers, turbines = (
            tuple(lifted(i, i.name) for i in items) for items in (system.boilers, system.turbines)
        )
        electricity = lifted(plant.electricity, "")
        # With nothing to earn, a lifted limit cannot make the cost unbounded.
        electricity = replace(electricity, export_price=electricity.export_price and 0.0)
        eased = replace(
            plant, electricity=electricity, steam_system=replace(system, boilers=boilers, turbines=turbines)
        )
        fuel = shared_fuel if any(limit.field == "limit" for limit in kept) else None
        return SiteCost(failed.problem, failed.rules, failed.deadline, PowerHouse(eased), fuel).is_feasible

    if not is_feasible([]):
        loops = [name for name, loop in failed.house.loops.items() if not (loop.sources or loop.is_bought)]
        return Refusal(
            "The steam system cannot supply the heat that the streams need, whatever its limits. Check that"
            " each main in use has a boiler at or above it, and that steam can arrive as hot as its"
            " `t_supply`.",
            f" No main can heat {listed(loops)}, which has no `price` either." if loops else "",
        )
    conflict = minimal_conflict(limits, is_feasible)
    opening = "this limit: " if len(conflict) == 1 else "these limits together: "
    unbought = failed.house.unbought if any(limit.field == "max_fuel" for limit in conflict) else []
    advice = (
        f" The price of {listed(unbought)} is not used where a boiler can supply it. To buy steam as well,"
        " add"
        " a boiler with an `efficiency` of 1 and that price as its `fuel_price`."
    )
    return Refusal(
        "The steam system cannot meet the demand for heat and power within ", opening,
        joined([limit.described for limit in conflict]), ".", advice if unbought else "",
    )  # fmt: skip
