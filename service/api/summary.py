"""One table for a batch: a row a job, with what was changed for it and its main results."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import Any, NamedTuple

from marshmallow import Schema, fields

from schemas.analyses import ANALYSES
from schemas.fields import Number
from schemas.units import Units
from worker.store.records import Job

MOST_COLUMNS = 100  # of labels, and of changes


class Column(NamedTuple):
    name: str
    unit: str | None = None

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


class Summary:
    """A figure that comes in several units has a column for each: nothing is converted."""

    def __init__(self, jobs: Iterable[Job]) -> None:
        parts = [_parts(job) for job in jobs]
        self.columns = [column for group in zip(*parts, strict=True) for column in _columns_of(group)]
        merged = ({column: value for cells in row for column, value in cells.items()} for row in parts)
        self.rows = [[cells.get(column) for column in self.columns] for cells in merged]

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    def as_json(self) -> dict[str, Any]:
        uses = Counter(column.name for column in self.columns)
        names = [column.name if uses[column.name] == 1 else column.heading for column in self.columns]
        return {
            "columns": [
                {"name": name, "unit": unit} for name, (_, unit) in zip(names, self.columns, strict=True)
            ],
            "rows": [dict(zip(names, row, strict=True)) for row in self.rows],
        }

    def as_csv(self) -> bytes:
        text = io.StringIO()
        table: list[list[Any]] = [self.headings, *self.rows]
        csv.writer(text).writerows(map(_inert, row) for row in table)
        return text.getvalue().encode("utf-8-sig")  # without the mark, Excel misreads accents


def _columns_of(group: Iterable[dict[Column, Any]]) -> list[Column]:
    return list(dict.fromkeys(column for cells in group for column in cells))[:MOST_COLUMNS]


def _parts(job: Job) -> tuple[dict[Column, Any], ...]:
    own = {"job_id": job.id, "analysis": job.analysis, "name": job.name, "status": job.status}
    return (
        {Column(name): value for name, value in own.items()},
        {Column(f"label.{name}"): value for name, value in job.labels.items()},
        {Column(f"change.{path}"): value for path, value in job.case.items()},
        dict(_results(job)),
        {Column("error"): job.error and job.error["detail"]},
    )


def _results(job: Job) -> Iterator[tuple[Column, Any]]:
    if job.headline:
        units = tuple(job.headline["units"].items())
        for path, value in job.headline["values"].items():
            column = Column(path, _unit(job.analysis, path, units, job.headline["currency"] or "money"))
            yield column, "; ".join(map(str, value)) if isinstance(value, list) else value


@cache
def _field_at(analysis: str, path: str) -> Any:
    field: Any = fields.Nested(ANALYSES[analysis].result_schema)
    for step in path.split("."):
        schema: Schema | None = getattr(field, "schema", None)
        field = schema.fields.get(step) if schema else getattr(field, "inner", None)
    return field


def _unit(analysis: str, path: str, units: tuple[tuple[str, str], ...], currency: str) -> str | None:
    field = _field_at(analysis, path)
    if not isinstance(field, Number):
        return None
    fixed = field.unit and field.unit.replace("money", currency)
    return " ".join(filter(None, (fixed, field.dimension and _units(units).label(field.dimension)))) or None


@lru_cache
def _units(names: tuple[tuple[str, str], ...]) -> Units:
    return Units(dict(names))


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    return (
        f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
    )
