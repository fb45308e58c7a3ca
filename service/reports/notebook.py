"""A study at the Python prompt: its one-line description, and its tables as data frames."""

from typing import TYPE_CHECKING

from schemas.analyses import ANALYSES
from service.reports.contents import Contents
from service.reports.tables import Table, printed_value, tables_of
from service.study import Study, value_at
from service.text import counted, shortened

if TYPE_CHECKING:
    from pandas import DataFrame

NAME_LENGTH = 40
FIGURES_SHOWN = 2


def one_line(study: Study) -> str:
    contents = Contents(study)
    facts = [
        f"{column.label} {printed_value(column, value)} {column.unit}".strip()
        for column, value in contents.figures[:FIGURES_SHOWN]
    ]
    facts += [counted(len(texts), heading.lower().removesuffix("s")) for heading, texts in contents.notices]
    name = shortened(contents.plant_name, NAME_LENGTH)
    return f"<Study: {'; '.join([f'{study.analysis} of {name!r}', *facts])}>"


def tables_by_name(study: Study) -> dict[str, Table]:
    """Empty tables and columns are kept, so that a program finds the same ones for every plant."""
    tables = tables_of(ANALYSES[study.analysis].result_schema(), study.result, study, "", keep_empty=True)
    return {table.path: table for table in tables if table.path}


def data_frame(table: Table) -> "DataFrame":
    try:
        import pandas
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            "`to_frame` needs pandas: install it with `pip install pandas`. The same figures are in "
            "`study.result`.",
            name="pandas",
        ) from error
    rows = [[value_at(row, column.path) for column in table.columns] for row in table.records if row]
    frame = pandas.DataFrame(rows, columns=[column.name for column in table.columns])
    frame = frame.loc[:, ~frame.columns.duplicated()]  # a row may itself name the row that it belongs to
    frame.attrs["units"] = {
        column.name: column.unit for column in table.columns if column.unit and column.kind != "percent"
    }
    return frame
