// The live grid diagram on the Network tab: joins its parts, and redraws them with each answer of the server.

import { button, byId, fill, html } from "../dom.js";
import { reveal, view } from "../editor/view.js";
import { prose, typeset } from "../format.js";
import { onChange, pathOf, state } from "../plant.js";
import { pickedItem, session, takesHeld } from "./actions.js";
import { draw } from "./drawing.js";
import { casePicker, chains, findings, totals } from "./findings.js";
import { camera, firstScale, startInput } from "./input.js";
import { inspect } from "./inspector.js";
import { live, refresh } from "./live.js";
import { startSearches } from "./searches.js";

const MOST_FAULTS = 8;
const SCROLLBAR = 18; // px

let inspected = null;

function say(sentence, tone) {
  fill(byId("grid-say"), prose(sentence)).className = tone ? `notice ${tone}` : "";
}

/** Replaces a panel's content, but keeps the focus and whatever is being typed. */
function refill(id, content) {
  const old = byId(id).contains(document.activeElement) && document.activeElement;
  const typed = old && old.matches("input") && old.value !== old.defaultValue && old.value;
  if (typed) old.defaultValue = typed; // or else its removal would apply it
  fill(byId(id), content);
  if (!old) return;
  const successor = old.id && byId(old.id);
  if (successor && typed) successor.value = typed;
  (successor || pickedItem()?.element)?.focus({ preventScroll: true });
  if (successor?.select && !typed) successor.select();
}

/** Shows what is picked, held and lit, without drawing anew. */
function repaint() {
  if (!session.drawing) return;
  const { items, sheet } = session.drawing;
  const [picked, lit] = [pickedItem(), chains().get(session.lit) ?? []];
  const tabStop = picked ?? items.values().next().value;
  for (const item of items.values()) {
    const isPicked = item === picked || (item.name !== undefined && item.name === picked?.name);
    item.element.tabIndex = item === tabStop ? 0 : -1;
    item.element.classList.toggle("picked", isPicked);
    item.element.classList.toggle("offered", Boolean(session.held && takesHeld(item)));
    item.element.classList.toggle("held", item.key === session.held?.key);
    [item.element, item.link].forEach((part) => part?.classList.toggle("lit", lit.includes(item.name)));
  }
  sheet.classList.toggle("lighting", lit.length > 0);
  if (picked && byId("grid-view").contains(document.activeElement)) picked.element.focus();
  if (picked !== inspected || !picked) refill("grid-inspector", inspect((inspected = picked)));
}

function showProblem({ faults, message }) {
  const item = ({ pointer, detail }) =>
    html(
      "li",
      {},
      pointer && button(pointer, () => reveal(pathOf(pointer)), { class: "link" }),
      " ",
      prose(detail),
    );
  const reasons = faults.length ? faults.slice(0, MOST_FAULTS).map(item) : html("li", {}, prose(message));
  const heading = html("strong", {}, "The diagram cannot be drawn yet.");
  session.drawing = null;
  fill(
    byId("grid-view"),
    html("div", { class: "notice warning" }, html("div", {}, heading, html("ul", {}, reasons))),
  );
  ["grid-totals", "grid-key", "grid-findings", "grid-inspector"].forEach((id) => fill(byId(id)));
}

/** When what was picked has gone, the stretch nearest to where it was takes its place. */
function nearestTo({ stream, x, y }) {
  const distance = (item) => Math.hypot(item.x - x, 10 * (item.y - y));
  const slots = [...session.drawing.items.values()].filter(
    (item) => item.type === "slot" && item.stream === stream,
  );
  return slots.sort((one, other) => distance(one) - distance(other))[0];
}

function redraw() {
  if (byId("grid").hidden) return;
  if (!live.grid) return live.problem && showProblem(live.problem);
  const viewport = byId("grid-view");
  const { scrollLeft, scrollTop } = viewport;
  const hadFocus = viewport.contains(document.activeElement);
  const marks = new Map((state.grid.changes ?? []).map(({ name, mark }) => [name, mark]));
  session.held = null;
  session.drawing = draw(live.grid, viewport.offsetWidth - SCROLLBAR, marks);
  session.drawing.zoom((camera.scale ??= firstScale()));
  fill(viewport, html("div", { class: "panels" }, session.drawing.panels)).scrollTo(scrollLeft, scrollTop);
  if (inspected && !pickedItem()) session.picked = nearestTo(inspected)?.key;
  const { temperature, power, heat_capacity_flow: flow } = live.grid.units;
  const key = [
    `Temperatures are in ${typeset(temperature)}, duties in ${typeset(power)} and CP in ${typeset(flow)}.`,
    "A dashed box is heat that a stream still needs.",
    "A square breaks a rule, and a heavy ring passes the heat in brackets across the pinch.",
    !live.grid.layout.pinch_columns.length && "No pinch lies within the grid.",
    [...marks.values()].some(Boolean) && "A green halo marks a change to the hardware.",
  ];
  fill(byId("grid-key"), key.filter(Boolean).join(" "));
  fill(byId("grid-totals"), totals());
  refill("grid-case", casePicker());
  refill("grid-findings", findings());
  repaint();
  if (hadFocus) pickedItem()?.element.focus({ preventScroll: true });
}

function follow() {
  const wasHidden = byId("grid").hidden;
  byId("grid").hidden = view.section !== "network";
  if (byId("grid").hidden) return;
  refresh().then(() => wasHidden && redraw());
}

export function startGrid() {
  Object.assign(session, { say, repaint });
  live.onAnswer = redraw;
  live.onBusy = (isBusy) => byId("grid").setAttribute("aria-busy", String(isBusy));
  view.onSheet = follow;
  onChange(({ path, reshaped }) => {
    if (path[0] !== "options") say("");
    if (!path.length) [session.picked, session.lit, inspected, camera.scale] = [null, null, null, null];
    if (!reshaped) follow();
  });
  byId("preview").addEventListener("targets", () => session.drawing && fill(byId("grid-totals"), totals()));
  addEventListener("resize", redraw);
  startInput();
  startSearches();
}
