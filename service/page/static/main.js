// Starts the page's parts and joins them.

import { startApproach } from "./approach.js";
import { byId, save } from "./dom.js";
import { isAllApplied, startSheets } from "./editor/sheets.js";
import { fileName, prettyJson } from "./format.js";
import { startGrid } from "./grid/editor.js";
import { listJobs, startHistory } from "./history.js";
import { closeJob, jobInAddress, reopen, watch } from "./job.js";
import { startKey } from "./key.js";
import { guarded } from "./notices.js";
import { canRedo, canUndo, onChange, redo, restoreDraft, state, undo } from "./plant.js";
import { deleteOldPreviews, startPreview } from "./preview.js";
import { startRunner } from "./runner.js";
import { listExamples, startSources } from "./sources.js";
import { loadSpec } from "./spec.js";

function startPlantBar() {
  byId("undo").onclick = undo;
  byId("redo").onclick = redo;
  byId("save-plant").onclick = () => {
    const blob = new Blob([`${prettyJson(state.plant)}\n`], { type: "application/json" });
    if (isAllApplied()) save(blob, `${fileName(state.plant.name)}.json`);
  };
  onChange(() => {
    byId("workspace").hidden = false;
    byId("plant-name").textContent = state.plant.name ?? "Unnamed plant";
    byId("undo").disabled = !canUndo();
    byId("redo").disabled = !canRedo();
  });
}

async function start() {
  startKey();
  await loadSpec();
  startPlantBar();
  startSheets();
  startGrid();
  startApproach();
  startPreview();
  startRunner(watch);
  startHistory({ onOpen: reopen, onDeleted: closeJob });
  restoreDraft();
  startSources();
  await Promise.all([listExamples(), listJobs(), deleteOldPreviews()]);
  const openLinkedJob = () => jobInAddress() && reopen(jobInAddress());
  addEventListener("hashchange", openLinkedJob);
  openLinkedJob();
}

guarded("The page could not start. Reload it to try again.", start)();
