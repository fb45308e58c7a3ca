"""All that is said about a study, for the report, the workbook and the summary alike."""

from functools import cached_property

from schemas.analyses import ANALYSES
from service.reports.cases import side_by_side
from service.reports.outlines import is_negligible, outline_of
from service.reports.tables import Cell, Column, Table, defaults_taken, tables_of
from service.study import Study
from service.text import harmless


class Contents:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.analysis = ANALYSES[study.analysis]
        self.outline = outline_of(self.analysis, study.result)
        self.plant_name = harmless(study.request.get("name") or "Unnamed plant")
        self.answer = [harmless(sentence) for sentence in self.outline.answer(study)]

    @property
    def method(self) -> list[str]:
        sentences = list(self.outline.method)
        if self.outline.states_defaults:
            options = self.analysis.request_schema().fields["options"]
            sentences += defaults_taken(options, self.study.request.get("options", {}))
        return sentences

    @cached_property
    def results(self) -> list[Table]:
        tables = tables_of(self.analysis.result_schema(), self.study.result, self.study, "Figures")
        return [*tables, *side_by_side(self.study, tables)] if self.study.cases else tables

    @cached_property
    def inputs(self) -> list[Table]:
        return tables_of(self.analysis.request_schema(), self.study.request, self.study, "Plant")

    @property
    def figures(self) -> list[tuple[Column, Cell]]:
        """The headline figures that this result has."""
        known = {
            f"{table.path}.{column.path}".lstrip("."): (column, column.cell(table.records[0]))
            for table in self.results
            if table.is_single
            for column in table.columns
        }
        return [
            (known[path][0].called(label), known[path][1])
            for path, label in self.outline.figures.items()
            if path in known
        ]

    @property
    def notices(self) -> list[tuple[str, list[str]]]:
        """Violations, then warnings, under their headings."""
        result = self.study.result
        violations = [violation["detail"] for violation in result.get("violations") or ()]
        for case in filter(None, (result.get("baseline"), *result.get("alternatives", ()))):
            violations += [
                f"{case['name']}: {violation['detail']}" for violation in case.get("violations", ())
            ]
        headed = (("Violations", violations), ("Warnings", result["warnings"]))
        return [(heading, [harmless(text) for text in texts]) for heading, texts in headed if texts]

    @property
    def main_tables(self) -> list[Table]:
        known = {table.path: table for table in self.results}
        blame = known.get("diagnosis.blame")
        if blame and all(is_negligible(self.study, row["heat"]) for row in blame.records):
            del known[blame.path]
        return [known[path].only(first.split()) for path, first in self.outline.main.items() if path in known]

    @property
    def other_tables(self) -> list[Table]:
        """What neither the main tables nor the plots show."""
        shown = {path: first.split() for path, first in self.outline.main.items()}
        left_out = tuple(f"{path}." for path in self.outline.workbook_only)
        tables = []
        for table in self.results:
            keys = [column.path for column in table.keys]
            rest = [
                column.path
                for column in table.columns
                if not f"{table.path}.{column.path}.".startswith(left_out)
                and column.path not in shown.get(table.path, ())
            ]
            if rest and (table.path not in shown or set(rest) - set(keys)):
                tables.append(table.only([*keys, *rest]))
        return tables
