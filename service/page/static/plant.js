// The plant document being edited: exactly what is posted. An edit touches its own path and nothing else.

import { keep, recall } from "./memory.js";

const MOST_UNDOS = 100;
const MOST_UNDO_CHARACTERS = 50e6;

// `setAside` has the options of the analyses that are not chosen. `grid` has what the grid diagram knows
// beside the network: the regions of its steps, and the changes that a search made.
export const state = { plant: null, analysis: "targeting", setAside: {}, grid: {} };

const listeners = [];
let undos = [];
let redos = [];
let lastPointer = null;

/** Listeners get `{path, reshaped}`; `reshaped` asks for a redraw, and an empty path means a new plant. */
export const onChange = (listener) => listeners.push(listener);

const announce = (path, reshaped) => listeners.forEach((listener) => listener({ path, reshaped }));

export const isObject = (value) => value !== null && typeof value === "object" && !Array.isArray(value);

export const pointerOf = (path) =>
  path.map((step) => `/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");

export const pathOf = (pointer) =>
  pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));

export const valueAt = (path) =>
  path.reduce((place, step) => (Object.hasOwn(place ?? {}, step) ? place[step] : undefined), state.plant);

/** Undefined removes the field, and with it any object that only held it. The item of a list stays. */
export function write(path, value) {
  const [above, key] = [path.slice(0, -1), path.at(-1)];
  if (!path.length) {
    state.plant = value;
  } else if (value !== undefined) {
    if (!valueAt(above)) write(above, {});
    valueAt(above)[key] = value;
  } else if (valueAt(above)) {
    delete valueAt(above)[key];
    if (typeof above.at(-1) === "string" && !Object.keys(valueAt(above)).length) write(above, undefined);
  }
}

/** Typing on in one field is one step to undo. */
function remember(pointer) {
  if (state.plant && (pointer === null || pointer !== lastPointer)) {
    const snapshot = JSON.stringify(state);
    undos = [...undos, snapshot].slice(
      -Math.min(MOST_UNDOS, Math.ceil(MOST_UNDO_CHARACTERS / snapshot.length)),
    );
  }
  lastPointer = pointer;
  redos = [];
}

export function edit(path, value) {
  remember(pointerOf(path));
  write(path, value);
  announce(path, false);
}

/** Makes the writes of `change`, all at or under this path, as one step. */
export function reshape(path, change) {
  remember(null);
  change();
  announce(path, true);
}

export function openPlant(plant, analysis, grid = {}) {
  reshape([], () => Object.assign(state, { plant, analysis, setAside: {}, grid }));
}

export function chooseAnalysis(analysis) {
  reshape(["options"], () => {
    state.setAside[state.analysis] = state.plant.options;
    write(["options"], state.setAside[analysis]);
    state.analysis = analysis;
  });
}

export const canUndo = () => undos.length > 0;

export const canRedo = () => redos.length > 0;

const allButNetwork = () => JSON.stringify([state.analysis, { ...state.plant, network: undefined }]);

function travel(from, to) {
  if (!from.length) return;
  const before = allButNetwork();
  to.push(JSON.stringify(state));
  Object.assign(state, JSON.parse(from.pop()));
  lastPointer = null;
  announce(allButNetwork() === before ? ["network"] : [], true);
}

export const undo = () => travel(undos, redos);
export const redo = () => travel(redos, undos);

export function restoreDraft() {
  addEventListener("pagehide", () => keep("draft", state.plant && JSON.stringify(state)));
  const draft = JSON.parse(recall("draft"));
  if (draft) reshape([], () => Object.assign(state, draft));
}
