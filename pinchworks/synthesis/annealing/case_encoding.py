"""Encoding a synthesis over operating cases: a record for each case, and one structure for them all."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from pinchworks.model import Network
from pinchworks.synthesis.annealing.encoding import UNIT_PENALTY, Encoding, Solution, Unit, fitting
from pinchworks.synthesis.annealing.kernel.records import PROBLEM, ZERO_DUTY, blanks
from pinchworks.synthesis.cases import CaseNetwork, CaseProblem
from pinchworks.synthesis.problem import SynthesisProblem

# What belongs to the structure, and so is counted in the first case alone.
STRUCTURAL = "unit_penalty", "split_penalty", "split_cost", "originals"


class CaseEncoding:
    """As `Encoding`, for a problem with operating cases. Its networks are `CaseNetwork`s."""

    def __init__(self, problem: CaseProblem) -> None:
        self.problem, self.records = problem, blanks(PROBLEM, len(problem.cases))
        records = self.records
        self._cases = [Encoding(problem, case, records[n : n + 1]) for n, case in enumerate(problem.cases)]
        records["has_cases"], records["scale"] = True, records["scale"].max()
        records["side"]["may_have_outlet"] = records["side"]["may_have_outlet"].max(axis=0)
        originals = records["original"][:, : len(problem.start_names)]
        for name in ("law", "area", "capacity"):
            originals[name] = originals[name].max(axis=0)
        for name in ("unit_penalty", "split_penalty", "change_penalty"):
            records[name] = UNIT_PENALTY * records["scale"] / records["streams"]
        for name in STRUCTURAL:
            records[name][1:] = 0

    @cached_property
    def first(self) -> Solution:
        """The starting network, or else heaters and coolers alone."""
        start = self.problem.start
        networks = CaseNetwork.cases_of(start.network) if start else [Network((), {})] * len(self._cases)
        return self._solution(
            networks, {name: number for number, name in enumerate(self.problem.start_names)}
        )

    def encode(self, design: Network) -> Solution:
        """A network that was designed elsewhere. Its exchangers reuse the starting network's if they can."""
        sized = self.problem.size(design).exchangers if self.problem.start else []
        originals = self._cases[0].originals_among(sized)
        return self._solution(CaseNetwork.cases_of(design), originals, self.problem.is_retrofit)

    def _solution(
        self, networks: Sequence[Network], originals: Mapping[str, int], may_grow: bool = False
    ) -> Solution:
        """Each case closes its own balances. The heaters and coolers that it adds are idle in the others."""
        pairs = list(zip(self._cases, networks, strict=True))
        used = set().union(*(case.allowed_in(network) for case, network in pairs))
        apart = [case.solution(network, originals, may_grow, used) for case, network in pairs]
        added = sorted({unit[:2] for each in apart for unit in each.units[len(used) :]}, key=max)
        first, *others = (fitting(_with_added(each, len(used), added)) for each in apart)
        return Solution(first.units, first.routes, other_cases=tuple(others))


def _with_added(solution: Solution, shared: int, added: Sequence[tuple[int, int]]) -> Solution:
    """The first `shared` units, then one between each pair of sides, last on its stream."""
    duties = {unit[:2]: unit.duty for unit in solution.units[shared:]}
    routes = [[step for step in route if step[0] < shared] for route in solution.routes]
    for number, sides in enumerate(added, start=shared):
        routes[min(sides)].append((number, 1.0))
    return Solution([*solution.units[:shared], *(Unit(*s, duties.get(s, ZERO_DUTY)) for s in added)], routes)


AnyEncoding = Encoding | CaseEncoding


def encoding_of(problem: SynthesisProblem) -> AnyEncoding:
    """The problem in the kernel's terms, whether or not it has operating cases."""
    return CaseEncoding(problem) if isinstance(problem, CaseProblem) else Encoding(problem)
