"""From flows between groups back to flows between their members."""

from collections import defaultdict

import numpy as np

from pinchworks.lp.least_cost import LeastCost
from pinchworks.lp.problem import NOISE
from pinchworks.lp.results import Flow


def member_flows(optimum: LeastCost) -> list[Flow]:
    """Any member that has heat in hand will do, so those that are paired already go first."""
    model, heats = optimum.model, optimum.problem.shares * optimum.duties[:, None]
    by_interval: dict[int, list[Flow]] = defaultdict(list)
    for flow in optimum.group_flows():
        by_interval[flow.interval].append(flow)
    hot_groups = [np.array(group) for group in model.hots]
    in_hand = np.zeros(len(heats))
    partners: dict[tuple[int, int], list[int]] = defaultdict(list)  # by cold node and hot group
    flows = []
    for interval in range(heats.shape[1]):
        in_hand += heats[:, interval]
        wanted = heats[:, interval].tolist()
        for hot_group, cold_group, _, left in by_interval[interval]:
            members = hot_groups[hot_group]
            for cold in model.colds[cold_group]:
                while min(left, wanted[cold]) > NOISE / 1e3:
                    known = partners[cold, hot_group]
                    hot = next((hot for hot in known if in_hand[hot] > NOISE), None)
                    if hot is None:
                        hot = int(members[in_hand[members].argmax()])
                        known += [hot] * (hot not in known)
                    heat = min(left, wanted[cold], float(in_hand[hot]))
                    if heat <= NOISE / 1e3:
                        break
                    flows.append(Flow(hot, cold, interval, heat))
                    in_hand[hot] -= heat
                    wanted[cold] -= heat
                    left -= heat
    return flows
