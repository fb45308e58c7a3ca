"""What `celery -A` loads."""

from typing import Any

from service.plots import plots_of
from service.reports import Study
from worker.pool import Pool
from worker.settings import Settings


def list_plots(analysis: str, request: dict[str, Any], result: dict[str, Any]) -> list[tuple[str, str]]:
    return plots_of(Study(analysis, request, result))


pool = Pool(Settings.from_environment(), list_plots)
app = pool.celery
