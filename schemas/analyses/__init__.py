"""The table of analyses. Routes, OpenAPI, tasks, batches and the command line all follow from it."""

from schemas.analyses.analysis import Analysis

_ROWS: tuple[Analysis, ...] = ()

ANALYSES = {analysis.name: analysis for analysis in _ROWS}
