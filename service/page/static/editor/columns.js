// The columns of a table. Those that few plants need stay out of the way until they are used or at fault.

import { isObject, pathOf, pointerOf, valueAt } from "../plant.js";
import { currentFaults } from "./faults.js";
import { view } from "./view.js";

const FIRST = [
  "name",
  "running",
  "kind",
  "hot",
  "cold",
  "t_supply",
  "t_target",
  "t_target_min",
  "t_target_max",
  "heat_capacity_flow",
  "duty",
  "mass_flow",
  "specific_heat",
  "fluid",
  "pressure",
  "quality_supply",
  "quality_target",
  "humidity",
  "composition",
  "concentration",
];
const USUAL = {
  streams: ["name", "kind", "t_supply", "t_target", "heat_capacity_flow", "duty", "htc"],
  utilities: ["name", "kind", "t_supply", "t_target", "fluid", "pressure", "htc", "price", "annual_price"],
};

const USUAL_IN_A_CASE = {
  streams: ["name", "running", "t_supply", "t_target", "heat_capacity_flow", "duty", "htc", "fouling"],
  utilities: ["name", "running", "t_supply", "t_target", "price", "annual_price"],
};

export const hasRareColumns = (path) => Object.hasOwn(USUAL, path.at(-1));

const rank = (key) => (FIRST.includes(key) ? FIRST.indexOf(key) : FIRST.length);

export function columnsOf(path, fields) {
  const all = Object.keys(fields).sort((one, other) => rank(one) - rank(other));
  if (!hasRareColumns(path) || view.widened.has(pointerOf(path))) return all;
  const rows = (valueAt(path) ?? []).flatMap((item) => [item, item.segments].flat()).filter(isObject);
  const faulty = currentFaults().filter(({ pointer }) => pointer.startsWith(`${pointerOf(path)}/`));
  const wanted = new Set([
    ...(path[0] === "operating_cases" ? USUAL_IN_A_CASE : USUAL)[path.at(-1)],
    ...rows.flatMap(Object.keys),
    ...(rows.some((row) => "fluid" in row) && path[0] === "streams" ? ["mass_flow", "pressure"] : []),
    ...faulty.map(({ pointer }) => pathOf(pointer).at(-1)),
  ]);
  return all.filter((key) => wanted.has(key));
}
