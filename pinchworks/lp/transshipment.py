"""The rows of the transshipment model (Papoulias and Grossmann, 1983), for groups of nodes.

A hot group's heat passes down from interval to interval. An arc takes some of it to a cold group in one
interval. Arcs are left to the caller, who may want only a few of them.
"""

from typing import NamedTuple

import numpy as np

from pinchworks.highs import Floats, Indices, Program
from pinchworks.lp.problem import Problem
from pinchworks.lp.rules import Mask, Pairing
from pinchworks.messages import Refusal

ABSENT = -1
MOST_REQUIRED_FLOWS = 2_000_000


class Arcs(NamedTuple):
    hot: Indices  # groups
    cold: Indices
    interval: Indices


class Transshipment:
    def __init__(
        self, problem: Problem, pairing: Pairing, hots: list[list[int]], colds: list[list[int]]
    ) -> None:
        self.problem, self.hots, self.colds = problem, hots, colds
        self.program = program = Program()
        self.free_nodes = np.flatnonzero(problem.is_free)
        self.duty_columns = program.add_columns(len(self.free_nodes))
        self._duty_column = dict(zip(self.free_nodes.tolist(), self.duty_columns.tolist(), strict=True))
        self.hot_rows = np.array([self._add_hot(group) for group in hots])
        self.cold_rows = np.array([self._add_cold(group) for group in colds])
        first_hots, first_colds = ([group[0] for group in groups] for groups in (hots, colds))
        self.allowed = pairing.allowed[np.ix_(first_hots, first_colds)]
        self.required_rows = program.add_rows(len(pairing.least), lower=pairing.least)
        self.required_hots, self.required_colds = (
            pairing.required[:, first_hots],
            pairing.required[:, first_colds],
        )

    def _add_balances(self, group: list[int], intervals: Indices) -> Indices:
        problem = self.problem
        heat = (problem.duties[group] @ problem.shares[group])[intervals]
        rows = np.full(len(problem.intervals), ABSENT)
        rows[intervals] = self.program.add_rows(len(intervals), lower=heat, upper=heat)
        if problem.is_free[group[0]]:
            shares = problem.shares[group[0], intervals]
            self.program.add_entries(rows[intervals], self._duty_column[group[0]], -shares)
        return rows

    def _add_hot(self, group: list[int]) -> Indices:
        intervals = np.flatnonzero(np.cumsum(self.problem.shares[group].sum(axis=0)))
        rows = self._add_balances(group, intervals)
        residuals = self.program.add_columns(len(intervals) - 1)
        self.program.add_entries([rows[intervals[:-1]], rows[intervals[1:]]], residuals, [[1.0], [-1.0]])
        return rows

    def _add_cold(self, group: list[int]) -> Indices:
        return self._add_balances(group, np.flatnonzero(self.problem.shares[group].sum(axis=0)))

    def add_further_cold(self, rows: Indices, is_supplier: Mask) -> None:
        """A cold group of no nodes, with a row for each interval. `is_supplier` is by node."""
        self.cold_rows = np.vstack((self.cold_rows, rows))
        self.allowed = np.column_stack((self.allowed, is_supplier[[group[0] for group in self.hots]]))
        self.required_colds = np.pad(self.required_colds, ((0, 0), (0, 1)))

    def arc_count(self) -> int:
        meetings = (self.hot_rows != ABSENT).astype(float) @ (self.cold_rows != ABSENT).T
        return int(meetings[self.allowed].sum())

    def all_arcs(self) -> Arcs:
        meet = (self.hot_rows != ABSENT)[:, None] & (self.cold_rows != ABSENT) & self.allowed[:, :, None]
        return Arcs(*np.nonzero(meet))

    def entries(self, arcs: Arcs) -> tuple[Indices, Indices]:
        """The rows in which the arcs count, each with the arc's place among them."""
        places = np.arange(len(arcs.hot))
        rows = [self.hot_rows[arcs.hot, arcs.interval], self.cold_rows[arcs.cold, arcs.interval]]
        columns, count = [places, places], 0
        for row, hots, colds in zip(self.required_rows, self.required_hots, self.required_colds, strict=True):
            columns.append(places[hots[arcs.hot] & colds[arcs.cold]])
            rows.append(np.full(len(columns[-1]), row))
            if (count := count + len(columns[-1])) > MOST_REQUIRED_FLOWS:
                raise Refusal(
                    f"The required matches pick more than the limit of {MOST_REQUIRED_FLOWS} flows."
                )
        return np.concatenate(rows), np.concatenate(columns)

    def duties(self, values: Floats) -> Floats:
        """Of every node."""
        duties = self.problem.duties.copy()
        duties[self.free_nodes] = np.maximum(values[self.duty_columns], 0.0)
        return duties
