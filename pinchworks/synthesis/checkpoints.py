"""The best network so far, saved while a synthesis runs, so that it can go on after an interruption."""

import math
from collections.abc import Callable
from typing import Any

from pinchworks.control import Control, ForwardingControl
from pinchworks.messages import Message
from pinchworks.model import Network
from pinchworks.synthesis.candidates import Candidate, ranked
from pinchworks.synthesis.cases import CaseNetwork
from pinchworks.synthesis.problem import SynthesisProblem
from pinchworks.synthesis.results import Synthesis

UNFINISHED = Message("The search was interrupted. This is the best network that it had saved until then.")


class Checkpoints(ForwardingControl):
    """Stands between the stages of a synthesis, which offer networks, and its caller, who saves results.

    A stage offers a `Network` or an annealing `Solution` to `checkpoint`. If the caller asks for it, and
    it is the best so far, the caller gets it as a whole `Synthesis`.

    Attributes
    ----------
    resumed : list of Candidate
        The best network of an earlier run that was interrupted, if there was one.
    seconds_spent : float
        How much of the time limit that run used. A search with `iterations` must repeat, so it starts again
        with all of its time.
    """

    def __init__(
        self, control: Control, problem: SynthesisProblem, complete: Callable[..., Synthesis]
    ) -> None:
        super().__init__(control)
        self._problem, self._complete = problem, complete
        self.resumed: list[Candidate] = []
        self.seconds_spent = 0.0
        if last := control.last_checkpoint():
            repiped = [each.exchanger for each in last.answer.changes or () if each.change == "repiped"]
            cases = [case.network for case in last.answer.operating_cases]
            network = CaseNetwork.of(cases) if cases else last.answer.network
            self.resumed = ranked(problem, [Candidate.of(problem, network, repiped)])
            self.seconds_spent = last.seconds if self.resumed and not problem.options.iterations else 0.0
        self._best = self.resumed

    @property
    def seeds(self) -> list[Candidate]:
        """What the search goes on from."""
        return [] if self._problem.options.iterations else self.resumed

    def report(self, fraction: float, best_cost: float | None = None) -> None:
        if self.resumed and self._problem.objective == "cost":
            best_cost = min(self.resumed[0].annual_cost, math.inf if best_cost is None else best_cost)
        done = min(self.seconds_spent / self._problem.options.seconds, 1.0)
        self.control.report(done + (1 - done) * fraction, best_cost)

    def checkpoint(self, build: Callable[[], Any]) -> None:
        self.control.checkpoint(lambda: self._result_if_better(build()))

    def _result_if_better(self, found: Any) -> Synthesis | None:
        problem = self._problem
        if not isinstance(found, Network):
            candidate = Candidate.of_solution(problem, found)
        elif {side for each in found.exchangers for side in (each.hot, each.cold)} <= {
            *problem.plant.sides()
        }:
            candidate = Candidate.of(problem, found)
        else:  # a design to start from, with utilities that the plant lacks
            return None
        self._best = ranked(problem, [*self._best, candidate])[:1]
        return self._complete(self._best, [UNFINISHED]) if self._best and self._best[0] is candidate else None
