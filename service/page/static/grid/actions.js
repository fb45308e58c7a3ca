// What a user can do to the network, whether with the mouse, the keys or the buttons beside the diagram.

import { figure, typeset } from "../format.js";
import { sentencesOf } from "../notices.js";
import { namesOn } from "./design.js";
import { endKey, splitKey } from "./drawing.js";
import { followersIn } from "./followers.js";
import { change, live } from "./live.js";

const SAME_DUTY = 1e-9; // relative

/** What is picked, what is being joined or moved, and the loop or path that is lit. The editor sets the hooks. */
export const session = {
  picked: null,
  held: null,
  lit: null,
  drawing: null,
  say: () => {},
  repaint: () => {},
};

export const pickedItem = () => session.drawing?.items.get(session.picked);
export const evaluated = (name) => live.grid.exchangers.find((exchanger) => exchanger.name === name);
export const power = (heat) => `${figure(heat)} ${typeset(live.grid.units.power)}`;
const otherKind = (kind) => (kind === "hot" ? "cold" : "hot");

/** `report` gives the sentence to show, once the server has taken the edit. */
function perform(edit, report) {
  session.held = null;
  return change(edit, (remarks) => {
    session.say([report?.(), ...remarks].filter(Boolean).join(" "), remarks.length > 0 && "warning");
  }).catch((error) => {
    const details = error.faults?.length ? error.faults.map(({ detail }) => detail) : sentencesOf(error);
    session.say(`Nothing was changed. ${details[0]}`, "error");
    live.onAnswer();
  });
}

export function pick(item) {
  session.picked = item?.key ?? null;
  session.repaint();
}

/** A stretch that is held becomes one end of a new exchanger, and an exchanger's end that is held is moved. */
export function hold(item) {
  session.held = item;
  const wanted = item?.type === "slot" ? `a ${otherKind(item.kind)} stream` : `its new place`;
  session.say(item ? `Now choose ${wanted}, or press Escape.` : "");
  session.repaint();
}

export function takesHeld(item) {
  const { held } = session;
  return item?.type === "slot" && item.kind === (held.type === "slot" ? otherKind(held.kind) : held.kind);
}

export function putDown(place) {
  const { held } = session;
  if (!takesHeld(place)) return hold(null);
  if (held.type === "end") {
    return perform(
      (design) => design.move(held.name, place),
      () => {
        session.picked = held.key;
        return `${held.name} is moved.`;
      },
    );
  }
  let name;
  const sides = { [held.kind]: held.stream, [place.kind]: place.stream };
  return perform(
    (design) => ({
      tick_off: (name = design.add("E", { hot: sides.hot, cold: sides.cold, duty: 1 }, held, place)),
    }),
    () => added(name, place.kind),
  );
}

function added(name, kind) {
  const { duty, hot, cold } = evaluated(name);
  session.picked = endKey(name, kind);
  return `${name} passes ${power(duty)} from ${hot} to ${cold}.`;
}

/** The first on a stream takes what is left. Another takes what a cheaper utility can give. */
export function addUtility(place) {
  const kind = otherKind(place.kind);
  let name;
  let supplied;
  const edit = (design) => {
    supplied = live.grid.default_utilities.find((utility) => utility.kind === kind);
    if (supplied) design.utilities.push(supplied);
    const onStream = namesOn(design.stepsAt({ ...place, path: [] }));
    const followers = followersIn(live.grid, design);
    const isFirst = onStream.every(
      (other) => evaluated(other)?.mode !== "remainder" && !followers.includes(other),
    );
    const sides = {
      [place.kind]: place.stream,
      [kind]: (supplied ?? utilitiesOf(kind)[0]).name,
    };
    name = design.add(
      kind === "hot" ? "HU" : "CU",
      { hot: sides.hot, cold: sides.cold, ...(!isFirst && { duty: 1 }) },
      place,
    );
    return { choose_utility: name, ...(!isFirst && { tick_off: name }) };
  };
  const aside = () => (supplied ? ` The plant had no ${kind} utility, so one was added to it.` : "");
  return perform(edit, () => added(name, place.kind) + aside());
}

/** Around an exchanger's end, or with empty branches on a stretch. */
export const split = (item) =>
  perform(
    (design) => design.split(item, item.type === "end" ? 1 : 0),
    () => {
      session.picked = splitKey(item);
      return `${item.stream} is split in two.`;
    },
  );

export function remove(item) {
  if (item.type === "split")
    return perform(
      (design) => design.unsplit(item),
      () => "The split is removed.",
    );
  return perform(
    (design) => design.remove(item.name),
    () => `${item.name} is deleted.`,
  );
}

export const editSplit = (edit) => perform((design) => void edit(design));

export const setDuty = (name, duty) => perform((design) => design.setDuty(name, duty));

/** Gives an exchanger that is idle in the case on show its tick-off duty. */
export const restart = (name) =>
  perform((design) => {
    design.setDuty(name, 1);
    return { tick_off: name };
  });

export const setFields = (name, fields) => perform((design) => design.set(name, fields));

export const tickOff = (name) =>
  perform(
    () => ({ tick_off: name }),
    () => `${name} passes ${power(evaluated(name).duty)}.`,
  );

export const reach = (exchanger, terminal, temperature) =>
  perform(() => ({ reach: { exchanger, terminal, temperature } }));

export function rename({ name, kind }, to) {
  const edit = (design) => {
    if (design.exchanger(to)) throw new Error(`Another exchanger is called '${to}'.`);
    design.rename(name, to);
  };
  return perform(edit, () => void (session.picked = endKey(to, kind)));
}

/** Adds heat to the first exchanger of a loop or path, takes it from the second, and so on. */
export function shift(names, heat) {
  const gone = [];
  const edit = (design) =>
    names.forEach((name, index) => {
      const { duty, mode } = evaluated(name);
      const shifted = duty + (index % 2 ? -heat : heat);
      if (shifted < -SAME_DUTY * duty) throw new Error(`${name} has only ${power(duty)} to give.`);
      const isEmptied = shifted <= SAME_DUTY * duty;
      if (isEmptied) gone.push(name);
      if (isEmptied && design.case) design.setDuty(name, 0);
      else if (isEmptied) design.remove(name);
      else if (mode !== "remainder") design.setDuty(name, Number(shifted.toPrecision(12)));
    });
  const removed = () =>
    gone.length ? ` That ${live.grid.operating_case ? "stops" : "removes"} ${gone.join(" and ")}.` : "";
  return perform(edit, () => `${power(Math.abs(heat))} is shifted.${removed()}`);
}

export const utilitiesOf = (kind) => live.grid.utilities.filter((utility) => utility.kind === kind);
