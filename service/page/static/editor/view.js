// Which part of the plant is on show: the tab, and each table's page and columns.

import { pointerOf } from "../plant.js";

export const PAGE_ROWS = 100;

export const view = {
  section: "streams",
  pages: new Map(), // by the pointer of a list
  widened: new Set(), // the pointers of lists that show every column
  unfolded: new Map(), // by the pointer of an object
  redraw: () => {},
  onSheet: () => {}, // called after each redraw
};

export const elementAt = (pointer) => document.querySelector(`[data-pointer="${CSS.escape(pointer)}"]`);

/** The element for this path, or for the nearest thing that holds it. */
export function nearestElement(path) {
  return elementAt(pointerOf(path)) ?? (path.length > 1 ? nearestElement(path.slice(0, -1)) : null);
}

export function unfoldTo(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details"))
    fold.open = true;
}

/** Turns to the tab and the page that hold this path, and puts the cursor there. */
export function reveal(path) {
  if (!["options", "dt_min"].includes(path[0])) view.section = path[0];
  view.unfolded.set(pointerOf(path.slice(0, 1)), true);
  path.forEach((step, depth) => {
    if (/^\d+$/.test(step)) view.pages.set(pointerOf(path.slice(0, depth)), Math.floor(step / PAGE_ROWS));
  });
  view.redraw();
  const element = nearestElement(path) ?? document.querySelector("#sheet");
  unfoldTo(element);
  const place = element.matches("input, select, textarea")
    ? element
    : element.querySelector("input, select, textarea");
  (place ?? [...element.querySelectorAll("button")].at(-1))?.focus();
}
