// The job on show: its progress while it runs, then its result. The address names it, so a reload returns to it.

import { cancelJob, getJob, hasEnded, pause } from "./api.js";
import { byId, fill, html } from "./dom.js";
import { figure, prose } from "./format.js";
import { noteJob } from "./history.js";
import { labelOf } from "./labels.js";
import { guarded } from "./notices.js";
import { clearResult, showResult } from "./result.js";

const LEAST_INTERVAL = 400; // ms between two looks at a job
const RETRY_INTERVAL = 2000; // ms

let watching = null;

const say = (text) => byId("job-status").textContent === text || fill(byId("job-status"), text);

function statusOf({ analysis, status, progress, result, cancel_requested }) {
  if (status === "cancelled")
    return result ? "Stopped early. This is the best that it had found." : "Cancelled.";
  if (status === "succeeded") return "Done.";
  if (status === "failed") return "No result.";
  if (cancel_requested) return "Stopping…";
  if (status === "queued") return "Waiting for a worker…";
  return analysis === "synthesis" && !progress.fraction
    ? "Preparing the search; a server's first takes longer…"
    : "Running…";
}

function show(job) {
  noteJob(job);
  say(statusOf(job));
  byId("job-progress").hidden = hasEnded(job);
  byId("cancel").disabled = job.cancel_requested;
  const { fraction, best_cost: bestCost } = job.progress;
  if (fraction > 0) byId("progress").value = fraction;
  else byId("progress").removeAttribute("value");
  fill(
    byId("best-cost"),
    bestCost !== null && ["Best so far: ", html("strong", {}, figure(bestCost)), " a year"],
  );
  fill(
    byId("job-error"),
    job.error && html("p", { class: "notice error", role: "alert" }, prose(job.error.detail)),
  );
}

/** The job a moment later. It outlives a restart of the server, so the page waits for that too. */
async function later(job) {
  try {
    return (await Promise.all([getJob(job.id, 1), pause(LEAST_INTERVAL)]))[0];
  } catch (error) {
    if (!error.isTemporary) throw error;
    say(`${error.message} Trying again…`);
    await pause(RETRY_INTERVAL);
    return null;
  }
}

export const watch = guarded("The job could not be shown.", async (job) => {
  const turn = (watching = {});
  history.replaceState(null, "", `#job=${job.id}`);
  clearResult();
  fill(byId("job-title"), labelOf(job.analysis), job.name && `: ${job.name}`);
  byId("cancel").onclick = guarded("The job could not be cancelled.", async () => {
    byId("job-title").focus({ preventScroll: true }); // the button is about to go
    const { cancel_requested } = await cancelJob(job.id);
    if (turn === watching && !hasEnded(job)) show({ ...job, cancel_requested });
  });
  byId("job").hidden = false;
  show(job);
  byId("job-title").focus({ preventScroll: true });
  byId("job").scrollIntoView();
  while (!hasEnded(job)) {
    const next = await later(job).catch((error) => {
      if (turn !== watching) return;
      closeJob(job.id);
      throw error;
    });
    if (turn !== watching) return;
    if (next) show((job = next));
  }
  await showResult(job, () => turn === watching);
});

export const reopen = guarded("The job could not be opened.", async (id) => watch(await getJob(id)));

export const jobInAddress = () => new URLSearchParams(location.hash.slice(1)).get("job");

export function closeJob(id) {
  if (id !== jobInAddress()) return;
  watching = null;
  byId("job").hidden = true;
  history.replaceState(null, "", location.pathname);
}
