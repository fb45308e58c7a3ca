"""Runs an analysis, and turns whatever comes of it into the fields of an ended job."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import orjson

from pinchworks.control import Cancelled, Control
from pinchworks.messages import Refusal
from schemas.analyses import ANALYSES
from schemas.faults import InvalidDocument
from schemas.problems import invalid_problem, problem
from schemas.rows import keeping_columns, to_json
from worker.logs import log_exception
from worker.store.attempts import Attempt
from worker.store.records import UnknownFormat, check_format, compress

# From an analysis's name, request and result to the names and titles of its plots.
ListPlots = Callable[[str, dict[str, Any], dict[str, Any]], Sequence[tuple[str, str]]]


class Outcome(NamedTuple):
    status: str
    fields: dict[str, bytes]


def run_analysis(attempt: Attempt, control: Control, list_plots: ListPlots) -> Outcome:
    try:
        check_format(attempt.format)
        analysis, document = ANALYSES[attempt.analysis], attempt.document()
        with keeping_columns():
            result = analysis.run(analysis.read(document), control)
        return Outcome("succeeded", result_fields(attempt, document, result, list_plots))
    except Cancelled:
        return Outcome("cancelled", {})
    except Refusal as refusal:
        error = problem("no-answer", str(refusal))
    except InvalidDocument as invalid:  # accepted by an API of another version
        error = invalid_problem(invalid.faults)
    except UnknownFormat as unknown:
        error = problem("unknown-format", str(unknown))
    except Exception:
        log_exception("job raised", job_id=attempt.job_id, request_id=attempt.request_id)
        error = problem("internal-error", "The fault is ours. The worker's log has it, under this job's id.")
    return Outcome("failed", {"error": orjson.dumps(error)})


def result_fields(attempt: Attempt, document: Any, result: Any, list_plots: ListPlots) -> dict[str, bytes]:
    headline = {
        "values": {path: _value_at(result, path) for path in ANALYSES[attempt.analysis].headline},
        "units": result["units"],
        "currency": result["currency"],
    }
    plots = _plots(attempt, list_plots, document, result)
    return {"result": compress(to_json(result)), "headline": to_json(headline), "plots": to_json(plots)}


def _plots(attempt: Attempt, list_plots: ListPlots, document: Any, result: Any) -> list[list[str]]:
    try:
        return [list(plot) for plot in list_plots(attempt.analysis, document, result)]
    except Exception:  # a result without pictures is still worth having
        log_exception("could not list plots", job_id=attempt.job_id, request_id=attempt.request_id)
        return []


def _value_at(value: Any, path: str) -> Any:
    for step in path.split("."):
        if isinstance(value, Sequence):
            value = value[int(step)] if -len(value) <= int(step) < len(value) else None
        elif value is not None:
            value = value[step]
    return value
