"""The `uncertainties` section."""

from collections.abc import Iterator, Mapping
from typing import Any

from pinchworks.model.uncertainty import DEVIATION_DIMENSIONS, FLOW_FIELDS, Uncertainty
from schemas.base import Section
from schemas.faults import Fault, Path, did_you_mean
from schemas.fields import NOT_NEGATIVE, Choice, DependentQuantity, Name
from schemas.plant.directory import Directory, objects_at


def _deviation(verb: str) -> DependentQuantity:
    description = f"How far it is expected to {verb}, in the unit of its `field`. Default 0."
    return DependentQuantity("field", DEVIATION_DIMENSIONS, description, validate=NOT_NEGATIVE)


class UncertaintySchema(Section):
    builds = Uncertainty
    stream = Name("A stream or utility.", required=True)
    field = Choice(
        DEVIATION_DIMENSIONS,
        "What is uncertain. A `heat_capacity_flow`, `mass_flow` or `duty` scales the whole stream's flow.",
        required=True,
    )
    below = _deviation("fall")
    above = _deviation("rise")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        if not given.get("below") and not given.get("above"):
            yield Fault(("above",), "Missing: give a `below` or an `above` that is greater than 0.")


def _sides(document: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    items = (item for section in ("streams", "utilities") for _, item in objects_at(document, section))
    return {item["name"]: item for item in items if isinstance(item.get("name"), str)}


def uncertainty_faults(document: Mapping[str, Any], directory: Directory) -> Iterator[Fault]:
    """Names that pick nothing, quantities that a side does not have, and those that are listed twice."""
    items = list(objects_at(document, "uncertainties"))
    sides = _sides(document) if items else {}
    seen: dict[tuple[str, str], Path] = {}
    for path, item in items:
        name, field = item.get("stream"), item.get("field")
        if not isinstance(name, str) or not isinstance(field, str):
            continue
        if name not in directory.by_name:
            hint = did_you_mean(name, directory.by_name)
            yield Fault((*path, "stream"), f"'{name}' is not the name of a stream or utility.{hint}")
        elif field in FLOW_FIELDS and directory.by_name[name].is_utility:
            yield Fault((*path, "field"), "A utility's flow follows its duty, so it cannot be uncertain.")
        elif field == "mass_flow" and not {field, "fluid"} & set(sides.get(name, ())):
            yield Fault((*path, "field"), f"'{name}' has no `mass_flow`. Vary its `duty`.")
        elif (first := seen.setdefault((name, "flow" if field in FLOW_FIELDS else field), path)) != path:
            yield Fault((*path, "field"), f"{Fault(first, '').pointer} varies this already. Keep one.")
