"""Loops and utility paths: the ways in which duties can shift while every stream keeps its target."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import Generic, TypeVar

Edge = TypeVar("Edge", bound=Hashable)
Node = TypeVar("Node", bound=Hashable)


class MatchGraph(Generic[Edge, Node]):
    """A network as a graph, whose nodes are streams and utilities and whose edges are exchangers.

    Heat can be moved round a loop by adding it to every other exchanger and taking it from the rest. Euler's
    theorem counts the independent loops: L = U - N + S, for U exchangers, N nodes and S subnetworks
    (Linnhoff, Mason and Wardle, 1979).

    Parameters
    ----------
    matches : mapping
        The hot and the cold node of each exchanger, by any names or numbers. If all the utilities are given
        as one node, each path from a heater to a cooler becomes a loop too.

    Examples
    --------
    >>> graph = MatchGraph({"E1": ("H1", "C1"), "E2": ("H2", "C1"), "E3": ("H1", "C1"), "E4": ("H3", "C2")})
    >>> graph.loop_count, list(graph.loops())
    (1, [['E3', 'E1']])
    >>> graph.path("H1", "H2"), graph.path("H1", "H3")
    (['E1', 'E2'], None)
    >>> graph.subnetworks()
    [['H1', 'C1', 'H2'], ['H3', 'C2']]
    """

    def __init__(self, matches: Mapping[Edge, tuple[Node, Node]]) -> None:
        self._matches = matches
        self._neighbours: dict[Node, list[tuple[Node, Edge]]] = defaultdict(list)
        self._trees: dict[Node, dict[Node, tuple[Node, Edge] | None]] = {}
        for exchanger, (hot, cold) in matches.items():
            self._neighbours[hot].append((cold, exchanger))
            self._neighbours[cold].append((hot, exchanger))

    def _tree(self, root: Node) -> dict[Node, tuple[Node, Edge] | None]:
        """For each node that can be reached, the first step of the shortest way back to the root."""
        if root not in self._trees:
            tree: dict[Node, tuple[Node, Edge] | None] = {root: None}
            queue = [root]
            for node in queue:
                for neighbour, exchanger in self._neighbours.get(node, ()):
                    if neighbour not in tree:
                        tree[neighbour] = node, exchanger
                        queue.append(neighbour)
            self._trees[root] = tree
        return self._trees[root]

    @cached_property
    def _roots(self) -> dict[Node, Node]:
        """For each node, the first node of its subnetwork."""
        roots: dict[Node, Node] = {}
        for node in self._neighbours:
            if node not in roots:
                roots |= dict.fromkeys(self._tree(node), node)
        return roots

    def subnetworks(self) -> list[list[Node]]:
        """The groups of nodes that exchangers join."""
        return [list(self._tree(root)) for root in dict.fromkeys(self._roots.values())]

    @property
    def loop_count(self) -> int:
        """The number of independent loops."""
        return len(self._matches) - len(self._neighbours) + len(set(self._roots.values()))

    def path(self, start: Node, end: Node) -> list[Edge] | None:
        """The fewest exchangers that lead from one node to another, in order; None if none do."""
        tree = self._tree(start)
        if end not in tree:
            return None
        way, step = [], tree[end]
        while step:
            way.append(step[1])
            step = tree[step[0]]
        return way[::-1]

    def loops(self) -> Iterator[list[Edge]]:
        """A set of independent loops, each with its exchangers in order."""
        for exchanger, (hot, cold) in self._matches.items():
            root = self._roots[hot]
            tree = self._tree(root)
            if tree[hot] == (cold, exchanger) or tree[cold] == (hot, exchanger):
                continue
            out, back = self.path(root, cold) or [], self.path(root, hot) or []
            shared = sum(one == other for one, other in zip(out, back, strict=False))
            yield [exchanger, *reversed(out[shared:]), *back[shared:]]

    def on_loops(self) -> set[Edge]:
        """The exchangers that lie on any loop."""
        return {exchanger for loop in self.loops() for exchanger in loop}
