"""The zones of a site."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from pinchworks.messages import Message, Refusal, listed
from pinchworks.model import Plant, Stream, Utility
from pinchworks.targeting import require_utilities

NO_ZONE = "(no zone)"


@dataclass(frozen=True, slots=True)
class ZoneLoad:
    """The heat in kW that streams take from a utility (`use`), and give to it (`generation`)."""

    name: str
    use: float
    generation: float


def zone_loads(utilities: Sequence[Utility], duties: Sequence[float]) -> list[ZoneLoad]:
    """For the utilities that have a duty, with a main and its generation as one."""
    loads: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for utility, duty in zip(utilities, duties, strict=True):
        if duty:
            loads[utility.raises or utility.name][utility.kind == "cold"] = duty
    return [ZoneLoad(name, *both) for name, both in loads.items()]


def zones_of(streams: Sequence[Stream]) -> dict[str, list[Stream]]:
    """The streams by zone, in the order in which the zones first appear."""
    zones = defaultdict(list)
    for stream in streams:
        zones[stream.zone or NO_ZONE].append(stream)
    return dict(zones)


def process_zones(plant: Plant) -> set[str | None]:
    """The `zone` of every stream and evaporator."""
    return {stream.zone for stream in plant.streams} | {train.zone for train in plant.evaporators}


def with_pumps_in_zone(plant: Plant) -> Plant:
    """A heat pump that has no zone belongs to that of the processes, if there is only one."""
    zones = process_zones(plant)
    if len(zones) != 1:
        return plant
    (zone,) = zones
    return replace(
        plant, heat_pumps=tuple(replace(pump, zone=pump.zone or zone) for pump in plant.heat_pumps)
    )


def zone_warnings(zones: Mapping[str, Sequence[Stream]]) -> Iterator[Message]:
    """For streams that have no zone where others have one."""
    if NO_ZONE in zones and len(zones) > 1:
        names = listed([stream.name for stream in zones[NO_ZONE]])
        yield Message(f"No `zone` is given for {names}. The streams that have none are a zone of their own.")


def require_service(plant: Plant, zones: Mapping[str, Sequence[Stream]]) -> None:
    """Raises `Refusal`, with the zone and a temperature that would do, if the utilities cannot serve it."""
    for name, streams in zones.items():
        try:
            require_utilities(replace(plant, streams=streams))
        except Refusal as refusal:
            raise Refusal(f"Zone '{name}' cannot be served. ", refusal.message) from None
