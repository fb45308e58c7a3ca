// Above the diagram, its totals against the targets. Below it, what is wrong, what changed, and where heat can shift.

import { button, byId, html } from "../dom.js";
import { valueFrom } from "../editor/values.js";
import { figure, prose, typeset } from "../format.js";
import { state } from "../plant.js";
import { currentTargets } from "../preview.js";
import { evaluated, pick, power, restart, session, shift } from "./actions.js";
import { crossesPinch, endKey } from "./drawing.js";
import { action, money } from "./inspector.js";
import { live, refresh } from "./live.js";

const MOST_LISTED = 30;

const sum = (values) => values.reduce((total, value) => total + value, 0);

function stillNeeded(kind) {
  const kinds = new Map(live.grid.streams.map((stream) => [stream.name, stream.kind]));
  const steps = live.grid.layout.tracks.flatMap(({ stream, steps }) =>
    kinds.get(stream) === kind ? steps : [],
  );
  return sum(steps.filter((step) => step.kind === "gap").map(({ heat }) => heat));
}

const isUnfinished = () => stillNeeded("hot") + stillNeeded("cold") > 0;

/** A stream that still needs heat, or a match that is still to be made, is no fault of an unfinished network. */
function faults() {
  const streams = new Map(live.grid.streams.map((stream) => [stream.name, stream]));
  const isShort = ({ duty, exchanged }) => exchanged < duty;
  return live.grid.violations.filter(
    ({ kind, stream }) => !(kind === "missed_target" && isShort(streams.get(stream))),
  );
}

export function totals() {
  const { totals: made, diagnosis, exchangers, units, feasible } = live.grid;
  const targets = live.grid.operating_case ? null : currentTargets();
  const tile = (label, value, remark, kind) =>
    html(
      "div",
      { class: kind },
      html("dt", {}, label),
      html("dd", {}, value),
      html("dd", { class: "hint" }, remark),
    );
  const against = (target, show) => typeof target === "number" && `target ${show(target)}`;
  const forMer = (target, show) => typeof target === "number" && `${against(target, show)} for MER`;
  const area = (value) => `${figure(value)} ${typeset(units.area)}`;
  const crossing = exchangers.filter(crossesPinch);
  const broken = faults().filter(({ kind }) => kind !== "required_match" || !isUnfinished()).length;
  const status = feasible ? "Feasible" : broken ? `${broken} to correct` : "Unfinished";
  const left = `${power(stillNeeded("cold"))} to heat, ${power(stillNeeded("hot"))} to cool`;
  return [
    tile("Network", status, isUnfinished() && left, feasible ? "done" : broken ? "alert" : ""),
    tile("Hot utility", power(made.hot_utility), against(diagnosis.hot_utility_target, power), "hot"),
    tile("Cold utility", power(made.cold_utility), against(diagnosis.cold_utility_target, power), "cold"),
    tile(
      "Across the pinch",
      power(sum(crossing.map((each) => each.cross_pinch))),
      "target 0",
      crossing.length ? "alert" : "",
    ),
    tile("Exchangers", String(made.exchangers), forMer(targets?.min_exchangers.at_min_energy, String)),
    made.area > 0 && tile("Area", area(made.area), forMer(targets?.area, area)),
    made.total_annual_cost > 0 &&
      tile("Total annual cost", money(made.total_annual_cost), forMer(targets?.total_annual_cost, money)),
  ];
}

function exchangerLink(name) {
  const item = () =>
    ["cold", "hot"].map((kind) => session.drawing.items.get(endKey(name, kind))).find(Boolean);
  const show = () => {
    pick(item());
    item().element.focus();
  };
  return item() ? button(name, show, { class: "link" }) : name;
}

function list(title, entries) {
  const more = entries.length - MOST_LISTED;
  const shown = [...entries.slice(0, MOST_LISTED), more > 0 && `And ${more} more.`].filter(Boolean);
  const items = shown.map((entry) => html("li", {}, entry));
  return entries.length > 0 && html("section", {}, html("h3", {}, title), html("ul", {}, items));
}

/** The loops and the utility paths, each as its label and its exchangers. */
export function chains() {
  const { loops, utility_paths: paths } = live.grid.diagnosis;
  const named = (kind) => (chain) => [`${kind}: ${chain.exchangers.join(", ")}`, chain.exchangers];
  return new Map([...loops.map(named("Loop")), ...paths.map(named("Path"))]);
}

/** Heat can go either way, until the smallest exchanger that gives it is empty. */
function shifting(names) {
  const way = (parity) => {
    const givers = names.filter((_, index) => index % 2 === parity).map(evaluated);
    const { name, duty } = givers.reduce((one, other) => (other.duty < one.duty ? other : one));
    return action(`Shift ${power(duty)} to remove ${name}`, () => shift(names, parity ? duty : -duty));
  };
  const typed = () => {
    const heat = valueFrom(byId("grid-shift").value, { type: "number" });
    if (typeof heat === "number") shift(names, heat);
    else session.say("Type the heat to shift, as a number.", "error");
  };
  const onkeydown = ({ key }) => key === "Enter" && typed();
  const label = `Heat to add to ${names[0]} (${typeset(live.grid.units.power)})`;
  return [
    html(
      "p",
      { class: "hint" },
      `${names.map((name, index) => `${name} ${index % 2 ? "−" : "+"}`).join(", ")}. A negative heat goes the other way.`,
    ),
    html(
      "div",
      { class: "row" },
      html(
        "label",
        {},
        label,
        " ",
        html("input", { id: "grid-shift", class: "number", inputmode: "decimal", onkeydown }),
      ),
      action("Shift", typed),
    ),
    html("div", { class: "row" }, way(0), way(1)),
  ];
}

function loopsAndPaths() {
  const found = chains();
  const onchange = ({ target }) => {
    session.lit = target.value;
    live.onAnswer();
  };
  const option = (label) => html("option", { value: label, selected: label === session.lit }, label);
  const choice = html(
    "select",
    { id: "grid-chain", "aria-label": "Loop or utility path", onchange },
    html("option", { value: "" }, `Choose one to light (${found.size})`),
    [...found.keys()].map(option),
  );
  const heading = html("h3", {}, "Loops and utility paths");
  return (
    found.size > 0 &&
    html("section", {}, heading, choice, found.has(session.lit) && shifting(found.get(session.lit)))
  );
}

function idle({ name, can_run: canRun }) {
  return [
    `${name} `,
    canRun
      ? button("Run it", () => restart(name), { class: "link", "aria-label": `Run ${name}` })
      : "has no flow.",
  ];
}

export function casePicker() {
  const shown = live.grid.operating_case;
  const option = ({ name }) => html("option", { value: name, selected: name === shown }, name);
  const onchange = ({ target }) => {
    live.caseName = target.value;
    refresh();
  };
  const picker = () =>
    html(
      "select",
      { id: "grid-case-name", "aria-label": "Operating case", onchange },
      state.plant.operating_cases.map(option),
    );
  return shown && picker();
}

export function findings() {
  const { exchangers, warnings } = live.grid;
  const crossing = exchangers.filter(crossesPinch).sort((one, other) => other.cross_pinch - one.cross_pinch);
  const changes = (state.grid.changes ?? []).map(({ name, detail }) => [exchangerLink(name), ` ${detail}`]);
  return [
    list("Changes", changes),
    list(
      "Violations",
      faults().map(({ detail }) => prose(detail)),
    ),
    list(
      "Cross-pinch heat transfer",
      crossing.map((each) => [exchangerLink(each.name), ` ${power(each.cross_pinch)}`]),
    ),
    list("Idle in this case", live.grid.idle.map(idle)),
    loopsAndPaths(),
    list("Warnings", warnings.map(prose)),
  ];
}
