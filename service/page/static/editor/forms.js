// Any part of the plant as a form, by its schema. Data of the wrong shape is shown as JSON, never dropped.

import { button, html, newId } from "../dom.js";
import { prose } from "../format.js";
import { itemLabelOf, labelOf } from "../labels.js";
import { isObject, pointerOf, reshape, valueAt, write } from "../plant.js";
import { fieldsOf, itemOf, meaningOf } from "../spec.js";
import { control, isSimple, jsonBox } from "./controls.js";
import { addButton, removeItem } from "./lists.js";
import { fitsTable, table } from "./tables.js";
import { view } from "./view.js";

/** Simple fields side by side, then each larger part under its heading. */
export function form(path, fields) {
  const entries = Object.entries(fields)
    .filter(([key]) => isChangeable(path, key))
    .map(([key, schema]) => [[...path, key], schema]);
  const simple = entries.filter(([, schema]) => isSimple(schema)).map((entry) => field(...entry));
  const parts = entries
    .filter(([, schema]) => !isSimple(schema))
    .map(([inner, schema]) => (schema.properties ? folded : part)(inner, schema));
  return [simple.length > 0 && html("div", { class: "fields" }, simple), parts];
}

// The section of the plant that each of a case's lists changes, for those that few plants have.
const CHANGED = { evaporators: "evaporators", exchangers: "network", heat_pumps: "heat_pumps" };

/** An operating case is offered no changes to what the plant lacks. */
function isChangeable(path, key) {
  if (path[0] !== "operating_cases" || path.length !== 2 || !Object.hasOwn(CHANGED, key)) return true;
  return [[CHANGED[key]], [...path, key]].some((place) => valueAt(place) !== undefined);
}

function field(path, schema, label = labelOf(path.at(-1))) {
  const { hint, unit } = meaningOf(schema);
  const [id, hintId] = [`field${pointerOf(path)}`, newId()]; // a redraw finds the focus again by its id
  return html(
    "div",
    { class: path.at(-1) === "description" ? "field wide" : "field" },
    html("label", { for: id }, label, unit && html("span", { class: "unit" }, ` (${unit})`)),
    control(path, schema, { id, "aria-describedby": hintId }),
    html("div", { class: "faults" }),
    html("p", { id: hintId, class: "hint" }, prose(hint)),
  );
}

/** An object within a section, which takes one line until it is opened. One with a `title` is drawn only then. */
export function folded(path, schema, title) {
  const pointer = pointerOf(path);
  const open = view.unfolded.get(pointer) ?? (!title && path[0] !== "options" && valueAt(path) !== undefined);
  const inside = () => part(path, schema, { titled: false });
  const ontoggle = ({ target }) => {
    view.unfolded.set(pointer, target.open);
    if (target.children.length === 1) target.append(inside());
  };
  return html(
    "details",
    { open, ontoggle },
    html("summary", {}, title ?? labelOf(path.at(-1))),
    (open || !title) && inside(),
  );
}

export function part(path, schema, { titled = true } = {}) {
  const label = labelOf(path.at(-1));
  const clear = () => reshape(path, () => write(path, undefined));
  const canClear = schema.type === "object" && path[0] !== "units" && valueAt(path) !== undefined;
  return html(
    "div",
    { class: "part", role: "group", "aria-label": label, "data-pointer": pointerOf(path) },
    html(
      "div",
      { class: "part-head" },
      titled && html("h3", {}, label),
      html("p", { class: "hint" }, prose(meaningOf(schema).hint)),
      canClear && button("Clear", clear, { class: "quiet", "aria-label": `Clear ${label}` }),
    ),
    html("div", { class: "faults" }),
    content(path, schema),
  );
}

export function content(path, schema) {
  const value = valueAt(path);
  if (value === undefined || isObject(value)) {
    if (schema.properties) return form(path, fieldsOf(schema));
    if (path.at(-1) === "duties") return duties(path, schema.additionalProperties);
  }
  const item = itemOf(schema);
  if (item.properties && (value === undefined || (Array.isArray(value) && value.every(isObject)))) {
    return fitsTable(item) ? table(path, item) : cards(path, item);
  }
  return jsonBox(path, { "aria-label": `${labelOf(path.at(-1))} as JSON` });
}

/** A field for each utility, and for any other name that is there already. */
function duties(path, schema) {
  const utilities = [valueAt(["utilities"])].flat().map((utility) => utility?.name);
  const names = new Set([
    ...utilities.filter((name) => typeof name === "string"),
    ...Object.keys(valueAt(path) ?? {}),
  ]);
  if (!names.size) return html("p", { class: "notice" }, "Add the plant's utilities first.");
  return html(
    "div",
    { class: "fields" },
    [...names].map((name) => field([...path, name], schema, name)),
  );
}

/** For items that hold lists or objects of their own. */
function cards(path, item) {
  const noun = itemLabelOf(path.at(-1));
  const card = (_, index) =>
    html(
      "div",
      {
        class: "part item",
        role: "group",
        "aria-label": `${noun} ${index + 1}`,
        "data-pointer": pointerOf([...path, index]),
      },
      html(
        "div",
        { class: "part-head" },
        html("h3", {}, `${labelOf(noun)} ${index + 1}`),
        button("Remove", () => removeItem(path, index), {
          class: "quiet",
          "aria-label": `Remove ${noun} ${index + 1}`,
        }),
      ),
      html("div", { class: "faults" }),
      form([...path, index], fieldsOf(item)),
    );
  return [(valueAt(path) ?? []).map(card), html("div", { class: "row" }, addButton(path))];
}
