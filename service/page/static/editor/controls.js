// One control for one value of the plant.

import { byId, html } from "../dom.js";
import { prettyJson, typeset } from "../format.js";
import { labelOf } from "../labels.js";
import { edit, isObject, pointerOf, valueAt } from "../plant.js";
import { defaultUnit, itemOf } from "../spec.js";
import { changeUnit } from "./units.js";
import { isFractions, isNumeric, textFrom, valueFrom } from "./values.js";

/** Whether its value fits in one line of text. */
export function isSimple(schema) {
  if (schema.type === "array") return ["string", "number", "integer"].includes(itemOf(schema).type);
  return schema.type !== "object" || isFractions(schema);
}

export function control(path, schema, attributes) {
  const make = schema.enum || schema.type === "boolean" ? choice : textBox;
  const element = make(path, schema, { "data-pointer": pointerOf(path), ...attributes });
  const change = path[0] === "units" ? changeUnit : edit;
  element.addEventListener("input", () => change(path, valueFrom(element.value, schema)));
  return element;
}

function textBox(path, schema, attributes) {
  const isProse = path.at(-1) === "description";
  const box = html(isProse ? "textarea" : "input", {
    class: isNumeric(schema) ? "number" : "words",
    autocomplete: "off",
    spellcheck: String(isProse),
    list: schema.examples && schema.type === "string" && suggestions(path.at(-1), schema.examples),
    title: isFractions(schema) && `For example: ${textFrom(schema.examples[0], schema)}`,
    ...attributes,
  });
  // Shows how the text was read, once the user has moved on.
  const show = () => (box.value = textFrom(valueAt(path), schema));
  box.addEventListener("change", show);
  show();
  return box;
}

/** The id of a list of words to pick from, which all the cells of a column share. */
function suggestions(key, words) {
  const id = `suggested-${key}`;
  const options = () => words.map((value) => html("option", { value }));
  if (!byId(id)) document.body.append(html("datalist", { id }, options()));
  return id;
}

function choice(path, schema, attributes) {
  const current = textFrom(valueAt(path), schema);
  const isUnit = path[0] === "units";
  const spelled = (word) => (path.at(-1) === "field" ? labelOf(word) : word.replaceAll("_", " "));
  const labels = new Map([
    ["", isUnit ? `Default: ${typeset(defaultUnit(path[1]))}` : path[0] === "options" ? "default" : "–"],
    ...(schema.enum?.map((word) => [word, isUnit ? typeset(word) : spelled(word)]) ?? [
      ["true", "yes"],
      ["false", "no"],
    ]),
  ]);
  if (!labels.has(current)) labels.set(current, current);
  const options = [...labels].map(([value, label]) =>
    html("option", { value, selected: value === current }, label),
  );
  return html("select", attributes, options);
}

/** For whatever has no form. Text that is not JSON makes the box invalid, and leaves the plant as it was. */
export function jsonBox(path, attributes) {
  const value = valueAt(path);
  const text = value === undefined ? "" : prettyJson(value);
  const rows = Math.min(22, Math.max(3, text.split("\n").length + 1));
  const pointer = path.length ? pointerOf(path) : undefined;
  const box = html(
    "textarea",
    { class: "json", rows, spellcheck: "false", wrap: "off", "data-pointer": pointer, ...attributes },
    text,
  );
  const complaint = html("p", { class: "fault", role: "status" });
  box.addEventListener("input", () => {
    try {
      const parsed = box.value.trim() ? JSON.parse(box.value) : undefined;
      if (!path.length && !isObject(parsed)) throw new SyntaxError("A plant is one object, in braces.");
      box.setCustomValidity("");
      edit(path, parsed);
    } catch (error) {
      box.setCustomValidity(`This is not applied yet. ${error.message}`);
    }
    complaint.textContent = box.validationMessage;
  });
  return [box, complaint];
}
