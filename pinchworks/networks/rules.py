"""Checks a network against the streams' targets and the plant's design rules."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from pinchworks.messages import Amount, Message
from pinchworks.model import MatchRule, Plant, Route, Side, Stream, Utility
from pinchworks.model.network import names_on
from pinchworks.networks.layout import BALANCE_SLACK, longest_series, most_branches
from pinchworks.networks.results import SizedExchanger, StreamOutcome, Violation, ViolationKind


def target_violations(stream: StreamOutcome) -> Iterator[Violation]:
    left = stream.duty - stream.exchanged
    if abs(left) <= BALANCE_SLACK * stream.duty:
        return
    verb = "gives" if stream.kind == "hot" else "takes"
    detail = Message(
        f"{stream.name} {verb} ",
        Amount(abs(left), "power"),
        f" too {'little' if left > 0 else 'much'}",
    )
    if stream.t_outlet != stream.t_target:
        outlet, target = Amount(stream.t_outlet, "temperature"), Amount(stream.t_target, "temperature")
        detail = Message(detail, ": it leaves at ", outlet, ", and its target is ", target)
    meaning = "heat short of the target" if left > 0 else "heat past the target"
    yield Violation(
        "missed_target", Amount(abs(left), "power"), meaning, Message(detail, "."), stream=stream.name
    )


def layout_violations(plant: Plant, stream: Stream, route: Route) -> Iterator[Violation]:
    if not plant.constraints.stream_rules:
        return
    rule = plant.constraints.limits_for(stream)
    measures: tuple[tuple[ViolationKind, int | None, int, str], ...] = (
        ("max_exchangers", rule.max_exchangers, sum(1 for _ in names_on(route)), "exchangers"),
        ("max_series", rule.max_series, longest_series(route), "exchangers in series"),
        ("max_branches", rule.max_branches, most_branches(route), "branches"),
    )
    for kind, limit, found, what in measures:
        if limit is not None and found > limit:
            detail = Message(f"{stream.name} has {found} {what}, and `{kind}` is {limit}.")
            yield Violation(kind, found - limit, f"{what} over the limit", detail, stream=stream.name)


def match_violations(plant: Plant, exchangers: Sequence[SizedExchanger]) -> Iterator[Violation]:
    sides = plant.sides()
    matches = _Matches(sides, exchangers)
    banned = {
        sized.name: rule for rule in plant.constraints.forbidden_matches for sized in matches.picked_by(rule)
    }
    for sized in exchangers:
        duty = Amount(sized.duty, "power")
        if rule := banned.get(sized.name):
            detail = Message(
                f"{sized.name} joins {sized.hot} and {sized.cold}, "
                f"but matches of '{rule.hot}' with '{rule.cold}' are forbidden."
            )
            yield Violation("forbidden_match", duty, "duty of the forbidden match", detail, sized.name)
        hot, cold = sides[sized.hot], sides[sized.cold]
        for utility, stream in ((hot, cold), (cold, hot)):
            if isinstance(utility, Utility) and isinstance(stream, Stream) and not utility.serves(stream):
                detail = Message(
                    f"{sized.name} uses {utility.name} on {stream.name}, outside its `only_for`."
                )
                yield Violation("only_for", duty, "duty of the forbidden match", detail, sized.name)
    for rule in plant.constraints.required_matches:
        yield from _unmet(rule, sum(sized.duty for sized in matches.picked_by(rule)), sides)


class _Matches:
    """Exchangers by the words on their sides, so that many rules cost little."""

    def __init__(self, sides: Mapping[str, Side], exchangers: Sequence[SizedExchanger]) -> None:
        self.exchangers = exchangers
        self.by_hot: dict[str, set[int]] = defaultdict(set)
        self.by_cold: dict[str, set[int]] = defaultdict(set)
        for index, sized in enumerate(exchangers):
            for word in sides[sized.hot].selectors:
                self.by_hot[word].add(index)
            for word in sides[sized.cold].selectors:
                self.by_cold[word].add(index)

    def picked_by(self, rule: MatchRule) -> list[SizedExchanger]:
        return [self.exchangers[index] for index in self.by_hot[rule.hot] & self.by_cold[rule.cold]]


def _unmet(rule: MatchRule, carried: float, sides: Mapping[str, Side]) -> Iterator[Violation]:
    if carried > 0 and carried >= rule.min_duty * (1 - BALANCE_SLACK):
        return
    detail = Message(
        f"The required match of '{rule.hot}' with '{rule.cold}' carries ",
        Amount(carried, "power") if carried else "no heat",
        Message(", and must carry ", Amount(rule.min_duty, "power"), ".") if rule.min_duty else ".",
    )
    stream = next((word for word in (rule.hot, rule.cold) if isinstance(sides.get(word), Stream)), None)
    shortfall = Amount(rule.min_duty - carried, "power")
    yield Violation("required_match", shortfall, "duty short of `min_duty`", detail, stream=stream)
