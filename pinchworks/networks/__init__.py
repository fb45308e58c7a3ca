"""The one evaluator of exchanger networks.

`size(plant)` is the cheap function: it finds the duties of `plant.network`, sizes, prices and checks it.
`evaluate(plant)` adds the diagnosis against the pinch targets. Both take a well-formed network, as the
schemas guarantee it: every exchanger lies once on the route of each of its process streams.
"""

from pinchworks.networks.evaluation import evaluate
from pinchworks.networks.results import Evaluation, SizedExchanger, SizedNetwork, Violation
from pinchworks.networks.sizing import size

__all__ = ["Evaluation", "SizedExchanger", "SizedNetwork", "Violation", "evaluate", "size"]
