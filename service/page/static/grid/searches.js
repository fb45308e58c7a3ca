// Networks that a synthesis found, brought into the diagram with their changes. Two searches start from the diagram.

import { cancelJob, getJob, hasEnded, submit } from "../api.js";
import { byId } from "../dom.js";
import { figure, typeset } from "../format.js";
import { noteJob } from "../history.js";
import { state } from "../plant.js";
import { session } from "./actions.js";
import { branchesOn, namesOn, setInCase } from "./design.js";
import { commit, currentDesign, live, requestFor } from "./live.js";

const FINISHING = { time_limit: 10 };
const OPTIMISING = { max_changes: 0, iterations: 2000, time_limit: 20 };
const NOTICEABLE = 1e-4; // relative, of a duty or an area
const AIMS = { cost: "total annual cost", utility_cost: "utility cost", energy: "hot utility" };
const MERITS = {
  no_splits: "no splits",
  fewer_exchangers: "fewer exchangers",
  other_matches: "other matches",
};

/** Each network of a synthesis, with a label. */
export function networksOf(result) {
  const plural = (count) => (count === 1 ? "" : "s");
  return [
    ["Best network", result],
    ...result.runners_up.map((each, index) => [
      `Runner-up ${index + 1}: ${MERITS[each.merit] ?? each.merit}`,
      each,
    ]),
    ...(result.retrofit?.steps ?? []).map((step) => [
      `Up to ${step.structural_changes} structural change${plural(step.structural_changes)}`,
      step,
    ]),
  ];
}

/** The names that are not in the longest run that both lists have in the same order. */
function outOfOrder(before, after) {
  const common = after.filter((name) => before.includes(name));
  const runs = [];
  for (const name of common) {
    const earlier = runs.filter((run) => before.indexOf(run.at(-1)) < before.indexOf(name));
    runs.push([...earlier.reduce((one, other) => (other.length > one.length ? other : one), []), name]);
  }
  const longest = runs.reduce((one, other) => (other.length > one.length ? other : one), []);
  return common.filter((name) => !longest.includes(name));
}

/** Against the network that the search started from. Its own list of changes, if it has one, says what moved. */
function changesFrom(start, { network, changes, exchangers }, { power, area }, duties) {
  const dutyOf = ({ name, duty }) => exchangers?.find((each) => each.name === name)?.duty ?? duty;
  const old = new Map(start.exchangers.map((exchanger) => [exchanger.name, exchanger]));
  const routes = new Map(Object.entries(start.routes));
  const moved = changes
    ? changes.filter(({ change }) => change === "repiped").map(({ exchanger }) => exchanger)
    : Object.entries(network.routes).flatMap(([stream, route]) =>
        outOfOrder(namesOn(routes.get(stream) ?? []), namesOn(route)),
      );
  const going = (what, before, after, unit) =>
    Math.abs(after - before) > NOTICEABLE * before &&
    `${what} from ${figure(before)} to ${figure(after)} ${typeset(unit)}`;
  const describe = (now) => {
    const was = old.get(now.name);
    if (!was) return ["new", `is new, from ${now.hot} to ${now.cold}`];
    const isMoved = moved.includes(now.name) || was.hot !== now.hot || was.cold !== now.cold;
    const parts = [
      isMoved && ["moved", "is moved"],
      ["larger", going("grows", was.area, now.area, area)],
      [null, going("goes", duties.get(now.name) ?? was.duty, dutyOf(now), power)],
    ].filter((part) => part?.[1]);
    return [parts[0]?.[0], parts.map(([, words]) => words).join(", and ")];
  };
  const kept = new Set(network.exchangers.map(({ name }) => name));
  return [
    ...network.exchangers.map((now) => [now.name, ...describe(now)]),
    ...[...old.keys()].filter((name) => !kept.has(name)).map((name) => [name, "removed", "is taken out"]),
  ];
}

/** Exchangers are numbered anew in each network, so a runner-up differs from the best by its matches. */
function otherMatches(best, { exchangers }) {
  const lacks = (others) => (one) => !others.some(({ hot, cold }) => hot === one.hot && cold === one.cold);
  return [
    ...exchangers
      .filter(lacks(best.exchangers))
      .map(({ name }) => [name, "new", "is a match that the best network lacks"]),
    ...best.exchangers
      .filter(lacks(exchangers))
      .map(({ hot, cold }) => [`${hot} to ${cold}`, "removed", "is left out"]),
  ];
}

const takesRest = (exchanger) => !("duty" in exchanger || "area" in exchanger);

/** A new design for several cases comes with areas. Without them it is sized anew at each edit, and is no retrofit. */
function asDesigned({ network, operating_cases: cases }, start) {
  if (!cases?.length || start?.exchangers.some((each) => "area" in each)) return network;
  const sized = ({ area, shells, bypass, ...exchanger }, index) => ({
    ...exchanger,
    duty: Math.max(...cases.map((each) => each.network.exchangers[index].duty)) || undefined,
  });
  return { ...network, exchangers: network.exchangers.map(sized) };
}

/** One heater or cooler on each stream takes what is left, so that it follows the next edit. */
function withRemainders(network, utilities, start) {
  const copy = structuredClone(network);
  const isUtility = (side) => utilities.some(({ name }) => name === side);
  const hadArea = (name) => start?.exchangers.some((each) => each.name === name && "area" in each);
  const free = copy.exchangers.filter(
    ({ name, hot, cold }) => (isUtility(hot) || isUtility(cold)) && !hadArea(name),
  );
  for (const route of Object.values(copy.routes)) {
    if (copy.exchangers.some((each) => takesRest(each) && namesOn(route).includes(each.name))) continue;
    const last = namesOn(route)
      .map((name) => free.find((each) => each.name === name))
      .findLast(Boolean);
    if (last) ["duty", "area", "shells", "bypass"].forEach((key) => delete last[key]);
  }
  return copy;
}

/** The plant's cases, with the duties and split fractions that were found for each in place of their own. */
function casesFor({ operating_cases: given }, network, found) {
  const remainders = network.exchangers.filter(takesRest).map(({ name }) => name);
  const operated = (each) => {
    const own = found.operating_cases?.find(({ name }) => name === each.name)?.network;
    const isKept = ({ name, u }) => u && network.exchangers.some((exchanger) => exchanger.name === name);
    each.exchangers = (each.exchangers ?? []).filter(isKept).map(({ name, u }) => ({ name, u }));
    if (!each.exchangers.length) delete each.exchangers;
    for (const { name } of each.streams ?? []) setInCase(each, "streams", name, "split_fractions", undefined);
    for (const { name, duty } of own?.exchangers ?? [])
      if (!remainders.includes(name)) setInCase(each, "exchangers", name, "duty", duty);
    for (const [stream, route] of Object.entries(own?.routes ?? {})) {
      const fractions = branchesOn(route).map(({ fraction }) => fraction);
      if (fractions.length) setInCase(each, "streams", stream, "split_fractions", fractions);
    }
    return each;
  };
  return given && { operating_cases: structuredClone(given).map(operated) };
}

/** The plant of a request with one of its result's networks, and what that changes. */
export function plantWith({ options, ...plant }, result, found, duties, caseName) {
  const utilities = [...(plant.utilities ?? []), ...structuredClone(result.added_utilities)];
  duties ??= new Map((result.duty_changes ?? []).map(({ exchanger, before }) => [exchanger, before]));
  const { exchangers } = found.operating_cases?.find(({ name }) => name === caseName)?.network ?? found;
  const changes = plant.network?.exchangers.length
    ? changesFrom(plant.network, { ...found, exchangers }, result.units, duties)
    : otherMatches(result.network, found.network);
  const network = withRemainders(asDesigned(found, plant.network), utilities, plant.network);
  return {
    plant: { ...plant, ...(utilities.length && { utilities }), network, ...casesFor(plant, network, found) },
    changes: changes
      .filter(([, , detail]) => detail)
      .map(([name, mark, detail]) => ({ name, mark, detail: `${detail}.` })),
  };
}

async function watch(job) {
  byId("grid-cancel").onclick = () => cancelJob(job.id).catch(() => {});
  while (!hasEnded(job)) {
    noteJob(job);
    const percent = Math.round(100 * job.progress.fraction);
    session.say(job.status === "queued" ? "Waiting for a worker…" : `Searching… ${percent} %`);
    job = await getJob(job.id, 1);
  }
  noteJob(job);
  if (!job.result) throw new Error(job.error?.detail ?? "The search was stopped.");
  return job.result;
}

function showSearching(isSearching) {
  byId("grid-cancel").hidden = !isSearching;
  for (const id of ["grid-finish", "grid-optimise"]) byId(id).ariaDisabled = String(isSearching);
}

/** A synthesis job. Its network replaces the plant's as one step to undo, unless the plant has changed meanwhile. */
async function search(optionsFor, start) {
  if (!byId("grid-cancel").hidden || !live.grid) return;
  const before = JSON.stringify(state.plant);
  const duties = new Map(live.grid.exchangers.map(({ name, duty }) => [name, duty]));
  const request = requestFor(currentDesign());
  request.options = optionsFor(request);
  showSearching(true);
  try {
    const result = await watch(await submit("synthesis", request, { wait: 1 }));
    if (JSON.stringify(state.plant) !== before)
      throw new Error("The plant changed meanwhile. The result is under Jobs.");
    const { plant, changes } = plantWith(request, result, result, duties, live.grid?.operating_case);
    commit(plant, { changes });
    const isSame = !changes.length && !live.grid.operating_case;
    const aim = AIMS[result.search.objective];
    session.say(isSame ? "No better duties were found." : `${start} the lowest ${aim} that was found.`);
  } catch (error) {
    session.say(
      `Nothing was changed. ${error.faults?.[0] ? error.faults.map(({ detail }) => detail)[0] : error.message}`,
      "error",
    );
  } finally {
    showSearching(false);
  }
}

function finish() {
  const hasCases = Boolean(live.grid?.operating_case);
  const start = hasCases
    ? "With operating cases your own exchangers may change. It is finished, for"
    : "It is finished, for";
  search(
    (request) => (hasCases ? FINISHING : { ...request.options, ...FINISHING, keep_exchangers: true }),
    start,
  );
}

export function startSearches() {
  byId("grid-finish").onclick = finish;
  byId("grid-optimise").onclick = () => search(() => OPTIMISING, "The duties are set for");
}
