// Every request to the public API. Each carries the key, so downloads are fetched and never linked.

import { askForKey, currentKey } from "./key.js";

const TEMPORARY = [0, 429, 502, 503, 504];
// Behind a proxy the server may be under a path such as /pinch. Its own links have that prefix already.
const ROOT = new URL("..", import.meta.url).pathname.slice(0, -1);
const underRoot = (path) => (path.startsWith(`${ROOT}/v1/`) ? path : ROOT + path);

export class Problem extends Error {
  constructor(status, { detail, errors = [], questions = [], reading }) {
    super(detail ?? `The server answered ${status}.`);
    this.status = status;
    this.faults = errors;
    this.questions = questions;
    this.reading = reading;
    this.isTemporary = TEMPORARY.includes(status);
  }
}

export async function request(path, options = {}) {
  for (;;) {
    const key = currentKey();
    const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
    const reply = await fetch(underRoot(path), { ...options, headers }).catch(() => {
      throw new Problem(0, { detail: "The server does not answer." });
    });
    if (reply.ok) return reply;
    const problem = new Problem(reply.status, await reply.json().catch(() => ({})));
    if (reply.status !== 401 || (key === currentKey() && !(await askForKey()))) throw problem;
  }
}

export const getJson = async (path, options) => (await request(path, options)).json();

export const hasEnded = (job) => job.status !== "queued" && job.status !== "running";

export function submit(analysis, plant, { wait, label }) {
  return getJson(`/v1/${analysis}${label ? `?${new URLSearchParams({ label })}` : ""}`, {
    method: "POST",
    headers: { "Content-Type": "application/json", Prefer: `wait=${wait}` },
    body: JSON.stringify(plant),
  });
}

const jobPath = (id) => `/v1/jobs/${encodeURIComponent(id)}`;

export const getJob = (id, wait) => getJson(jobPath(id), wait ? { headers: { Prefer: `wait=${wait}` } } : {});

export const cancelJob = (id) => getJson(`${jobPath(id)}/cancel`, { method: "POST" });

export const deleteJob = (id) => request(jobPath(id), { method: "DELETE", keepalive: true });

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
