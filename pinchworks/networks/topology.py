"""Loops and utility paths: the ways in which duties can shift while every stream keeps its target."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence

from pinchworks.networks.results import Loop, SizedExchanger, UtilityPath

Links = dict[str, list[tuple[str, SizedExchanger]]]  # for each stream or utility, its neighbours
Tree = dict[str, tuple[str, SizedExchanger] | None]  # for each, the way back towards the root


def _links(exchangers: Iterable[SizedExchanger]) -> Links:
    links: Links = defaultdict(list)
    for exchanger in exchangers:
        links[exchanger.hot].append((exchanger.cold, exchanger))
        links[exchanger.cold].append((exchanger.hot, exchanger))
    return links


def _shortest_ways(links: Links, root: str) -> Tree:
    tree: Tree = {root: None}
    waiting = deque([root])
    while waiting:
        here = waiting.popleft()
        for neighbour, exchanger in links[here]:
            if neighbour not in tree:
                tree[neighbour] = (here, exchanger)
                waiting.append(neighbour)
    return tree


def _way_to_root(tree: Tree, start: str) -> list[SizedExchanger]:
    way, step = [], tree[start]
    while step:
        way.append(step[1])
        step = tree[step[0]]
    return way


def find_loops(exchangers: Sequence[SizedExchanger], most: int) -> tuple[int, list[Loop]]:
    """How many independent loops there are, and up to `most` of them. A utility is a node like a stream."""
    links = _links(exchangers)
    forest: Tree = {}
    for node in links:
        if node not in forest:
            forest |= _shortest_ways(links, node)
    spanning = {step[1].name for step in forest.values() if step}
    closing = [exchanger for exchanger in exchangers if exchanger.name not in spanning]
    loops = []
    for exchanger in closing[:most]:
        out, back = _way_to_root(forest, exchanger.cold), _way_to_root(forest, exchanger.hot)
        while out and back and out[-1] is back[-1]:
            del out[-1], back[-1]
        ring = [exchanger, *out, *reversed(back)]
        loops.append(Loop([member.name for member in ring], min(member.duty for member in ring)))
    return len(closing), sorted(loops, key=lambda loop: len(loop.exchangers))


def utility_paths(exchangers: Sequence[SizedExchanger]) -> Iterator[UtilityPath]:
    """The shortest path of each heater and cooler that recovery exchangers join, largest duties first."""
    links = _links(exchanger for exchanger in exchangers if exchanger.role == "recovery")
    by_duty = sorted(exchangers, key=lambda exchanger: -exchanger.duty)
    coolers = [exchanger for exchanger in by_duty if exchanger.role == "cooler"]
    for heater in (exchanger for exchanger in by_duty if exchanger.role == "heater"):
        tree = _shortest_ways(links, heater.cold)
        for cooler in coolers:
            if cooler.hot in tree:
                between = [exchanger.name for exchanger in reversed(_way_to_root(tree, cooler.hot))]
                yield UtilityPath(heater.name, cooler.name, [heater.name, *between, cooler.name])
