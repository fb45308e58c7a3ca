"""How far the best cost target of supertargeting lies from the network that synthesis finds.

Usage: python -m benchmarks.cost_targets [SECONDS [PLANT.json ...]]

It takes every example that has cost laws, without its rules, and any plants given. With 0 seconds it gives
the targets alone.
"""

import json
import sys
import time
from pathlib import Path

from pinchworks.messages import Refusal
from schemas.faults import InvalidDocument
from tests.support import ROOT, run

KEPT = ("units", "dt_min", "streams", "utilities", "evaporators", "costs", "electricity", "operating_cases")


def main() -> None:
    seconds, seen = float(sys.argv[1]) if sys.argv[1:] else 30.0, []
    for path in (
        *sorted((ROOT / "examples").glob("*.json"), key=lambda path: path.stem),
        *map(Path, sys.argv[2:]),
    ):
        plant = {key: value for key, value in json.loads(path.read_bytes()).items() if key in KEPT}
        if not plant.get("costs", {}).get("laws") or plant in seen:
            continue
        seen.append(plant)
        try:
            started = time.process_time()
            if (best := run("supertargeting", plant)["best"]) is None:
                raise Refusal("no cost target")
            cells = [
                f"{best['dt_min']:.1f}",
                f"{best['total_annual_cost']:,.0f}",
                f"{time.process_time() - started:.2f} s",
            ]
            if seconds:
                cost = run("synthesis", plant, objective="cost", time_limit=seconds)["totals"][
                    "total_annual_cost"
                ]
                cells += [f"{cost:,.0f}", f"{100 * (best['total_annual_cost'] / cost - 1):+.1f} %"]
        except (InvalidDocument, Refusal) as error:
            cells = [str(error)[:100]]
        print(f"| `{path.stem}` |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
