"""CPU time of the flexibility index.

OPENBLAS_NUM_THREADS=1 python -m benchmarks.flexibility
"""

import time
from dataclasses import replace

import pinchworks as pw
from tests.flexibility.plants import random_plant


def measure(label: str, plant: pw.Plant, respect_areas: bool = False) -> None:
    started = time.process_time()
    result = pw.flexibility_index(plant, respect_areas=respect_areas, time_limit=600)
    exchangers = len(plant.network.exchangers) if plant.network else 0
    cells = (label, exchangers, len(plant.uncertainties), f"{time.process_time() - started:.1f} s")
    print("|", " | ".join(map(str, cells)), "|", "yes" if result.proven else "no", "|", flush=True)


def main() -> None:
    for pairs in (10, 30):
        measure("Random, temperatures", random_plant(1, pairs))
        measure("The same, with areas", random_plant(1, pairs), respect_areas=True)
    plant = pw.build_plant(pw.load_plant("examples/hydrocracker-published-network.json"))
    temperatures = tuple(pw.Uncertainty(stream.name, "t_supply", 5, 5) for stream in plant.streams)
    flows = tuple(pw.Uncertainty(each.name, "duty", each.duty / 10, each.duty / 10) for each in plant.streams)
    measure("Hydrocracker, temperatures", replace(plant, uncertainties=temperatures))
    measure("Hydrocracker, flows", replace(plant, uncertainties=flows))


if __name__ == "__main__":
    main()
