// Keeps the server's evaluation and layout up with the plant. An edit is applied once the server has taken it.

import { getJson } from "../api.js";
import { reshape, state } from "../plant.js";
import { Design } from "./design.js";
import { follow, followersIn, releasing, stateOf } from "./followers.js";

/** `grid` is the answer for the plant as it stands, and `problem` says why there is none. */
export const live = { grid: null, problem: null, caseName: null, onAnswer: () => {}, onBusy: () => {} };

let answered = null; // the request that `live` answers
let queue = Promise.resolve();
let waiting = 0;

export const currentDesign = () => new Design(state.plant, state.grid.regions, live.grid.operating_case);

/** Left out, the server shows the case that the plant names, or else its longest. */
function caseOnShow() {
  const isKnown = [state.plant.operating_cases].flat().some((each) => each?.name === live.caseName);
  return isKnown && { operating_case: live.caseName };
}

/** The plant without the options of its analysis, and with those given. */
export function requestFor(design, options) {
  const regions = Object.fromEntries([...design.regions].filter(([, steps]) => steps.length));
  return { ...state.plant, ...design.sections, options: { regions, ...options } };
}

/** A network that was typed as JSON may have any shape, so it is sent as it is for the server to judge. */
function currentRequest() {
  const { regions = {} } = state.grid;
  return JSON.stringify({ ...state.plant, ...caseOnShow(), options: { regions } });
}

const post = (body) =>
  getJson("/v1/grid", { method: "POST", headers: { "Content-Type": "application/json" }, body });

/** One request at a time, so that each edit starts from the one before it. */
function inTurn(task) {
  live.onBusy(++waiting > 0);
  const turn = queue.then(task).finally(() => live.onBusy(--waiting > 0));
  queue = turn.catch(() => {});
  return turn;
}

export const refresh = () =>
  inTurn(async () => {
    const request = currentRequest();
    if (request === answered) return;
    const answer = await post(request).then(
      (grid) => ({ grid, problem: null }),
      (problem) => ({ grid: null, problem }),
    );
    if (request !== currentRequest()) return;
    answered = answer.problem?.isTemporary ? null : request;
    Object.assign(live, answer).onAnswer();
  });

/** Keys that are pressed ahead of an answer act on the diagram that it brings. */
export const whenSettled = (action) => (waiting ? queue.then(() => whenSettled(action)) : action());

/** Writes a design into the plant, as one step to undo. */
export function commit(sections, grid, beforeDrawing) {
  const addsUtility = sections.utilities?.length > (state.plant.utilities?.length ?? 0);
  reshape([addsUtility ? "utilities" : "network"], () => {
    Object.assign(state.plant, sections);
    state.grid = grid;
    beforeDrawing?.();
  });
}

/**
 * `edit` changes a `Design`, and may return the server's options for an exchanger to work out. If the server
 * refuses, the plant stays as it was and the promise is rejected. `onTaken` gets any remarks, before the redraw.
 */
export const change = (edit, onTaken) =>
  inTurn(async () => {
    const before = currentRequest();
    if (before !== answered || !live.grid) throw new Error("The diagram was not up to date. Try again.");
    const design = currentDesign();
    const candidates = followersIn(live.grid, design).map((name) => [name, stateOf(design, name)]);
    const options = edit(design);
    const isUntouched = ([name, old]) =>
      old === stateOf(design, name) && name !== options?.tick_off && name !== options?.reach?.exchanger;
    const followers = candidates.filter(isUntouched).map(([name]) => name);
    const ask = (request) => post(JSON.stringify({ ...request, ...caseOnShow() }));
    let grid = await ask(releasing(requestFor(design, options), followers));
    if (grid.solved) {
      const { name, hot, cold, duty } = grid.solved;
      design.set(name, { hot, cold });
      const isNew = !state.plant.network?.exchangers.some((each) => each.name === name);
      if (options.tick_off || options.reach) design.setDuty(name, duty, isNew);
    }
    const remarks = [grid.note, ...follow(design, followers, live.grid, grid)].filter(Boolean);
    if (followers.length) grid = await ask(requestFor(design));
    if (before !== currentRequest()) throw new Error("The plant changed meanwhile. Try again.");
    commit(design.sections, { regions: requestFor(design).options.regions }, () => {
      answered = currentRequest();
      live.grid = grid;
    });
    onTaken(remarks);
    live.onAnswer();
  });
