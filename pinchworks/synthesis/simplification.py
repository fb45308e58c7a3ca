"""The last step under every objective: takes out of a network what costs nothing to leave out.

A search minimises a number, and is indifferent to two heaters where one would do. Here exchangers of the same
match are merged, those with a trace of duty are dropped, and branches are put in series. The evaluator judges
every change, and `ranked` says whether it is kept.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from pinchworks.control import Control
from pinchworks.model import Network, Route, Split
from pinchworks.model.network import exchangers_on, rewritten, simplified, split_of, splits_on, without
from pinchworks.synthesis.candidates import Candidate, ranked
from pinchworks.synthesis.cases import CaseProblem
from pinchworks.synthesis.mer.duties import QUICK_EXCHANGERS, DutyProgram, scope_around
from pinchworks.synthesis.mer.layout import from_network, to_network
from pinchworks.synthesis.mer.problem import Goal, MerProblem
from pinchworks.synthesis.problem import SynthesisProblem

MAX_SIZINGS = 4000  # of exchangers, over all the trials on one network
TRACE_SHIFT = 3.0  # times the traces' duty, by which any other duty may change to close the balances
TRACE_COST = 1e-3  # the fraction of the total annual cost that it is worth to be rid of the traces


class Simplifier:
    """Simplifies the candidates of one problem. The starting network's exchangers are left where they are.

    Parameters
    ----------
    problem : SynthesisProblem
    control : Control
        Once it says to stop, it only merges utility exchangers in series and drops a small network's traces.
    """

    def __init__(self, problem: SynthesisProblem, control: Control) -> None:
        self.problem, self.control = problem, control
        self._kept = set(problem.start_names)

    def simplified(self, candidate: Candidate) -> Candidate:
        """A candidate that ranks no lower, with no more exchangers or splits."""
        if isinstance(self.problem, CaseProblem):
            return candidate  # annealing has tidied it, with the duties of all cases optimised together
        candidate = self._without_traces(candidate)
        candidate = self._better(candidate, self._with_utilities_merged(candidate.network))
        sizings, tried = 0, set[tuple[str, ...]]()
        while True:
            for change, network in self._changes(candidate.network, tried):
                tried.add(change)
                sizings += len(network.exchangers)
                if sizings > MAX_SIZINGS or self.control.should_stop():
                    return candidate
                if (better := self._better(candidate, network)) is not candidate:
                    candidate = better
                    break
            else:
                return candidate

    def _evaluated(self, before: Candidate, network: Network) -> Candidate:
        repiped = [change.exchanger for change in before.changes or () if change.change == "repiped"]
        return Candidate.of(self.problem, network, repiped)

    def _better(self, candidate: Candidate, network: Network) -> Candidate:
        if network is candidate.network:
            return candidate
        return ranked(self.problem, [candidate, self._evaluated(candidate, network)])[0]

    @cached_property
    def _indexed(self) -> MerProblem:
        return MerProblem(self.problem.plant, Goal.of(self.problem)._replace(by_price=False))

    def _without_traces(self, candidate: Candidate) -> Candidate:
        """An LP closes the balances with small shifts of duty. The smallest traces need none."""
        if not (traces := [name for name in candidate.traces if name not in self._kept]):
            return candidate
        for gone in (traces, *([name] for name in traces if len(traces) > 1)):
            if len(candidate.network.exchangers) > QUICK_EXCHANGERS and self.control.should_stop():
                break
            duties = [each.duty for each in candidate.sized.exchangers if each.name in gone]
            rest = _without(candidate.network, gone)
            for network in (self._rebalanced(rest, TRACE_SHIFT * sum(duties)), rest) if duties else ():
                if self._is_worth(trial := self._evaluated(candidate, network), candidate):
                    return self._without_traces(trial)  # its exchangers have new names
        return candidate

    def _rebalanced(self, network: Network, max_shift: float) -> Network:
        problem = self._indexed
        layout, names = from_network(problem, network), [exchanger.name for exchanger in network.exchangers]
        program = DutyProgram(problem, layout, scope_around(problem, layout, None), 0.0, False, max_shift)
        outcome = program.solve(self.control if len(names) > QUICK_EXCHANGERS else None)
        return to_network(problem, outcome.layout, names) if outcome else network

    def _is_worth(self, trial: Candidate, before: Candidate) -> bool:
        if not ranked(self.problem, [trial]) or len(trial.overshoots) > len(before.overshoots):
            return False
        if self.problem.objective == "cost":
            return trial.annual_cost <= before.annual_cost + TRACE_COST * abs(before.annual_cost)
        return trial.weighted_utility <= before.weighted_utility + self.problem.same_utility

    def _with_utilities_merged(self, network: Network) -> Network:
        """Neighbours on one utility of constant temperature. One exchanger keeps the approach of the last."""
        steady = {u.name for u in self.problem.plant.utilities if u.t_supply == u.t_target}
        utility = {e.name: side for e in network.exchangers for side in (e.hot, e.cold) if side in steady}
        for route in network.routes.values():
            for series in (route, *(branch.route for split in splits_on(route) for branch in split.branches)):
                for first, second in pairwise(step if isinstance(step, str) else "" for step in series):
                    if first in utility and utility[first] == utility.get(second) and first not in self._kept:
                        network = _merged(network, first, second)
        return network

    def _changes(
        self, network: Network, tried: Collection[tuple[str, ...]]
    ) -> Iterator[tuple[tuple[str, ...], Network]]:
        """Networks with an exchanger or a branch fewer, each with a key that outlasts a renaming."""
        keys = {e.name: f"{e.hot}, {e.cold}, {e.duty}" for e in network.exchangers}
        pairs = {e.name: (e.hot, e.cold) for e in network.exchangers}
        change: tuple[str, ...]
        for route in network.routes.values():
            last: dict[tuple[str, str], str] = {}
            for name in exchangers_on(route):
                other, last[pairs[name]] = last.get(pairs[name]), name
                for gone, kept in ((other, name), (name, other)) if other else ():
                    if gone not in self._kept and (change := (keys[gone], keys[kept])) not in tried:
                        yield change, _merged(network, gone, kept)
        for stream, route in network.routes.items():
            for split in splits_on(route):
                for place, branch in enumerate(split.branches):
                    names = list(exchangers_on(branch.route))
                    for end in ("before", "after") if self._kept.isdisjoint(names) else ():
                        if (change := (stream, end, *map(keys.__getitem__, names))) not in tried:
                            opened = _in_series(route, split, place, end == "before")
                            yield change, replace(network, routes={**network.routes, stream: opened})


def _without(network: Network, gone: Collection[str]) -> Network:
    """A branch that is left empty gives its flow to the others. The other streams keep any bypass."""
    touched = {side for e in network.exchangers if e.name in gone for side in (e.hot, e.cold)}
    return Network(
        tuple(exchanger for exchanger in network.exchangers if exchanger.name not in gone),
        {
            s: simplified(without(route, gone)) if s in touched else route
            for s, route in network.routes.items()
        },
    )


def _merged(network: Network, gone: str, kept: str) -> Network:
    """One exchanger takes over the duty of another and, if that has a branch beside it, the flow too."""

    def joined(step: str | Split[str]) -> Route:
        if isinstance(step, str) or not (own := [b for b in step.branches if b.route == (gone,)]):
            return (step,)
        flows = (
            (b.fraction + own[0].fraction * (kept in exchangers_on(b.route)), b.route) for b in step.branches
        )
        return (split_of(*flows),)

    old = next(exchanger for exchanger in network.exchangers if exchanger.name == gone)
    exchangers = (
        replace(e, duty=(e.duty or 0.0) + (old.duty or 0.0)) if e.name == kept else e
        for e in network.exchangers
    )
    routes = {s: rewritten(r, joined) if s in (old.hot, old.cold) else r for s, r in network.routes.items()}
    return _without(Network(tuple(exchangers), routes), [gone])


def _in_series(route: Route, split: Split[str], place: int, is_first: bool) -> Route:
    """One branch of a split moves before or after the others, and takes the whole flow."""
    own = split.branches[place].route
    rest = split_of(*((b.fraction, b.route) for other, b in enumerate(split.branches) if other != place))
    steps = (*own, rest) if is_first else (rest, *own)
    return simplified(rewritten(route, lambda step: steps if step == split else (step,)))
