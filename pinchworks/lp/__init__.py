"""The transshipment model: least utility cost under rules, the best bleeds, and the fewest matches."""

from pinchworks.lp.solve import solve_lp

__all__ = ["solve_lp"]
