// Choosing an analysis and its options, and running it.

import { submit } from "./api.js";
import { byId, fill, html } from "./dom.js";
import { setRunFaults, showFaults } from "./editor/faults.js";
import { content } from "./editor/forms.js";
import { isAllApplied } from "./editor/sheets.js";
import { reveal } from "./editor/view.js";
import { prose } from "./format.js";
import { labelOf } from "./labels.js";
import { guarded } from "./notices.js";
import { chooseAnalysis, onChange, pathOf, state } from "./plant.js";
import { analyses } from "./spec.js";

// The analyses by the question that they answer, in the order of a study.
const QUESTIONS = [
  ["How much could be saved?", ["targeting", "supertargeting", "lp"]],
  ["Which network, new or retrofitted?", ["synthesis"]],
  ["Does it work, and does it pay?", ["evaluation", "flexibility", "economics"]],
  ["What of steam and power?", ["total-site", "cogeneration", "heat-pumps"]],
  ["How do the evaporators run?", ["evaporation", "sugar-mill"]],
];

function choice(name) {
  const onclick = (event) => (isAllApplied() ? chooseAnalysis(name) : event.preventDefault());
  return html(
    "label",
    { class: "chip" },
    html("input", { type: "radio", name: "analysis", value: name, onclick }),
    labelOf(name),
  );
}

function showAnalysis() {
  const { summary, request } = analyses.get(state.analysis);
  for (const radio of byId("analyses").querySelectorAll("input"))
    radio.checked = radio.value === state.analysis;
  fill(byId("analysis-summary"), prose(summary));
  const { regions: _setByTheGrid, ...properties } = request.options?.properties ?? {};
  fill(byId("options"), request.options && content(["options"], { ...request.options, properties }));
  showFaults();
}

/** `onJob` gets each job that the server accepts. */
export function startRunner(onJob) {
  const others = [...analyses.keys()].filter((name) => !QUESTIONS.some(([, names]) => names.includes(name)));
  const group = ([question, names]) => {
    const choices = names.filter((name) => analyses.has(name)).map(choice);
    return choices.length > 0 && [html("span", { class: "hint" }, question), html("div", {}, choices)];
  };
  fill(byId("analyses"), [...QUESTIONS, ["Others", others]].map(group));
  onChange(({ path, reshaped }) => {
    if (!path.length || (reshaped && path[0] === "options")) showAnalysis();
  });
  byId("run").onclick = guarded("The analysis could not be started.", async () => {
    if (!isAllApplied() || byId("run").ariaDisabled === "true") return;
    byId("run").ariaDisabled = "true";
    try {
      const job = await submit(state.analysis, state.plant, { wait: 1 });
      setRunFaults([]);
      onJob(job);
    } catch (error) {
      if (error.status !== 422 || !error.faults.length) throw error;
      setRunFaults(error.faults);
      reveal(pathOf(error.faults[0].pointer));
    } finally {
      byId("run").ariaDisabled = "false";
    }
  });
}
