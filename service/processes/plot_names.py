"""Which pictures a result has. A worker stores that with the job, for the job's `links`."""

from typing import Any

from service.plots import plots_of
from service.reports import Study


def list_plots(analysis: str, request: dict[str, Any], result: dict[str, Any]) -> list[tuple[str, str]]:
    return plots_of(Study(analysis, request, result))
