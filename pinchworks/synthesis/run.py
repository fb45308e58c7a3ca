"""Shares a synthesis's time between the pinch design and the search, and collects what they find."""

import time

from pinchworks.control import Cancelled, Control, StopOnly
from pinchworks.lp.solve import require_feasible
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
from pinchworks.targeting import Targets

MOVES_PER_ATTEMPT = 100_000  # what one attempt of the pinch design counts for, against `iterations`
DESIGN_SHARE = 0.6  # of the time, for the pinch design; the search may have the rest
TRIMMING = 0.15  # s by the stream, to seek fewer exchangers once the heating is on target
SMALL_PLANT = 10  # streams; there the target at least energy is seldom beaten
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
        self.started = time.monotonic()
        self.effort = Effort()
        self._ran_out_of_time = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def warnings(self) -> list[Message]:
        is_cut_short = self._ran_out_of_time or (not self.effort.moves and self.elapsed >= self.seconds)
        return [NOT_REPEATABLE] if self.moves and is_cut_short else []

    def find(self, targets: Targets | None) -> list[Candidate]:
        """Sound networks, best first; at least one."""
        assignment, start = self.assignment, self.assignment.start
        if assignment.objective == "cost" or assignment.max_changes is not None:
            return self._search([start.network] if start and not assignment.rules_out_start else [], [], 0.0)
        designs = self._design()
        if start:
            return self._search([start.network], designs, DESIGN_SHARE)
        known = ranked(assignment, [Candidate.of(assignment, design) for design in designs])
        if known and self.control.should_stop():
            return known
        if known and targets and self._is_on_target(known[0].sized, targets):
            least = targets.min_exchangers
            is_small = len(assignment.plant.streams) <= SMALL_PLANT
            if len(known[0].network.exchangers) <= (least.at_min_energy if is_small else least.overall):
                return known
            if not self.moves:
                self.seconds = min(self.seconds, self.elapsed + TRIMMING * len(assignment.plant.streams))
        return self._search(designs, designs, DESIGN_SHARE)

    def _search(self, networks: list[Network], seeds: list[Network], done: float) -> list[Candidate]:
        """The given networks, and those that a search finds. `done` is the progress before it."""
        assignment, left = self.assignment, self.seconds - self.elapsed
        before = time.monotonic()
        warm_up()
        self.started += time.monotonic() - before
        outcome = lead(
            assignment,
            Phase(self.control, done, 1.0, shows_cost=assignment.objective == "cost"),
            self.seed,
            max(0.8 * left, left - WRAPPING_UP * len(assignment.plant.streams)),
            self.moves,
            seeds,
        )
        self.effort, self._ran_out_of_time = outcome.effort, outcome.ran_out_of_time
        candidates = [Candidate.of(assignment, network) for network in networks]
        candidates += [Candidate.of_snapshot(assignment, snapshot) for snapshot in outcome.found]
        if not candidates and assignment.start is None:
            candidates = [Candidate.of(assignment, design) for design in outcome.designs]
        if found := ranked(assignment, candidates):
            return found
        raise Cancelled if self.control.should_stop() else obstacle(assignment, outcome.nearest)

    def _design(self) -> list[Network]:
        plant = self.assignment.plant
        try:
            return design_for_energy(
                plant,
                time_limit=DESIGN_SHARE * self.seconds,
                seed=self.seed,
                control=Phase(self.control, 0.0, DESIGN_SHARE, deadline=self.started + self.seconds),
                attempts=self.moves and max(1, self.moves // MOVES_PER_ATTEMPT),
            )
        except Refusal:
            # Only under limits on a stream's layout can the search succeed where the construction has not.
            if not (plant.constraints.stream_rules or self.assignment.start):
                # Where it finds a proof, the transshipment model names every rule that takes part.
                require_feasible(plant, StopOnly(self.control), max(0.0, self.seconds - self.elapsed))
                raise
            return []

    @staticmethod
    def _is_on_target(sized: SizedNetwork, targets: Targets) -> bool:
        excess = sized.totals.hot_utility - targets.hot_utility
        return excess <= SAME_HEATING * sum(stream.duty for stream in sized.streams)
