"""The plant that the mill model built, as a document in the request's units."""

from collections.abc import Mapping
from typing import Any

from pinchworks.model import Evaporator, Plant, Stream
from schemas import limits
from schemas.fields import Quantity
from schemas.plant.evaporators import EvaporatorSchema
from schemas.plant.steam_system import BoilerSchema
from schemas.plant.streams import StreamSchema
from schemas.plant.utilities import UtilitySchema
from schemas.units import current_units

_DT_MIN = Quantity("temperature_difference", "")
_STREAM = StreamSchema(only=("name", "kind", "t_supply", "t_target", "duty"))
_UTILITY = UtilitySchema(only=("name", "kind", "t_supply", "t_target"))
_FUEL = BoilerSchema(only=("max_fuel",))
_TRAIN = EvaporatorSchema(exclude=("feed_order", "liquor"))


def plant_document(plant: Plant, sugar_share: float, posted: Mapping[str, Any]) -> dict[str, Any]:
    """The mill's own parts come first in `plant`; those that follow are the request's, kept as posted."""

    def own(section: str) -> Any:
        parts = [part for part in getattr(plant, section) if not getattr(part, "raises", None)]
        return parts[: len(parts) - len(posted.get(section, ()))]

    suffix = f", sugar share {sugar_share:g}"
    mill_trains = own("evaporators")
    other_trains = zip(posted.get("evaporators", ()), plant.evaporators[len(mill_trains) :], strict=True)
    return {
        "name": (plant.name or "Sugar and alcohol mill")[: limits.NAME_LENGTH - len(suffix)] + suffix,
        "units": current_units().names,
        "dt_min": _DT_MIN.serialize("dt_min", plant),
        "streams": [*map(_stream, own("streams")), *posted.get("streams", ())],
        "evaporators": [*map(_train, mill_trains), *(_with_bleeds(*pair) for pair in other_trains)],
        "utilities": [*_UTILITY.dump(own("utilities"), many=True), *posted.get("utilities", ())],
        **{
            section: posted[section]
            for section in ("costs", "constraints", "electricity", "heat_pumps")
            if section in posted
        },
        **_with_own_rules(plant, posted.get("constraints", {})),
        **_with_fuel_limits(plant, posted.get("steam_system", {})),
    }


def _with_fuel_limits(plant: Plant, posted: Mapping[str, Any]) -> dict[str, Any]:
    if plant.steam_system is None:
        return {}
    pairs = zip(posted.get("boilers", ()), plant.steam_system.boilers, strict=True)
    return {"steam_system": {**posted, "boilers": [{**given, **_given(_FUEL.dump(b))} for given, b in pairs]}}


def _with_own_rules(plant: Plant, posted: Mapping[str, Any]) -> dict[str, Any]:
    rules = [{"hot": rule.hot, "cold": rule.cold} for rule in plant.constraints.forbidden_matches]
    return {"constraints": {**posted, "forbidden_matches": rules}} if rules else {}


def _stream(stream: Stream) -> dict[str, Any]:
    return _STREAM.dump(stream)


def _given(part: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in part.items() if value is not None}


def _train(train: Evaporator) -> dict[str, Any]:
    document = _given(_TRAIN.dump(train))
    return {**document, "effects": [_given(effect) for effect in document["effects"]]}


def _with_bleeds(posted: Mapping[str, Any], train: Evaporator) -> dict[str, Any]:
    pairs = zip(posted["effects"], _train(train)["effects"], strict=True)
    return {**posted, "effects": [{**effect, "bleed": chosen["bleed"]} for effect, chosen in pairs]}
