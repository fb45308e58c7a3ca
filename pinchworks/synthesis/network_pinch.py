"""The network pinch: the exchangers that limit heat recovery in a given structure, whatever its areas."""

from dataclasses import replace

from pinchworks.model import Network, Plant
from pinchworks.model.network import simplified
from pinchworks.networks import SizedExchanger, size
from pinchworks.synthesis.mer.duties import DutyProgram, optimise_duties, scope_around
from pinchworks.synthesis.mer.layout import Layout, from_network, to_network
from pinchworks.synthesis.mer.problem import Goal, MerProblem
from pinchworks.synthesis.results import NetworkPinch, PinchingExchanger
from pinchworks.tolerances import APPROACH_TOLERANCE, SAME_UTILITY

MAX_EXCHANGERS = 200  # each that is at its approach costs one more linear program
WIDENING = 0.05  # K, by which one approach is raised to see whether it costs heat
FRACTION_STEP = 0.05  # by which the flows of the branches may then change


class _Widened(DutyProgram):
    """The duties' LP, in which one exchanger must keep a slightly wider approach."""

    def __init__(self, problem: MerProblem, layout: Layout, widened: int | None) -> None:
        self._widened = widened
        super().__init__(problem, layout, scope_around(problem, layout, None), FRACTION_STEP, False)

    def _add_approaches(self, number: int) -> None:
        first = len(self.rows)
        super()._add_approaches(number)
        for lower_bound in range(first + 1, len(self.rows), 3) if number == self._widened else ():
            self.rows[lower_bound] += WIDENING


def network_pinch(plant: Plant, network: Network, goal: Goal | None = None) -> NetworkPinch | None:
    """The minimum hot utility of a structure, and its pinching exchangers (Asante and Zhu, 1996).

    The duties and split fractions are chosen for minimum hot utility, with no limit on any area. A pinching
    exchanger is then at its minimum approach, and cannot leave it without more hot utility. Only a change of
    structure can recover more heat.

    Parameters
    ----------
    plant : Plant
        Expanded.
    network : Network
        With every duty.
    goal : Goal, optional
        The limits on branches. Its weights are not read.

    Returns
    -------
    NetworkPinch or None
        None if no duties make the structure feasible, or if it has more than `MAX_EXCHANGERS`.

    Examples
    --------
    The feed cannot leave `E1` hotter than 140 degC, however large that is:

    >>> from pinchworks.model import Exchanger, Stream, Utility
    >>> streams = [Stream.linear("product", 150, 50, 3), Stream.linear("feed", 60, 160, 2)]
    >>> plant = Plant(streams, 10, [Utility("steam", "hot", 180, 180), Utility("water", "cold", 20, 30)])
    >>> matches = ("E1", "product", "feed", 100), ("H", "steam", "feed", 100), ("K", "product", "water", 200)
    >>> routes = {"product": ("E1", "K"), "feed": ("E1", "H")}
    >>> pinch = network_pinch(plant, Network(tuple(Exchanger(*match) for match in matches), routes))
    >>> round(pinch.hot_utility), [(each.name, round(each.t_cold)) for each in pinch.exchangers]
    (40, [('E1', 140)])
    """
    if len(network.exchangers) > MAX_EXCHANGERS:
        return None
    problem = MerProblem(plant, (goal or Goal())._replace(weights=None, by_price=False))
    routes = {stream: simplified(route) for stream, route in network.routes.items()}
    design = optimise_duties(problem, from_network(problem, replace(network, routes=routes)), target=0.0)
    if design is None or any(not violation.is_structural for violation in design.violations):
        return None
    names = [exchanger.name for exchanger in network.exchangers]
    sized = size(replace(plant, network=to_network(problem, design.layout, names)))

    def heating(widened: int | None) -> float:
        outcome = _Widened(problem, design.layout, widened).solve(None)
        return outcome.objective if outcome else design.objective

    least = heating(None) + SAME_UTILITY * problem.total_duty
    pinching = [
        _pinching(each)
        for each in sized.exchangers
        if each.role == "recovery"
        and each.approach <= each.required_approach + WIDENING - APPROACH_TOLERANCE
        and heating(names.index(each.name)) > least
    ]
    return NetworkPinch(sized.totals.hot_utility, pinching)


def _pinching(sized: SizedExchanger) -> PinchingExchanger:
    hot, cold = min(
        zip(sized.profile.hot, sized.profile.cold, strict=True), key=lambda pair: pair[0] - pair[1]
    )
    return PinchingExchanger(sized.name, sized.hot, sized.cold, hot, cold)
