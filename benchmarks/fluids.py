"""Times the curves of 100 streams of each kind of fluid: `python benchmarks/fluids.py`."""

import random
import time
from typing import Any

from pinchworks.model.expand import expand_fluids
from schemas.plant.document import PlantSchema

STREAMS = 100
FLUE = {"CO2": 0.0805, "O2": 0.0322, "N2": 0.7264, "H2O": 0.1609}
# Each with the temperature from which it is cooled to about 25 degC.
FLUIDS: dict[str, tuple[dict[str, Any], float]] = {
    "steam at 10 bar": ({"fluid": "water", "pressure": 10}, 300),
    "ammonia at 15 bar": ({"fluid": "ammonia", "pressure": 15}, 120),
    "CO2 at 80 bar": ({"fluid": "CO2", "pressure": 80}, 120),
    "humid air": ({"fluid": "humid air", "humidity": 0.1}, 120),
    "flue gas": ({"fluid": "flue gas", "composition": FLUE}, 900),
    "ethylene glycol": ({"fluid": "ethylene glycol", "concentration": 30}, 90),
}


def main() -> None:
    start = time.process_time()
    import CoolProp.CoolProp  # noqa: F401

    print(f"loading CoolProp: {time.process_time() - start:.1f} s")
    chance = random.Random(0)
    for label, (fluid, hottest) in FLUIDS.items():
        ends = [(hottest - chance.uniform(0, 10), chance.uniform(20, 30)) for _ in range(STREAMS)]
        streams = [
            {"name": f"S{index}", "mass_flow": 1, "t_supply": supply, "t_target": target, **fluid}
            for index, (supply, target) in enumerate(ends)
        ]
        start = time.process_time()
        plant, _ = expand_fluids(PlantSchema().read({"streams": streams}).plant)
        seconds, segments = time.process_time() - start, sum(len(s.segments) for s in plant.streams)
        print(f"{label}: {seconds:.2f} s, {segments / STREAMS:.0f} segments a stream")


if __name__ == "__main__":
    main()
