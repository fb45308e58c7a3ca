"""Heat exchanger network synthesis: from a plant to its best network, with the warnings that go with it."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from pinchworks.cases.targets import target_cases
from pinchworks.control import Cancelled, Control, Deadline
from pinchworks.lp import require_feasible
from pinchworks.messages import MAX_LISTED, Amount, Message, Refusal, listed
from pinchworks.model import Network, Plant, Utility
from pinchworks.model.expand import require_plant
from pinchworks.model.policy import extra_heating_warning
from pinchworks.model.rules import LAYOUT_LIMITS
from pinchworks.networks import Evaluation
from pinchworks.networks.drafts import Regions
from pinchworks.synthesis.annealing.case_encoding import encoding_of
from pinchworks.synthesis.annealing.encoding import Solution, decode
from pinchworks.synthesis.annealing.search import lead, warm_up
from pinchworks.synthesis.candidates import Candidate, ranked, runners_up
from pinchworks.synthesis.cases import CaseProblem, problem_of
from pinchworks.synthesis.checkpoints import Checkpoints
from pinchworks.synthesis.completion import finish
from pinchworks.synthesis.mer.duties import QUICK_EXCHANGERS
from pinchworks.synthesis.mer.problem import Goal
from pinchworks.synthesis.mer.search import MerNetworks, design_mer_networks
from pinchworks.synthesis.network_pinch import network_pinch
from pinchworks.synthesis.problem import MIN_SPLIT_FRACTION, Options, SynthesisProblem
from pinchworks.synthesis.results import (
    Merit,
    Objective,
    RetrofitStudy,
    RunnerUp,
    SearchSummary,
    Start,
    Synthesis,
)
from pinchworks.synthesis.retrofit import baseline_warning, duty_changes
from pinchworks.synthesis.retrofit_steps import LAST_STEP_FRACTION, StepSearch
from pinchworks.synthesis.simplification import Simplifier
from pinchworks.targeting import Targets, find_targets, require_utilities

MOVES_PER_ATTEMPT = 100_000  # what one attempt of the pinch design method counts for, against `iterations`
DESIGN_FRACTION = 0.6  # of the time, for the pinch design method; annealing may have the rest
CASE_DESIGN_FRACTION = 0.2  # with operating cases, where the designs of all are only a start
UNIT_REDUCTION_SECONDS = 0.3  # for each stream at least, to anneal for fewer exchangers once on target
SMALL_PLANT = 10  # streams; up to here the unit target for maximum energy recovery is seldom beaten
# The time that is kept back to evaluate what was found: for each stream, and at most as a fraction of all.
EVALUATION_SECONDS, MAX_EVALUATION_FRACTION = 0.004, 0.2
# Simplifying takes at most so many seconds, of which so many may fall after the time limit.
SIMPLIFYING_SECONDS, OVERTIME = 1.0, 0.25

MAX_REASONS = 3
NOTABLE_BILL = 1e-3  # the fraction by which the cost of utilities may pass the target's without a warning
NOT_REPEATABLE = Message(
    "The time limit came before the `iterations` were done, so this result may not repeat."
)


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
    allow_overshoot: bool = False,
    min_split_fraction: float = MIN_SPLIT_FRACTION,
    max_structural_changes: int | None = None,
    enlargement_cost: float = 0.0,
    keep_exchangers: bool = False,
    regions: Regions | None = None,
    control: Control | None = None,
) -> Synthesis:
    """Designs a heat exchanger network under the plant's rules, or improves or retrofits `plant.network`.

    The `energy` objective seeks maximum energy recovery (MER) with the fewest exchangers, by the pinch design
    method (Linnhoff and Hindmarsh, 1983). `utility_cost` does the same at the utility loads of minimum cost.
    The `cost` objective uses simulated annealing to minimise::

        total annual cost = annual_factor * sum(exchanger costs) + sum(utility price * duty)

    If the starting network has installed areas, the investment takes the place of the exchanger costs.
    If the plant has `operating_cases`, one set of exchangers serves them all: each is as large as its hardest
    case needs and is bypassed in the others, and the utilities are weighted by hours.

    Parameters
    ----------
    plant : Plant
    objective : {"energy", "utility_cost", "cost"}, optional
        The default is "cost" if the plant has cost laws, else "utility_cost" if a utility has a price, and
        otherwise "energy".
    time_limit : float, optional
        In seconds. The default is 60, or an hour if `iterations` is given.
    seed : int
        Of the random choices.
    iterations : int, optional
        The number of moves to try. With it, the same seed gives the same network.
    max_changes : int, optional
        How many exchangers may be new, removed, repiped or enlarged, against the starting network.
    repiping_cost : float
        In a retrofit, the capital cost of moving one installed exchanger.
    isothermal_mixing : bool
        With the `cost` objective, whether the branches of a split must end at one temperature.
    allow_overshoot : bool
        Whether a branch may pass its stream's target temperature before the branches mix again.
    min_split_fraction : float
        The smallest fraction of a split's flow that a branch may take, from 0 to 0.5.
    max_structural_changes : int, optional
        In a retrofit, how many exchangers may be new or repiped, and branches new. Added area is not counted.
        The result then has the best for each count from 0, in `retrofit.steps`.
    enlargement_cost : float
        In a retrofit, the fixed capital cost of adding area to one installed exchanger.
    keep_exchangers : bool
        Whether to leave an unfinished `plant.network` as it is, and design only the rest.
    regions : mapping, optional
        With `keep_exchangers`: by stream, the side of the pinch of each step of its route, 0 for above.
    control : Control, optional
        To follow the progress, or to stop early with the best network so far.

    Returns
    -------
    Synthesis
        The best network that was found, with its evaluation.

    Raises
    ------
    Refusal
        If no network is found; it names the stream, utility or rule. `InvalidArgument` for a bad option.

    Examples
    --------
    Two hot streams end at the pinch and only one cold stream starts there, so the cold one must be split:

    >>> from pinchworks.model import Stream
    >>> hot = [Stream.linear(name, 200, 110, heat_capacity_flow=1) for name in ("H1", "H2")]
    >>> plant = Plant([*hot, Stream.linear("C", 100, 250, heat_capacity_flow=2)], dt_min=10)
    >>> result = synthesize(plant, objective="energy")
    >>> round(result.totals.hot_utility), result.totals.exchangers, result.splits
    (120, 3, 1)
    """
    options = Options(
        objective=objective,
        time_limit=time_limit,
        seed=seed,
        iterations=iterations,
        max_changes=max_changes,
        repiping_cost=repiping_cost,
        isothermal_mixing=isothermal_mixing,
        allow_overshoot=allow_overshoot,
        min_split_fraction=min_split_fraction,
        max_structural_changes=max_structural_changes,
        enlargement_cost=enlargement_cost,
    )
    deadline = Deadline(control or Control(), options.seconds)
    require_plant(plant, takes_cases=not keep_exchangers)
    if keep_exchangers:
        whole = finish(plant, regions, partial(synthesize, **vars(options)), deadline.control)
        return replace(whole, targets=_targets(plant)[0])
    if plant.network is None and not plant.operating_cases:
        require_utilities(plant)
    problem = problem_of(plant, options, deadline.control)
    given = (
        problem.given
        if isinstance(problem, CaseProblem)
        else replace(plant, utilities=problem.plant.utilities)
    )
    targets, notes = _targets(given)
    driver = Driver(problem, deadline)
    complete = partial(_result, driver, targets, notes)
    deadline.control = checkpoints = Checkpoints(deadline.control, problem, complete)
    deadline.started -= checkpoints.seconds_spent
    driver.seeds = checkpoints.seeds
    found = driver.find()
    if checkpoints.resumed and (driver.seeds or deadline.should_stop()):
        found = ranked(problem, [*found, *checkpoints.resumed])
    return complete(found, [])


def _result(
    driver: "Driver",
    targets: Targets | None,
    notes: list[Message],
    found: list[Candidate],
    remarks: list[Message],
) -> Synthesis:
    """For these networks, best first. The notes and the remarks join its warnings."""
    problem, options, deadline = driver.problem, driver.problem.options, driver.deadline
    notes, (best, alternatives) = [*notes, *remarks], driver.choose(found, is_final=not remarks)
    evaluation = problem.evaluate(best.network)
    networks = (best.network, *(each.network for each in alternatives))
    used = {name for network in networks for e in network.exchangers for name in (e.hot, e.cold)}
    added = [utility for utility in problem.added_utilities if utility.name in used]
    notes += [NOT_REPEATABLE] if options.iterations and driver.is_cut_short else []
    warnings = [*_warnings_about_utilities(problem, evaluation, targets), *_warnings(problem, best, added)]
    warnings += (*evaluation.warnings, *notes)
    start, steps = problem.start, []
    if driver.step_search and not remarks:
        steps = driver.step_search.steps(best, found)
        warnings += driver.step_search.warnings(best, steps)
    retrofit = None
    if best.retrofit:
        retrofit = RetrofitStudy(**vars(best.retrofit), network_pinch=driver.pinch, steps=steps)
    return Synthesis(
        **{**vars(evaluation), "warnings": warnings},
        network=problem.as_built(best.network, best.sized)[0],
        splits=best.splits,
        targets=targets,
        runners_up=alternatives,
        added_utilities=added,
        start=_start(problem),
        changes=best.changes,
        duty_changes=duty_changes(start, best.sized) if start else None,
        retrofit=retrofit,
        search=SearchSummary(problem.objective, options.seed, deadline.elapsed, *driver.effort),
    )


def _targets(plant: Plant) -> tuple[Targets | None, list[Message]]:
    """A starting network can be improved even where targeting refuses the plant."""
    try:
        return target_cases(plant).result if plant.operating_cases else find_targets(plant), []
    except Refusal as refusal:
        return None, [Message("There are no targets to compare this network with. ", refusal.message)]


class Driver:
    """Divides the time between the pinch design method and annealing, and collects what they find.

    Attributes
    ----------
    effort : tuple of int
        The workers, moves and evaluations of the annealing.
    is_cut_short : bool
        Whether the time limit came before the iterations were done.
    seeds : list of Candidate
        What an interrupted run had found, for annealing to go on from.
    pinch : NetworkPinch or None
        In a retrofit, that of the starting network.
    """

    def __init__(self, problem: SynthesisProblem, deadline: Deadline) -> None:
        self.problem, self.deadline, self.iterations = problem, deadline, problem.options.iterations
        self.effort, self.is_cut_short = (1, 0, 0), False
        self.seeds: list[Candidate] = []
        self.trusts_series = False  # a search with no splits has run to its end
        self.pinch = None
        if problem.start and problem.is_retrofit and not isinstance(problem, CaseProblem):
            self.pinch = network_pinch(problem.plant, problem.start.network, Goal.of(problem))
        self._nearest: Solution | None = None  # the best that annealing has found
        self.step_search = None if problem.options.max_structural_changes is None else StepSearch(problem)

    def find(self) -> list[Candidate]:
        """Feasible networks, best first. Raises `Refusal` if there is none."""
        problem, deadline, start = self.problem, self.deadline, self.problem.start
        if problem.objective == "cost" or problem.options.limits_changes:
            given = [Candidate.of(problem, start.network)] if start and not problem.rules_out_start else []
            if self.step_search and problem.options.max_structural_changes:
                return self._in_steps(given, self.step_search)
            return self._anneal(given, [], 0.0)
        if isinstance(problem, CaseProblem):
            share = Deadline(
                deadline.control, math.inf if self.iterations else CASE_DESIGN_FRACTION * deadline.left
            )
            designs = problem.designs(share, self._attempts)
            # Where the cases differ only in throughput, the first design serves them all as it is.
            networks = [start.network] if start else designs[:1]
            return self._anneal([Candidate.of(problem, each) for each in networks], designs, deadline.spent)
        design = self._design()
        designs = design.networks if design else []
        self.is_cut_short = deadline.left <= 0
        self.trusts_series = bool(design and design.has_searched_series)
        progress = max(DESIGN_FRACTION, deadline.spent)
        if start:
            return self._anneal([Candidate.of(problem, start.network)], designs, progress)
        known = ranked(problem, [Candidate.of(problem, network) for network in designs])
        if known and (deadline.should_stop() or deadline.left <= self._reserve):
            return known
        if known and design and known[0].weighted_utility <= design.target + problem.same_utility:
            streams = len(problem.plant.streams)
            fewest = design.unit_target if streams <= SMALL_PLANT else design.overall_target
            if len(known[0].network.exchangers) <= fewest and not known[0].small_branches:
                return known
            if not self.iterations:
                more = max(UNIT_REDUCTION_SECONDS * streams, deadline.elapsed)
                deadline.seconds = min(deadline.seconds, deadline.elapsed + more)
        return self._anneal(known, designs, progress)

    def choose(self, found: Sequence[Candidate], is_final: bool) -> tuple[Candidate, list[RunnerUp]]:
        """The best of these ranked candidates and its runners-up, each of them simplified."""
        problem, whole = self.problem, self.deadline
        overtime = OVERTIME if len(found[0].network.exchangers) <= QUICK_EXCHANGERS else 0.0
        seconds = whole.left if self.iterations else min(max(whole.left, 0.0) + overtime, SIMPLIFYING_SECONDS)
        is_wanted = is_final and not whole.is_cancelled()
        simplifier = Simplifier(problem, Deadline(Control(), seconds if is_wanted else 0))

        def rivals(candidates: Sequence[Candidate]) -> list[tuple[Merit, Candidate]]:
            return runners_up(problem.objective, candidates[0], candidates[1:], self.trusts_series)

        shortlist = [simplifier.simplified(found[0]), *found[1:]]
        shortlist[1:] = (simplifier.simplified(each) for _, each in rivals(shortlist))
        shortlist = ranked(problem, shortlist)
        others = (
            (merit, each) for merit, each in rivals(shortlist) if not each.traces or shortlist[0].traces
        )
        return shortlist[0], [
            RunnerUp(m, c.splits, c.sized.totals, c.retrofit, *problem.as_built(c.network, c.sized))
            for m, c in others
        ]

    def _in_steps(self, given: list[Candidate], search: StepSearch) -> list[Candidate]:
        """The search that may make every change comes first, and shows how many are worth making."""
        whole, iterations = self.deadline, self.iterations
        self.iterations = iterations and math.ceil(LAST_STEP_FRACTION * iterations)
        found = self._anneal(given, [], 0.0, LAST_STEP_FRACTION)
        rest = Deadline(
            whole.control,
            whole.left - self._reserve * (1 + found[0].structural_changes),
            iterations=iterations and max(1, iterations - self.effort[1]),
            progress=(LAST_STEP_FRACTION, 1.0),
        )
        rest.best_cost = found[0].annual_cost if self.problem.objective == "cost" else None
        assert self._nearest is not None
        search.search(self._nearest, rest)
        workers, moves, evaluations = self.effort
        self.effort = workers, moves + rest.iterations_done, evaluations + search.evaluations
        self.is_cut_short |= rest.left <= 0
        return ranked(self.problem, [*found, *search.found])

    @property
    def _reserve(self) -> float:
        """The seconds that are kept back to evaluate what annealing has found."""
        problem = self.problem
        streams = len(problem.plant.streams) * (len(problem.cases) if isinstance(problem, CaseProblem) else 1)
        return min(MAX_EVALUATION_FRACTION * self.deadline.left, EVALUATION_SECONDS * streams)

    @property
    def _attempts(self) -> int | None:
        """Of the pinch design method, in a search that counts its moves."""
        return self.iterations and max(1, self.iterations // MOVES_PER_ATTEMPT)

    def _design(self) -> MerNetworks | None:
        plant, whole, attempts = self.problem.plant, self.deadline, self._attempts
        timed = Deadline(whole.control, whole.left - self._reserve, progress=(0.0, 1.0))
        deadline, seed = Deadline(whole) if attempts else timed, self.problem.options.seed
        try:
            return design_mer_networks(
                plant, deadline, seed, attempts, Goal.of(self.problem), DESIGN_FRACTION
            )
        except Refusal:
            # Annealing can only do better under limits on a stream's layout, or from a starting network.
            if plant.constraints.stream_rules or self.problem.start:
                return None
            # Where it finds a proof, the transshipment model names every rule that takes part.
            require_feasible(plant, Deadline(whole.control), max(0.0, whole.left))
            raise

    def _anneal(
        self, known: list[Candidate], designs: list[Network], progress: float, until: float = 1.0
    ) -> list[Candidate]:
        """The known networks, and those that annealing finds between two fractions of the work."""
        problem, whole, before = self.problem, self.deadline, time.monotonic()
        known, designs = [*known, *self.seeds], [*(each.network for each in self.seeds), *designs]
        warm_up(isinstance(problem, CaseProblem))
        whole.started += time.monotonic() - before  # compiling is outside the time limit
        encoding = encoding_of(problem)
        seconds = (whole.left - self._reserve) * (1.0 if self.iterations else until)
        deadline = Deadline(whole.control, seconds, iterations=self.iterations, progress=(progress, until))
        result = lead(encoding, deadline, designs)
        self.effort, self._nearest = (result.workers, result.moves, result.evaluations), result.nearest
        self.is_cut_short |= result.moves < (self.iterations or 0) and deadline.left <= 0
        candidates = known + [Candidate.of_solution(problem, solution) for solution in result.found]
        if not candidates and problem.start is None:
            candidates = [Candidate.of(problem, design) for design in result.designs]
        if found := ranked(problem, candidates):
            return found
        raise Cancelled if whole.control.should_stop() else _refusal(problem, result.nearest)


def _refusal(problem: SynthesisProblem, nearest: Solution) -> Refusal:
    """Names the rules that the search's nearest miss still breaks."""
    plant = problem.plant
    candidate = Candidate.of(problem, decode(problem, nearest))
    network, violations = candidate.network, candidate.sized.violations
    # A network that cannot keep another rule tends to miss its approaches too, which are not the cause.
    violations = ([each for each in violations if each.kind != "approach"] or violations)[:MAX_REASONS]
    by_name = {exchanger.name: exchanger for exchanger in network.exchangers}
    parts: list[str | Message] = ["No network was found that keeps every rule."]
    for violation in violations:
        parts += (" ", violation.detail)
        if new := by_name.get(violation.exchanger or ""):
            parts.append(f" {new.name} passes heat from {new.hot} to {new.cold}.")
    named = {violation.stream for violation in violations if violation.kind == "missed_target"}
    if any(violation.kind == "required_match" for violation in violations):
        selectors = {name for rule in plant.constraints.required_matches for name in (rule.hot, rule.cold)}
        named.update([stream.name for stream in plant.streams if selectors & stream.selectors][:MAX_REASONS])
    for stream in (stream for stream in plant.streams if stream.name in named):
        rule = plant.constraints.limits_for(stream)
        if limits := [f"`{name}` {limit}" for name in LAYOUT_LIMITS if (limit := getattr(rule, name))]:
            parts.append(f" {stream.name} is held to {' and '.join(limits)}.")
    if problem.options.limits_changes:
        caps = {name: getattr(problem.options, name) for name in ("max_changes", "max_structural_changes")}
        parts += (f" `{name}` is {cap}." for name, cap in caps.items() if cap is not None)
        parts += (part for warning in _warnings_about_start(problem) for part in (" ", warning))
    return Refusal(*parts)


def _start(problem: SynthesisProblem) -> Start | None:
    if problem.start is None:
        return None
    today = problem.evaluate(problem.start.network)
    return Start(problem.start.sized.feasible, problem.start.sized.totals, today.diagnosis.blame)


def _warnings_about_start(problem: SynthesisProblem) -> Iterator[Message]:
    if problem.start and problem.start.unlisted:
        yield baseline_warning(problem.start)
    violations = problem.start.sized.violations if problem.start else []
    pumps = {name for pump in problem.plant.installed_pumps for name in pump.stream_names}
    if own := [violation for violation in violations if violation.stream not in pumps]:
        yield Message("The starting network is infeasible, so a feasible one may cost more. ", own[0].detail)
    elif violations:
        yield Message(
            "The starting network does not serve the heat pumps, so every design must connect them."
        )
    if problem.rules_out_start:
        yield Message(
            "The starting network mixes branches at unequal temperatures, so one that keeps to "
            "`isothermal_mixing` may cost more."
        )


def _warnings(problem: SynthesisProblem, best: Candidate, added: Sequence[Utility]) -> Iterator[Message]:
    for utility in added:
        yield Message(
            f"No {utility.kind} utility is given, so a default one is supplied: '{utility.name}' at ",
            Amount(utility.t_supply, "temperature"),
            ". To post the network again, add `added_utilities` to `utilities`.",
        )
    yield from _warnings_about_start(problem)
    is_repiped = any(change.change == "repiped" for change in best.changes or ())
    if problem.is_retrofit and is_repiped and not problem.options.repiping_cost:
        yield Message("Exchangers are repiped at no cost here; give `repiping_cost` to weigh that.")
    yield from _warnings_about_branches(problem, best)


def _warnings_about_utilities(
    problem: SynthesisProblem, evaluation: Evaluation, targets: Targets | None
) -> Iterator[Message]:
    """Where a design for minimum utilities takes more heating than the target, or has a higher bill."""
    if problem.objective == "cost":
        return
    excess = evaluation.diagnosis.excess_heating
    if problem.objective == "energy" and excess > problem.same_utility:
        yield Message(
            "The lowest hot utility found under the rules is ",
            Amount(excess, "power"),
            " above the target. `lp` gives the minimum under the match rules; a longer search may come"
            " nearer.",
        )
    loads = [
        [u for u in each.utilities if u.annual_cost is not None] for each in (evaluation, targets) if each
    ]
    bill, *least = (sum(u.annual_cost or 0.0 for u in priced) for priced in loads)
    highest = max((abs(utility.annual_price or 0.0) for utility in problem.plant.utilities), default=0.0)
    if least and bill - least[0] > max(NOTABLE_BILL * abs(least[0]), highest * problem.same_utility):
        advice = (
            "`objective: utility_cost` seeks the lowest bill."
            if problem.objective == "energy"
            else "No cheaper network was found; rules, or the glide of a utility, can rule the targets out."
        )
        yield Message(
            f"The utilities cost {bill:,.0f} a year, against {least[0]:,.0f} at the targets. {advice}"
        )
    elif problem.objective == "utility_cost" and excess > problem.same_utility:
        yield extra_heating_warning(excess)


def _warnings_about_branches(problem: SynthesisProblem, best: Candidate) -> Iterator[Message]:
    for stream, exchanger, temperature in best.overshoots[:MAX_LISTED]:
        yield Message(
            f"{exchanger} takes a branch of '{stream.name}' to ",
            Amount(temperature, "temperature"),
            ", past its target of ",
            Amount(stream.t_target, "temperature"),
            ". Check that the fluid can stand that.",
        )
    if others := [each.exchanger for each in best.overshoots[MAX_LISTED:]]:
        yield Message(f"A branch also passes its stream's target in {listed(others)}.")
    if best.small_branches:
        stream_name, fraction = min(best.small_branches, key=lambda branch: branch[1])
        count, minimum = len(best.small_branches), problem.options.min_split_fraction
        yield Message(
            f"A branch of '{stream_name}' takes {100 * fraction:.2g} % of the flow, which is under"
            f" `min_split_fraction` ({100 * minimum:g} %)"
            + (f"; {count} branches are, in all" if count > 1 else "")
            + ". No network as good was found without that."
        )
