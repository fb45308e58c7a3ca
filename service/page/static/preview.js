// Targets and curves that follow every edit. Each is a targeting job, deleted as soon as it is read.

import { deleteJob, getJob, getJson, hasEnded, submit } from "./api.js";
import { compositeCurves, grandCompositeCurve } from "./curves.js";
import { byId, fill, html } from "./dom.js";
import { currentFaults, setPreviewFaults } from "./editor/faults.js";
import { figure, prose, typeset } from "./format.js";
import { isObject, onChange, state } from "./plant.js";

const LABEL = "page:preview";
const TYPING_PAUSE = 350; // ms
const LEFT_BEHIND = 60_000; // ms
const CURVE_SECTIONS = ["units", "dt_min", "streams", "evaporators", "heat_pumps"];

let edition = 0; // counts the changes to the plant, but for those to dt_min
let isWanted = false;
let isAsking = false;
let timer;
let targets;

/** The last result. The preview sends a `targets` event when it changes. */
export const currentTargets = () => targets;

export const isPreview = (job) => job.labels?.page === "preview";

const only = (plant, isKept) => Object.fromEntries(Object.entries(plant).filter(([key]) => isKept(key)));

/** A copy. A row that has only just been added is not yet at fault. */
function withoutNewRows(value) {
  if (isObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutNewRows(item)]));
  if (!Array.isArray(value)) return value;
  const last = value.findLastIndex((item) => !isObject(item) || Object.keys(item).length > 0);
  return value.slice(0, last + 1).map(withoutNewRows);
}

/** A year has no curves of its own, so the case with the most hours stands for it. */
function shownCase({ operating_cases: cases, ...result }) {
  const longest = cases.toSorted((one, other) => other.hours_per_year - one.hours_per_year)[0];
  return { ...result, ...longest };
}

async function target(plant) {
  let job;
  try {
    job = await submit("targeting", plant, { wait: 10, label: LABEL });
    while (!hasEnded(job)) job = await getJob(job.id, 10);
    return { result: job.result && shownCase(job.result), faults: [], trouble: job.error?.detail };
  } catch (error) {
    if (error.status !== 422) return { faults: [], trouble: error.message, isLost: true };
    // Not every analysis needs a dt_min, so its lack is no fault until one that does is run.
    const faults = error.faults.filter(({ pointer }) => pointer !== "/dt_min" || "dt_min" in plant);
    return { faults, trouble: faults.length ? "Correct the marked fields." : "Set ΔTmin to see the curves." };
  } finally {
    // One that stays is hidden from the list of jobs, and deleted at the next visit.
    if (job) deleteJob(job.id).catch(() => {});
  }
}

/** The curves do not depend on utilities, costs or rules, so trouble there does not take them away. */
async function answerFor(plant) {
  if (!plant.streams?.length && !plant.evaporators?.length) {
    return { faults: [], trouble: "The curves appear once the plant has streams." };
  }
  const whole = await target(only(plant, (key) => key !== "options"));
  const spoilsCurves = ({ pointer }) => CURVE_SECTIONS.includes(pointer.split("/")[1]);
  if (whole.result || whole.isLost || whole.faults.some(spoilsCurves)) return whole;
  return { ...whole, result: (await target(only(plant, (key) => CURVE_SECTIONS.includes(key)))).result };
}

// One question at a time keeps answers in order. While the slider moves, each is drawn as it comes.
async function ask() {
  isWanted = true;
  if (isAsking) return;
  isAsking = true;
  let isCurrent = false;
  try {
    while (isWanted) {
      isWanted = false;
      const asked = edition;
      const answer = await answerFor(withoutNewRows(state.plant));
      isCurrent = asked === edition;
      if (isCurrent) show(answer);
    }
  } finally {
    isAsking = false;
    byId("preview").setAttribute("aria-busy", String(!isCurrent));
  }
}

function figures({ units, hot_utility, cold_utility, heat_recovery, pinches, threshold }) {
  const item = (label, text, unit, kind) =>
    html(
      "div",
      { class: kind },
      html("dt", {}, label),
      html("dd", {}, text, html("span", { class: "unit" }, ` ${typeset(unit)}`)),
    );
  const [pinch] = pinches;
  const pinchLabel =
    pinches.length > 1
      ? `Hottest of ${pinches.length} pinches`
      : threshold
        ? "Threshold, hot / cold"
        : "Pinch, hot / cold";
  return [
    item("Minimum hot utility", figure(hot_utility), units.power, "hot"),
    item("Minimum cold utility", figure(cold_utility), units.power, "cold"),
    item("Heat recovered", figure(heat_recovery), units.power),
    pinch && item(pinchLabel, `${figure(pinch.hot)} / ${figure(pinch.cold)}`, units.temperature),
  ];
}

const unitTarget = ({ name, min_exchangers: { at_min_energy, n_minus_one } }) =>
  (name ? `This is the operating case “${name}”. ` : "") +
  `Minimum number of units: ${at_min_energy} (N − 1 gives ${n_minus_one})`;

/** With no result, the old curves stay, faded, so that the page keeps still; the old figures go. */
function show({ result, faults, trouble }) {
  setPreviewFaults(faults);
  targets = result;
  byId("preview").dispatchEvent(new Event("targets"));
  fill(byId("preview-trouble"), trouble && html("p", { class: "notice warning" }, prose(trouble)));
  byId("preview").classList.toggle("outdated", !result);
  fill(byId("unit-target"), result && unitTarget(result));
  if (!result)
    return byId("figures")
      .querySelectorAll("dd")
      .forEach((value) => fill(value, "–"));
  fill(byId("figures"), figures(result));
  fill(byId("curves"), compositeCurves(result), grandCompositeCurve(result));
}

/** Those of a tab that was closed while it waited. */
export async function deleteOldPreviews() {
  const { jobs } = await getJson(`/v1/jobs?${new URLSearchParams({ label: LABEL })}`);
  const old = jobs.filter((job) => Date.now() - Date.parse(job.created_at) > LEFT_BEHIND);
  await Promise.allSettled(old.map((job) => deleteJob(job.id)));
}

export function startPreview() {
  onChange(({ path, reshaped }) => {
    if (path[0] === "options") return;
    // The grid diagram checks its own edits, and they change no target.
    if (reshaped && path.join() === "network" && targets && !currentFaults().length) return;
    if (path[0] !== "dt_min") edition += 1;
    if (reshaped && !path.length)
      ["figures", "unit-target", "curves", "preview-trouble"].forEach((id) => fill(byId(id)));
    byId("preview").setAttribute("aria-busy", "true");
    clearTimeout(timer);
    if (reshaped || path[0] === "dt_min") ask();
    else timer = setTimeout(ask, TYPING_PAUSE);
  });
}
