// Where a plant comes from: a file, pasted cells, an example, or nothing.

import { getJson, request } from "./api.js";
import { button, byId, fill, html, save } from "./dom.js";
import { showFirstSheet } from "./editor/sheets.js";
import { USUAL_DT_MIN, plantIn, questionsForm } from "./importing.js";
import { clearNotice, guarded, notify, sentencesOf } from "./notices.js";
import { isObject, openPlant, state } from "./plant.js";
import { placeInReading, showReading } from "./reading.js";
import { analyses, fieldsOf } from "./spec.js";

const OWN_SECTIONS = { network: "evaluation", alternatives: "economics", steam_system: "cogeneration" };

let latest = null; // a slow file must not replace a plant that was opened after it

export function showSources(isShown) {
  byId("sources").hidden = !isShown;
  byId("open").setAttribute("aria-expanded", String(isShown));
}

export function open(plant, analysis, grid) {
  latest = null;
  clearNotice();
  showReading();
  openPlant(plant, analysis, grid);
  showFirstSheet();
  showSources(false);
  byId("plant-name").focus();
}

/** Of these analyses, the one that the plant seems written for. */
function analysisFor(plant, candidates) {
  const options = isObject(plant.options) ? Object.keys(plant.options) : [];
  const takes = (name) => options.every((key) => key in fieldsOf(analyses.get(name).request.options));
  const own = Object.entries(OWN_SECTIONS)
    .filter(([section]) => section in plant)
    .map(([, name]) => name);
  const preferred = [...own, ...(plant.streams ? ["targeting"] : ["evaporation"]), ...candidates];
  return preferred.filter((name) => candidates.includes(name)).find(takes) ?? candidates[0];
}

async function read(blobs, name, heading, answers = {}) {
  const turn = (latest = {});
  const readAgain = (more) => read(blobs, name, heading, { ...answers, ...more });
  const place = placeInReading();
  notify("busy", `Reading ${name}…`, []);
  try {
    const { plant, warnings, reading } = await plantIn(blobs, name, answers);
    if (turn !== latest) return;
    open(plant, analysisFor(plant, [...analyses.keys()]));
    byId("cells").value = "";
    if (warnings.length) notify("warning", "Please check what was assumed in reading the table:", warnings);
    showReading(reading, [], readAgain, place);
  } catch (error) {
    if (turn !== latest) return;
    const asked = new Set(error.questions?.map(({ detail }) => detail));
    const faults = sentencesOf(error).filter((text) => !asked.has(text));
    const form = questionsForm(error, readAgain);
    if (faults.length) notify("error", heading, faults, form);
    else notify("warning", "The table can be read in more than one way.", [], form);
    showReading(error.reading, error.faults, readAgain, place);
  }
}

function readFiles(files) {
  const names = files.map((file) => file.name);
  return read(files, names[0].replace(/\.\w+$/, "") || "Plant", `${names.join(", ")} could not be read.`);
}

const readCells = (text) => read([new Blob([text])], "Pasted streams", "These cells could not be read.");

function listenForFiles() {
  byId("choose-file").onclick = () => byId("file").click();
  byId("file").onchange = ({ target }) => {
    if (target.files.length) readFiles([...target.files]);
    target.value = "";
  };
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    if (event.dataTransfer.files.length) readFiles([...event.dataTransfer.files]);
  });
}

function listenForCells() {
  byId("read-cells").onclick = () => readCells(byId("cells").value);
  addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    const isOurs = !event.target.closest("input, select, textarea") && !event.defaultPrevented;
    if (isOurs && text.trim().includes("\n")) readCells(text);
  });
}

export async function listExamples() {
  const { examples } = await getJson("/v1/examples");
  const item = ({ name, title, description, analyses: fitting }) => {
    const choose = guarded("The example could not be opened.", async () => {
      const plant = await getJson(`/v1/examples/${name}`);
      open(plant, analysisFor(plant, fitting));
    });
    const source = html("span", { class: "hint", title: description }, description);
    return html("li", {}, button([html("span", {}, title), source], choose, { class: "entry" }));
  };
  fill(byId("examples"), examples.map(item));
}

export function startSources() {
  listenForFiles();
  listenForCells();
  showSources(!state.plant);
  byId("open").onclick = () => {
    showSources(byId("sources").hidden || !state.plant);
    scrollTo(0, 0);
  };
  byId("close-reading").onclick = () => showReading();
  byId("start-empty").onclick = () =>
    open({ name: "New plant", dt_min: USUAL_DT_MIN.K, streams: [{}] }, "targeting");
  byId("template").onclick = guarded("The template could not be downloaded.", async () => {
    save(await (await request("/v1/imports/template.xlsx")).blob(), "pinchworks-template.xlsx");
  });
}
