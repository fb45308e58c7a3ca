"""Why the utilities cannot serve a plant: the stream, and the temperature that would do."""

from collections.abc import Sequence

import numpy as np

from pinchworks.messages import Amount, Message, listed
from pinchworks.model import Kind, Stream
from pinchworks.targeting.levels import Levels


class Need:
    """The call for one kind of utility, seen from its end of the cascade: the top for hot, else the foot."""

    def __init__(self, levels: Levels, kind: Kind, streams: Sequence[Stream]) -> None:
        self.levels, self.kind, self.streams = levels, kind, streams
        self.is_hot = kind == "hot"
        self.sign = 1.0 if self.is_hot else -1.0
        self.bound = "at least" if self.is_hot else "at most"
        self.nodes = np.arange(len(levels.heat_flow))[:: -1 if self.is_hot else 1]
        self.total = levels.cascade.hot_utility if self.is_hot else levels.cascade.cold_utility
        # What a utility must have given, or taken, by the time that the cascade reaches each node.
        self.due = self.total - levels.heat_flow[self.nodes]
        self.temperature = levels.intervals.temperature[self.nodes]
        self.level = levels.of_kind(kind)[-1]
        self.utility = levels.utilities[self.level]
        self.shift = self.sign * float(levels.segments.own_contribution[self.level])
        last, first = int(levels.last[self.level]), int(levels.first[self.level])
        self.entry = len(self.nodes) - 1 - last if self.is_hot else first

    @property
    def is_in_reach(self) -> bool:
        return bool(self.due[: self.entry + 1].max() <= 2 * self.levels.cascade.noise)

    def out_of_reach(self) -> Message | None:
        """The complaint, if even the most extreme utility arrives too cold or too warm."""
        if self.is_in_reach:
            return None
        names, shifted = self.onset()
        best = "hottest" if self.is_hot else "coldest"
        return Message(
            f"No utility is {self.kind} enough for {names}: one of {self.bound} ",
            Amount(shifted + self.shift, "temperature"),
            f" is needed, and the {best}, '{self.utility.name}', comes at ",
            Amount(self.utility.t_supply, "temperature"),
            ".",
        )

    def missing(self) -> Message:
        names, shifted = self.onset()
        return Message(
            f"No {self.kind} utility is given; {names} would need one of {self.bound} ",
            Amount(shifted + self.sign * self.levels.cascade.dt_min / 2, "temperature"),
            ".",
        )

    def too_wide(self) -> Message | None:
        """The complaint, if the most extreme utility glides too far to carry the whole need by itself."""
        short = np.flatnonzero(self.due > 2 * self.levels.cascade.noise)
        if not len(short):
            return None
        distance = np.abs(self.temperature[short] - self.temperature[self.entry])
        widest = distance * self.total / self.due[short]
        if widest.min() >= abs(self.utility.t_supply - self.utility.t_target):
            return None
        verdict = "too cold" if self.is_hot else "too warm"
        return Message(
            f"'{self.utility.name}' leaves {verdict} for {self._names(int(short[widest.argmin()]))}: ",
            "its `t_target` is ",
            Amount(self.utility.t_target, "temperature"),
            f", and one of {self.bound} ",
            Amount(self.utility.t_supply - self.sign * float(widest.min()), "temperature"),
            " would serve.",
        )

    def onset(self) -> tuple[str, float]:
        """The streams that first go short with no utility at all, and the shifted temperature there."""
        step = max(int(np.argmax(self.due > self.levels.cascade.noise / 2)), 1)
        before, after = self.due[step - 1], self.due[step]
        share = -before / (after - before) if before < 0.0 < after else 0.0
        start, end = self.temperature[step - 1], self.temperature[step]
        return self._names(step), float(start + share * (end - start))

    def _names(self, step: int) -> str:
        """The streams in need in the row before a node, those that reach furthest first."""
        intervals, segments = self.levels.intervals, self.levels.cascade.segments
        row = min(self.nodes[step - 1], self.nodes[step])
        first, last = intervals.first[: len(segments)], intervals.last[: len(segments)]
        there = (segments.is_hot != self.is_hot) & (first <= row) & (row < last)
        if intervals.width[row] == 0.0 and (there & intervals.is_isothermal[: len(segments)]).any():
            there &= intervals.is_isothermal[: len(segments)]
        found = [self.streams[owner] for owner in np.unique(segments.owner[there])]
        found.sort(key=lambda stream: -self.sign * stream.t_target)
        return listed([stream.name for stream in found])
