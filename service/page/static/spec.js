// What /openapi.json says of the analyses and their fields. The forms and tables are built from it.

import { getJson } from "./api.js";
import { typeset } from "./format.js";
import { valueAt } from "./plant.js";

let spec;

/** By name: `{summary, request}`, where `request` holds the schema of each section. */
export const analyses = new Map();

function resolved({ $ref, allOf, ...own }) {
  const base = $ref ? spec.components.schemas[$ref.split("/").at(-1)] : allOf?.[0];
  return base ? { ...resolved(base), ...own } : own;
}

export const itemOf = (schema) => resolved(schema.items ?? {});

export function fieldsOf(schema) {
  return Object.fromEntries(
    Object.entries(schema?.properties ?? {}).map(([key, field]) => [key, resolved(field)]),
  );
}

export async function loadSpec() {
  spec = await getJson("/openapi.json");
  for (const [path, { post }] of Object.entries(spec.paths)) {
    const request = fieldsOf(resolved(post?.requestBody?.content["application/json"]?.schema ?? {}));
    if (post?.tags.includes("analyses"))
      analyses.set(path.replace("/v1/", ""), { summary: post.summary, request });
  }
}

/** Every analysis takes the same sections, but for its options. */
export const sectionSchema = (name) => analyses.get("targeting").request[name];

export const degree = () => (valueAt(["units", "temperature"]) === "degF" ? "degF" : "K");

export function defaultUnit(quantity) {
  if (quantity === "heat_capacity_flow") return `${unit("power")}/${degree()}`;
  return fieldsOf(sectionSchema("units"))[quantity].enum[0];
}

const unit = (quantity) => String(valueAt(["units", quantity]) ?? defaultUnit(quantity));

/** `{worth, zero}` of a quantity's unit in the plant being edited; undefined if that unit is not known. */
export function scaleOf(quantity) {
  const scales = fieldsOf(sectionSchema("units"))[quantity]["x-scales"];
  return new Map(Object.entries(scales)).get(unit(quantity));
}

// The description of a number ends in a sentence that gives its unit. With each sentence go the unit's label,
// and the power to which the number holds that entry of `units`.
const UNIT_SENTENCES = [
  [/ ?In degrees of `units\.(temperature)`\.$/, degree, 1],
  [/ ?In the inverse of `units\.(\w+)`\.$/, (quantity) => `1/(${unit(quantity)})`, -1],
  [/ ?Per `units\.(\w+)`\.$/, (quantity) => `per ${unit(quantity)}`, -1],
  [/ ?In `units\.(\w+)`\.$/, unit, 1],
  [/ In `costs\.currency`(\S*)\.$/, (per) => `${valueAt(["costs", "currency"]) ?? "money"}${per}`],
  [/ In (\S+)\.$/, (fixed) => fixed],
];

/** A field's description, and its unit in the plant being edited. */
export function meaningOf(schema) {
  const description = schema.description ?? "";
  for (const [sentence, unitFrom] of UNIT_SENTENCES) {
    const found = description.match(sentence);
    if (found) return { hint: description.slice(0, found.index), unit: typeset(unitFrom(found[1])) };
  }
  return { hint: description, unit: schema.items ? meaningOf(itemOf(schema)).unit : "" };
}

/** The schema of a number whose unit depends on another field of its object; any other as it is. */
export function within(schema, object) {
  const { key, units } = schema["x-unit-by"] ?? {};
  return key && Object.hasOwn(units, object[key]) ? { ...schema, description: units[object[key]] } : schema;
}

/** The entry of `units` that a number depends on, if any. Only a reading depends on the unit's zero too. */
export function quantityOf(schema) {
  for (const [sentence, unitFrom, power] of UNIT_SENTENCES) {
    const found = power && schema.description?.match(sentence);
    if (found) return { name: found[1], power, isReading: unitFrom === unit };
  }
  return undefined;
}
