// The user's sheets, coloured by the role of each row and column, with a list to change each role.

import { button, byId, fill, html } from "./dom.js";
import { typeset } from "./format.js";

const FIRST_ROWS = 60;
const titled = (role) => ({ role, title: role[0].toUpperCase() + role.slice(1).replaceAll("_", " ") });
const LOOSE_ROWS = ["note", "setting", "header", "left_out"].map(titled);

const lettersOf = (index) =>
  (index >= 26 ? lettersOf(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));

/** The control that has the focus, and how far each sheet is scrolled, to restore after reading again. */
export function placeInReading() {
  const id = document.activeElement?.dataset.answer;
  const sheets = id ? [...byId("reading").querySelectorAll(".cells")] : [];
  return { id, scrolls: sheets.map((each) => [each.scrollLeft, each.scrollTop, each.dataset.whole]) };
}

/** With no reading, closes it. `onAnswer` takes an object with a role or a unit for one id. */
export function showReading(reading, faults, onAnswer, { id, scrolls = [] } = {}) {
  const sheets = reading?.sheets.filter(({ cells }) => cells?.length) ?? [];
  const view = (sheet, index) => {
    const own = faults.filter((fault) => (fault.sheet ?? null) === sheet.name);
    return sheetView(sheet, new Controls(reading.choices, onAnswer), own, scrolls[index]?.[2]);
  };
  byId("reading").hidden = !sheets.length;
  fill(byId("reading-sheets"), sheets.map(view), adjustmentsView(reading?.adjustments ?? []));
  byId("reading")
    .querySelectorAll(".cells")
    .forEach((each, index) => scrolls[index] && each.scrollTo(...scrolls[index].slice(0, 2)));
  if (id) byId("reading").querySelector(`[data-answer="${CSS.escape(id)}"]`)?.focus();
}

function adjustmentsView(adjustments) {
  const row = (tag, cells) => html("tr", {}, ...cells.map((text) => html(tag, {}, String(text))));
  const rows = adjustments.map(({ exchanger, quantity, given, reconciled, unit }) =>
    row("td", [exchanger, quantity.replaceAll("_", " "), given, reconciled, typeset(unit)]),
  );
  const head = row("th", ["Exchanger", "Figure", "In the list", "Reconciled", "Unit"]);
  const summary = html("summary", {}, `Figures that were moved so that the heat balances (${rows.length})`);
  return rows.length > 0 && html("details", {}, summary, html("table", {}, head, rows));
}

class Controls {
  constructor(choices, onAnswer) {
    this.choices = choices;
    this.onchange = ({ target }) => target.value && onAnswer({ [target.dataset.answer]: target.value });
  }

  list({ id, role }, label, roles) {
    const all = roles.some((each) => each.role === role) ? roles : [{ role: "", title: "?" }, ...roles];
    return html(
      "select",
      { "aria-label": label, "data-answer": id, onchange: this.onchange },
      all.map((each) => html("option", { value: each.role, selected: each.role === role }, each.title)),
    );
  }

  forTable(table, label) {
    const roles = this.choices.map(({ role }) => titled(role));
    return this.list(table, label, roles);
  }

  /** For a row or a column of the sheet. In a transposed table, a sheet's row has the role of a column. */
  forLine(table, line) {
    const where = line.row ? `row ${line.row}` : `column ${line.column}`;
    const own = this.choices.find(({ role }) => role === table?.role);
    const roles = !table ? LOOSE_ROWS : "heading" in line ? own.columns : own.rows;
    const unit = { "aria-label": `Unit of ${where}`, "data-answer": line.unit_id, onchange: this.onchange };
    return [
      this.list(line, `Role of ${where}`, roles),
      line.unit_id && html("input", { ...unit, value: line.unit ?? "", placeholder: "unit", size: 8 }),
    ];
  }
}

/** By the number of each row of the sheet, the tables that cross it; a loose row has none. */
function linesByRow({ tables, other_rows }) {
  const found = new Map(other_rows.map((line) => [line.row, [{ line }]]));
  for (const table of tables) {
    const [down, across] = table.transposed ? [table.columns, table.rows] : [table.rows, table.columns];
    const byLetters = new Map(across.map((line) => [line.column, line]));
    down.forEach((line, index) => {
      const entry = { table, line, byLetters, isFirst: index === 0 };
      found.set(line.row, [...(found.get(line.row) ?? []), entry]);
    });
  }
  return found;
}

function roleOfCell(entries, letters) {
  const { table, line, byLetters } = entries.find((each) => each.byLetters?.has(letters)) ?? {};
  if (!table) return entries[0]?.table ? undefined : entries[0]?.line.role;
  const [row, column] = table.transposed ? [byLetters.get(letters), line] : [line, byLetters.get(letters)];
  return column.role === "left_out" && row.role !== "header" ? "unread" : row.role;
}

function sheetView(sheet, controls, faults, isWhole) {
  const byRow = linesByRow(sheet);
  const width = Math.max(...sheet.cells.map((cells) => cells.length));
  const columns = Array.from({ length: width }, (_, index) => lettersOf(index));
  const troubles = new Map(faults.map(({ row, column, detail }) => [`${column ?? ""}${row}`, detail]));
  const trouble = (address) => troubles.has(address) && { class: "trouble", title: troubles.get(address) };

  const listsOver = ({ table, byLetters }, number) =>
    html(
      "tr",
      { class: "roles" },
      html("th"),
      html("th", {}, controls.forTable(table, `Role of the table in row ${number}`)),
      columns.map((at) => html("th", {}, byLetters.has(at) && controls.forLine(table, byLetters.get(at)))),
    );
  const rowView = (cells, index) => {
    const [number, entries] = [index + 1, byRow.get(index + 1) ?? []];
    const cell = (at, column) =>
      html("td", { "data-role": roleOfCell(entries, at), ...trouble(at + number) }, cells[column]);
    const lists = entries.map(({ table, line }) => controls.forLine(table, line));
    return [
      entries.filter(({ isFirst }) => isFirst).map((entry) => listsOver(entry, number)),
      html(
        "tr",
        {},
        html("th", { scope: "row", ...trouble(String(number)) }, String(number)),
        html("th", {}, lists),
        columns.map(cell),
      ),
    ];
  };

  const rows = isWhole ? sheet.cells : sheet.cells.slice(0, FIRST_ROWS);
  const head = html("tr", {}, [html("th"), html("th"), columns.map((at) => html("th", { scope: "col" }, at))]);
  const grid = html("table", {}, html("thead", {}, head), html("tbody", {}, rows.map(rowView)));
  const showAll = () => view.replaceWith(sheetView(sheet, controls, faults, "yes"));
  const view = html(
    "div",
    {},
    sheet.name && html("h3", {}, sheet.name),
    html("div", { class: "cells", "data-whole": isWhole, tabindex: 0 }, grid),
    rows.length < sheet.row_count &&
      html(
        "p",
        { class: "hint" },
        `The first ${rows.length} of ${sheet.row_count} rows are shown. `,
        !isWhole && button("Show more", showAll, { class: "link" }),
      ),
  );
  return view;
}
