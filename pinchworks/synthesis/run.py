"""Shares a synthesis's time between the pinch design and the search, and collects what they find."""

import time

from pinchworks.control import Cancelled, Control
from pinchworks.messages import Message, Refusal
from pinchworks.model import Network
from pinchworks.networks import SizedNetwork
from pinchworks.synthesis.assignment import Assignment
from pinchworks.synthesis.candidates import SAME_HEATING, Candidate, ranked
from pinchworks.synthesis.energy import design_for_energy
from pinchworks.synthesis.phase import Phase
from pinchworks.synthesis.remarks import obstacle
from pinchworks.synthesis.search import Effort, lead
from pinchworks.synthesis.warming import warm_up
from pinchworks.targeting import heat_cascade

MOVES_PER_ATTEMPT = 100_000  # what one attempt of the pinch design counts for, against `iterations`
DESIGN_SHARE = 0.4  # of the time, where a search may follow the pinch design
WRAPPING_UP = 0.004  # s by the stream, kept back to evaluate what was found
NOT_REPEATABLE = Message(
    "The time limit came before the `iterations` were done, so this result may not repeat."
)


class Run:
    def __init__(
        self, assignment: Assignment, control: Control, seed: int, seconds: float, moves: int | None
    ) -> None:
        self.assignment, self.control = assignment, control
        self.seed, self.seconds, self.moves = seed, seconds, moves
        # The pinch design is complete but for limits on a stream's layout, and for a network to keep to.
        self.may_search = bool(
            assignment.objective == "cost" or assignment.start or assignment.plant.constraints.stream_rules
        )
        if self.may_search:
            warm_up()
        self.started = time.monotonic()
        self.effort = Effort()
        self.warnings: list[Message] = []

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def find(self) -> list[Candidate]:
        """Sound networks, best first; at least one."""
        assignment, start = self.assignment, self.assignment.start
        designs = (
            self._design() if assignment.objective == "energy" and assignment.max_changes is None else []
        )
        known = ranked(
            assignment, [Candidate.of(assignment, each) for each in ([start.network] if start else designs)]
        )
        if known and not start and (not self.may_search or self._is_on_target(known[0].sized)):
            return known
        is_cost = assignment.objective == "cost"
        left = self.seconds - self.elapsed
        outcome = lead(
            assignment,
            Phase(self.control, 0.0 if is_cost else DESIGN_SHARE, 1.0, shows_cost=is_cost),
            self.seed,
            max(0.8 * left, left - WRAPPING_UP * len(assignment.plant.streams)),
            self.moves,
            designs,
        )
        self.effort = outcome.effort
        self.warnings += [NOT_REPEATABLE] * outcome.ran_out_of_time
        if found := ranked(
            assignment, known + [Candidate.of_snapshot(assignment, each) for each in outcome.found]
        ):
            return found
        raise Cancelled if self.control.should_stop() else obstacle(assignment, outcome.nearest)

    def _design(self) -> list[Network]:
        share = DESIGN_SHARE if self.may_search else 1.0
        try:
            return design_for_energy(
                self.assignment.plant,
                time_limit=share * self.seconds,
                seed=self.seed,
                control=Phase(self.control, 0.0, share),
                attempts=self.moves and max(1, self.moves // MOVES_PER_ATTEMPT),
            )
        except Refusal:
            if not self.may_search:
                raise
            return []  # the search may yet succeed where the construction did not

    def _is_on_target(self, sized: SizedNetwork) -> bool:
        excess = sized.totals.hot_utility - heat_cascade(self.assignment.plant).hot_utility
        return excess <= SAME_HEATING * sum(stream.duty for stream in sized.streams)
