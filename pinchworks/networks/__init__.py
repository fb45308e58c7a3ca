"""The one evaluator of heat exchanger networks. Every network passes through it before a client sees it.

`operate` runs a network's hardware in one way, and `size` does that for `plant.network`: they find the
duties, and size, price and check every exchanger. `evaluate` adds the comparison with the pinch targets.
"""

from pinchworks.networks.evaluation import evaluate
from pinchworks.networks.results import Evaluation, SizedExchanger, SizedNetwork, Violation
from pinchworks.networks.sizing import operate, size

__all__ = ["Evaluation", "SizedExchanger", "SizedNetwork", "Violation", "evaluate", "operate", "size"]
