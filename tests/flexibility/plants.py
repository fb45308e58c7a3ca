"""Random networks that can be run, with uncertainties, and the plant at one point of their ranges."""

import random
from dataclasses import replace

from pinchworks.model import Exchanger, Network, Plant, Segment, Stream, Uncertainty, Utility
from pinchworks.model.network import split_of
from pinchworks.networks import size

UTILITIES = (Utility("oil", "hot", 420, 400, htc=1), Utility("water", "cold", 5, 15, htc=2))


def _stream(rng, name, kinked):
    low, high, flow = rng.uniform(40, 110), rng.uniform(200, 300), rng.uniform(10, 30)
    supply, target = (high + 40, low + 20) if name[0] == "H" else (low, high - 40)
    stream = Stream.linear(name, supply, target, flow, htc=rng.uniform(0.3, 2))
    if not kinked:
        return stream
    middle, part = (supply + target) / 2, rng.uniform(0.25, 0.75)
    return replace(
        stream, segments=(Segment(middle, part * stream.duty), Segment(target, (1 - part) * stream.duty))
    )


def _network(rng, streams):
    """Each cold stream meets two hot ones, in series or in parallel. Some have no heater."""
    hots, colds = ([s for s in streams if s.kind == kind] for kind in ("hot", "cold"))
    exchangers, routes = [], {stream.name: () for stream in streams}
    for cold in colds:
        has_heater, names = rng.random() < 0.5, []
        for hot in rng.sample(hots, 2):
            names.append(f"E{len(exchangers)}")
            exchangers.append(
                Exchanger(names[-1], hot.name, cold.name, cold.duty * (0.35 if has_heater else 0.5))
            )
            routes[hot.name] += (names[-1],)
        parallel = (split_of(*((1, (name,)) for name in names)),)
        routes[cold.name] = parallel if rng.random() < 0.3 else tuple(names)
        if has_heater:
            exchangers.append(Exchanger(f"to {cold.name}", "oil", cold.name))
            routes[cold.name] += (exchangers[-1].name,)
    for hot in hots:
        exchangers.append(Exchanger(f"from {hot.name}", hot.name, "water"))
        routes[hot.name] += (exchangers[-1].name,)
    return Network(tuple(exchangers), routes)


def random_plant(seed, pairs=2, kinked=False, fields=("t_supply",)):
    """Its exchangers have 20 % to spare. The first field is always uncertain, and the others may be."""
    rng = random.Random(seed)
    while True:
        streams = [_stream(rng, f"{kind}{i}", kinked) for kind in "HC" for i in range(pairs)]
        streams = [
            replace(s, segments=tuple(replace(part, duty=part.duty * (1 + pairs / 5)) for part in s.segments))
            if s.kind == "hot"
            else s
            for s in streams
        ]
        plant = Plant(streams, 10, UTILITIES, network=_network(rng, streams))
        if (sized := size(plant)).feasible and all(each.duty for each in sized.exchangers):
            break
    built = [
        replace(given, duty=found.duty, area=1.2 * found.area)
        for given, found in zip(plant.network.exchangers, sized.exchangers, strict=True)
    ]
    uncertainties = [
        Uncertainty(stream.name, field, *(rng.uniform(0.5, 1.5) * usual for _ in range(2)))
        for stream in streams
        for field, usual in {
            "t_supply": 10,
            "duty": stream.duty / 10,
            "htc": stream.htc / 10,
            "fouling": 0.1,
        }.items()
        if field == fields[0] or (field in fields and rng.random() < 0.4)
    ]
    return replace(
        plant, network=Network(tuple(built), plant.network.routes), uncertainties=tuple(uncertainties)
    )


def at_point(plant, values, duties):
    """With these values by stream and field, and these duties by exchanger."""
    streams = []
    for stream in plant.streams:
        own = {field: value for (name, field), value in values.items() if name == stream.name}
        flow, first = own.pop("duty", stream.duty) / stream.duty, stream.segments[0]
        stretch = (own.get("t_supply", stream.t_supply) - first.t_target) / (stream.t_supply - first.t_target)
        segments = (replace(first, duty=first.duty * stretch), *stream.segments[1:])
        streams.append(
            replace(stream, segments=tuple(replace(s, duty=s.duty * flow) for s in segments), **own)
        )
    exchangers = tuple(replace(each, duty=duties[each.name]) for each in plant.network.exchangers)
    return replace(plant, streams=streams, network=Network(exchangers, plant.network.routes))
