"""Reads the input sheets back into a plant document. Every cell is read, warned of, or refused."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from marshmallow import ValidationError, fields

from schemas.analyses import ANALYSES
from schemas.faults import Fault, InvalidDocument, Path, did_you_mean, faults_in
from schemas.fields import DependentQuantity
from schemas.labels import UNNAMED_CURRENCY, label_of
from schemas.plant.units import units_of
from schemas.tables.cells import MARKS, Cell, Place, Sheet, Unreadable, excerpt, figure_in, is_blank, text_of
from schemas.tables.documents import check_plant
from schemas.tables.findings import Findings, listed, refusal
from schemas.tables.input_sheets.headers import (
    ACTIVE,
    Block,
    Converters,
    blocks_on,
    column_named,
    has_input_table,
    is_input_sheet,
    unknown_heading,
)
from schemas.tables.input_sheets.layout import (
    HELP_SHEET,
    NAME,
    POSITION,
    SEGMENT,
    SEGMENTS,
    SETTINGS_HEADER,
    VALUE,
    InputColumn,
    InputTable,
    Keys,
    Row,
    currency_of,
    input_tables,
)
from schemas.tables.input_sheets.notation import DEFAULTS, CellReader, Unread
from schemas.tables.unit_names import Unit
from schemas.tables.vocabulary import squeezed, summary_named
from schemas.units import Units, using

_SUPPLY, _TARGET = ("t_supply",), ("t_target",)
_SEGMENT_HEAT = (("duty",), ("heat_capacity_flow",), ("specific_heat",))
_POINTER = re.compile(r"(?<= )(/[a-z_]+(/[0-9]+)?)+(?=\.)")


def read_input_sheets(
    sheets: list[Sheet], findings: Findings, decimal_mark: str | None = None, is_one_file: bool = True
) -> dict[str, Any] | None:
    """The plant on the input sheets of one of our workbooks.

    Parameters
    ----------
    sheets : list of Sheet
        All the sheets of the import. Those of results and of the user's own are named in a warning.
    findings : Findings
        Takes the warnings.
    decimal_mark : {"point", "comma"}, optional
        Of numbers that were typed as text.
    is_one_file : bool
        If false, the other sheets may be tables that the user meant to add, so they are refused.

    Returns
    -------
    dict or None
        A valid plant document, or None if no sheet has one of our input tables.

    Raises
    ------
    InvalidDocument
        With the sheet and the cell of each fault.
    """
    if not any(map(has_input_table, sheets)):
        return None
    own = [sheet for sheet in sheets if is_input_sheet(sheet)]
    others = [
        f"'{sheet.name}'" for sheet in sheets if sheet not in own and sheet.rows and sheet.name != HELP_SHEET
    ]
    if others and not is_one_file:
        raise refusal(
            "A Pinchworks workbook must be the only file. Copy the other tables to its input sheets."
        )
    if others:
        findings.warn(f"Only the input sheets were read, and not {listed(others)}.")
    blocks: dict[InputTable, Block] = {}
    for block in (block for sheet in own for block in blocks_on(sheet, findings)):
        if (first := blocks.setdefault(block.table, block)) is not block:
            detail = f"This table is also at {first.place(first.title_row)}. Keep one."
            findings.refuse(block.place(block.title_row), detail)
    return _Reader(findings, MARKS[decimal_mark] if decimal_mark else None).read(blocks)


class _Line(NamedTuple):
    row: int
    values: Row


@dataclass
class _Setting:
    column: InputColumn
    place: Place
    cell: Cell
    unit: str | Unit
    table: InputTable


class _Reader:
    def __init__(self, findings: Findings, mark: str | None) -> None:
        self.findings, self.mark = findings, mark
        self.document: dict[str, Any] = {}
        self.converters = Converters(Units(), UNNAMED_CURRENCY)
        self.analysis: str | None = None  # whose options are given
        self.objects: dict[
            tuple[InputTable, tuple[str, ...]], Any
        ] = {}  # by their owners' keys and their own
        # Where each part of the document was read, so that the schema's faults can name a cell.
        self.origins: dict[tuple[int, str | int], tuple[Block, int]] = {}  # by the holder's id and the key
        self.places: dict[Path, Place] = {}

    def read(self, blocks: dict[InputTable, Block]) -> dict[str, Any]:
        ordered = [blocks[table] for table in input_tables() if table in blocks]
        for block in ordered:
            self._warn_of_hidden(block)
        self._read_settings([block for block in ordered if block.table.shape == "settings"])
        for block in ordered:
            if block.table.shape != "settings":
                self._read_table(block)
        self._check_currency()
        self.findings.raise_faults()
        if not self.document:
            raise refusal("The input sheets are empty. Fill in the streams, at least, and save the workbook.")
        for fault in self._schema_faults():
            self._refuse_at(fault)
        self.findings.raise_faults()
        return self.document

    def _warn_of_hidden(self, block: Block) -> None:
        for row in block.rows:
            if block.sheet.is_hidden or row in block.sheet.hidden_rows:
                self.findings.warn(
                    "Hidden, but read. Delete what is not part of the plant.", block.place(row)
                )

    def _read_settings(self, blocks: list[Block]) -> None:
        """Text first, since the units and the currency say how to read the figures."""
        settings = [setting for block in blocks for setting in self._settings_in(block)]
        for is_text in (True, False):
            for setting in settings:
                if isinstance(setting.column.field, fields.String) == is_text:
                    self._read_setting(setting)
            self.converters.units, self.converters.currency = (
                units_of(self.document),
                currency_of(self.document),
            )

    def _settings_in(self, block: Block) -> Iterator[_Setting]:
        table, header = (
            block.table,
            [squeezed(text_of(cell)) for cell in block.sheet.rows[block.header_row or 0]],
        )
        at = [header.index(word) if word in header else -1 for word in map(squeezed, SETTINGS_HEADER)]
        given: dict[InputColumn, Place] = {}
        for row, cells in block.rows.items():
            label, value, unit, _ = (cells[number] if 0 <= number < len(cells) else "" for number in at)
            for number, cell in enumerate(cells):
                if cell != "" and number not in at:
                    self.findings.warn(
                        "Not read, since it is outside the table.", Place(block.sheet, row, number)
                    )
            column, own_unit = column_named(table, text_of(label))
            place = Place(block.sheet, row, at[1], text_of(label))
            if column:
                self.places.setdefault((*table.path, *column.path), place)
            if value == "" and figure_in(unit):
                self.findings.refuse(place._replace(column=at[2]), "A figure belongs under Value.")
            elif value == "" or (column and _is_left_blank(column, value)):
                continue
            elif column is None:
                hint = did_you_mean(text_of(label), (column.label for column in table.columns))
                self.findings.refuse(place._replace(column=at[0]), f"There is no such setting.{hint}")
            elif given.setdefault(column, place) is not place:
                self.findings.refuse(place, f"This is also set in row {given[column].row + 1}. Keep one.")
            else:
                self.places[*table.path, *column.path] = place
                yield _Setting(column, place, value, own_unit or text_of(unit), table)

    def _read_setting(self, setting: _Setting) -> None:
        self._claim_options(setting.table, setting.place)
        if reader := self._cell_reader(setting.column, setting.unit, setting.place):
            try:
                value = _value_in(reader, setting.cell)
            except Unread as problem:
                self.findings.refuse(setting.place, str(problem))
            else:
                _put(self.document, (*setting.table.path, *setting.column.path), value)

    def _claim_options(self, table: InputTable, place: Place) -> None:
        self.analysis = self.analysis or table.analysis
        if table.analysis not in (None, self.analysis):
            detail = f"Options of {self.analysis} are given too. A plant holds those of one analysis."
            self.findings.refuse(place, detail)

    def _cell_reader(self, column: InputColumn, unit: str | Unit, place: Place) -> CellReader | None:
        expected = column.unit(self.converters.units, self.converters.currency)
        try:
            convert = (
                float
                if isinstance(column.field, fields.String)
                else self.converters.to_document(column, unit)
            )
        except Unread as problem:
            self.findings.refuse(place, str(problem))
            return None
        if expected and not unit:
            self.findings.warn(f"It has no unit, so it was read in {expected}.", place)
        elif convert is not float:
            self.findings.warn(f"Converted to {expected or 'a fraction'}.", place)
        mark = self.mark or {",": ".", ";": ","}.get(place.sheet.separator or "")
        return CellReader(column, convert, self.converters.to_document, mark)

    def _cell_readers(self, block: Block) -> dict[int, CellReader]:
        """For each column that holds something."""
        filled = {number for cells in block.rows.values() for number, cell in enumerate(cells) if cell != ""}
        header = block.sheet.rows[block.header_row or 0]
        readers = {}
        for number in sorted(filled | set(range(len(header)))):
            place = block.place(block.header_row or 0, number)
            column, unit = column_named(block.table, place.heading)
            if column and (number in filled or column.path not in block.numbers):
                block.numbers[column.path] = number
            if number in filled and column is None:
                self._leave_out(block, place, number)
            elif number in filled and column and (reader := self._cell_reader(column, unit, place)):
                readers[number] = reader
        return readers

    def _leave_out(self, block: Block, heading: Place, number: int) -> None:
        held = {
            row: cells[number]
            for row, cells in block.rows.items()
            if cells[number : number + 1] not in ([], [""])
        }
        figures = [row for row, cell in held.items() if figure_in(cell)]
        if not heading.heading and figures:
            self.findings.refuse(block.place(figures[0], number), "This figure has no heading above it.")
        elif not heading.heading:
            self.findings.warn(
                "Not read, since the column has no heading.", block.place(next(iter(held)), number)
            )
        elif detail := unknown_heading(block.table, heading.heading, bool(figures)):
            self.findings.refuse(heading, detail)
        else:
            self.findings.warn("This column was not read.", heading)

    def _lines(self, block: Block) -> Iterator[_Line]:
        readers, merged = self._cell_readers(block), block.sheet.merged_from
        # Figures whose unit depends on another cell are read last.
        readers = dict(
            sorted(readers.items(), key=lambda item: isinstance(item[1].column.field, DependentQuantity))
        )
        for row, cells in block.rows.items():
            values: Row = {}
            if cells == [DEFAULTS]:  # an object with no fields, whose row would otherwise be empty
                yield _Line(row, values)
                continue
            for number, reader in readers.items():
                cell, column = cells[number] if number < len(cells) else "", reader.column
                if merged and (row, number) in merged and column.path != ("duty",):
                    cell = block.sheet.cell(merged[row, number], number)
                if cell == "" or _is_left_blank(column, cell):
                    continue
                try:
                    own = column.in_row(values)
                    value = _value_in(
                        reader if own is column else replace(reader, column=own),
                        cell,
                    )
                    if values.setdefault(column.path, value) != value:
                        raise Unread("Another column gives this too, with another value. Keep one.")
                except Unread as problem:
                    self.findings.refuse(block.place(row, number), str(problem))
            struck = [(row, number) in block.sheet.struck for number, cell in enumerate(cells) if cell != ""]
            if any(struck) and not all(struck):
                self.findings.warn("Partly struck through, but read as it stands.", block.place(row))
            if all(struck):
                self.findings.warn("Left out, being struck through.", block.place(row))
            elif not values.pop(ACTIVE.path, True):
                self.findings.warn("Left out, since it is not active.", block.place(row))
            elif _is_total(block.table, values):
                self.findings.warn("Left out as a row of totals.", block.place(row))
            elif values:
                yield _Line(row, values)

    def _read_table(self, block: Block) -> None:
        table, title = block.table, block.place(block.title_row)
        self._claim_options(table, title)
        lines = list(self._lines(block))
        for line, segments in (
            self._streams(block, lines) if table.segment_fields else ((each, []) for each in lines)
        ):
            owners = tuple(line.values.pop(owner, "") for owner in table.owners)
            holder = self.objects.get((table.parent, owners)) if table.parent else self.document
            if holder is None:
                self._refuse_orphan(block, line.row, owners)
            elif table.shape == "by_name":
                self._add_entry(block, line, _put(holder, table.path, {}))
            else:
                key = line.values.get(table.key, "")
                item = self._add_object(block, line, holder)
                self.objects.setdefault((table, (*owners, key)), item)
                for segment in segments:
                    self._append(_put(item, (SEGMENTS,), []), block, segment)
        if not table.parent:
            self.places.setdefault(table.path, title)
            self.places.setdefault(table.path[:-1] or table.path, title)

    def _refuse_orphan(self, block: Block, row: int, owners: tuple[str, ...]) -> None:
        table = block.table
        problem = (
            f"There is no '{excerpt(owners[-1])}'"
            if all(owners)
            else "Missing: name the row that it belongs to"
        )
        place = block.place(row, block.numbers.get(table.owners[-1]))
        self.findings.refuse(place, f"{problem} in the table '{table.parent and table.parent.title}'.")

    def _add_entry(self, block: Block, line: _Line, entries: dict[str, Any]) -> None:
        name = line.values.get(NAME)
        if name is None or VALUE not in line.values:
            if not self.findings.faults:  # or else it may be a cell that could not be read
                place = block.place(line.row, block.numbers.get(VALUE if name else NAME))
                self.findings.refuse(place, "Missing: fill it in, or delete the row.")
        elif name in entries:
            self.findings.refuse(
                block.place(line.row, block.numbers[NAME]), "It has a row already. Keep one."
            )
        else:
            entries[name] = line.values[VALUE]
            self.origins[id(entries), name] = block, line.row

    def _add_object(self, block: Block, line: _Line, holder: dict[str, Any]) -> dict[str, Any]:
        path = block.table.path
        if block.table.shape == "list":
            return self._append(_put(holder, path, []), block, line)
        item = _put(holder, path, {})
        if item:
            self.findings.refuse(block.place(line.row), f"The table '{block.table.title}' has one row only.")
        self.origins[id(_put(holder, path[:-1], {})), path[-1]] = block, line.row
        return _filled(item, line.values)

    def _append(self, items: list[Any], block: Block, line: _Line) -> dict[str, Any]:
        self.origins[id(items), len(items)] = block, line.row
        items.append(_filled({}, line.values))
        return items[-1]

    def _streams(self, block: Block, lines: list[_Line]) -> Iterator[tuple[_Line, list[_Line]]]:
        """Each stream's own row, with those of its segments."""
        for group in _groups(block.table, lines):
            head = group[0]
            numbers = [line.values[SEGMENT] for line in group if SEGMENT in line.values]
            if len(group) == 1 and not numbers:
                yield head, []
                continue
            is_segment = SEGMENT in head.values or (_has_heat(head) and 1 not in numbers)
            own = _Line(head.row, {}) if is_segment else group.pop(0)
            self._gather(block, own, group)
            yield own, group

    def _gather(self, block: Block, own: _Line, segments: list[_Line]) -> None:
        """Moves to the stream's own row whatever the rows of its segments say of the whole."""
        end = own.values.get(_SUPPLY, segments[0].values.get(_SUPPLY))
        own.values.update({} if end is None else {_SUPPLY: end})
        for row, values in segments:
            if values.pop(SEGMENT, None) is None and row != own.row:
                self.findings.warn("Read as a further segment of the stream above it.", block.place(row))
            if values.pop(_SUPPLY, end) != end:
                detail = (
                    "A segment starts where the one before it ends. If this is another stream, rename it."
                )
                self.findings.refuse(block.place(row, block.numbers[_SUPPLY]), detail)
            end = values.get(_TARGET)
            for path in [path for path in values if path[0] not in block.table.segment_fields]:
                value = values.pop(path)
                if own.values.setdefault(path, value) != value:
                    detail = "This holds for the whole stream, and an earlier row of it has another value."
                    self.findings.refuse(block.place(row, block.numbers[path]), detail)

    def _check_currency(self) -> None:
        named, stated = list(self.converters.currencies_named), self.document.get("costs", {}).get("currency")
        if len(named) > 1:
            self.findings.refuse(None, f"The headings name several currencies: {listed(named)}. Keep to one.")
        elif named and stated is None:
            _put(self.document, ("costs", "currency"), named[0])
        elif named and named != [stated]:
            self.findings.warn(
                f"The headings say {named[0]}, but the figures were taken as {excerpt(stated)}."
            )

    def _schema_faults(self) -> Iterator[Fault]:
        try:
            check_plant({key: value for key, value in self.document.items() if key != "options"})
        except InvalidDocument as invalid:
            yield from invalid.faults
        if self.analysis and "options" in self.document:
            options = ANALYSES[self.analysis].request_schema().fields["options"]
            try:
                with using(self.converters.units):
                    options.deserialize(self.document["options"])
            except ValidationError as error:
                yield from faults_in(error.messages, ("options",))

    def _refuse_at(self, fault: Fault) -> None:
        def in_words(pointer: re.Match[str]) -> str:
            path = tuple(int(step) if step.isdigit() else step for step in pointer[0].split("/")[1:])
            return str(self._place_of(path)[0] or pointer[0])

        place, rest = self._place_of(fault.path)
        names = [step for step in rest if isinstance(step, str) and step]
        lead = f"{label_of('.'.join(names))}: " if names else ""
        self.findings.refuse(place, lead + _POINTER.sub(in_words, fault.detail))

    def _place_of(self, path: Path) -> tuple[Place | None, Path]:
        """The nearest cell or row, and the steps of the path that it does not show."""
        held: Any = self.document
        origin, rest = None, path
        for depth, step in enumerate(path, 1):
            if (id(held), step) in self.origins:
                origin, rest = self.origins[id(held), step], path[depth:]
            try:
                held = held[step]
            except (LookupError, TypeError):
                break
        if origin is None:
            known = next((path[:end] for end in range(len(path), 0, -1) if path[:end] in self.places), ())
            return self.places.get(known), path[len(known) :]
        block, row = origin
        if block.table.shape == "by_name":
            return block.place(row, block.numbers.get(VALUE)), ()
        number = next((number for keys, number in block.numbers.items() if rest[: len(keys)] == keys), None)
        return block.place(row, number), rest if number is None else ()


def _groups(table: InputTable, lines: list[_Line]) -> list[list[_Line]]:
    """The rows of each stream. Numbered segments find their stream by name, so the sheet may be sorted."""

    def key_of(line: _Line) -> tuple[Any, ...]:
        return tuple(line.values.get(path) for path in (*table.owners, NAME))

    numbered = {key_of(line) for line in lines if SEGMENT in line.values and NAME in line.values}
    groups: list[list[_Line]] = []
    by_key: dict[tuple[Any, ...], list[_Line]] = {}
    last: list[_Line] = []
    for line in lines:
        key, values = key_of(line), line.values
        if NAME in values:
            group = last if last and key_of(last[0]) == key else by_key.get(key)
        else:
            goes_on = last and _SUPPLY in values and values[_SUPPLY] == last[-1].values.get(_TARGET)
            group = last if goes_on or SEGMENT in values else None
        if not group:
            groups.append(group := by_key.setdefault(key, []) if key in numbered else [])
        group.append(line)
        last = group
    return [_in_order(group) for group in groups]


def _in_order(group: list[_Line]) -> list[_Line]:
    """A stream's own row, then its segments by number. If one has no number, the rows stay as they stand."""
    plain = [line for line in group if SEGMENT not in line.values]
    if len(group) == 1 or len(plain) > 1 or any(map(_has_heat, plain)):
        return group
    return plain + sorted(
        (line for line in group if line not in plain), key=lambda line: line.values[SEGMENT]
    )


def _has_heat(line: _Line) -> bool:
    """A stream with segments has none of these on its own row."""
    return any(path in line.values for path in _SEGMENT_HEAT)


def _is_left_blank(column: InputColumn, cell: Cell) -> bool:
    """A dash or "n/a" in place of a figure."""
    return isinstance(cell, str) and isinstance(column.field, fields.Number) and is_blank(cell)


def _is_total(table: InputTable, values: Row) -> bool:
    """Such a row has a label like Total, and figures, but no temperatures."""
    if _SUPPLY not in table.by_path or table.parent or summary_named(values.get(NAME, "")) is None:
        return False
    return all(path == NAME or isinstance(value, float) for path, value in values.items()) and not (
        {_SUPPLY, _TARGET, SEGMENT} & values.keys()
    )


def _value_in(reader: CellReader, cell: Cell) -> Any:
    if isinstance(cell, Unreadable):
        raise Unread(cell.problem)
    return reader.read(cell)


def _put(holder: dict[str, Any], path: Keys, value: Any) -> Any:
    """Sets a value unless one is there, making the objects on its way, and returns what is there."""
    for key in path[:-1]:
        holder = holder.setdefault(key, {})
    return holder.setdefault(path[-1], value) if path else holder


def _filled(item: dict[str, Any], values: Row) -> dict[str, Any]:
    for path, value in values.items():
        if path != POSITION:
            _put(item, path, value)
    return item
