"""Newton's method on a train's balances, for each way of asking."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pinchworks.evaporation.balances import Point, Stage, design_evaporation, heat_gaps, stages_at
from pinchworks.evaporation.liquor import DESSIN_ZERO
from pinchworks.model import Evaporator

Vector = NDArray[np.float64]
# Beside the flows and inner temperatures, the area equations settle one more figure.
Unknown = Literal["area", "last_temperature", "product_solids", "feed_flow"]

TOLERANCE = 1e-10
MOST_STEPS = 40
USUAL_LATENT_HEAT = 2300.0  # kJ/kg, to scale the heat balances
USUAL_DROP = 10.0  # K, to scale the temperatures


class Trial(NamedTuple):
    point: Point
    stages: list[Stage]
    converged: bool


def jacobian(function: Callable[[Vector], Vector], at: Vector, value: Vector, step: float) -> Vector:
    return np.column_stack([(function(at + nudge) - value) / step for nudge in step * np.eye(len(at))])


def _newton(residuals: Callable[[Vector], Vector], at: Vector) -> tuple[Vector, bool]:
    """Halves each step until it brings the residuals down. Variables and residuals are of order one."""
    gaps = residuals(at)
    for _ in range(MOST_STEPS):
        if np.abs(gaps).max() < TOLERANCE:
            return at, True
        try:
            step = np.linalg.solve(jacobian(residuals, at, gaps, 1e-7), -gaps)
        except np.linalg.LinAlgError:
            break
        if not np.abs(step).max() < 1e30:
            break
        for share in 0.5 ** np.arange(20):
            tried = residuals(at + share * step)
            if np.linalg.norm(tried) < np.linalg.norm(gaps):
                break
        else:
            break
        at, gaps = at + share * step, tried
    return at, bool(np.abs(gaps).max() < 1e3 * TOLERANCE)


def _balance_gaps(train: Evaporator, point: Point, stages: list[Stage], flow_scale: float) -> list[float]:
    gaps = heat_gaps(stages, [effect.bleed for effect in train.effects])
    unboiled = point.feed_flow * point.evaporated - sum(point.vapours)
    return [unboiled / flow_scale, *(gap / flow_scale / USUAL_LATENT_HEAT for gap in gaps)]


def even_point(train: Evaporator, temperatures: list[float]) -> Point:
    """Every effect boils off the same."""
    evaporated, count = design_evaporation(train), len(train.effects)
    vapours = [train.feed.mass_flow * evaporated / count] * count
    return Point(temperatures, vapours, train.feed.mass_flow, evaporated)


def solve_flows(train: Evaporator, temperatures: list[float]) -> Trial:
    start = even_point(train, temperatures)
    scale = start.feed_flow

    def point_of(values: Vector) -> Point:
        return Point(temperatures, (scale * values).tolist(), start.feed_flow, start.evaporated)

    def residuals(values: Vector) -> Vector:
        point = point_of(values)
        return np.array(_balance_gaps(train, point, stages_at(train, point), scale))

    values, converged = _newton(residuals, np.array(start.vapours) / scale)
    return Trial(point_of(values), stages_at(train, point_of(values)), converged)


def first_temperatures(train: Evaporator) -> list[float]:
    """Even steps, kept where Dessin's coefficient is positive. With no last temperature, small ones."""
    count, top, last = len(train.effects), train.steam_temperature, train.effects[-1].temperature
    floor = DESSIN_ZERO if any(effect.u is None for effect in train.effects) else 0.0
    if last is None:
        last = top - min(count * 5.0, max(top - floor, 1.0) / 2)
    inner = np.linspace(top, max(last, floor) if floor < top else last, count + 1)[1:-1]
    return [*inner.tolist(), last]


def solve_areas(train: Evaporator, unknown: Unknown, start: Point) -> Trial:
    """Every effect passes its duty through its area: the installed one, or one common to all."""
    count, scale = len(train.effects), start.feed_flow
    areas = [effect.area or 0.0 for effect in train.effects]
    if unknown == "area":
        resistance = sum(abs(stage.duty) / stage.u for stage in stages_at(train, start))
        areas = [resistance / (train.steam_temperature - start.temperatures[-1]) or 1.0] * count

    def point_of(values: Vector) -> Point:
        extra = float(values[-1])
        last = USUAL_DROP * extra if unknown == "last_temperature" else start.temperatures[-1]
        return Point(
            [*(USUAL_DROP * values[count:-1]).tolist(), last],
            (scale * values[:count]).tolist(),
            scale * extra if unknown == "feed_flow" else train.feed.mass_flow,
            extra if unknown == "product_solids" else start.evaporated,
        )

    def residuals(values: Vector) -> Vector:
        point = point_of(values)
        stages = stages_at(train, point)
        shrinkage = values[-1] if unknown == "area" else 1.0
        lacking = [
            (shrinkage * stage.duty / (stage.u * area) - stage.driving_force) / USUAL_DROP
            for stage, area in zip(stages, areas, strict=True)
        ]
        return np.array([*_balance_gaps(train, point, stages, scale), *lacking])

    temperatures = np.array(start.temperatures) / USUAL_DROP
    extra = {"last_temperature": temperatures[-1], "product_solids": start.evaporated}.get(unknown, 1.0)
    values, converged = _newton(residuals, np.r_[np.array(start.vapours) / scale, temperatures[:-1], extra])
    return Trial(point_of(values), stages_at(train, point_of(values)), converged)
