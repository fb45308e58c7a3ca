// Changing a unit converts the plant's numbers. The API's description says what each number and unit is.

import { html } from "../dom.js";
import { isObject, reshape, state, write } from "../plant.js";
import { analyses, fieldsOf, itemOf, quantityOf, scaleOf, sectionSchema, within } from "../spec.js";

const DIGITS = 14; // so that temperatures which were exactly an approach apart stay so
const NOISE = 2e-13;

let converts = true;

const currentScales = () =>
  Object.fromEntries(Object.keys(fieldsOf(sectionSchema("units"))).map((name) => [name, scaleOf(name)]));

/** The shortest number that differs only by the rounding of conversions, so that 150 comes back as 150. */
function tidy(value, size = value) {
  if (Math.abs(value) <= NOISE * Math.abs(size)) return 0;
  for (let digits = 1; digits < DIGITS; digits += 1) {
    const short = Number(value.toPrecision(digits));
    if (Math.abs(short - value) <= NOISE * Math.abs(size)) return short;
  }
  return Number(value.toPrecision(DIGITS));
}

/** By quantity, the line that takes an old reading to a new one. A unit that is not known changes nothing. */
function linesBetween(before, after) {
  const line = (from, to) => {
    const slope = from && to ? from.worth / to.worth : 1;
    return { slope, offset: from && to ? to.zero - slope * from.zero : 0 };
  };
  return Object.fromEntries(Object.keys(before).map((name) => [name, line(before[name], after[name])]));
}

function convertedNumber(value, schema, lines) {
  const quantity = quantityOf(schema);
  if (!quantity) return value;
  const { slope, offset } = lines[quantity.name];
  if (slope === 1 && offset === 0) return value;
  const [scaled, shift] = [value * slope ** quantity.power, quantity.isReading ? offset : 0];
  return tidy(scaled + shift, Math.abs(scaled) + Math.abs(shift));
}

/** Both the specific heat and the temperature that it is a polynomial in may change unit. Horner's rule. */
function convertedPolynomial(coefficients, { specific_heat: heat, temperature: { slope, offset } }) {
  if (heat.slope === 1 && slope === 1 && offset === 0) return coefficients;
  const timesOldReading = (terms, constant) =>
    [...terms, 0].map((term, power) => (power ? terms[power - 1] / slope : constant) - (term * offset) / slope);
  return coefficients.reduceRight(timesOldReading, []).map((term) => tidy(term * heat.slope));
}

/** Whatever is malformed stays as it is, for the server to point at. */
function converted(value, schema, lines) {
  if (typeof value === "number") return convertedNumber(value, schema, lines);
  if (Array.isArray(value)) {
    const isPolynomial = quantityOf(schema)?.name === "specific_heat" && value.every(Number.isFinite);
    if (isPolynomial) return convertedPolynomial(value, lines);
    return value.map((item) => converted(item, itemOf(schema), lines));
  }
  if (!isObject(value)) return value;
  const fields = fieldsOf(schema);
  const fieldOf = (key) => (Object.hasOwn(fields, key) ? fields[key] : schema.additionalProperties || {});
  const result = Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, converted(item, within(fieldOf(key), value), lines)]),
  );
  const { per_area: perArea, exponent = 1 } = value;
  if (fields.per_area && lines.area.slope !== 1 && [perArea, exponent].every(Number.isFinite))
    result.per_area = tidy(perArea / lines.area.slope ** exponent);
  return result;
}

/** One step to undo. The options that are set aside for other analyses follow too. */
export function changeUnit(path, name) {
  reshape([], () => {
    const before = currentScales();
    write(path, name);
    if (!converts) return;
    const lines = linesBetween(before, currentScales());
    const requestOf = (analysis) => analyses.get(analysis).request;
    state.plant = converted(state.plant, { properties: requestOf(state.analysis) }, lines);
    for (const [analysis, options] of Object.entries(state.setAside))
      state.setAside[analysis] = converted(options, requestOf(analysis).options ?? {}, lines);
  });
}

export function conversionSwitch() {
  const onchange = (event) => (converts = event.target.checked);
  return html(
    "div",
    { class: "notice" },
    html("label", {}, html("input", { type: "checkbox", checked: converts, onchange }), " Convert the numbers"),
    html("p", { class: "hint" }, "Clear this to say what the numbers that you have typed already mean."),
  );
}
