"""Multiple-effect evaporators, alone and as part of the plant."""

from pinchworks.evaporation.results import Evaporation, SolvedTrain
from pinchworks.evaporation.trains import solve_evaporators, solve_train

__all__ = ["Evaporation", "SolvedTrain", "solve_evaporators", "solve_train"]
