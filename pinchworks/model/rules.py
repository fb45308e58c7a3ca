"""The plant's own design rules, indexed once so that many rules cost little.

A rule picks streams and utilities by a selector, which is a name or a tag.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pinchworks.model.streams import Side, Stream, Utility
from pinchworks.tolerances import SAME_TEMPERATURE

LAYOUT_LIMITS = ("max_exchangers", "max_series", "max_branches")


@dataclass(frozen=True, slots=True)
class MatchRule:
    """A forbidden or required match.

    Parameters
    ----------
    hot, cold : str
        The name or a tag of each side.
    min_duty : float
        For a required match, the heat in kW that the exchangers which it picks must carry in all. They must
        carry some even if it is 0.
    """

    hot: str
    cold: str
    min_duty: float = 0.0

    def picks(self, hot: Side, cold: Side) -> bool:
        return self.hot in hot.selectors and self.cold in cold.selectors


@dataclass(frozen=True, slots=True)
class StreamRule:
    """Limits on the layout of some streams.

    Parameters
    ----------
    streams : tuple of str, optional
        Names or tags. The rule holds for all streams unless they are given.
    max_exchangers : int, optional
        Exchangers on the stream, heaters and coolers included.
    max_series : int, optional
        Exchangers on the longest path from its inlet to its outlet.
    max_branches : int, optional
        Parallel branches at its widest point; 1 forbids splits.
    """

    streams: tuple[str, ...] | None = None
    max_exchangers: int | None = None
    max_series: int | None = None
    max_branches: int | None = None


@dataclass(frozen=True)
class Constraints:
    """The match rules and stream rules of a plant.

    With `separate_zones`, two streams may share an exchanger only if they are in the same zone. Those with no
    zone count as one.

    Examples
    --------
    >>> rules = Constraints(stream_rules=(StreamRule(max_series=4), StreamRule(("feed",), max_series=2)))
    >>> rules.limits_for(Stream.linear("feed", 20, 120, 2)).max_series
    2
    """

    forbidden_matches: tuple[MatchRule, ...] = ()
    required_matches: tuple[MatchRule, ...] = ()
    stream_rules: tuple[StreamRule, ...] = ()
    separate_zones: bool = False

    @cached_property
    def _forbidden(self) -> dict[tuple[str, str], MatchRule]:
        return {(rule.hot, rule.cold): rule for rule in self.forbidden_matches}

    @cached_property
    def _limits(self) -> dict[str | None, StreamRule]:
        """The tightest limits by selector, and under None those for all streams."""
        rules: dict[str | None, list[StreamRule]] = defaultdict(list)
        for rule in self.stream_rules:
            for selector in (None,) if rule.streams is None else rule.streams:
                rules[selector].append(rule)
        return {selector: _tightest(picking) for selector, picking in rules.items()}

    def forbidding(self, hot: Side, cold: Side) -> MatchRule | None:
        """A rule that forbids the match of these two, if there is one."""
        pairs = ((one, other) for one in (hot.name, *hot.tags) for other in (cold.name, *cold.tags))
        return next(filter(None, map(self._forbidden.get, pairs)), None)

    def separates(self, hot: Side, cold: Side) -> bool:
        """Whether these two are kept apart by their zones."""
        are_streams = isinstance(hot, Stream) and isinstance(cold, Stream)
        return self.separate_zones and are_streams and _zone(hot) != _zone(cold)

    def limits_for(self, stream: Stream) -> StreamRule:
        """The tightest of each limit among the rules that pick the stream."""
        return _tightest([self._limits[key] for key in (None, *stream.selectors) if key in self._limits])


def _zone(side: Side) -> str:
    return getattr(side, "zone", None) or ""


def _tightest(rules: Sequence[StreamRule]) -> StreamRule:
    given = (
        [limit for rule in rules if (limit := getattr(rule, name)) is not None] for name in LAYOUT_LIMITS
    )
    return StreamRule(None, *(min(limits, default=None) for limits in given))


class SideIndex:
    """A list of streams and utilities, indexed by selector, to apply match rules to all of them at once."""

    def __init__(self, sides: Sequence[Side]) -> None:
        self.sides = sides
        self.is_hot = np.array([side.kind == "hot" for side in sides])
        self.is_utility = np.array([isinstance(side, Utility) for side in sides])
        self._positions: dict[str, list[int]] = defaultdict(list)
        for position, side in enumerate(sides):
            for selector in side.selectors:
                self._positions[selector].append(position)

    def selected(self, *selectors: str) -> np.ndarray:
        """For each side, whether it has one of these names or tags."""
        mask = np.zeros(len(self.sides), dtype=bool)
        mask[[position for selector in selectors for position in self._positions[selector]]] = True
        return mask

    def picked_by(self, rule: MatchRule) -> np.ndarray:
        """For each side, whether the rule picks it for the hot or cold end, as its kind is."""
        return np.where(self.is_hot, self.selected(rule.hot), self.selected(rule.cold))

    def allowed_matches(
        self, forbidden: Iterable[MatchRule], restricted: Iterable[int] | None = None, *, separate_zones: bool
    ) -> np.ndarray:
        """By hot and cold side, whether the two may share an exchanger, approaches aside.

        `restricted` are the positions of the utilities whose `only_for` is applied: all, unless given.
        """
        allowed = np.outer(self.is_hot, ~self.is_hot) & ~np.outer(self.is_utility, self.is_utility)
        if separate_zones:
            zones = np.unique([*map(_zone, self.sides)], return_inverse=True)[1]
            allowed &= np.equal.outer(zones, zones) | np.logical_or.outer(self.is_utility, self.is_utility)
        colds: dict[str, list[int]] = defaultdict(list)
        for rule in forbidden:
            colds[rule.hot] += self._positions[rule.cold]
        for selector, positions in colds.items():
            allowed[np.ix_(self._positions[selector], positions)] = False
        for position in np.flatnonzero(self.is_utility).tolist() if restricted is None else restricted:
            utility = self.sides[position]
            if isinstance(utility, Utility) and utility.only_for is not None:
                served = self.selected(*utility.only_for)
                allowed[position] &= served
                allowed[:, position] &= served
        for position, side in enumerate(self.sides):
            if isinstance(side, Stream) and side.min_heating_temperature is not None:
                allowed[:, position] &= self._heating_reach >= side.min_heating_temperature - SAME_TEMPERATURE
        return allowed

    @cached_property
    def _heating_reach(self) -> np.ndarray:
        """By side, the temperature that decides whether it may heat an evaporator at all.

        Shifted temperatures keep the colder part of a side from the load, but not those of a utility with its
        own `dt_min`, so all of that must be hot enough.
        """
        return np.array(
            [
                s.t_target if isinstance(s, Utility) and s.dt_min is not None else s.t_supply
                for s in self.sides
            ]
        )
