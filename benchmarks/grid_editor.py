"""The time of an edit on the hydrocracker's grid diagram: `python benchmarks/grid_editor.py`.

Wall time in Chromium, from the mouse or key event to the frame that shows the answer, against a fresh
`pinchworks serve`. The second round is taken while a cost search runs.
"""

import shutil
import statistics
import tempfile
from collections.abc import Callable
from typing import Any

from playwright.sync_api import sync_playwright

from tests.browser.conftest import FLAGS, NAMES
from tests.browser.grid import Grid
from tests.browser.user import User
from tests.servers import Server, eventually
from tests.support import example

REPEATS = 10
STOPWATCH = """() => {
  window.times = [];
  const start = (event) => (window.began = event.timeStamp);
  for (const type of ["pointerup", "keydown"]) addEventListener(type, start, true);
  const painted = () => requestAnimationFrame(() => setTimeout(() => times.push(performance.now() - began)));
  new MutationObserver(painted).observe(document.getElementById("grid-view"), { childList: true });
}"""


def stretch(grid: Any, stream: str, position: int) -> str:
    labels = grid.view.locator(f".slot[aria-label^='{stream},']")
    return labels.nth(position).get_attribute("aria-label")


def edits(grid: Any) -> dict[str, Callable[[], None]]:
    def retype(field: str, text: str) -> None:
        grid.click("E11 on H01")
        grid.type(field, text)

    return {
        "Add an exchanger": lambda: grid.drag(stretch(grid, "H01", 0), stretch(grid, "C01", 0)),
        "Move one": lambda: grid.drag("E11 on H01", stretch(grid, "H02", 0)),
        "Type a duty": lambda: retype("Duty", "30"),
        "Type a temperature": lambda: retype("Hot out", "300"),
    }


def milliseconds(grid: Any, edit: Callable[[], None]) -> float:
    for action in (edit, lambda: grid.do("Undo")):
        count = grid.page.evaluate("times.length")
        action()
        grid.page.wait_for_function("count => times.length > count", arg=count)
    return grid.page.evaluate("times.at(-2)")


def main() -> None:
    program = next(filter(None, map(shutil.which, NAMES)))
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server, sync_playwright() as playwright:
        eventually(lambda: server.events("warmed up"), 600)
        page = playwright.chromium.launch(executable_path=program, args=FLAGS).new_page()
        grid = Grid(User(page, server.url), example("hydrocracker-published-network"))
        grid.do("Fit")
        page.evaluate(STOPWATCH)
        print("| Edit | Server | Median, ms | Slowest, ms |\n|---|---|--:|--:|")
        for load in ("idle", "searching"):
            if load == "searching":
                server.submit("synthesis", example("hydrocracker", options={"time_limit": 600}))
            for name, edit in edits(grid).items():
                times = [milliseconds(grid, edit) for _ in range(REPEATS + 1)][1:]
                print(f"| {name} | {load} | {statistics.median(times):.0f} | {max(times):.0f} |")


if __name__ == "__main__":
    main()
