// The faults that the server finds: each at its cell, and in a list if that cell is not on show.

import { button, byId, fill, html, newId } from "../dom.js";
import { prose } from "../format.js";
import { labelOf } from "../labels.js";
import { onChange, pathOf, pointerOf, valueAt } from "../plant.js";
import { elementAt, nearestElement, reveal, unfoldTo } from "./view.js";

const MOST_LISTED = 12;
const CONTROL = "input, select, textarea";

// The preview checks every edit. What only the chosen analysis needs is known from its last run.
let ofPreview = [];
let ofRun = [];

const isSame = (one, other) => one.pointer === other.pointer && one.detail === other.detail;
const isWithin = (inner, outer) => `${inner}/`.startsWith(`${outer}/`);
const without = (faults, others) => faults.filter((fault) => !others.some((other) => isSame(fault, other)));

export const currentFaults = () => [...ofPreview, ...ofRun];

export function setPreviewFaults(faults) {
  [ofPreview, ofRun] = [faults, without(ofRun, faults)];
  showFaults();
}

export function setRunFaults(faults) {
  ofRun = without(faults, ofPreview);
  showFaults();
}

// An edit may fix any fault of its row, and a new row moves the pointers of those after it.
onChange(({ path, reshaped }) => {
  const touched = pointerOf(typeof path.at(-2) === "number" ? path.slice(0, -1) : path);
  const stands = ({ pointer }) => !isWithin(pointer, touched) && !isWithin(touched, pointer);
  ofRun = reshaped && touched === "/options" ? [] : ofRun.filter(stands);
  if (reshaped) ofPreview = ofPreview.filter(stands);
});

export function showFaults() {
  document.querySelectorAll(".faults").forEach((slot) => fill(slot));
  for (const element of document.querySelectorAll("[aria-invalid]")) {
    element.removeAttribute("aria-invalid");
    element.removeAttribute("aria-errormessage");
  }
  const faults = currentFaults();
  listFaults(faults.filter((fault) => !showInPlace(fault)));
  for (const tab of byId("tabs").children) {
    const count = faults.filter(({ pointer }) =>
      tab.dataset.sections.split(" ").includes(pathOf(pointer)[0]),
    ).length;
    fill(
      tab.querySelector(".count"),
      count > 0 && [String(count), html("span", { class: "unseen" }, " to correct")],
    );
  }
}

function showInPlace({ pointer, detail }) {
  const element = nearestElement(pathOf(pointer));
  const isControl = element?.matches(CONTROL);
  if (!isControl && !elementAt(pointer)) return false;
  const row = element.closest("tr");
  const slot = (row?.nextElementSibling ?? element.closest(".field, .part")).querySelector(".faults");
  const column =
    row && isControl && html("strong", {}, `${labelOf(pathOf(element.dataset.pointer).at(-1))}: `);
  const inner = element.dataset.pointer !== pointer && element.matches("textarea") && `${pointer}: `;
  const message = html("p", { id: newId(), class: "fault" }, column, inner, prose(detail));
  slot.append(message);
  unfoldTo(slot);
  if (isControl) {
    element.setAttribute("aria-invalid", "true");
    element.setAttribute("aria-errormessage", message.id);
  }
  return true;
}

function listFaults(faults) {
  const item = ({ pointer, detail }) => {
    const path = pathOf(pointer);
    const place = path.length > 0 && button(placeOf(path), () => reveal(path), { class: "link" });
    return html("li", {}, place, " ", prose(detail));
  };
  const more = faults.length - MOST_LISTED;
  const list = html(
    "ul",
    {},
    faults.slice(0, MOST_LISTED).map(item),
    more > 0 && html("li", {}, `And ${more} more.`),
  );
  fill(byId("fault-list"), faults.length > 0 && html("div", { class: "notice error" }, list));
}

function placeOf(path) {
  const word = (step, depth) => {
    if (!/^\d+$/.test(step)) return labelOf(step);
    return String(valueAt([...path.slice(0, depth + 1), "name"]) ?? Number(step) + 1);
  };
  return path.map(word).join(" › ");
}
