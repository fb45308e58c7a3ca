"""CPU time and peak memory of evaluation and economics, from document to JSON result.

OPENBLAS_NUM_THREADS=1 python benchmarks/networks.py
"""

import json
import resource
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from schemas import limits
from schemas.analyses import ANALYSES

Document = dict[str, Any]
EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def example(stem: str) -> Document:
    return json.loads((EXAMPLES / f"{stem}.json").read_text(encoding="utf-8"))


def run(analysis: str, document: Document) -> Document:
    return ANALYSES[analysis].run(ANALYSES[analysis].read(document))


def copies(plant: Document, count: int) -> Document:
    """So many plants side by side, on the same utilities."""
    own = {item["name"] for item in (*plant["streams"], *plant["network"]["exchangers"])}

    def renamed(value: Any, index: int) -> Any:
        if isinstance(value, dict):
            return {renamed(key, index): renamed(inner, index) for key, inner in value.items()}
        if isinstance(value, list):
            return [renamed(inner, index) for inner in value]
        return f"{value}.{index}" if value in own else value

    streams, exchangers, routes = [], [], {}
    for index in range(count):
        streams += [
            renamed(item, index) | {"tags": [item["name"], *item["tags"]]} for item in plant["streams"]
        ]
        exchangers += renamed(plant["network"]["exchangers"], index)
        routes |= renamed(plant["network"]["routes"], index)
    return plant | {"streams": streams, "network": {"exchangers": exchangers, "routes": routes}}


def installed(plant: Document) -> Document:
    """Every exchanger that has an area is given by it."""
    exchangers = [
        {key: found[key] for key in ("name", "hot", "cold", "duty" if found["area"] is None else "area")}
        for found in run("evaluation", plant)["exchangers"]
    ]
    return plant | {"network": plant["network"] | {"exchangers": exchangers}}


def chain(count: int) -> Document:
    """Counter-current exchangers in series, so that every duty depends on every other."""
    names = [f"E{index}" for index in range(count)]
    streams = [
        {"name": "H", "t_supply": 200, "t_target": 60, "heat_capacity_flow": 10, "htc": 1},
        {"name": "C", "t_supply": 40, "t_target": 180, "heat_capacity_flow": 10, "htc": 1},
    ]
    exchangers = [{"name": name, "hot": "H", "cold": "C", "area": 140 / count} for name in names]
    network = {"exchangers": exchangers, "routes": {"H": names, "C": names[::-1]}}
    return {"dt_min": 10, "streams": streams, "network": network}


def cases() -> Iterator[tuple[str, str, Document]]:
    hydrocracker, retrofit = example("hydrocracker-published-network"), example("preheat-train-alternatives")
    yield "economics, 2 lists of duties", "economics", example("fat-bleaching")
    for count in (2, 20, limits.ALTERNATIVES):
        options = [retrofit["alternatives"][index % 2] | {"name": str(index)} for index in range(count)]
        yield f"economics, {count} rated networks", "economics", retrofit | {"alternatives": options}
    for count in (1, 10, 60):
        plant = copies(hydrocracker, count)
        yield f"hydrocracker x {count}, sized", "evaluation", plant
        yield f"hydrocracker x {count}, rated", "evaluation", installed(plant)
    yield f"{limits.EXCHANGERS} rated in series", "evaluation", chain(limits.EXCHANGERS)


def main() -> None:
    for title, analysis, document in cases():
        times: list[float] = []
        while len(times) < 2 or (len(times) < 20 and sum(times) < 2):
            start = time.process_time()
            run(analysis, document)
            times.append(time.process_time() - start)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{title:36} {1e3 * min(times):8.1f} ms   peak so far {peak:4.0f} MB", flush=True)


if __name__ == "__main__":
    main()
