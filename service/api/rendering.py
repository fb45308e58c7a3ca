"""Plots, reports and workbooks are made in processes of their own, so that they hold up no other request."""

import multiprocessing
import os
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, NoReturn, TypeVar

import orjson

from service.api.problems import Problem
from service.plots import render_plot
from service.reports import Study, html_report, workbook

PROCESSES = 2
MOST_WAITING = 64
NICENESS = 2

Made = TypeVar("Made")


class Renderer:
    def __init__(self) -> None:
        self._slots = threading.Semaphore(MOST_WAITING)
        self._lock = threading.Lock()
        self._pool: ProcessPoolExecutor | None = None

    def render(self, function: Callable[..., Made], *arguments: Any) -> Made:
        if not self._slots.acquire(blocking=False):
            raise Problem("too-many", f"The limit is {MOST_WAITING} files waiting to be drawn.")
        try:
            return self._try(function, arguments) or self._try(function, arguments) or _give_up()
        finally:
            self._slots.release()

    def _try(self, function: Callable[..., Made], arguments: tuple[Any, ...]) -> Made | None:
        """None if a rendering process has died, now or while idle."""
        with self._lock:
            context = multiprocessing.get_context("spawn")
            pool = self._pool = self._pool or ProcessPoolExecutor(PROCESSES, context, _start_process)
        try:
            return pool.submit(function, *arguments).result()
        except BrokenProcessPool:
            with self._lock:
                if self._pool is pool:
                    self._pool = None
            return None


def draw_plot(analysis: str, request: bytes, result: bytes, name: str, file_format: str) -> bytes:
    return render_plot(_study(analysis, request, result), name, file_format)


def write_report(analysis: str, request: bytes, result: bytes) -> bytes:
    return html_report(_study(analysis, request, result)).encode()


def write_workbook(analysis: str, request: bytes, result: bytes) -> bytes:
    return workbook(_study(analysis, request, result))


def _study(analysis: str, request: bytes, result: bytes) -> Study:
    return Study(analysis, orjson.loads(request), orjson.loads(result))


def _give_up() -> NoReturn:
    raise Problem("unavailable", "The process that draws files died twice; it may be short of memory.")


def _start_process() -> None:
    os.nice(NICENESS)
    threading.Thread(target=_die_with_parent, daemon=True).start()


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
