"""A specific heat that varies with temperature, as straight segments."""

import math

import numpy as np
from numpy.polynomial import Polynomial

from pinchworks.model.streams import Segment

CHORD_TOLERANCE = 1e-3  # K between the true curve and a segment, at equal heat
MOST_CHORDS = 1000


def least_value(polynomial: Polynomial, low: float, high: float) -> float:
    turning_points = polynomial.deriv().trim(1e-200).roots().real
    return float(polynomial(np.clip([low, high, *turning_points], low, high)).min())


def chords(heat_capacity_flow: Polynomial, start: float, end: float, htc: float | None) -> list[Segment]:
    """Segments with the exact enthalpy at every corner, and within `CHORD_TOLERANCE` between corners.

    The polynomial, in degC, must be positive over the range.
    """
    grid = np.linspace(start, end, 513)
    # A chord of width w misses the curve by w^2 |CP'| / (8 CP), so corners are spread by the root of that.
    bend = np.abs(heat_capacity_flow.deriv()(grid)) / heat_capacity_flow(grid)
    density = np.sqrt(np.maximum(bend[:-1], bend[1:]) / (8 * CHORD_TOLERANCE)) + 1e-9
    needed = np.concatenate(([0.0], np.cumsum(density * np.abs(np.diff(grid)))))
    if not needed[-1] <= MOST_CHORDS:
        raise ValueError("the specific heat varies too steeply; give the stream as segments")
    corners = np.interp(np.linspace(0.0, needed[-1], math.ceil(needed[-1]) + 1), needed, grid)
    corners[0], corners[-1] = start, end
    duties = np.abs(np.diff(heat_capacity_flow.integ()(corners)))
    return [Segment(t, duty, htc) for t, duty in zip(corners[1:].tolist(), duties.tolist(), strict=True)]
