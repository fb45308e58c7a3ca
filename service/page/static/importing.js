// From the user's files to a plant document.

import { getJson } from "./api.js";
import { html } from "./dom.js";
import { typeset } from "./format.js";
import { labelOf } from "./labels.js";
import { isObject } from "./plant.js";

export const USUAL_DT_MIN = { K: 10, degF: 18 };
const MOST_NOTES = 12;

// The importer's settings, which its refusals name when a file leaves one open.
const SETTINGS = {
  decimal_mark: () =>
    html(
      "select",
      { name: "decimal_mark", required: true },
      ["", "point", "comma"].map((mark) => html("option", {}, mark)),
    ),
  sheet: () => html("input", { name: "sheet", required: true }),
  encoding: () => html("input", { name: "encoding", required: true }),
};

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

export async function plantIn(blobs, name, settings) {
  const body = new FormData();
  blobs.forEach((blob) => body.append("file", blob));
  const path = `/v1/imports?${new URLSearchParams(settings)}`;
  const { plant, warnings } = await getJson(path, { method: "POST", body }).catch((error) =>
    faultyDocument(blobs, error),
  );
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
  return { plant: { name, ...plant }, warnings };
}

/** Asks for the settings that these sentences name, if any. */
export function settingsForm(sentences, onGiven) {
  const named = Object.keys(SETTINGS).filter((name) =>
    sentences.some((text) => text.includes(`\`${name}\``)),
  );
  const onsubmit = (event) => {
    event.preventDefault();
    onGiven(Object.fromEntries(new FormData(event.target)));
  };
  const fields = named.map((name) => html("label", {}, `${labelOf(name)} `, SETTINGS[name]()));
  return (
    named.length > 0 && html("form", { class: "row", onsubmit }, fields, html("button", {}, "Read it again"))
  );
}
