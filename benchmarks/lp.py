"""Times `evaporation`, `lp` and `sugar-mill`, from document to JSON result.

Usage: python benchmarks/lp.py [PLANT.json ...]    (the files given are solved for the fewest matches)
"""

import json
import random
import resource
import statistics
import sys
import time
from itertools import product
from pathlib import Path
from typing import Any

from schemas.analyses import ANALYSES

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
Document = dict[str, Any]


def example(stem: str, **options: Any) -> Document:
    document = json.loads((EXAMPLES / f"{stem}.json").read_text(encoding="utf-8"))
    return {**document, "options": options} if options else document


def random_plant(count: int, forbidden_share: float = 0.0, *, curved: bool = False) -> Document:
    chance = random.Random(count)
    streams = []
    for index in range(count):
        ends = sorted((chance.uniform(40, 400) for _ in range(2)), reverse=index % 2 == 0)
        heat = [2.0, chance.uniform(0.001, 0.006)] if curved else 3.0
        flow = {"mass_flow": chance.uniform(1, 20), "specific_heat": heat}
        streams.append({"name": f"S{index}", "t_supply": ends[0], "t_target": ends[1], **flow})
    pairs = [{"hot": hot["name"], "cold": cold["name"]} for hot in streams[::2] for cold in streams[1::2]]
    levels = (
        ("furnace", "hot", 500, 500, 200),
        ("steam", "hot", 250, 250, 120),
        ("water", "cold", 15, 25, 10),
    )
    fields = ("name", "kind", "t_supply", "t_target", "annual_price")
    return {
        "dt_min": 10,
        "streams": streams,
        "utilities": [dict(zip(fields, level, strict=True)) for level in levels],
        "constraints": {"forbidden_matches": chance.sample(pairs, round(forbidden_share * len(pairs)))},
    }


def many_trains(count: int, effects: int) -> Document:
    train = example("triple-effect-sugar")["evaporators"][0]
    long = [{"u": 2.0}] * (effects - 1) + [{"u": 2.0, "temperature": 50}]
    feed = {**train["feed"], "temperature": 130}
    trains = [
        {**train, "name": f"T{n}", "feed": feed, "steam_temperature": 140, "effects": long}
        for n in range(count)
    ]
    return {"evaporators": trains}


def measure(title: str, analysis: str, document: Document, repeats: int = 1) -> None:
    row, seconds = ANALYSES[analysis], []
    for _ in range(repeats):
        started = time.process_time()
        result = row.run(row.read(document))
        seconds.append(time.process_time() - started)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    count = (
        f"  {result['match_count']} matches, bound {result['match_bound']}"
        if result.get("match_bound")
        else ""
    )
    print(
        f"{title:<52}{1e3 * statistics.median(seconds):>9.1f} ms CPU{megabytes:>6.0f} MB peak{count}",
        flush=True,
    )


def main() -> None:
    measure("evaporation: triple effect, equal areas", "evaporation", example("triple-effect-sugar"), 21)
    measure("evaporation: 50 trains of 10 effects, equal areas", "evaporation", many_trains(50, 10))
    measure("lp: the mill, free bleeds", "lp", example("sugar-mill-free-bleeds"), 21)
    measure("lp: the mill, with areas", "lp", example("sugar-mill-free-bleeds", respect_areas=True), 21)
    measure("sugar-mill: 5 shares", "sugar-mill", example("sugar-mill"), 5)
    measure(
        "sugar-mill: 51 shares", "sugar-mill", example("sugar-mill", sugar_shares=[n / 50 for n in range(51)])
    )
    for path in map(Path, sys.argv[1:]):
        options = {"objective": "matches", "time_limit": 60}
        measure(
            f"lp: fewest matches, {path.stem}", "lp", {**json.loads(path.read_bytes()), "options": options}
        )
    for count, seconds in product((30, 35, 40), (5, 60)):
        searched = {**random_plant(count), "options": {"objective": "matches", "time_limit": seconds}}
        measure(f"lp: fewest matches, {count} streams, {seconds} s", "lp", searched)
    measure("lp: 160 streams", "lp", random_plant(160))
    for share in (0.01, 0.1, 0.5, 0.9):
        measure(f"lp: 160 streams, {share:.0%} of pairs forbidden", "lp", random_plant(160, share))
    measure("lp: 160 curved streams, 10% forbidden", "lp", random_plant(160, 0.1, curved=True))
    measure("lp: 500 streams, 0.1% forbidden", "lp", random_plant(500, 0.001))


if __name__ == "__main__":
    main()
