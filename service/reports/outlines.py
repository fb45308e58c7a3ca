"""The outline of each analysis's report."""

from service.reports.outline import Outline

OUTLINES: dict[str, Outline] = {}
