"""The plant's own design rules. A word is the name or a tag of a stream or utility."""

from dataclasses import dataclass

from pinchworks.model.streams import Side, Stream


@dataclass(frozen=True, slots=True)
class MatchRule:
    """If required: the exchangers that it picks carry some heat, and at least `min_duty` in all."""

    hot: str
    cold: str
    min_duty: float = 0.0

    def picks(self, hot: Side, cold: Side) -> bool:
        return self.hot in hot.words and self.cold in cold.words


@dataclass(frozen=True, slots=True)
class StreamRule:
    streams: tuple[str, ...] | None = None  # None: all
    max_exchangers: int | None = None
    max_series: int | None = None  # on the longest path from inlet to outlet
    max_branches: int | None = None  # side by side at the widest point

    def picks(self, stream: Stream) -> bool:
        return self.streams is None or not stream.words.isdisjoint(self.streams)


@dataclass(frozen=True, slots=True)
class Constraints:
    forbidden_matches: tuple[MatchRule, ...] = ()
    required_matches: tuple[MatchRule, ...] = ()
    stream_rules: tuple[StreamRule, ...] = ()

    def limits_for(self, stream: Stream) -> StreamRule:
        """The tightest of each limit among the rules that pick the stream."""
        rules = [rule for rule in self.stream_rules if rule.picks(stream)]

        def tightest(limits: list[int | None]) -> int | None:
            return min((limit for limit in limits if limit is not None), default=None)

        return StreamRule(
            (stream.name,),
            tightest([rule.max_exchangers for rule in rules]),
            tightest([rule.max_series for rule in rules]),
            tightest([rule.max_branches for rule in rules]),
        )
