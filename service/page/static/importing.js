// From the user's files to a plant document.

import { getJson } from "./api.js";
import { html } from "./dom.js";
import { prose, typeset } from "./format.js";
import { isObject } from "./plant.js";

export const USUAL_DT_MIN = { K: 10, degF: 18 };
const MOST_NOTES = 12;

/** A plant document that the importer finds faults in is opened as it is, so that they can be corrected here. */
async function faultyDocument(blobs, error) {
  if (blobs.length > 1 || !error.faults?.some(({ pointer }) => pointer)) throw error;
  const plant = await blobs[0]
    .text()
    .then(JSON.parse)
    .catch(() => Promise.reject(error));
  const isOpenPinch = [plant.streams]
    .flat()
    .some((stream) => isObject(stream) && ("heat_flow" in stream || "dt_cont" in stream));
  if (isOpenPinch || "warnings" in plant) throw error;
  return { plant, warnings: [] };
}

function needsDtMin({ dt_min, streams = [], utilities = [] }) {
  const hasItsOwn = (side) => "dt_contribution" in side || "dt_min" in side;
  return dt_min === undefined && ![...streams, ...utilities].every(hasItsOwn);
}

export async function plantIn(blobs, name, { encoding, ...answers }) {
  const body = new FormData();
  blobs.forEach((blob) => body.append("file", blob));
  const query = new URLSearchParams({ cells: true, ...(encoding && { encoding }) });
  Object.entries(answers).forEach((pair) => query.append("answer", pair.join(":")));
  const reply = getJson(`/v1/imports?${query}`, { method: "POST", body });
  const { plant, warnings, reading } = await reply.catch((error) => faultyDocument(blobs, error));
  // Only of a table does the importer warn that the field is lacking; a document is left as it is.
  const gap = warnings.findLastIndex((text) => text.includes("`dt_min`"));
  const isFilled = gap >= 0 && needsDtMin(plant);
  const assumed = warnings.filter((_, index) => !(isFilled && index === gap));
  // In the notes they reach the report, whose reader never saw the table.
  if (assumed.length)
    plant.description ??= ["Assumed when the table was read:", ...assumed]
      .slice(0, MOST_NOTES + 1)
      .join("\n");
  if (isFilled) {
    const degree = plant.units?.temperature === "degF" ? "degF" : "K";
    plant.dt_min = USUAL_DT_MIN[degree];
    warnings[gap] =
      `The table gives no ΔTmin, so it is set to ${plant.dt_min} ${typeset(degree)}. Change it beside the curves.`;
  }
  return { plant: { name, ...plant }, warnings, reading };
}

/** Asks what the importer's refusal leaves open, if anything. */
export function questionsForm(error, onGiven) {
  const option = (choice) => html("option", { value: choice }, choiceTitle(choice, error.reading));
  const fields = (error.questions ?? []).map(({ id, detail, choices }) =>
    html(
      "label",
      { class: "question" },
      html("span", {}, prose(detail)),
      html("select", { name: id }, ["", ...choices].map(option)),
    ),
  );
  if (error.faults?.some(({ detail }) => detail.includes("`encoding`")))
    fields.push(html("label", { class: "question" }, "Encoding", html("input", { name: "encoding" })));
  const onsubmit = (event) => {
    event.preventDefault();
    onGiven(Object.fromEntries([...new FormData(event.target)].filter(([, choice]) => choice)));
  };
  return fields.length > 0 && html("form", { onsubmit }, fields, html("button", {}, "Read it again"));
}

function choiceTitle(choice, reading) {
  const roles = reading?.choices?.flatMap(({ columns, rows }) => [...columns, ...rows]) ?? [];
  return roles.find(({ role }) => role === choice)?.title ?? choice.replaceAll("_", " ");
}
