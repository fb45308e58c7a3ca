"""The `network` section."""

from collections.abc import Iterator, Mapping
from typing import Any

from marshmallow import fields, post_dump

from pinchworks.model import Branch, Exchanger, Network, Split
from schemas.base import Section
from schemas.faults import Fault
from schemas.fields import POSITIVE, ByName, Items, Name, Number, Quantity
from schemas.plant.directory import Directory


class Step(fields.Field):
    """An exchanger's name, or a split."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str | Split:
        return value if isinstance(value, str) else SplitSchema().load(value)

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> Any:
        return value if isinstance(value, str) else SplitSchema().dump(value)


class BranchSchema(Section):
    builds = Branch
    fraction = Number("Its share of the flow that enters the split.", required=True, validate=POSITIVE)
    route = Items(Step(), "Its steps; empty for a bypass.", required=True)


class SplitSchema(Section):
    builds = Split
    branches = Items(BranchSchema, "Parallel branches, which remix by enthalpy.", least=1, required=True)


class ExchangerSchema(Section):
    builds = Exchanger
    name = Name("Unique in the network.", required=True)
    hot = Name("The stream or utility that gives heat.", required=True)
    cold = Name("The stream or utility that takes it.", required=True)
    duty = Quantity("power", "With a duty the exchanger is sized.", validate=POSITIVE)
    area = Quantity("area", "Installed area. With it alone the exchanger is rated.", validate=POSITIVE)

    @post_dump
    def _ready_to_post(self, data: dict[str, Any], **_: Any) -> dict[str, Any]:
        return {key: value for key, value in data.items() if value is not None}


class NetworkSchema(Section):
    builds = Network
    exchangers = Items(ExchangerSchema, "Every exchanger, heater and cooler.", required=True)
    routes = ByName(
        Items(Step(), "Steps."), "For each process stream, its steps from inlet to outlet.", required=True
    )


def network_faults(document: Mapping[str, Any], directory: Directory) -> Iterator[Fault]:
    yield from ()
