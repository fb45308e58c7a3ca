"""Times the maximum energy recovery (MER) design, and counts its exchangers.

Usage: python benchmarks/mer_design.py [PLANT.json ...]    (default: the examples and random plants)
"""

import json
import random
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pinchworks.control import Control, Deadline
from pinchworks.model import Plant
from pinchworks.synthesis.mer.search import design_mer_networks
from pinchworks.targeting import heat_cascade
from schemas.plant.document import PlantSchema

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
STUDIES = ("fat-bleaching", "dimethyl-ether", "four-streams", "ethanol-distillery", "hydrocracker")
TIME_LIMIT = 10.0
Document = dict[str, Any]


def read(path: Path) -> Document:
    document: Document = json.loads(path.read_text(encoding="utf-8"))
    document.pop("options", None)
    return document


def random_plant(count: int, *, curved: bool = False) -> Document:
    chance, streams = random.Random(count), []
    for index in range(count):
        ends = sorted((chance.uniform(40, 400) for _ in range(2)), reverse=index % 2 == 0)
        heat = [2.0, chance.uniform(0.001, 0.006)] if curved else 3.0
        flow = {"mass_flow": chance.uniform(1, 20), "specific_heat": heat}
        streams.append({"name": f"S{index}", "t_supply": ends[0], "t_target": ends[1], **flow})
    furnace = {"name": "furnace", "kind": "hot", "t_supply": 500, "t_target": 500}
    water = {"name": "water", "kind": "cold", "t_supply": 15, "t_target": 25}
    return {"dt_min": 10, "streams": streams, "utilities": [furnace, water]}


def cases() -> Iterator[tuple[str, Document]]:
    for stem in STUDIES:
        yield stem, {**read(EXAMPLES / f"{stem}.json"), "constraints": {}}
    yield "hydrocracker, all its rules", read(EXAMPLES / "hydrocracker.json")
    yield "40 streams", random_plant(40)
    yield "40 curved streams", random_plant(40, curved=True)
    yield "400 streams", random_plant(400)


def measured(plant: Plant, time_limit: float) -> str:
    """Seconds, exchangers, and heating over the thermodynamic target."""
    started = time.perf_counter()
    best = design_mer_networks(plant, Deadline(Control(), time_limit)).networks[0]
    seconds = time.perf_counter() - started
    heaters = {utility.name for utility in plant.utilities if utility.kind == "hot"}
    heating = sum(exchanger.duty or 0.0 for exchanger in best.exchangers if exchanger.hot in heaters)
    excess = abs(heating - heat_cascade(plant).hot_utility)
    return f"{seconds:.2f} s | {len(best.exchangers)} | {excess:,.0f} kW"


def main(paths: list[str]) -> None:
    print(f"| Plant | First design | Exchangers | Excess | With {TIME_LIMIT:.0f} s | Exchangers | Excess |")
    print("|---" * 7 + "|")
    for name, document in [(Path(path).stem, read(Path(path))) for path in paths] or cases():
        plant = PlantSchema().read(document).plant
        print(f"| {name} | {measured(plant, 0.0)} | {measured(plant, TIME_LIMIT)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
