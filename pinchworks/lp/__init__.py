"""The transshipment model: minimum utility cost under rules, the best bleeds, and the fewest matches."""

from pinchworks.lp.solve import Match, Optimum, require_feasible, solve_lp

__all__ = ["Match", "Optimum", "require_feasible", "solve_lp"]
