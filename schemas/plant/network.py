"""The `network` section: each object by itself. `network_references` checks how they fit together."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from marshmallow import ValidationError, fields, post_dump
from marshmallow.validate import Range

from pinchworks.model import Branch, Exchanger, Network, Split
from pinchworks.tolerances import FRACTION_TOLERANCE
from schemas import limits
from schemas.base import Section
from schemas.faults import Fault
from schemas.fields import NOT_NEGATIVE, POSITIVE, ByName, Count, Flag, Items, Name, Number, Quantity
from schemas.plant.network_references import exchangers_in, fraction_groups, size_fault
from schemas.rows import RowSection


class Step(fields.Field):
    """An exchanger's name, or a split."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str | Split:
        if isinstance(value, str):
            return value
        if not isinstance(value, Mapping):
            raise ValidationError("Must be an exchanger's name, or an object with `branches`.")
        return _split_schema().load(value)

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> Any:
        return value if isinstance(value, str) else _split_schema().dump(value)


class WholeRoute(Items):
    """A stream's route. One that is too large or too deep is refused unread."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        if detail := size_fault(value):
            raise ValidationError(detail)
        return super()._deserialize(value, attr, data, **kwargs)


class BranchSchema(Section):
    builds = Branch
    fraction = Number(
        "Its fraction of the flow that enters the split.",
        required=True,
        validate=Range(limits.LEAST_FRACTION, 1, error="Must be from {min} to {max}."),
    )
    route = Items(Step(), "Its steps; empty for a bypass.", required=True)


class SplitSchema(Section):
    builds = Split
    branches = Items(BranchSchema, "Parallel branches, which remix by enthalpy.", least=1, required=True)

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        branches = valid.get("branches", ())
        fractions: list[Any] = [
            branch.fraction if isinstance(branch, Branch) else branch.get("fraction") for branch in branches
        ]
        complete = fractions and None not in fractions and len(fractions) == len(given["branches"])
        if complete and abs(sum(fractions) - 1) > FRACTION_TOLERANCE:
            yield Fault(
                ("branches",), f"The fractions add up to {sum(fractions):.9g}; they must add up to 1."
            )


@cache
def _split_schema() -> SplitSchema:
    return SplitSchema()


class ExchangerSchema(RowSection):
    builds = Exchanger
    name = Name("Unique in the network.", required=True)
    hot = Name("The stream or utility that gives heat.", required=True)
    cold = Name("The stream or utility that takes it.", required=True)
    duty = Quantity(
        "power",
        "With a duty the exchanger is sized. A heater or cooler with neither duty nor area takes what its "
        "stream has left.",
        validate=NOT_NEGATIVE,
    )
    area = Quantity(
        "area",
        "Installed area. With it alone the exchanger is rated; with a duty too, its apparent U is found.",
        validate=POSITIVE,
    )
    shells = Count(
        "Installed shells in series, with `area` and `costs.shells`. Default: as many as it needs.",
        validate=Range(1, limits.SHELLS),
    )
    u = Quantity(
        "htc",
        "Overall coefficient, fouling included, in place of the `htc` of its two sides.",
        validate=POSITIVE,
    )
    bypass = Flag("With `area`: it may run at any duty up to its rating, and the cheapest is chosen.")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        if valid.get("duty") == 0 and not given.get("bypass"):
            yield Fault(("duty",), "Must be greater than 0.")
        if valid.get("bypass") and "area" not in given and "shells" not in given:
            yield Fault(("area",), "Missing: a `bypass` needs the installed `area`.")
        if "shells" in given and "area" not in given:
            yield Fault(("area",), "Missing: installed `shells` need the installed `area`.")

    @post_dump
    def _ready_to_post(self, data: dict[str, Any], **_: Any) -> dict[str, Any]:
        return {key: value for key, value in data.items() if value is not None and value is not False}


class NetworkSchema(Section):
    builds = Network
    exchangers = Items(
        ExchangerSchema, "Every exchanger, heater and cooler.", most=limits.EXCHANGERS, required=True
    )
    routes = ByName(
        WholeRoute(Step(), "Steps."),
        "For each process stream, its steps from inlet to outlet.",
        most=limits.STREAMS,
        required=True,
    )
    fixed_splits = Items(
        Name("A stream."),
        "The streams whose split fractions stay as given when the duties behind bypasses are chosen.",
        most=limits.BRANCHES,
        load_only=True,
    )

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        routes = given.get("routes")
        for index, stream in enumerate(valid.get("fixed_splits", ())):
            if isinstance(routes, Mapping) and not fraction_groups(routes.get(stream)):
                yield Fault(("fixed_splits", index), f"'{stream}' is not a stream whose route has a split.")
        bypasses = any(item.get("bypass") and "duty" not in item for _, item in exchangers_in(given))
        if bypasses and len(given["exchangers"]) > limits.BYPASS_EXCHANGERS:
            yield Fault(
                ("exchangers",),
                f"The limit is {limits.BYPASS_EXCHANGERS} where duties are chosen by `bypass`.",
            )


def regions_field() -> ByName:
    """The option that says where the steps of an unfinished network are placed."""
    return ByName(
        Items(Count("A region.", validate=Range(0)), "One for each step.", most=limits.EXCHANGERS),
        "By stream, the side of the pinch on which each step of its route is placed: 0 above the hottest "
        "pinch, 1 below it, and so on. It says where an unfinished stream still needs heat.",
        most=limits.GRID_STREAMS,
    )
