// The editor's tabs, each a sheet with some sections of the plant.

import { button, byId, fill, html } from "../dom.js";
import { labelOf } from "../labels.js";
import { onChange, state } from "../plant.js";
import { sectionSchema } from "../spec.js";
import { jsonBox } from "./controls.js";
import { showFaults } from "./faults.js";
import { folded, form, part } from "./forms.js";
import { conversionSwitch } from "./units.js";
import { view } from "./view.js";

// A sheet with `analysis` is offered only for that analysis, or if the plant has one of its sections.
const SHEETS = [
  { sections: ["streams"] },
  { sections: ["utilities"] },
  { sections: ["costs", "electricity"] },
  { sections: ["constraints"] },
  {
    sections: ["network"],
    draw: ({ network }) => folded(["network"], network, "Exchangers and routes as a table"),
  },
  { sections: ["operating_cases", "htc_flow_exponent"], draw: (fields) => form([], fields) },
  { sections: ["uncertainties"], analysis: "flexibility" },
  { sections: ["evaporators"], analysis: "evaporation" },
  { sections: ["heat_pumps"], analysis: "heat-pumps" },
  { sections: ["steam_system"], analysis: "cogeneration" },
  { sections: ["alternatives", "baseline", "quotes"], analysis: "economics" },
  { sections: ["units"], lead: conversionSwitch },
  { sections: ["name", "description"], title: "Notes", draw: (fields) => form([], fields) },
  { sections: [], title: "JSON", draw: () => jsonBox([], { "aria-label": "The plant as JSON", rows: 22 }) },
];
const JSON_SHEET = SHEETS.at(-1);

const titleOf = (sheet) => sheet.title ?? labelOf(sheet.sections[0]);

const isOffered = ({ analysis, sections }) =>
  !analysis || [analysis].flat().includes(state.analysis) || sections.some((name) => name in state.plant);

/** False, with a message to the user, while a box holds JSON that a redraw or a run would lose. */
export const isAllApplied = () =>
  [...document.querySelectorAll("textarea.json")].every((box) => box.reportValidity());

function choose(sheet) {
  if (!isAllApplied()) return;
  view.section = sheet.sections[0];
  redraw();
  byId(`tab-${titleOf(sheet)}`).focus();
}

function tab(sheet, sheets, chosen) {
  const place = sheets.indexOf(sheet);
  const onkeydown = (event) => {
    const next = { ArrowRight: place + 1, ArrowLeft: place - 1, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    choose(sheets.at(next % sheets.length));
  };
  return button([titleOf(sheet), html("span", { class: "count" })], () => choose(sheet), {
    id: `tab-${titleOf(sheet)}`,
    role: "tab",
    "aria-selected": String(sheet === chosen),
    "aria-controls": "sheet",
    tabindex: sheet === chosen ? 0 : -1,
    "data-sections": sheet.sections.join(" "),
    onkeydown,
  });
}

function contentOf(sheet) {
  const fields = Object.fromEntries(sheet.sections.map((name) => [name, sectionSchema(name)]));
  if (sheet.draw) return sheet.draw(fields);
  const parts = sheet.sections.map((name) =>
    part([name], fields[name], { titled: sheet.sections.length > 1 }),
  );
  return [sheet.lead?.(), parts];
}

function redraw() {
  const chosen = SHEETS.find((sheet) => sheet.sections.includes(view.section)) ?? JSON_SHEET;
  const sheets = SHEETS.filter((sheet) => sheet === chosen || isOffered(sheet));
  const focused = document.activeElement.id;
  fill(
    byId("tabs"),
    sheets.map((sheet) => tab(sheet, sheets, chosen)),
  );
  fill(byId("sheet"), contentOf(chosen)).setAttribute("aria-labelledby", `tab-${titleOf(chosen)}`);
  byId(focused)?.focus();
  showFaults();
  view.onSheet();
}

/** Turns to the sheet that says most about a plant that has just been opened. */
export function showFirstSheet() {
  view.section =
    ["network", "streams", "evaporators", "alternatives"].find((name) => name in state.plant) ?? "streams";
  view.pages.clear();
  redraw();
}

export function startSheets() {
  view.redraw = redraw;
  onChange(({ reshaped }) => {
    // The JSON sheet shows the options and dt_min too, which are edited outside it.
    const isBehind = byId("sheet").matches("[aria-labelledby=tab-JSON]:not(:focus-within, :has(:invalid))");
    if (reshaped || isBehind) redraw();
    else showFaults();
  });
}
