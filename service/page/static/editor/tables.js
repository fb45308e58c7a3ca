// A list of the plant as a table: one row an item, with a stream's segments in rows under it.

import { button, html } from "../dom.js";
import { itemLabelOf, labelOf } from "../labels.js";
import { isObject, pathOf, pointerOf, valueAt } from "../plant.js";
import { fieldsOf, itemOf, meaningOf } from "../spec.js";
import { moveBetweenRows, pasteBlock } from "./cells.js";
import { control, isSimple } from "./controls.js";
import { columnsOf, hasRareColumns } from "./columns.js";
import { SEGMENT_FIELDS, addButton, addSegment, removeItem, removeSegment } from "./lists.js";
import { isNumeric } from "./values.js";
import { PAGE_ROWS, view } from "./view.js";

export const fitsTable = (item) =>
  Object.entries(fieldsOf(item)).every(([key, field]) => key === "segments" || isSimple(field));

export function table(path, item) {
  const items = valueAt(path) ?? [];
  const { segments, ...fields } = fieldsOf(item);
  const layout = {
    path,
    fields,
    columns: columnsOf(path, fields),
    segmentFields: segments && fieldsOf(itemOf(segments)),
  };
  const page = Math.max(
    0,
    Math.min(view.pages.get(pointerOf(path)) ?? 0, Math.ceil(items.length / PAGE_ROWS) - 1),
  );
  const first = page * PAGE_ROWS;
  const rows = items.slice(first, first + PAGE_ROWS).map((_, offset) => itemRows(layout, first + offset));
  const body = html("tbody", { onkeydown: moveBetweenRows, oninput: () => showKinds(body) }, rows);
  showKinds(body);
  const grid = html("table", { class: "grid", "aria-label": labelOf(path.at(-1)) }, head(layout), body);
  return [
    items.length > 0 && html("div", { class: "scroll" }, grid),
    html(
      "div",
      { class: "row" },
      addButton(path),
      pager(path, page, items.length),
      items.length > 0 && widener(path),
    ),
  ];
}

function head({ fields, columns }) {
  const heading = (key) => {
    const { hint, unit } = meaningOf(fields[key]);
    const attributes = {
      scope: "col",
      title: hint.replaceAll("`", ""),
      class: isNumeric(fields[key]) && "number",
    };
    return html("th", attributes, labelOf(key), html("span", { class: "unit" }, unit));
  };
  const actions = html("th", { scope: "col" }, html("span", { class: "unseen" }, "Actions"));
  return html("thead", {}, html("tr", {}, columns.map(heading), actions));
}

function itemRows(layout, index) {
  const path = [...layout.path, index];
  const item = valueAt(path);
  const name = `${itemLabelOf(layout.path.at(-1))} ${index + 1}`;
  const segments =
    layout.segmentFields && Array.isArray(item.segments) && item.segments.every(isObject)
      ? item.segments
      : [];
  const own = Object.entries(layout.fields).filter(
    ([key]) => !segments.length || key in item || !SEGMENT_FIELDS.includes(key),
  );
  const canSplit =
    layout.segmentFields && !("fluid" in item) && (item.segments === undefined || segments.length > 0);
  const actions = [
    canSplit && action("+", `Add a segment to ${name}`, () => addSegment(path)),
    action("×", `Remove ${name}`, () => removeItem(layout.path, index)),
  ];
  const segmentRow = (_, place) => {
    const segment = `${name}, segment ${place + 1}`;
    const remove = action("×", `Remove ${segment}`, () => removeSegment(path, place));
    return row([...path, "segments", place], segment, layout.columns, layout.segmentFields, remove);
  };
  return [row(path, name, layout.columns, Object.fromEntries(own), actions), segments.map(segmentRow)];
}

/** The row, and one under it for its faults. */
function row(path, name, columns, fields, actions) {
  const cell = (key, column) => {
    if (!fields[key]) return html("td", { class: "blank" }, column === 0 && `↳ segment ${path.at(-1) + 1}`);
    const onpaste = (event) => pasteBlock(event, path, columns.slice(column), fields);
    return html(
      "td",
      {},
      control([...path, key], fields[key], { "aria-label": `${labelOf(key)}, ${name}`, onpaste }),
    );
  };
  const cells = html(
    "tr",
    { "data-pointer": pointerOf(path) },
    columns.map(cell),
    html("td", { class: "actions" }, actions),
  );
  return [
    cells,
    html("tr", { class: "fault-row" }, html("td", { class: "faults", colspan: columns.length + 1 })),
  ];
}

/** Colours each row by its kind; a stream that states none shows what its temperatures make it. */
function showKinds(body) {
  for (const select of body.querySelectorAll('select[data-pointer$="/kind"]')) {
    const path = pathOf(select.dataset.pointer).slice(0, -1);
    const { kind, t_supply: supply, t_target: target, segments } = valueAt(path);
    const end = target ?? (Array.isArray(segments) ? segments.at(-1)?.t_target : undefined);
    const implied =
      path[0] === "streams" &&
      [supply, end].every(Number.isFinite) &&
      supply !== end &&
      (supply > end ? "hot" : "cold");
    select.options[0].textContent = implied ? `(${implied})` : "–";
    select.dataset.kind = kind ?? implied;
  }
}

const action = (sign, label, onclick) =>
  button(sign, onclick, { class: "sign", "aria-label": label, title: label });

function pager(path, page, count) {
  if (count <= PAGE_ROWS) return null;
  const option = (_, index) => {
    const rows = `${index * PAGE_ROWS + 1} to ${Math.min(count, (index + 1) * PAGE_ROWS)} of ${count}`;
    return html("option", { value: index, selected: index === page }, rows);
  };
  const onchange = (event) => {
    view.pages.set(pointerOf(path), Number(event.target.value));
    view.redraw();
  };
  const options = Array.from({ length: Math.ceil(count / PAGE_ROWS) }, option);
  return html("label", {}, "Rows ", html("select", { id: `pager${pointerOf(path)}`, onchange }, options));
}

function widener(path) {
  if (!hasRareColumns(path)) return null;
  const pointer = pointerOf(path);
  const onchange = () => {
    if (!view.widened.delete(pointer)) view.widened.add(pointer);
    view.redraw();
  };
  const box = html("input", {
    id: `widener${pointer}`,
    type: "checkbox",
    checked: view.widened.has(pointer),
    onchange,
  });
  return html("label", { class: "last" }, box, " All columns");
}
