"""The `constraints` section, and the check that every rule in a document picks something."""

from collections.abc import Iterator, Mapping
from typing import Any

from marshmallow.validate import Range

from pinchworks.model import Constraints, MatchRule, StreamRule
from schemas import limits
from schemas.base import Section
from schemas.faults import Fault
from schemas.fields import NOT_NEGATIVE, Count, Flag, Items, Name, Quantity
from schemas.plant.directory import Directory, objects_at, selectors_at


class ForbiddenMatchSchema(Section):
    builds = MatchRule
    hot = Name("A name or tag of hot streams or utilities.", required=True)
    cold = Name("A name or tag of cold streams or utilities.", required=True)


class RequiredMatchSchema(ForbiddenMatchSchema):
    min_duty = Quantity("power", "The minimum total duty of these exchangers.", validate=NOT_NEGATIVE)


class StreamRuleSchema(Section):
    builds = StreamRule
    streams = Items(
        Name("A name or tag."), "The streams that it binds. Left out: all.", least=1, most=limits.SELECTORS
    )
    max_exchangers = Count("On the stream, heaters and coolers included.", validate=Range(1))
    max_series = Count("On the longest path from inlet to outlet.", validate=Range(1))
    max_branches = Count("Side by side; 1 forbids splits.", validate=Range(1))

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        if given.keys() <= {"streams"}:
            yield Fault((), "Give `max_exchangers`, `max_series` or `max_branches`.")


class ConstraintsSchema(Section):
    builds = Constraints
    forbidden_matches = Items(ForbiddenMatchSchema, "Pairs that may share no exchanger.", most=limits.RULES)
    required_matches = Items(RequiredMatchSchema, "Pairs that must share one.", most=limits.RULES)
    stream_rules = Items(StreamRuleSchema, "Limits on the layout of each stream.", most=limits.RULES)
    separate_zones = Flag("Streams of different zones may share no exchanger. Default false.")


def unmatched_selector_faults(document: Mapping[str, Any], directory: Directory) -> Iterator[Fault]:
    """A selector that picks nothing is most likely a misspelling, and would quietly drop its rule."""
    for section in ("forbidden_matches", "required_matches"):
        for path, rule in objects_at(document, "constraints", section):
            for kind in ("hot", "cold"):
                if isinstance(rule.get(kind), str):
                    yield from directory.selector_faults((*path, kind), rule[kind], kind)
    for path, rule in objects_at(document, "constraints", "stream_rules"):
        for where, selector in selectors_at(rule, "streams"):
            yield from directory.selector_faults((*path, *where), selector, utilities=False)
    for path, utility in objects_at(document, "utilities"):
        served = "cold" if utility.get("kind") == "hot" else "hot" if utility.get("kind") == "cold" else None
        for where, selector in selectors_at(utility, "only_for"):
            yield from directory.selector_faults((*path, *where), selector, served, utilities=False)
    for path, law in objects_at(document, "costs", "laws"):
        for where, selector in selectors_at(law, "when"):
            yield from directory.selector_faults((*path, *where), selector)
