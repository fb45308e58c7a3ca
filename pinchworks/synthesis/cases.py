"""A synthesis over operating cases: one set of exchangers, which each case runs with duties of its own."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from pinchworks.cases.networks import evaluate_cases, shared_network, with_operations
from pinchworks.cases.year import CaseResult
from pinchworks.control import Control, Deadline, ForwardingControl
from pinchworks.lp import require_feasible
from pinchworks.messages import Refusal
from pinchworks.model import Network, OperatingCase, Plant, Utility
from pinchworks.model.cases import CasePlant, case_plants, naming_case, working_network
from pinchworks.model.expand import expand
from pinchworks.model.network import Operation, Route, renamed
from pinchworks.model.policy import default_utilities
from pinchworks.networks import Evaluation, SizedNetwork, size
from pinchworks.synthesis.annealing.kernel.records import MAX_STREAMS, MAX_UNITS
from pinchworks.synthesis.mer.problem import Goal
from pinchworks.synthesis.mer.search import design_mer_networks
from pinchworks.synthesis.problem import Options, SynthesisProblem, default_objective, require_suitable
from pinchworks.synthesis.results import CaseOperation
from pinchworks.synthesis.retrofit import StartingNetwork, mixes_isothermally, unlisted_in
from pinchworks.targeting import require_utilities

MAX_CASE_STREAMS = 10 * MAX_STREAMS  # the streams times the cases, which the search's memory follows


@dataclass(frozen=True, slots=True)
class CaseNetwork(Network):
    """A network with the duties and fractions of each case. Its own are peak duties and mean fractions."""

    cases: tuple[Network, ...] = ()

    @classmethod
    def of(cls, cases: Sequence[Network]) -> "CaseNetwork":
        """From one network for each case, all with the same exchangers and routes."""
        first, operations = cases[0], [case.operation for case in cases]
        peaks = (replace(e, duty=max(each.duties[e.name] for each in operations)) for e in first.exchangers)
        fractions = {
            stream: tuple(np.mean([each.fractions[stream] for each in operations], axis=0).tolist())
            for stream in first.routes
        }
        return cls(tuple(peaks), first.hardware.routes(Operation({}, fractions)), cases=tuple(cases))

    @staticmethod
    def cases_of(network: Network) -> tuple[Network, ...]:
        """The network of each case; none for an ordinary network."""
        return network.cases if isinstance(network, CaseNetwork) else ()


@dataclass(frozen=True)
class Case:
    """One operating case of a synthesis.

    Attributes
    ----------
    given : OperatingCase
    fraction : float
        Its part of the hours.
    problem : SynthesisProblem
        What runs in it, with no starting network. Its prices are for its own hours.
    padded : Plant
        The same with every stream and utility of the year, in one order for all cases.
    stopped : set of str
        Those of them that do not run in it.
    weight : float
        By which its `utility_weights` count in the year.
    start : (Network, SizedNetwork) or None
        The part of the starting network that works in it.
    """

    given: OperatingCase
    fraction: float
    problem: SynthesisProblem
    padded: Plant
    stopped: Collection[str]
    weight: float
    start: tuple[Network, SizedNetwork] | None = None

    @property
    def weights(self) -> list[float]:
        """By utility of `padded`, what a kW in this case adds to the year's `weighted_utility`."""
        own = dict(
            zip((u.name for u in self.problem.plant.utilities), self.problem.utility_weights, strict=True)
        )
        return [self.weight * own.get(utility.name, 0.0) for utility in self.padded.utilities]

    def working(self, network: Network) -> Network:
        """Its network without what is idle."""
        return working_network(network, self.stopped)

    def with_coefficients(self, network: Network, start: Network) -> Network:
        """Gives each exchanger of the starting network this case's `u`, unless it is on other streams."""
        given = {(e.name, e.hot, e.cold): self.given.coefficients.get(e.name, e.u) for e in start.exchangers}
        exchangers = tuple(replace(e, u=given.get((e.name, e.hot, e.cold))) for e in network.exchangers)
        return replace(network, exchangers=exchangers)


@dataclass(frozen=True)
class SizedCases(SizedNetwork):
    """The exchangers that serve all cases, each with its peak duty, and the network as each case runs it."""

    cases: Sequence[SizedNetwork] = field(default=(), kw_only=True)


@dataclass(frozen=True)
class CaseProblem(SynthesisProblem):
    """A synthesis problem whose `plant` has every stream and utility that runs in any case.

    Attributes
    ----------
    given : Plant
        With its operating cases and any default utilities.
    cases : tuple of Case
    """

    given: Plant
    cases: tuple[Case, ...]

    @classmethod
    def of(cls, plant: Plant, options: Options, control: Control) -> "CaseProblem":
        """Raises `Refusal` as `SynthesisProblem.of` does, with the name of the case."""
        objective = options.objective or default_objective(plant)
        require_suitable(options, plant, objective)
        running = [_expanded(case) for case in case_plants(plant)]
        added = () if objective == "cost" else _default_utilities(running)
        plants = [
            replace(each.plant, utilities=(*each.plant.utilities, *added), network=None) for each in running
        ]
        year = replace(
            _union(plants, running), costs=plant.costs, constraints=plant.constraints, network=plant.network
        )
        if len(year.streams) > MAX_STREAMS or len(year.streams) * len(plants) > MAX_CASE_STREAMS:
            raise Refusal(
                f"A synthesis takes up to {MAX_STREAMS} streams, and {MAX_CASE_STREAMS} when each is counted "
                "once for every operating case."
            )
        alone = Options(
            objective,
            seed=options.seed,
            allow_overshoot=options.allow_overshoot,
            min_split_fraction=options.min_split_fraction,
        )
        cases = []
        for given, each, own, weight in zip(
            plant.operating_cases, running, plants, _weights(running, objective), strict=True
        ):
            with naming_case(given.name):
                if plant.network is None:
                    require_utilities(each.plant)
                problem = replace(SynthesisProblem.of(own, alone, control), added_utilities=added)
            sides = own.sides()
            streams, utilities = (
                [sides.get(s.name, s) for s in group] for group in (year.streams, year.utilities)
            )
            padded = replace(own, streams=streams, utilities=utilities)  # type: ignore[arg-type]
            stopped = plant.sides().keys() - sides.keys() | year.sides().keys() - sides.keys()
            cases.append(Case(given, each.fraction, problem, padded, stopped, weight))
        whole = cls(
            year,
            options,
            objective,
            None,
            added,
            replace(plant, utilities=(*plant.utilities, *added)),
            tuple(cases),
        )
        return whole._with_start(plant.network, control) if plant.network else whole

    def _with_start(self, given: Network, control: Control) -> "CaseProblem":
        """Finds how each case runs the given network today."""
        today = evaluate_cases(self.given, control).operating_cases
        networks = [each.network or given for each in today]
        used = {e.name for network in networks for e in network.exchangers if e.duty}
        networks = [network.only(used) for network in networks]
        is_retrofit = any(exchanger.area for exchanger in given.exchangers)
        if is_retrofit:
            networks = _with_unlisted(self, networks, [each.result for each in today])
        network = CaseNetwork.of(networks)
        own = {e.name: e.u for e in given.exchangers}
        network = replace(
            network, exchangers=tuple(replace(e, u=own.get(e.name)) for e in network.exchangers)
        )
        sized = self.size(network)
        cases = tuple(
            replace(case, start=(case.working(each), result))
            for case, each, result in zip(self.cases, networks, sized.cases, strict=True)
        )
        is_isothermal = all(
            mixes_isothermally(stream, result.paths[stream.name])
            for case, result in zip(cases, sized.cases, strict=True)
            for stream in case.problem.plant.streams
        )
        unlisted = tuple(e for e in network.exchangers if e.name not in used)
        return replace(
            self, cases=cases, start=StartingNetwork(network, sized, is_retrofit, is_isothermal, unlisted)
        )

    def size(self, network: Network) -> SizedCases:
        """Sizes, prices and checks a `CaseNetwork` in every case."""
        results = [
            CaseResult(
                case.given.name,
                case.given.hours_per_year,
                case.fraction,
                size(replace(case.problem.plant, network=case.working(own))),
            )
            for case, own in zip(self.cases, CaseNetwork.cases_of(network), strict=True)
        ]
        year = shared_network(self.given, network, results)
        for exchanger in year.exchangers:
            exchanger.duty = exchanger.peak_duty or 0.0
        return SizedCases(**vars(year), cases=[each.result for each in results])

    def evaluate(self, network: Network) -> Evaluation:
        """The full evaluation of a `CaseNetwork`, as `evaluate_cases` gives it."""
        networks, cases = CaseNetwork.cases_of(network), self.given.operating_cases
        cases = tuple(
            replace(case, coefficients={e.name: e.u for e in own.exchangers if e.u})
            for case, own in zip(cases, networks, strict=True)
        )
        bare = [
            replace(each, exchangers=tuple(replace(e, u=None) for e in each.exchangers)) for each in networks
        ]
        return evaluate_cases(with_operations(replace(self.given, operating_cases=cases), bare))

    def as_built(self, network: Network, sized: SizedNetwork) -> tuple[Network, Sequence[CaseOperation]]:
        """Each exchanger with its area and a bypass. Without areas, the duties of the longest case stand."""
        networks = CaseNetwork.cases_of(network)
        operations = [CaseOperation(c.given.name, own) for c, own in zip(self.cases, networks, strict=True)]
        if not all(each.area for each in sized.exchangers):
            return networks[int(np.argmax([case.fraction for case in self.cases]))], operations
        has_shells = self.plant.costs.shells is not None
        given = {(e.name, e.hot, e.cold): e.u for e in (self.start.network.exchangers if self.start else ())}
        exchangers = (
            replace(
                e,
                duty=None,
                u=given.get((e.name, e.hot, e.cold)),
                area=e.area or each.area,
                shells=each.shells if has_shells else e.shells,
                bypass=True,
            )
            for e, each in zip(network.exchangers, sized.exchangers, strict=True)
        )
        return Network(tuple(exchangers), network.routes), operations

    def require_feasible(self, control: Control, seconds: float) -> None:
        """Raises `Refusal`, with its name, if a case is proven to have no network even by itself."""
        for case in self.cases:
            with naming_case(case.given.name):
                require_feasible(case.problem.plant, Deadline(control), seconds / len(self.cases))

    def designs(self, deadline: Deadline, attempts: int | None) -> list[Network]:
        """Networks to start from: the longest case's pinch design, and those of all laid over each other."""
        cases = sorted(self.cases, key=lambda case: -case.fraction)
        networks: dict[str, Network] = {}
        for done, case in enumerate(cases):
            if sum(len(each.exchangers) for each in networks.values()) * len(cases) > MAX_UNITS * done:
                break  # together they would not fit in the kernel's records
            share = Deadline(_WithoutCheckpoints(deadline), deadline.left / (len(cases) - done))
            goal = Goal.of(case.problem)
            goal = goal._replace(weights=None) if self.objective == "cost" else goal
            try:
                design = design_mer_networks(case.problem.plant, share, self.options.seed, attempts, goal)
            except Refusal:
                return []
            networks[case.given.name] = design.networks[0]
        longest = networks[cases[0].given.name]
        found: list[Network] = [
            CaseNetwork.of([_in_proportion(longest, cases[0], each) for each in self.cases])
        ]
        if len(networks) == len(cases):
            found.append(_overlaid([networks[case.given.name] for case in self.cases]))
        return found


class _WithoutCheckpoints(ForwardingControl):
    """The design of one case is no answer to the whole problem."""

    def checkpoint(self, build: object) -> None:
        pass


def problem_of(plant: Plant, options: Options, control: Control) -> SynthesisProblem:
    """The problem of a plant, whether or not it has operating cases."""
    return (CaseProblem if plant.operating_cases else SynthesisProblem).of(plant, options, control)


def _expanded(case: CasePlant) -> CasePlant:
    with naming_case(case.name):
        return case._replace(plant=expand(case.plant))


def _default_utilities(cases: Sequence[CasePlant]) -> tuple[Utility, ...]:
    """Hot or cold enough for every case."""
    offered = [utility for case in cases for utility in default_utilities(case.plant)]
    hot, cold = ([u for u in offered if u.kind == kind] for kind in ("hot", "cold"))
    return (*sorted(hot, key=lambda u: u.t_supply)[-1:], *sorted(cold, key=lambda u: u.t_supply)[:1])


def _union(plants: Sequence[Plant], cases: Sequence[CasePlant]) -> Plant:
    """Each stream as in the case in which its duty is largest, and each utility at its price for a year."""
    streams = {s.name: s for plant in plants for s in plant.streams}
    for stream in (s for plant in plants for s in plant.streams):
        streams[stream.name] = max(streams[stream.name], stream, key=lambda s: s.duty)
    utilities = {
        u.name: replace(u, annual_price=u.annual_price and u.annual_price / case.fraction)
        for plant, case in zip(plants, cases, strict=True)
        for u in plant.utilities
    }
    return replace(plants[0], streams=tuple(streams.values()), utilities=tuple(utilities.values()))


def _weights(cases: Sequence[CasePlant], objective: str) -> list[float]:
    """Each case's `utility_weights` are relative to its highest price, which is for its own hours."""
    prices = [max((abs(u.annual_price or 0.0) for u in c.plant.utilities), default=0.0) for c in cases]
    if objective == "utility_cost" and all(prices):
        return [price / sum(prices) for price in prices]
    return [case.fraction for case in cases]


def _with_unlisted(
    problem: CaseProblem, networks: Sequence[Network], today: Sequence[SizedNetwork]
) -> list[Network]:
    """Adds the heaters and coolers that any case is taken to have. Each is idle where it is not needed."""
    needed = [
        {(stream, e.hot, e.cold): e for stream, e in unlisted_in(case.problem.plant, sized)}
        for case, sized in zip(problem.cases, today, strict=True)
    ]
    taken = {*problem.plant.sides(), *(e.name for e in (problem.plant.network or networks[0]).exchangers)}
    for key, each in {key: each for own in needed for key, each in own.items()}.items():
        prefix = each.name.rstrip("0123456789")
        name = next(free for number in count(1) if (free := f"{prefix}{number}") not in taken)
        taken.add(name)
        networks = [
            Network(
                (*network.exchangers, replace(each, name=name, duty=own[key].duty if key in own else 0.0)),
                {**network.routes, key[0]: (*network.routes.get(key[0], ()), name)},
            )
            for network, own in zip(networks, needed, strict=True)
        ]
    return list(networks)


def _in_proportion(network: Network, own: Case, case: Case) -> Network:
    """One case's network in another, with each duty scaled as that of the stream which falls most."""
    duties = {stream.name: stream.duty for stream in case.problem.plant.streams}
    ratios = {stream.name: duties.get(stream.name, 0.0) / stream.duty for stream in own.problem.plant.streams}
    ratios |= dict.fromkeys(case.stopped, 0.0)
    exchangers = (
        replace(e, duty=(e.duty or 0.0) * min(ratios[side] for side in (e.hot, e.cold) if side in ratios))
        for e in network.exchangers
    )
    return replace(network, exchangers=tuple(exchangers))


def _overlaid(networks: Sequence[Network]) -> CaseNetwork:
    """All the networks in series on each stream. Each case runs its own, and leaves the others idle."""
    routes: dict[str, Route] = {}
    owned = []
    for index, network in enumerate(networks):
        names = {e.name: f"{index} {e.name}" for e in network.exchangers}
        owned += [(index, replace(e, name=names[e.name])) for e in network.exchangers]
        for stream, route in network.routes.items():
            routes[stream] = (*routes.get(stream, ()), *renamed(route, names))
    return CaseNetwork.of(
        [
            Network(tuple(e if owner == index else replace(e, duty=0.0) for owner, e in owned), routes)
            for index in range(len(networks))
        ]
    )
