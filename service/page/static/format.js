// Numbers, units and sentences as people read them.

import { html } from "./dom.js";

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const ROUNDED = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const LINE_WIDTH = 120;

export const figure = (value) => (Math.abs(value) >= 1000 ? WHOLE : ROUNDED).format(value + 0);

export const typeset = (unit) => unit.replaceAll("deg", "°").replace(/(m|ft)2/g, "$1²");

/** A sentence from the server, whose field names stand between backticks. */
export const prose = (text) =>
  text.split("`").map((part, index) => (index % 2 ? html("code", {}, part) : part));

export function fileName(...parts) {
  const words = parts
    .filter((part) => typeof part === "string")
    .join(" ")
    .toLowerCase();
  return (
    words
      .replace(/[^\p{L}\p{N}]+/gu, "-")
      .replace(/^-|-$/g, "")
      .slice(-120) || "plant"
  );
}

function oneLine(value) {
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(oneLine).join(", ")}]`;
  return `{${Object.entries(value)
    .map(([key, item]) => `${JSON.stringify(key)}: ${oneLine(item)}`)
    .join(", ")}}`;
}

/** JSON with each small object on one line, so that a list of streams reads as a table. */
export function prettyJson(value, indent = "") {
  const line = oneLine(value);
  if (value === null || typeof value !== "object" || indent.length + line.length <= LINE_WIDTH) return line;
  const isList = Array.isArray(value);
  const lines = Object.entries(value).map(
    ([key, item]) =>
      `${indent}  ${isList ? "" : `${JSON.stringify(key)}: `}${prettyJson(item, `${indent}  `)}`,
  );
  return `${isList ? "[" : "{"}\n${lines.join(",\n")}\n${indent}${isList ? "]" : "}"}`;
}
