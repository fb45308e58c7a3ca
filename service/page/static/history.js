// The list of earlier jobs.

import { deleteJob, getJson, hasEnded } from "./api.js";
import { button, byId, fill, html } from "./dom.js";
import { labelOf } from "./labels.js";
import { guarded } from "./notices.js";
import { isPreview } from "./preview.js";

const FIRST_PAGE = "/v1/jobs?limit=15";
const CATCH_UP_INTERVAL = 5000; // ms
const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

let jobs = [];
let nextPage = null;
let handlers;

function item(job) {
  const title = `${labelOf(job.analysis)}: ${job.name ?? "unnamed plant"}`;
  const when = WHEN.format(new Date(job.created_at));
  const details = html(
    "span",
    { class: "hint" },
    html("span", { class: `status ${job.status}` }, job.status),
    ` · ${when}`,
  );
  const remove = guarded("The job could not be deleted.", async () => {
    if (!confirm(`Delete this job and its result?\n\n${title}, ${when}`)) return;
    await deleteJob(job.id);
    handlers.onDeleted(job.id);
    jobs = jobs.filter(({ id }) => id !== job.id);
    draw();
    byId("refresh-jobs").focus();
  });
  return html(
    "li",
    {},
    button([html("span", {}, title), details], () => handlers.onOpen(job.id), { class: "entry" }),
    button("×", remove, { class: "sign", "aria-label": `Delete ${title}, ${when}`, title: "Delete" }),
  );
}

function draw() {
  fill(byId("jobs"), jobs.map(item));
  byId("no-jobs").hidden = jobs.length > 0;
  byId("older-jobs").hidden = nextPage === null;
}

async function load(path, kept) {
  const page = await getJson(path);
  jobs = [...kept, ...page.jobs.filter((job) => !isPreview(job) && !kept.some(({ id }) => id === job.id))];
  nextPage = page.next;
  draw();
}

export const listJobs = () => load(FIRST_PAGE, []);

/** Keeps the list up with the job that is being watched. */
export function noteJob({ result, ...job }) {
  if (jobs.some(({ id, status }) => id === job.id && status === job.status)) return;
  jobs = [job, ...jobs.filter(({ id }) => id !== job.id)].sort(
    (one, other) => Date.parse(other.created_at) - Date.parse(one.created_at),
  );
  draw();
}

/** For jobs that run on while another is on show. A failure here is left for the next look. */
async function catchUp() {
  if (document.hidden || jobs.every(hasEnded)) return;
  const page = await getJson(FIRST_PAGE).catch(() => ({ jobs: [] }));
  page.jobs.filter((job) => jobs.some((known) => known.id === job.id && !hasEnded(known))).forEach(noteJob);
}

export function startHistory(given) {
  handlers = given;
  setInterval(catchUp, CATCH_UP_INTERVAL);
  byId("refresh-jobs").onclick = guarded("The jobs could not be listed.", listJobs);
  byId("older-jobs").onclick = guarded("The jobs could not be listed.", () => load(nextPage, jobs));
}
