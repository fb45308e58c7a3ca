"""Heat exchanger network synthesis: from a plant to its best network."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from pinchworks.control import Cancelled, Control, StopOnly
from pinchworks.lp.solve import require_feasible
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Network, Plant, Utility
from pinchworks.networks import Evaluation, SizedNetwork, evaluate, size
from pinchworks.networks.results import Violation
from pinchworks.synthesis.annealing.encoding import Solution
from pinchworks.synthesis.annealing.search import Effort, lead, warm_up
from pinchworks.synthesis.candidates import SAME_HEATING, Candidate, ranked, runners_up, with_names
from pinchworks.synthesis.mer.search import design_mer_networks
from pinchworks.synthesis.problem import Objective, SynthesisProblem
from pinchworks.synthesis.results import Change, SearchSummary, Start, Synthesis
from pinchworks.synthesis.retrofit import duty_changes
from pinchworks.targeting import Targets, find_targets

MAX_REASONS = 3
NOTABLE_OVERSHOOT = 0.5  # K
LAYOUT_LIMITS = ("max_exchangers", "max_series", "max_branches")

MOVES_PER_ATTEMPT = 100_000  # what one attempt of the pinch design counts for, against `iterations`
DESIGN_FRACTION = 0.6  # of the time, for the pinch design; the search may have the rest
UNIT_REDUCTION_SECONDS = 0.15  # s by the stream, to seek fewer exchangers once the heating is on target
SMALL_PLANT = 10  # streams; there the target at least energy is seldom beaten
EVALUATION_SECONDS = 0.004  # s by the stream, kept back to evaluate what was found

DEFAULT_SECONDS = 60.0
LONGEST_SECONDS = 3600.0  # where only `iterations` is given


class Phase(Control):
    """Passes everything on, with its own progress scaled into its stretch of the whole."""

    def __init__(
        self, whole: Control, first: float, last: float, shows_cost: bool = False, deadline: float = math.inf
    ) -> None:
        self._whole, self._first, self._last, self._shows_cost = whole, first, last, shows_cost
        self._deadline = deadline

    def report(self, fraction: float, best_cost: float | None = None) -> None:
        done = self._first + fraction * (self._last - self._first)
        self._whole.report(done, best_cost if self._shows_cost else None)

    def should_stop(self) -> bool:
        return self._whole.should_stop() or time.monotonic() > self._deadline

    def recruit(self, brief: dict[str, Any]) -> None:
        self._whole.recruit(brief)

    def post(self, key: str, note: dict[str, Any]) -> None:
        self._whole.post(key, note)

    def notes(self) -> dict[str, dict[str, Any]]:
        return self._whole.notes()


def refusal_for(problem: SynthesisProblem, nearest: Solution) -> Refusal:
    """The rules that the search's nearest miss still breaks."""
    plant = problem.plant
    start = problem.start
    network = with_names(plant, problem.decode_network(nearest), start.names if start else [])
    violations = _main_violations(size(replace(plant, network=network)).violations)
    by_name = {exchanger.name: exchanger for exchanger in network.exchangers}
    parts: list[str | Message] = ["No network was found that keeps every rule."]
    for violation in violations:
        parts += (" ", violation.detail)
        if new := by_name.get(violation.exchanger or ""):
            parts.append(f" {new.name} passes heat from {new.hot} to {new.cold}.")
    named = {violation.stream for violation in violations if violation.kind == "missed_target"}
    if any(violation.kind == "required_match" for violation in violations):
        selectors = {
            selector for rule in plant.constraints.required_matches for selector in (rule.hot, rule.cold)
        }
        named.update(
            [stream.name for stream in plant.streams if selectors & set(stream.selectors)][:MAX_REASONS]
        )
    for stream in (stream for stream in plant.streams if stream.name in named):
        rule = plant.constraints.limits_for(stream)
        if limits := [f"`{name}` {limit}" for name in LAYOUT_LIMITS if (limit := getattr(rule, name))]:
            parts.append(f" {stream.name} is held to {' and '.join(limits)}.")
    if problem.max_changes is not None:
        parts.append(f" `max_changes` is {problem.max_changes}.")
        parts += (part for warning in _warnings_about_start(problem) for part in (" ", warning))
    return Refusal(*parts)


def _main_violations(violations: Sequence[Violation]) -> Sequence[Violation]:
    """A network that strains against another rule also leans on its approaches, which are not the cause."""
    return ([each for each in violations if each.kind != "approach"] or violations)[:MAX_REASONS]


def _warnings_about_start(problem: SynthesisProblem) -> Iterator[Message]:
    if problem.start and not problem.start.sized.feasible:
        yield Message(
            "The starting network is unsound, so a sound one may cost more. ",
            problem.start.sized.violations[0].detail,
        )
    if problem.rules_out_start:
        yield Message(
            "The starting network mixes branches at unequal temperatures, so one that keeps to "
            "`isothermal_mixing` may cost more."
        )


def warnings_about(
    problem: SynthesisProblem, evaluation: Evaluation, added: Sequence[Utility], changes: Sequence[Change]
) -> Iterator[Message]:
    for utility in added:
        yield Message(
            f"No {utility.kind} utility is given, so a default one is supplied: '{utility.name}' at ",
            Amount(utility.t_supply, "temperature"),
            ". To post the network again, add `added_utilities` to `utilities`.",
        )
    excess = evaluation.diagnosis.excess_heating
    total_duty = sum(stream.duty for stream in evaluation.streams)
    if problem.objective == "energy" and excess > SAME_HEATING * total_duty:
        yield Message(
            "The least heating found under the rules is ", Amount(excess, "power"), " above the target."
        )
    yield from _warnings_about_start(problem)
    if problem.is_retrofit and not problem.repiping_cost and any(c.change == "repiped" for c in changes):
        yield Message("Exchangers are repiped at no cost here; give `repiping_cost` to weigh that.")
    if names := list(_overshooting(evaluation)):
        yield Message(
            f"In {listed(names)} a branch passes its stream's target before it remixes. "
            "Check that the fluid can stand that; a cost search with `isothermal_mixing` avoids it."
        )


def _overshooting(evaluation: Evaluation) -> Iterator[str]:
    targets = {stream.name: stream.t_target for stream in evaluation.streams}
    for each in evaluation.exchangers:
        too_cold = targets.get(each.hot, each.t_hot_out) - each.t_hot_out
        too_hot = each.t_cold_out - targets.get(each.cold, each.t_cold_out)
        if max(too_cold, too_hot) > NOTABLE_OVERSHOOT:
            yield each.name


NOT_REPEATABLE = Message(
    "The time limit came before the `iterations` were done, so this result may not repeat."
)


class Driver:
    def __init__(
        self, problem: SynthesisProblem, control: Control, seed: int, seconds: float, moves: int | None
    ) -> None:
        self.problem, self.control = problem, control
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
        problem, start = self.problem, self.problem.start
        if problem.objective == "cost" or problem.max_changes is not None:
            return self._search([start.network] if start and not problem.rules_out_start else [], [], 0.0)
        designs = self._design()
        if start:
            return self._search([start.network], designs, DESIGN_FRACTION)
        known = ranked(problem, [Candidate.of(problem, design) for design in designs])
        if known and self.control.should_stop():
            return known
        if known and targets and self._is_on_target(known[0].sized, targets):
            least = targets.min_exchangers
            is_small = len(problem.plant.streams) <= SMALL_PLANT
            if len(known[0].network.exchangers) <= (least.at_min_energy if is_small else least.overall):
                return known
            if not self.moves:
                self.seconds = min(
                    self.seconds, self.elapsed + UNIT_REDUCTION_SECONDS * len(problem.plant.streams)
                )
        return self._search(designs, designs, DESIGN_FRACTION)

    def _search(self, networks: list[Network], seeds: list[Network], done: float) -> list[Candidate]:
        """The given networks, and those that a search finds. `done` is the progress before it."""
        problem, left = self.problem, self.seconds - self.elapsed
        before = time.monotonic()
        warm_up()
        self.started += time.monotonic() - before
        outcome = lead(
            problem,
            Phase(self.control, done, 1.0, shows_cost=problem.objective == "cost"),
            self.seed,
            max(0.8 * left, left - EVALUATION_SECONDS * len(problem.plant.streams)),
            self.moves,
            seeds,
        )
        self.effort, self._ran_out_of_time = outcome.effort, outcome.ran_out_of_time
        candidates = [Candidate.of(problem, network) for network in networks]
        candidates += [Candidate.of_solution(problem, solution) for solution in outcome.found]
        if not candidates and problem.start is None:
            candidates = [Candidate.of(problem, design) for design in outcome.designs]
        if found := ranked(problem, candidates):
            return found
        raise Cancelled if self.control.should_stop() else refusal_for(problem, outcome.nearest)

    def _design(self) -> list[Network]:
        plant = self.problem.plant
        try:
            return design_mer_networks(
                plant,
                time_limit=DESIGN_FRACTION * self.seconds,
                seed=self.seed,
                control=Phase(self.control, 0.0, DESIGN_FRACTION, deadline=self.started + self.seconds),
                attempts=self.moves and max(1, self.moves // MOVES_PER_ATTEMPT),
            )
        except Refusal:
            # Only under limits on a stream's layout can the search succeed where the construction has not.
            if not (plant.constraints.stream_rules or self.problem.start):
                # Where it finds a proof, the transshipment model names every rule that takes part.
                require_feasible(plant, StopOnly(self.control), max(0.0, self.seconds - self.elapsed))
                raise
            return []

    @staticmethod
    def _is_on_target(sized: SizedNetwork, targets: Targets) -> bool:
        excess = sized.totals.hot_utility - targets.hot_utility
        return excess <= SAME_HEATING * sum(stream.duty for stream in sized.streams)


def synthesize(
    plant: Plant,
    *,
    objective: Objective | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    max_changes: int | None = None,
    repiping_cost: float = 0.0,
    isothermal_mixing: bool = False,
    control: Control | None = None,
) -> Synthesis:
    """The network of least total annual cost, or of least heating with the fewest exchangers.

    Starts from `plant.network` if there is one. Raises `Refusal`, naming the rule, if it finds no network.
    """
    control = control or Control()
    problem = SynthesisProblem.of(
        plant,
        control,
        objective=objective,
        max_changes=max_changes,
        repiping_cost=repiping_cost,
        isothermal_mixing=isothermal_mixing,
    )
    seconds = time_limit or (LONGEST_SECONDS if iterations else DEFAULT_SECONDS)
    driver = Driver(problem, control, seed, seconds, iterations)
    targets, notes = _targets(replace(plant, utilities=problem.plant.utilities))
    best, *others = driver.find(targets)
    evaluation = evaluate(replace(problem.plant, network=best.network))
    alternatives = runners_up(problem.objective, best, others)
    networks = (best.network, *(each.network for each in alternatives))
    used = {name for network in networks for e in network.exchangers for name in (e.hot, e.cold)}
    added = [utility for utility in problem.added_utilities if utility.name in used]
    start = problem.start
    warnings = [
        *warnings_about(problem, evaluation, added, best.changes or ()),
        *evaluation.warnings,
        *notes,
        *driver.warnings,
    ]
    return Synthesis(
        **{**vars(evaluation), "warnings": warnings},
        network=best.network,
        splits=best.splits,
        targets=targets,
        runners_up=alternatives,
        added_utilities=added,
        start=Start(start.sized.feasible, start.sized.totals) if start else None,
        changes=best.changes,
        duty_changes=duty_changes(start, best.sized) if start else None,
        retrofit=best.retrofit,
        search=SearchSummary(
            problem.objective,
            seed,
            driver.elapsed,
            driver.effort.workers,
            driver.effort.moves,
            driver.effort.evaluations,
        ),
    )


def _targets(plant: Plant) -> tuple[Targets | None, list[Message]]:
    """Targeting is coarser than a network on a utility's own approach, so its refusal proves nothing."""
    try:
        return find_targets(plant), []
    except Refusal as refusal:
        return None, [Message("There are no targets to set beside this network. ", refusal.message)]
