"""A retrofit in steps: the best with added area alone, then with one change of structure, two, and so on."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pinchworks.control import Control, Deadline
from pinchworks.economics.investment import returns_of
from pinchworks.messages import Message
from pinchworks.synthesis.annealing.case_encoding import AnyEncoding, encoding_of
from pinchworks.synthesis.annealing.encoding import Solution
from pinchworks.synthesis.annealing.search import BATCH, COOLED, FROZEN, MELTED, QUENCHED, SAME_COST, Annealer
from pinchworks.synthesis.candidates import Candidate, ranked
from pinchworks.synthesis.problem import SynthesisProblem
from pinchworks.synthesis.results import RetrofitStep
from pinchworks.synthesis.simplification import Simplifier

LAST_STEP_FRACTION = 0.4  # of the time, for the search on every core that may make all the changes allowed
RUN_MOVES = (300, 3000)  # for each stream: the shortest and the longest run
FREEZING_MOVES = 100  # for each stream, at the end of a run
AREA_ONLY_WEIGHT = 0.2  # its share of the runs, against 1 for one change, 2 for two, and so on


class _CountSearch:
    """Many short annealing runs, each under one limit on structural changes.

    Under a tight limit one change must be given up before another is tried, which costs far more than an
    exchanger does. So a run may start as hot as a change is worth, and from the best of a neighbouring count.

    Attributes
    ----------
    best : list of Solution
        By count. None is worse than the one before it.
    """

    def __init__(self, encoding: AnyEncoding, deadline: Deadline, last: Solution) -> None:
        self.deadline, self.first = deadline, encoding.first
        self.random = np.random.default_rng([encoding.problem.options.seed, 1])
        self.annealer = Annealer(encoding.records, self.random)
        self.best = [self.first] * (encoding.problem.options.max_structural_changes or 0) + [last]
        self.tried: set[int] = set()
        self._keep(0, self.annealer.polished(self.first))
        self._scale = self.annealer.temperature_scale()

    def search(self) -> None:
        """Each count in turn, and then at random. More than one change beyond the last gain is not tried."""
        while not self.deadline.should_stop():
            costs = [each.cost for each in self.best]
            counts = np.arange(min(costs.index(min(costs)) + 2, len(costs)))
            weights = np.maximum(counts, AREA_ONLY_WEIGHT)
            untried = [count for count in counts.tolist() if count not in self.tried]
            count = untried[0] if untried else int(self.random.choice(counts, p=weights / weights.sum()))
            self._run(count, is_first=bool(untried))
            self.tried.add(count)

    def _run(self, count: int, is_first: bool) -> None:
        annealer, scale, below = self.annealer, self._scale, self.best[max(count - 1, 0)]
        starts = self.first, below, self.best[count], self.best[min(count + 1, len(self.best) - 1)]
        gain = (self.best[0].cost - self.best[count].cost) / max(count, 1)
        hottest = max(gain if math.isfinite(gain) else 0.0, scale)
        temperature = MELTED * scale * (hottest / (MELTED * scale)) ** self.random.random()
        moves = RUN_MOVES[0] * (RUN_MOVES[1] / RUN_MOVES[0]) ** (0.0 if is_first else self.random.random())
        annealer.record["max_structural_changes"] = count
        annealer.load(below if is_first else starts[self.random.integers(len(starts))])
        self._cool(temperature, COOLED * scale, moves * annealer.streams)
        annealer.load(annealer.best())
        self._cool(QUENCHED * scale, FROZEN * scale, FREEZING_MOVES * annealer.streams)
        if annealer.best_cost < self.best[count].cost * (1 - math.copysign(SAME_COST, annealer.best_cost)):
            found = annealer.tidied(annealer.best())
            self._keep(count, min(found, annealer.polished(found), key=lambda each: each.cost))

    def _cool(self, first: float, last: float, moves: float) -> None:
        made = 0
        while made < moves and not self.deadline.should_stop():
            tried = self.annealer.run(BATCH, first * (last / first) ** (made / moves))
            made += tried
            self.deadline.count(tried)

    def _keep(self, count: int, found: Solution) -> None:
        """Between equal costs the network with fewer changes is kept."""
        if found.cost < self.best[-1].cost:
            self.deadline.checkpoint(lambda: found)
            if self.deadline.best_cost is not None:
                self.deadline.best_cost = min(self.deadline.best_cost, found.cost - found.unpaid_cost)
        for higher in range(count, len(self.best)):
            if found.cost <= self.best[higher].cost + SAME_COST * abs(found.cost):
                self.best[higher] = found


def _allowing(problem: SynthesisProblem, count: int) -> SynthesisProblem:
    return replace(problem, options=replace(problem.options, max_structural_changes=count))


class StepSearch:
    """Searches under each limit on structural changes, once a good network under the highest is known.

    Attributes
    ----------
    found : list of Candidate
    skipped : set of int
        The counts for which there was no time.
    evaluations : int
    """

    def __init__(self, problem: SynthesisProblem) -> None:
        self.problem, self.found, self.skipped, self.evaluations = problem, list[Candidate](), set[int](), 0

    def search(self, last: Solution, deadline: Deadline) -> None:
        """`last` is the best that is known with every change allowed."""
        search = _CountSearch(encoding_of(self.problem), deadline, last)
        search.search()
        simplifier = Simplifier(self.problem, Deadline(Control(), 0.0))
        solutions = {id(each): each for each in search.best if each.is_feasible}.values()
        candidates = (Candidate.of_solution(self.problem, each) for each in solutions)
        self.found = [simplifier.simplified(each) for each in candidates if each.sized.feasible]
        self.skipped = {
            count for count, each in enumerate(search.best) if each is not search.best[-1]
        } - search.tried
        self.evaluations = search.annealer.evaluations

    def steps(self, best: Candidate, others: Sequence[Candidate]) -> list[RetrofitStep]:
        """For each count, the best of all that was found with no more changes than that."""
        steps: list[RetrofitStep] = []
        previous = None
        for count in range((self.problem.options.max_structural_changes or 0) + 1):
            within = ranked(_allowing(self.problem, count), [*self.found, *others])
            chosen = best if best.structural_changes <= count else next(iter(within), None)
            if chosen is previous and steps and count not in self.skipped:
                steps.append(replace(steps[-1], structural_changes=count, marginal_payback_years=None))
            elif chosen and count not in self.skipped:
                steps.append(self._step(count, chosen, steps[-1] if steps else None))
                previous = chosen
        return steps

    def _step(self, count: int, chosen: Candidate, before: RetrofitStep | None) -> RetrofitStep:
        plant, retrofit = self.problem.plant, chosen.retrofit
        assert retrofit is not None
        result, marginal = self.problem.evaluate(chosen.network), retrofit.payback_years
        if before:
            pairs = (retrofit.investment, before.investment), (retrofit.annual_saving, before.annual_saving)
            investment, saving = (None if now is None or was is None else now - was for now, was in pairs)
            marginal = returns_of(investment, saving, plant.costs).payback_years
        return RetrofitStep(
            **{**vars(retrofit), "structural_changes": count},
            marginal_payback_years=marginal,
            changes=chosen.changes or [],
            hot_utility=result.totals.hot_utility,
            cold_utility=result.totals.cold_utility,
            network=self.problem.as_built(chosen.network, chosen.sized)[0],
            operating_cases=result.operating_cases,
            exchangers=result.exchangers,
            streams=result.streams,
        )

    def warnings(self, best: Candidate, steps: Sequence[RetrofitStep]) -> Iterator[Message]:
        """Why a count has no step, or the same network as the step before it."""
        if self.skipped:
            yield Message(
                f"The search ended before it had tried step {min(self.skipped)}, so steps are missing."
            )
        if fewest := min({steps[0].structural_changes, *self.skipped}):
            changes = "added area alone" if fewest == 1 else f"fewer than {fewest} structural changes"
            yield Message(f"No feasible network was found with {changes}.")
        if best.structural_changes < steps[-1].structural_changes:
            yield Message(f"No step after step {best.structural_changes} was found to gain anything more.")
