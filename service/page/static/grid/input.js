// The mouse and the keys on the diagram, and its pan and zoom.

import { byId } from "../dom.js";
import { redo, undo } from "../plant.js";
import { addUtility, hold, pick, pickedItem, putDown, remove, session, split, takesHeld } from "./actions.js";
import { whenSettled } from "./live.js";

const DRAG_START = 5; // px
const SCROLL_ZONE = 36; // px from an edge, within which a drag scrolls
const SCROLL_STEP = 14; // px for each frame
const ZOOM_STEP = 1.25;
const READABLE = 0.8;
const [MIN_ZOOM, MAX_ZOOM] = [0.05, 2.5];

export const camera = { scale: null };

const viewport = () => byId("grid-view");
const itemOf = (element) => session.drawing?.items.get(element?.closest("[data-key]")?.dataset.key);

/** Keeps the point at this distance from the viewport's corner where it is. */
function zoomTo(wanted, x = viewport().clientWidth / 2, y = viewport().clientHeight / 2) {
  const [view, old] = [viewport(), camera.scale];
  const [left, top] = [view.scrollLeft, view.scrollTop];
  camera.scale = Math.min(MAX_ZOOM, Math.max(MIN_ZOOM, wanted));
  session.drawing?.zoom(camera.scale);
  view.scrollTo(((left + x) * camera.scale) / old - x, ((top + y) * camera.scale) / old - y);
}

function fittingScale() {
  const { wholeWidth = 1, height = 1 } = session.drawing ?? {};
  const tallest = parseFloat(getComputedStyle(viewport()).maxHeight);
  return Math.min(1, (viewport().offsetWidth - 4) / wholeWidth, (tallest - 4) / height);
}

const fit = () => zoomTo(fittingScale());

/** A plant opens with as much of it on show as stays readable. */
export const firstScale = () => Math.max(READABLE, fittingScale());

/** The stretch under the pointer, even where a link or a label lies over it. */
const slotAt = ({ clientX, clientY }) =>
  document.elementsFromPoint(clientX, clientY).map(itemOf).find(takesHeld);

function onSheet({ clientX, clientY }) {
  return new DOMPoint(clientX, clientY).matrixTransform(session.drawing.sheet.getScreenCTM().inverse());
}

function showDrag(origin, event) {
  const { band, sheet } = session.drawing;
  const { x, y } = onSheet(event);
  const ends = { x1: origin.x, y1: origin.y, x2: x, y2: y, visibility: "visible" };
  Object.entries(ends).forEach(([name, value]) => band.setAttribute(name, value));
  sheet.querySelector(".over")?.classList.remove("over");
  slotAt(event)?.element.classList.add("over");
}

function scrollTowards({ clientX, clientY }) {
  const { left, right, top, bottom } = viewport().getBoundingClientRect();
  const [names, , remarks] = session.drawing.panels.map((panel) => panel.getBoundingClientRect().width);
  const step = (at, low, high) => SCROLL_STEP * ((at > high - SCROLL_ZONE) - (at < low + SCROLL_ZONE));
  viewport().scrollBy(
    step(clientX, left + names, right - remarks),
    step(clientY, top, Math.min(bottom, innerHeight)),
  );
}

/** A press on an item picks it or drags it. A press anywhere else pans. */
function onPress(press) {
  if (press.button !== 0 || !session.drawing || press.target === viewport()) return;
  const pressedOn = session.drawing;
  const [view, item] = [viewport(), itemOf(press.target)];
  if (session.held) return putDown(slotAt(press));
  const [left, top] = [view.scrollLeft, view.scrollTop];
  const origin = item?.type === "slot" ? { x: onSheet(press).x, y: item.y } : item;
  const isDraggable = item && item.type !== "split";
  const gesture = new AbortController();
  let last = null;
  const follow = () => {
    if (gesture.signal.aborted || !session.held) return;
    scrollTowards(last);
    showDrag(origin, last);
    requestAnimationFrame(follow);
  };
  const onMove = (event) => {
    const [across, down] = [event.clientX - press.clientX, event.clientY - press.clientY];
    if (!last && Math.hypot(across, down) < DRAG_START) return;
    const isFirst = !last;
    last = event;
    if (!isDraggable) return view.scrollTo(left - across, top - down);
    if (!isFirst || pressedOn !== session.drawing) return; // an answer has moved the places meanwhile
    hold(item);
    follow();
  };
  const onRelease = (event) => {
    gesture.abort();
    session.drawing?.band.setAttribute("visibility", "hidden");
    if (session.held) putDown(event.type === "pointerup" ? slotAt(event) : null);
    else if (!last) pick(item);
  };
  addEventListener("pointermove", onMove, gesture);
  ["pointerup", "pointercancel"].forEach((type) => addEventListener(type, onRelease, gesture));
}

/** The next item along the row, or the nearest on the next row. While something is held, only where it can go. */
function neighbour(from, [across, down]) {
  const offered = [...session.drawing.items.values()].filter((item) => !session.held || takesHeld(item));
  const ahead = offered.filter((item) =>
    across ? item.y === from.y && (item.x - from.x) * across > 0 : (item.y - from.y) * down > 0,
  );
  const aside = ({ x, left = x, right = x }) =>
    Math.max(0, left - from.x, from.x - right) + Math.abs(x - from.x) / 1e3;
  return ahead.sort(
    (one, other) => Math.abs(one.y - from.y) - Math.abs(other.y - from.y) || aside(one) - aside(other),
  )[0];
}

function go(direction) {
  const next = neighbour(pickedItem(), direction);
  if (next) pick(next);
}

function enter(item) {
  if (session.held) putDown(item);
  else if (item.type === "slot") hold(item);
  else byId("grid-inspector").querySelector("input.number")?.select();
}

const KEYS = {
  ArrowLeft: () => go([-1, 0]),
  ArrowRight: () => go([1, 0]),
  ArrowUp: () => go([0, -1]),
  ArrowDown: () => go([0, 1]),
  Enter: enter,
  " ": enter,
  Delete: (item) => item.type !== "slot" && remove(item),
  Backspace: (item) => item.type !== "slot" && remove(item),
  u: (item) => item.type === "slot" && addUtility(item),
  s: (item) => item.type !== "split" && split(item),
  m: (item) => item.type === "end" && hold(item),
  "+": () => zoomTo(camera.scale * ZOOM_STEP),
  "=": () => zoomTo(camera.scale * ZOOM_STEP),
  "-": () => zoomTo(camera.scale / ZOOM_STEP),
  0: fit,
};

function backToDiagram() {
  hold(null);
  pickedItem()?.element.focus();
}

const diagramAction = (key) => KEYS[key.length === 1 ? key.toLowerCase() : key];
const FIELD_KEYS = {
  Enter: () => document.activeElement.dispatchEvent(new Event("change")),
  Backspace: () => document.execCommand("delete"),
};

/** An earlier key may have moved the focus to a field. Only `execCommand` edits one as typing does. */
function applyKey(key) {
  if (key === "Escape") backToDiagram();
  else if (!document.activeElement.matches("#grid input")) pickedItem() && diagramAction(key)?.(pickedItem());
  else if (key.length === 1) document.execCommand("insertText", false, key);
  else FIELD_KEYS[key]?.();
}

let keysAhead = 0;

/** Once one key waits for an answer, those after it wait too, so that no digit of a number is lost. */
function onGridKey(event) {
  const { key = "", target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const isOnDiagram = viewport().contains(target) && diagramAction(key);
  const isKnown = key.length === 1 || key === "Escape" || diagramAction(key);
  if (!isOnDiagram && !(keysAhead && isKnown && target.matches("input, [data-key]"))) return;
  event.preventDefault();
  event.stopPropagation();
  keysAhead++;
  whenSettled(() => {
    keysAhead--;
    applyKey(key);
  });
}

/** Undo and Escape work wherever the focus is, but a text field keeps its own undo. */
function onPageKey(event) {
  if (byId("grid").hidden) return;
  if (event.key === "Escape" && (session.held || event.target.closest("#grid"))) backToDiagram();
  const travel = { z: event.shiftKey ? redo : undo, y: redo }[event.key?.toLowerCase()];
  if (!travel || !(event.ctrlKey || event.metaKey) || event.target.closest("input, textarea")) return;
  event.preventDefault();
  whenSettled(travel);
}

function onWheel(event) {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  const { left, top } = viewport().getBoundingClientRect();
  zoomTo(
    camera.scale * ZOOM_STEP ** -Math.max(-1, Math.min(1, event.deltaY / 50)),
    event.clientX - left,
    event.clientY - top,
  );
}

export function startInput() {
  viewport().addEventListener("pointerdown", onPress);
  byId("grid").addEventListener("keydown", onGridKey);
  viewport().addEventListener("wheel", onWheel, { passive: false });
  // A finger on an item drags it and does not scroll. `touch-action` has no effect on the parts of an SVG.
  viewport().addEventListener("touchmove", (event) => itemOf(event.target) && event.preventDefault(), {
    passive: false,
  });
  viewport().addEventListener("focusin", ({ target }) => {
    const item = itemOf(target);
    if (item && item.key !== session.picked) pick(item);
  });
  addEventListener("keydown", onPageKey);
  byId("grid-in").onclick = KEYS["+"];
  byId("grid-out").onclick = KEYS["-"];
  byId("grid-fit").onclick = fit;
}
