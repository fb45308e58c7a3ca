// The panel beside the diagram: the figures of what is picked, and the fields and buttons that change it.

import { exchangerProfile } from "../curves.js";
import { button, html } from "../dom.js";
import { valueFrom } from "../editor/values.js";
import { figure, prose, typeset } from "../format.js";
import { state } from "../plant.js";
import { degree } from "../spec.js";
import * as act from "./actions.js";
import { crossesPinch, degrees } from "./drawing.js";
import { live } from "./live.js";

const MODES = {
  sized: "Its duty is set.",
  rated: "Its duty follows from its area.",
  remainder: "It takes what its stream has left.",
};
const TERMINALS = { t_hot_in: "Hot in", t_hot_out: "Hot out", t_cold_in: "Cold in", t_cold_out: "Cold out" };

const unit = (quantity) => typeset(live.grid.units[quantity]);
const plain = (value) => (value === null || value === undefined ? "" : String(Number(value.toPrecision(6))));
export const money = (value, per = "") => `${figure(value)} ${live.grid.currency ?? ""}${per}`.trim();

function labelled(label, suffix, control) {
  const text = html("span", {}, label, suffix && html("span", { class: "unit" }, ` (${suffix})`));
  return html("label", {}, text, control);
}

/** `onNumber` gets what was typed, or undefined if the field may be and was cleared. */
export function numberField(id, label, suffix, value, onNumber, { mayBeEmpty, ...attributes } = {}) {
  const onchange = ({ target }) => {
    if (!target.isConnected || target.value === target.defaultValue) return;
    const number = valueFrom(target.value, { type: "number" });
    if (typeof number === "string" || (number === undefined && !mayBeEmpty))
      return act.session.say(`${label}: '${target.value}' is not a number.`, "error");
    target.defaultValue = target.value;
    onNumber(number);
  };
  const common = { id: `grid-${id}`, class: "number", inputmode: "decimal", autocomplete: "off" };
  return labelled(label, suffix, html("input", { ...common, value: plain(value), onchange, ...attributes }));
}

export const action = (label, onclick, attributes) =>
  button(label, onclick, { id: `grid-do-${label.replaceAll(" ", "-")}`, ...attributes });

function introduction() {
  return [
    html("h3", {}, "Design by hand"),
    html(
      "ul",
      { class: "hint" },
      html("li", {}, "Drag from a hot stream to a cold one to add an exchanger. Start at the pinch."),
      html("li", {}, "Drag an exchanger along its stream, or into a branch, to move it."),
      html("li", {}, "Click a stream to split it, or to add a heater or cooler."),
      html("li", {}, "Click an exchanger to type its duty, a temperature or its area."),
    ),
  ];
}

function stretch(item) {
  return [
    html("h3", {}, item.label),
    html(
      "div",
      { class: "row" },
      action("Add an exchanger", () => {
        act.hold(item);
        item.element.focus();
      }),
      action(item.kind === "hot" ? "Add a cooler" : "Add a heater", () => act.addUtility(item)),
      action("Split here", () => act.split(item)),
    ),
  ];
}

function split(item) {
  const { heat_capacity_flow: flow } = live.grid.streams.find(({ name }) => name === item.stream);
  const branch = ({ fraction, steps, index }) => {
    const set = (percent) =>
      percent > 0 && percent < 100
        ? act.editSplit((design) => design.setFraction(item, index, percent / 100))
        : act.session.say("A branch takes more than 0 % and less than 100 % of the flow.", "error");
    const drop = () => act.editSplit((design) => design.removeBranch(item, index));
    return [
      numberField(`branch-${index}`, `Branch ${index + 1}`, "%", 100 * fraction, set),
      html(
        "p",
        { class: "hint beside" },
        flow !== null && !item.path.length && `CP ${figure(flow * fraction)} `,
        !steps.length &&
          button("Remove", drop, { class: "link", "aria-label": `Remove branch ${index + 1}` }),
      ),
    ];
  };
  return [
    html("h3", {}, `Split of ${item.stream}`),
    html("div", { class: "inputs" }, item.step.branches.map(branch)),
    html("p", { class: "hint" }, `The branches mix at ${degrees(item.step.t_out)} ${unit("temperature")}.`),
    html(
      "div",
      { class: "row" },
      action("Add a branch", () => act.editSplit((design) => design.addBranch(item))),
      action("Remove the split", () => act.remove(item)),
    ),
  ];
}

/** An inlet follows the duty only where the exchanger is laid back from the pinch, after a gap. */
function terminalField(exchanger, terminal) {
  const stream = exchanger[terminal.split("_")[1]];
  const track = live.grid.layout.tracks.find((each) => each.stream === stream);
  const isFree = track && (terminal.endsWith("out") || track.steps.some(({ kind }) => kind === "gap"));
  const reach = (temperature) => act.reach(exchanger.name, terminal, temperature);
  return numberField(terminal, TERMINALS[terminal], unit("temperature"), exchanger[terminal], reach, {
    readonly: !isFree,
  });
}

function utilityChoice({ name, role, ...sides }) {
  const kind = role === "heater" ? "hot" : "cold";
  const option = (utility) =>
    html("option", { value: utility.name, selected: utility.name === sides[kind] }, utility.name);
  const onchange = ({ target }) => act.setFields(name, { [kind]: target.value });
  return labelled(
    "Utility",
    "",
    html("select", { id: "grid-utility", onchange }, act.utilitiesOf(kind).map(option)),
  );
}

function fields(item, exchanger) {
  const { name, duty, area, installed_area: installed, role } = exchanger;
  const setArea = (value) =>
    act.setFields(
      name,
      value === undefined
        ? { area: value, shells: value, bypass: value, duty: duty || value }
        : { area: value, duty: undefined },
    );
  const rename = ({ target }) =>
    target.isConnected && act.rename(item, (target.defaultValue = target.value.trim()));
  return html(
    "div",
    { class: "inputs" },
    numberField("duty", "Duty", unit("power"), duty, (value) => act.setDuty(name, value), {
      mayBeEmpty: true,
    }),
    numberField("area", "Area", unit("area"), installed, setArea, {
      mayBeEmpty: true,
      placeholder: plain(area),
    }),
    Object.keys(TERMINALS).map((terminal) => terminalField(exchanger, terminal)),
    labelled(
      "Name",
      "",
      html("input", { id: "grid-name", value: name, autocomplete: "off", onchange: rename }),
    ),
    role !== "recovery" && utilityChoice(exchanger),
  );
}

function figures(exchanger) {
  const { approach, required_approach: required, area, shells, capital_cost: capital } = exchanger;
  const { annual_operating_cost: operating, cross_pinch: crossing, mode, role } = exchanger;
  const known = (value, show) => (value === null ? "not known" : show(value));
  const pairs = [
    ["Approach", `${degrees(approach)} ${typeset(degree())}, of ${degrees(required)} required`],
    [mode === "rated" ? "Area" : "Area needed", known(area, (value) => `${figure(value)} ${unit("area")}`)],
    ["Shells", known(shells, String)],
    ["Capital cost", known(capital, money)],
    role !== "recovery" && ["Utility cost", known(operating, (value) => money(value, " a year"))],
    crossesPinch(exchanger) && ["Across the pinch", act.power(crossing)],
  ];
  return html(
    "dl",
    { class: "pairs" },
    pairs.filter(Boolean).map(([term, value]) => [html("dt", {}, term), html("dd", {}, value)]),
  );
}

function exchangerEnd(item) {
  const exchanger = act.evaluated(item.name);
  const { name, hot, cold, mode, role, duty } = exchanger;
  const broken = live.grid.violations.filter((violation) => violation.exchanger === name);
  const isInstalled = "area" in state.plant.network.exchangers.find((each) => each.name === name);
  const takeRest = () => act.setFields(name, { duty: undefined });
  return [
    html("h3", {}, `${name}: ${hot} to ${cold}`),
    html("p", { class: "hint" }, MODES[mode]),
    broken.map(({ detail }) => html("p", { class: "fault" }, prose(detail))),
    fields(item, exchanger),
    html(
      "div",
      { class: "row" },
      action("Tick off", () => act.tickOff(name), { title: "The largest duty that the approach allows" }),
      role !== "recovery" && mode === "sized" && !isInstalled && action("Take what is left", takeRest),
      action("Move", () => {
        act.hold(item);
        item.element.focus();
      }),
      action("Split", () => act.split(item), { title: `Put it on a branch of ${item.stream}` }),
      action("Delete", () => act.remove(item)),
    ),
    figures(exchanger),
    duty > 0 && exchangerProfile(exchanger, live.grid.units),
  ];
}

export const inspect = (item) =>
  item ? { slot: stretch, split, end: exchangerEnd }[item.type](item) : introduction();
