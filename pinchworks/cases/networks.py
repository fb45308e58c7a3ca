"""One network in every operating case. Each exchanger is as large as its hardest case needs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pinchworks.cases.year import CaseResult, Year, each_case, mean_loads, means, merged_warnings, most, sums
from pinchworks.control import Control
from pinchworks.messages import InvalidArgument, Message, Refusal, listed
from pinchworks.model import Exchanger, Network, OperatingCase, Plant
from pinchworks.model.cases import case_plants, in_case, network_in, pump_cost
from pinchworks.model.costs import total
from pinchworks.model.expand import expand
from pinchworks.model.heat_pumps import InstalledPump
from pinchworks.model.network import Operation, extra_branches
from pinchworks.networks.bypasses import explained, has_open_bypass, set_bypass_fractions
from pinchworks.networks.evaluation import diagnose, loops_of
from pinchworks.networks.exchanger import Inlet, size_exchanger
from pinchworks.networks.results import Diagnosis, Evaluation, SizedExchanger, SizedNetwork, Violation
from pinchworks.networks.sizing import idle_warning, law_totals, size, totals_of
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import CLOSED_BRANCH

_CROSS_PINCH = (
    "excess_heating",
    "across_pinch",
    "coolers_above",
    "heaters_below",
    "mixing",
    "missed_targets",
)


def with_operations(plant: Plant, networks: Sequence[Network]) -> Plant:
    """The plant with one network, which each operating case runs as its own of these networks does.

    Parameters
    ----------
    plant : Plant
    networks : sequence of Network
        One for each case, with the same exchangers and routes. A duty or a fraction is 0 where it is idle.
    """
    if len(networks) != len(plant.operating_cases) or any(
        n.hardware != networks[0].hardware for n in networks
    ):
        raise InvalidArgument("Give each case a network, and all the same exchangers and routes.")
    cases = tuple(
        replace(case, duties=network.operation.duties, split_fractions=network.operation.fractions)
        for case, network in zip(plant.operating_cases, networks, strict=True)
    )
    exchangers = tuple(replace(exchanger, duty=None) for exchanger in networks[0].exchangers)
    return replace(plant, network=replace(networks[0], exchangers=exchangers), operating_cases=cases)


def evaluate_cases(plant: Plant, control: Control | None = None) -> Evaluation:
    """Evaluates `plant.network` in every operating case, and prices the exchangers that serve them all.

        total annual cost = annual factor x capital at each exchanger's largest area + each case's utilities

    An exchanger with a duty is sized for the case that needs most area, and is bypassed in the others. One
    with an `area` and a `bypass` is run in each case at the duty of minimum cost.

    Returns
    -------
    Evaluation
        The year's, with each case's own in `operating_cases`. Each of its `exchangers` has the duty and
        temperatures of its `sizing_case`. It is feasible only if every case is.

    Examples
    --------
    >>> from pinchworks.model import Stream
    >>> streams = [Stream.linear("H", 150, 50, 2, htc=1), Stream.linear("C", 30, 130, 2, htc=1)]
    >>> network = Network((Exchanger("E1", "H", "C", duty=200),), {"H": ("E1",), "C": ("E1",)})
    >>> cases = (OperatingCase("usual", 6000), OperatingCase("peak", 2000, throughput=1.5))
    >>> [exchanger] = evaluate_cases(Plant(streams, 10, network=network, operating_cases=cases)).exchangers
    >>> round(exchanger.area), exchanger.sizing_case
    (30, 'peak')
    """
    if (network := plant.network) is None:
        raise Refusal("There is no `network` to evaluate.")

    def run(case: Plant, control: Control) -> tuple[Plant, Evaluation]:
        case = expand(case)
        return case, diagnose(case, size(case, control))

    runs = each_case(case_plants(plant), run, control)
    plants = [run.result[0] for run in runs]
    found = [CaseResult(run.name, run.hours_per_year, run.fraction, run.result[1]) for run in runs]
    year = shared_network(plant, network, found)
    cases = [
        _as_built(*each, network, year) for each in zip(found, plants, plant.operating_cases, strict=True)
    ]
    loop_count, loops = loops_of(year.exchangers)
    diagnosis = Diagnosis(
        **means(
            cases,
            [c.result.diagnosis for c in cases],
            "hot_utility_target",
            "cold_utility_target",
            *_CROSS_PINCH,
        ),
        blame=[],
        other_pinches=[],
        loop_count=loop_count,
        loops=loops,
        utility_paths=[],
    )
    return Evaluation(
        **{**vars(year), "violations": list(_violations(cases))},
        pinches=[],
        diagnosis=diagnosis,
        operating_cases=cases,
        year=Year.of(cases, [case.result.totals for case in cases]),
    )


def shared_network(plant: Plant, network: Network, cases: Sequence[CaseResult[SizedNetwork]]) -> SizedNetwork:
    """The exchangers that serve a network as it was sized in each case, with the year's utility costs."""
    runs: dict[str, list[tuple[CaseResult[SizedNetwork], SizedExchanger]]] = {
        e.name: [] for e in network.exchangers
    }
    for case in cases:
        for sized in case.result.exchangers:
            runs[sized.name].append((case, sized))
    exchangers = [
        _built(plant, runs[e.name]) if runs[e.name] else _unused(plant, e) for e in network.exchangers
    ]
    parts = [case.result.totals for case in cases]
    pumps = tuple(InstalledPump(pump.name, 0.0, pump_cost(plant, pump)) for pump in plant.heat_pumps)
    totals = replace(
        totals_of(
            replace(plant, installed_pumps=pumps),
            exchangers,
            sum(map(extra_branches, network.routes.values())),
        ),
        **means(cases, parts, "hot_utility", "cold_utility", "heat_recovery", "power"),
        **sums(parts, "annual_operating_cost", "annual_power_cost"),
    )
    # A heater or cooler that is idle in some cases is nothing to warn of.
    said = [
        replace(
            c, result=replace(c.result, warnings=[w for w in c.warnings if w != idle_warning(c.exchangers)])
        )
        for c in cases
    ]
    return SizedNetwork(
        feasible=all(case.result.feasible for case in cases),
        violations=list(_violations(cases)),
        exchangers=exchangers,
        streams=[],
        utilities=mean_loads(cases),
        soft_targets=[],
        laws=law_totals(plant.costs, exchangers),
        totals=replace(
            totals, total_annual_cost=total((totals.annual_capital_cost, totals.annual_operating_cost))
        ),
        warnings=[*merged_warnings(said), *_warnings(exchangers)],
        paths={},
    )


def _violations(cases: Sequence[CaseResult[SizedNetwork]]) -> Iterator[Violation]:
    for case in cases:
        for violation in case.result.violations:
            yield replace(violation, detail=in_case(case.name, violation.detail), operating_case=case.name)


def _built(plant: Plant, runs: Sequence[tuple[CaseResult[SizedNetwork], SizedExchanger]]) -> SizedExchanger:
    """An exchanger as it runs in its hardest case, with the most area, shells and duty that any needs."""
    case, hardest = max(
        runs, key=lambda run: (run[1].is_impossible, run[1].area or 0.0, run[1].ua or 0.0, run[1].duty)
    )
    every = [sized for _, sized in runs]
    built = replace(
        hardest,
        sizing_case=case.name if hardest.duty else None,
        peak_duty=max(sized.duty for sized in every),
        area=most(sized.area for sized in every),
        shells=most(sized.shells for sized in every),
        annual_operating_cost=total(sized.annual_operating_cost for sized in every),
        offends=any(sized.offends for sized in every),
        cross_pinch=sum(case.fraction * (sized.cross_pinch or 0.0) for case, sized in runs),
    )
    if built.capital_cost is not None and built.law is not None and not built.is_idle:
        law = plant.costs.laws[built.law]
        built.capital_cost = law.price_if_known(built.peak_duty or 0.0, built.area, built.shells or 1)
    built.annual_capital_cost = plant.costs.annualised(built.capital_cost)
    return built


def _unused(plant: Plant, exchanger: Exchanger) -> SizedExchanger:
    """One that no case runs stands between the supply temperatures of its sides."""
    plant = expand(replace(plant, operating_cases=(), network=None))
    hot, cold = (Inlet(Profile(plant.sides()[side])) for side in (exchanger.hot, exchanger.cold))
    [hardware] = Network((exchanger,), {}).hardware.exchangers
    sized = size_exchanger(plant, hardware, "bypass" if exchanger.bypass else "remainder", 0.0, hot, cold)
    costs = dict.fromkeys(("capital_cost", "annual_capital_cost", "annual_operating_cost"), 0.0)
    return replace(sized, **costs, cross_pinch=0.0, peak_duty=0.0)  # type: ignore[arg-type]


def _warnings(exchangers: Sequence[SizedExchanger]) -> Iterator[Message]:
    if names := [sized.name for sized in exchangers if sized.is_idle]:
        yield Message(f"No case uses {listed(names)}: idle, with no area and no cost.")


def _as_built(
    case: CaseResult[Evaluation], plant: Plant, given: OperatingCase, network: Network, year: SizedNetwork
) -> CaseResult[Evaluation]:
    """The case with its bypasses, the shared network as it runs it, and its part of the shared capital."""
    result, built = case.result, {sized.name: sized for sized in year.exchangers}
    whole = network_in(network, given)
    oversized = {
        e.name: (area, built[e.name].shells, e.u)
        for e in whole.exchangers
        if e.area is None and (area := built[e.name].area)
    }
    set_bypass_fractions(plant, result, oversized)
    for sized in result.exchangers:
        shared = built[sized.name]
        sized.capital_cost = shared.capital_cost
        sized.annual_capital_cost = shared.annual_capital_cost and shared.annual_capital_cost * case.fraction
        if shared.sizing_case == case.name:
            shared.hot_bypass, shared.cold_bypass = sized.hot_bypass, sized.cold_bypass
    capital = year.totals.annual_capital_cost and year.totals.annual_capital_cost * case.fraction
    totals = replace(
        result.totals,
        capital_cost=year.totals.capital_cost,
        annual_capital_cost=capital,
        total_annual_cost=total((capital, result.totals.annual_operating_cost)),
    )
    violations = result.violations
    if not has_open_bypass(whole):  # otherwise they have their reasons already
        violations = [explained(violation, result) for violation in violations]
    result = replace(
        result, totals=totals, violations=violations, laws=law_totals(plant.costs, result.exchangers)
    )
    return replace(case, result=result, network=_as_run(whole, result))


def _as_run(whole: Network, result: SizedNetwork) -> Network:
    """The whole network with the duties and fractions that were found for the part of it that works."""
    duties = {sized.name: sized.duty for sized in result.exchangers}
    fractions = dict(whole.operation.fractions)
    for stream, found in result.operated.operation.fractions.items() if result.operated else ():
        if stream not in whole.fixed_splits and len(found) == len(fractions[stream]):
            fractions[stream] = tuple(0.0 if each <= CLOSED_BRANCH else each for each in found)
    exchangers = tuple(replace(e, duty=duties.get(e.name, 0.0)) for e in whole.exchangers)
    return Network(exchangers, whole.hardware.routes(Operation({}, fractions)))
