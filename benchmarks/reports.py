"""Times plots, reports and workbooks from stored results: `python benchmarks/reports.py`."""

import json
import random
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from schemas.analyses import ANALYSES
from service.plots import plots_of, render_plot
from service.reports import Study, html_report, workbook

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def example(stem: str) -> dict[str, Any]:
    return json.loads((EXAMPLES / f"{stem}.json").read_text(encoding="utf-8"))


def streams(count: int) -> dict[str, Any]:
    """Hot and cold by turns."""
    rng = random.Random(count)
    made = []
    for index in range(count):
        ends = [rng.uniform(20, 200), rng.uniform(210, 400)]
        supply, target = ends if index % 2 else ends[::-1]
        flow = rng.uniform(10, 50)
        made.append({"name": f"S{index}", "t_supply": supply, "t_target": target, "heat_capacity_flow": flow})
    return {"dt_min": 10, "streams": made}


def network(exchangers: int) -> dict[str, Any]:
    rng, plant = random.Random(exchangers), streams(exchangers // 2)
    names = [stream["name"] for stream in plant["streams"]]
    matches = [
        {"name": f"E{index}", "hot": rng.choice(names[::2]), "cold": rng.choice(names[1::2]), "duty": 100}
        for index in range(exchangers)
    ]
    routes: dict[str, list[Any]] = {name: [] for name in names}
    for match in matches:
        routes[str(match["hot"])].append(match["name"])
        routes[str(match["cold"])].insert(0, match["name"])
    return {**plant, "network": {"exchangers": matches, "routes": routes}}


def measured(make: Callable[..., bytes | str], *arguments: Any) -> str:
    start = time.process_time()
    size = len(make(*arguments))
    return f"{time.process_time() - start:.2f} s, {size / 1e3:,.0f} kB"


def main() -> None:
    cases = (
        ("Four streams", "targeting", example("four-streams")),
        ("10,000 streams", "targeting", streams(10_000)),
        ("Hydrocracker, 33 exchangers", "evaluation", example("hydrocracker-published-network")),
        ("330 exchangers", "evaluation", network(330)),
        ("2,000 exchangers", "evaluation", network(2000)),
    )
    print("| Job | First plot, SVG | As PNG | Report | Workbook |\n|---|---|---|---|---|")
    for index, (label, name, document) in enumerate(cases):
        analysis = ANALYSES[name]
        study = Study(name, document, analysis.run(analysis.read(document)))
        plot = plots_of(study)[0][0]
        if not index:
            render_plot(study, plot, "png")  # loads matplotlib
        figures = [measured(render_plot, study, plot, kind) for kind in ("svg", "png")]
        figures += [measured(html_report, study), measured(workbook, study)]
        print(f"| {label} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    main()
