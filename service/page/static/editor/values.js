// Between a field's text and its JSON value. Text that cannot be read stays text, for the server to point at.

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const THOUSAND_OR_FRACTION = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/** A decimal comma is read, except in the likes of 1,200. */
function numberFrom(text) {
  const pointed = THOUSAND_OR_FRACTION.test(text) ? text : text.replace(",", ".").replace("−", "-");
  return NUMBER.test(pointed) && Number.isFinite(Number(pointed)) ? Number(pointed) : text;
}

function listInBrackets(text) {
  try {
    return text.startsWith("[") ? JSON.parse(text) : null;
  } catch {
    return null;
  }
}

export const isNumeric = (schema) =>
  (schema.oneOf ?? schema.anyOf ?? [schema]).some(({ type }) => type === "number" || type === "integer");

export const isFractions = (schema) => schema.format === "fractions";

/** From "CO2 0.08, N2: 0,92". A name that comes twice leaves it as text. */
function fractionsFrom(text) {
  const pairs = text.split(/[;,]\s*(?=[a-z])|(?<=\d)\s+(?=[a-z])/i).map((pair) => pair.trim().split(/[\s:=]+/));
  const fractions = Object.fromEntries(pairs.map(([name, part = ""]) => [name, numberFrom(part)]));
  const isRead = pairs.every((pair) => pair.length === 2) && Object.keys(fractions).length === pairs.length;
  return isRead ? fractions : text;
}

function plainText(value) {
  if (Array.isArray(value)) return value.join(", ");
  const pairs = typeof value === "object" ? Object.entries(value ?? {}) : [];
  return pairs.map((pair) => pair.join(" ")).join(", ");
}

export function valueFrom(typed, schema) {
  const text = typed.trim();
  if (text === "") return undefined;
  if (schema.type === "string") return schema.enum?.find((choice) => choice === text.toLowerCase()) ?? text;
  if (schema.type === "boolean") return /^(true|false)$/i.test(text) ? text.toLowerCase() === "true" : text;
  if (isFractions(schema)) return fractionsFrom(text);
  const list = listInBrackets(text);
  if (list) return list;
  if (schema.type !== "array") return isNumeric(schema) ? numberFrom(text) : text;
  if (isNumeric(schema.items))
    return text
      .split(/[\s,;]+/)
      .filter(Boolean)
      .map(numberFrom);
  return text
    .split(",")
    .map((word) => word.trim())
    .filter(Boolean);
}

export function textFrom(value, schema) {
  if (value === undefined) return "";
  if (typeof value === "string") return value;
  const plain = plainText(value);
  return JSON.stringify(valueFrom(plain, schema)) === JSON.stringify(value) ? plain : JSON.stringify(value);
}
