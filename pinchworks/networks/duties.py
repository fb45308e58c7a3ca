"""The duty of every exchanger: given, left over by its stream, or rated from its area."""

from collections.abc import Mapping

from pinchworks.control import Control
from pinchworks.model import Exchanger, Network, Shells, Stream
from pinchworks.model.network import names_on
from pinchworks.networks.exchanger import mode_of
from pinchworks.networks.layout import BALANCE_SLACK
from pinchworks.networks.rating import rate_network
from pinchworks.thermal.profile import Profile


def with_duties(
    network: Network, curves: Mapping[str, Profile], shells: Shells | None, control: Control
) -> tuple[Network, dict[str, float]]:
    """The network with the shell counts that rating assumed, and the duties by exchanger."""
    duties = {exchanger.name: exchanger.duty or 0.0 for exchanger in network.exchangers}
    if any(mode_of(exchanger) == "rated" for exchanger in network.exchangers):
        network, rated = rate_network(network, curves, shells, control)
        duties |= rated
    for exchanger in network.exchangers:
        if mode_of(exchanger) == "remainder":
            duties[exchanger.name] = _left_for(exchanger, network, curves, duties)
    return network, duties


def _left_for(
    exchanger: Exchanger, network: Network, curves: Mapping[str, Profile], duties: Mapping[str, float]
) -> float:
    """Nothing, if the stream meets its target without it."""
    stream = exchanger.hot if isinstance(curves[exchanger.hot].side, Stream) else exchanger.cold
    whole = curves[stream].duty
    left = whole - sum(duties[name] for name in names_on(network.routes[stream]) if name != exchanger.name)
    return left if left > BALANCE_SLACK * whole else 0.0
