"""Multiple-effect evaporators, alone and as part of the plant."""

from pinchworks.evaporation.trains import Evaporation, SolvedTrain, solve_evaporators, solve_train

__all__ = ["Evaporation", "SolvedTrain", "solve_evaporators", "solve_train"]
