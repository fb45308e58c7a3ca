from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from pinchworks.control import Control
from pinchworks.highs import Program, Solver
from tests.support import example, run


class Stopped(Control):
    def should_stop(self):
        return True


def small_program():
    program = Program()
    columns = program.add_columns(2, cost=[1.0, 3.0], upper=4.0)
    return program, columns, program.add_row(columns, 1.0, lower=6.0)


def market_split():
    """Hard to prove, and easy to satisfy by its slacks."""
    weights = np.random.default_rng(0).integers(0, 100, (5, 40))
    halves = weights.sum(axis=1) // 2
    program = Program()
    chosen, slack = program.add_columns(40, upper=1, integer=True), program.add_columns(5, cost=1.0)
    rows = program.add_rows(5, lower=halves, upper=halves)
    program.add_entries(rows[:, None], chosen, weights)
    program.add_entries(rows, slack, 1.0)
    return program, np.concatenate([np.zeros(40), halves])


def test_values_duals_and_bound():
    program, _, row = small_program()
    solution = Solver(program).solve()
    assert (solution.stop, solution.objective, solution.bound) == ("optimal", 10, 10)
    assert solution.values.tolist() == [4, 2]
    assert solution.duals[row] == 3
    assert solution.reduced_costs.tolist() == [-2, 0]


def test_entries_at_one_place_add_up():
    program, columns, row = small_program()
    program.add_entries(row, columns[0], 1.0)
    assert Solver(program).solve().objective == pytest.approx(3)


def test_changes_between_solves():
    program, columns, row = small_program()
    solver = Solver(program)
    solver.set_row_bounds(np.array([row]), 9.0, np.inf)
    solution = solver.solve()
    assert (solution.stop, solution.found) == ("infeasible", False)
    added = solver.add_columns(1, np.array([row]), np.array([0]), 1.0)
    solver.set_costs(added, 2.0)
    solver.set_bounds(columns[:1], 0.0, 1.0)
    solver.set_entries(row, columns[0], 3.0)
    assert solver.solve().values.tolist() == [1, 0, 6]


def test_unbounded():
    program = Program()
    program.add_columns(1, cost=-1.0)
    assert Solver(program).solve().stop == "unbounded"


def test_a_milp_that_is_stopped_keeps_its_best():
    program, start = market_split()
    for stop, how in (("time_limit", {"time_limit": 0.05}), ("cancelled", {"control": Stopped()})):
        solution = Solver(program).solve(start=start, **how)
        assert (solution.stop, solution.found) == (stop, True)
        assert solution.bound <= solution.objective <= start.sum()


def test_it_solves_after_other_code_has_used_more_threads():
    def solve_after_two_threads():
        other = highspy.Highs()
        other.setOptionValue("output_flag", False)
        other.setOptionValue("threads", 2)
        other.addVar(0, 1)
        assert other.run() == highspy.HighsStatus.kOk
        return run("lp", example("four-streams"))["hot_utility"]

    with ThreadPoolExecutor(1) as fresh_thread:
        assert fresh_thread.submit(solve_after_two_threads).result() == pytest.approx(7.5)
