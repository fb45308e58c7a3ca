// A heater or cooler with a set duty, as in an imported list, follows an edit if its stream was on target.
// The server evaluates it as taking what is left, and that becomes its duty.

import { namesOn } from "./design.js";

/** The last heater or cooler of each stream that is on target and has none that takes what is left. */
export function followersIn({ exchangers, violations }, design) {
  const byName = new Map(exchangers.map((each) => [each.name, each]));
  const isOffTarget = (name) =>
    violations.some(({ kind, stream }) => kind === "missed_target" && stream === name);
  const hasSetDuty = ({ name, role, mode }) =>
    role !== "recovery" && mode === "sized" && !design.exchanger(name).bypass;
  return [...design.routes].flatMap(([stream, route]) => {
    const running = namesOn(route).flatMap((name) => byName.get(name) ?? []);
    if (isOffTarget(stream) || running.some(({ mode }) => mode === "remainder")) return [];
    return running.findLast(hasSetDuty)?.name ?? [];
  });
}

/** All that a design says of an exchanger, to tell whether an edit has touched it. */
export const stateOf = (design, name) =>
  JSON.stringify([design.exchanger(name), design.case?.exchangers?.find((each) => each.name === name)]);

/** The request, with these exchangers taking what is left. */
export function releasing(request, names) {
  const release = ({ duty, area, shells, ...rest }) => rest;
  const released = (exchangers) =>
    exchangers?.map((each) => (names.includes(each.name) ? release(each) : each));
  return {
    ...request,
    network: { ...request.network, exchangers: released(request.network.exchangers) },
    operating_cases: request.operating_cases?.map((each) => ({
      ...each,
      exchangers: released(each.exchangers),
    })),
  };
}

/** Gives them the duties of the answer. Returns a remark on each that is left with nothing to do. */
export function follow(design, names, before, after) {
  return names.flatMap((name) => {
    const [old, { duty }] = [before, after].map(({ exchangers }) =>
      exchangers.find((each) => each.name === name),
    );
    if (Math.abs(duty - old.duty) <= 1e-6 * old.duty) return [];
    if (duty || design.case) return design.setDuty(name, duty) ?? [];
    design.set(name, { duty: undefined, area: undefined, shells: undefined });
    return `${name} is now idle${old.installed_area ? ", so its area is no longer counted" : ""}.`;
  });
}
