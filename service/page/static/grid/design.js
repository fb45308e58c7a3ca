// A copy of the plant's network, and the edits to its structure. No heat or temperature is worked out here.
//
// A place is `{stream, path, index, region}`. Its path leads to a list of steps, by a split's index and a branch's
// index in turn, and is empty for the stream's own route.
//
// The structure is the same in every operating case. A duty or a split fraction is set for the case on show.

const isSplit = (step) => typeof step === "object" && step !== null;
const rounded = (value) => Number(value.toPrecision(12));
const sum = (values) => values.reduce((total, value) => total + value, 0);

export const namesOn = (steps) =>
  steps.flatMap((step) => (isSplit(step) ? step.branches.flatMap(({ route }) => namesOn(route)) : step));

/** In the order of a case's `split_fractions`. */
export const branchesOn = (steps) =>
  steps
    .filter(isSplit)
    .flatMap(({ branches }) => branches.flatMap((each) => [each, ...branchesOn(each.route)]));

/** Sets a field of the item of this name in a case's list. Undefined removes it, and what only held it. */
export function setInCase(operatingCase, section, name, key, value) {
  const items = operatingCase[section] ?? [];
  const item = items.find((each) => each.name === name) ?? items[items.push({ name }) - 1];
  if (value === undefined) delete item[key];
  else item[key] = value;
  operatingCase[section] = items.filter((each) => each !== item || Object.keys(item).length > 1);
  if (!operatingCase[section].length) delete operatingCase[section];
}

export class Design {
  constructor(plant, regions = {}, caseName = null) {
    const { network, utilities, operating_cases: cases } = structuredClone({ ...plant, streams: undefined });
    this.exchangers = network?.exchangers ?? [];
    this.fixedSplits = network?.fixed_splits ?? [];
    this.utilities = utilities ?? [];
    this.cases = cases ?? [];
    this.case = this.cases.find(({ name }) => name === caseName);
    // In maps, because a stream may be called "constructor".
    this.routes = new Map(Object.entries(network?.routes ?? {}));
    const fits = ([stream, steps]) => steps.length === this.routes.get(stream)?.length;
    this.regions = new Map(Object.entries(structuredClone(regions)).filter(fits));
    this.fractions = new Map(this.cases.map((each) => [each, new Map()])); // by case, then by branch
    for (const [each, own] of this.fractions)
      for (const { name, split_fractions: given } of each.streams ?? [])
        if (given)
          branchesOn(this.routes.get(name)).forEach((branch, index) => own.set(branch, given[index]));
  }

  /** The sections of the plant that it stands for. */
  get sections() {
    for (const [each, own] of this.fractions) {
      for (const [stream, route] of this.routes) {
        const branches = branchesOn(route);
        const given = branches.some((branch) => own.has(branch))
          ? this.fractionsOf(branches, each)
          : undefined;
        setInCase(each, "streams", stream, "split_fractions", given);
      }
    }
    const routes = Object.fromEntries([...this.routes].filter(([, route]) => route.length));
    const fixed = this.fixedSplits.filter((stream) => this.routes.get(stream)?.some(isSplit));
    return {
      network: { exchangers: this.exchangers, routes, ...(fixed.length && { fixed_splits: fixed }) },
      ...(this.utilities.length && { utilities: this.utilities }),
      ...(this.cases.length && { operating_cases: this.cases }),
    };
  }

  exchanger(name) {
    return this.exchangers.find((exchanger) => exchanger.name === name);
  }

  /** For every case. Undefined removes a field. */
  set(name, fields) {
    for (const [key, value] of Object.entries(fields)) {
      if (value === undefined) delete this.exchanger(name)[key];
      else this.exchanger(name)[key] = value;
      if (key === "duty") this.cases.forEach((each) => setInCase(each, "exchangers", name, key, undefined));
    }
  }

  /** For the case on show. That of a new exchanger is also where the other cases start from. */
  setDuty(name, duty, isNew = false) {
    if (!this.case) this.set(name, { duty });
    else if (isNew) this.set(name, { duty: duty && rounded(duty / (this.case.throughput ?? 1)) });
    else setInCase(this.case, "exchangers", name, "duty", duty);
  }

  stepsAt({ stream, path }) {
    if (!this.routes.has(stream)) this.routes.set(stream, []);
    let steps = this.routes.get(stream);
    for (let depth = 0; depth < path.length; depth += 2)
      steps = steps[path[depth]].branches[path[depth + 1]].route;
    return steps;
  }

  /** Replaces so many steps at a place, and keeps the regions of the stream's steps in order. */
  splice(place, count, ...added) {
    const steps = this.stepsAt(place);
    if (!place.path.length) {
      if (!steps.length) this.regions.set(place.stream, []);
      const regions = this.regions.get(place.stream) ?? [];
      const [before, after] = [regions[place.index - 1], regions[place.index]];
      const [low, high] = place.kind === "hot" ? [before, after] : [after, before];
      const region = count
        ? regions[place.index]
        : Math.min(Math.max(place.region, low ?? 0), high ?? Infinity);
      regions.splice(place.index, count, ...added.map(() => region));
    }
    steps.splice(place.index, count, ...added);
  }

  /** Where a step of a stream is. */
  find(stream, step, path = []) {
    const steps = this.stepsAt({ stream, path });
    if (steps.includes(step)) return { stream, path, index: steps.indexOf(step) };
    return steps
      .flatMap((each, index) =>
        isSplit(each) ? each.branches.map((_, branch) => [...path, index, branch]) : [],
      )
      .map((inner) => this.find(stream, step, inner))
      .find(Boolean);
  }

  /** Returns the new exchanger's name. */
  add(prefix, fields, ...places) {
    let number = 1;
    while (this.exchanger(prefix + number)) number += 1;
    this.exchangers.push({ name: prefix + number, ...fields });
    places.forEach((place) => this.splice(place, 0, prefix + number));
    return prefix + number;
  }

  remove(name) {
    const { hot, cold } = this.exchanger(name);
    for (const place of [hot, cold].map((stream) => this.find(stream, name)))
      if (place) this.splice(place, 1);
    this.exchangers = this.exchangers.filter((exchanger) => exchanger.name !== name);
    for (const each of this.cases)
      for (const key of ["duty", "u"]) setInCase(each, "exchangers", name, key, undefined);
  }

  /** Takes one side of an exchanger to a place on the same stream, or on another of its kind. */
  move(name, place) {
    const stream = this.exchanger(name)[place.kind];
    const old = this.find(stream, name);
    this.stepsAt(old)[old.index] = null; // holds its place, so that the new place's path stays true
    this.splice(place, 0, name);
    this.splice(this.find(stream, null), 1);
    this.set(name, { [place.kind]: place.stream });
  }

  rename(name, to) {
    const { hot, cold } = this.exchanger(name);
    for (const place of [hot, cold].map((stream) => this.find(stream, name)))
      if (place) this.splice(place, 1, to);
    const changes = this.cases.flatMap((each) => each.exchangers ?? []);
    for (const each of [...this.exchangers, ...changes]) if (each.name === name) each.name = to;
  }

  /** Two equal branches. The first takes so many steps from the place on. */
  split(place, count) {
    const route = this.stepsAt(place).slice(place.index, place.index + count);
    const branches = [route, []].map((steps) => ({ fraction: 0.5, route: steps }));
    this.splice(place, count, { branches });
  }

  branchesAt(place) {
    return this.stepsAt(place)[place.index].branches;
  }

  /** In a case, or without one as the network has them. */
  fractionsOf(branches, operatingCase) {
    return branches.map((branch) => this.fractions.get(operatingCase)?.get(branch) ?? branch.fraction);
  }

  /** The flows may be in any unit. */
  setFlows(branches, operatingCase, flows) {
    branches.forEach((branch, index) => {
      const fraction = rounded(sum(flows) ? flows[index] / sum(flows) : 1 / flows.length);
      if (operatingCase) this.fractions.get(operatingCase).set(branch, fraction);
      else branch.fraction = fraction;
    });
  }

  /** The branches after this one make up the difference if they can, so that fractions can be typed in order. */
  setFraction(place, index, value) {
    const branches = this.branchesAt(place);
    const old = this.fractionsOf(branches, this.case);
    const earlier = sum(old.slice(0, index));
    const kept = sum(old.slice(index + 1)) > 0 && earlier + value < 1 ? index : 0;
    const giving = sum(old.filter((_, other) => other >= kept && other !== index));
    const scale = giving && (1 - value - (kept && earlier)) / giving;
    const flows = old.map((fraction, other) =>
      other === index ? value : other < kept ? fraction : fraction * scale,
    );
    this.setFlows(branches, this.case, flows);
  }

  /** Changes the list of branches, and with `flowsOf` their fractions in the network and in each case that has its own. */
  rebranch(place, edit, flowsOf) {
    const branches = this.branchesAt(place);
    const cases = [undefined, ...this.cases.filter((each) => this.fractions.get(each).has(branches[0]))];
    const flows = cases.map((each) => flowsOf(this.fractionsOf(branches, each)));
    edit(branches);
    cases.forEach((each, index) => this.setFlows(branches, each, flows[index]));
    if (branches.length === 1) this.unsplit(place);
  }

  addBranch(place) {
    const add = (branches) => branches.push({ fraction: 0, route: [] });
    this.rebranch(place, add, (fractions) => [...fractions, 1 / fractions.length]);
  }

  /** Whatever idle exchangers it has go in series with the split. */
  removeBranch(place, index) {
    const { route } = this.branchesAt(place)[index];
    this.splice(place, 1, this.stepsAt(place)[place.index], ...route);
    this.rebranch(
      place,
      (branches) => branches.splice(index, 1),
      (fractions) => fractions.toSpliced(index, 1),
    );
  }

  /** Puts the branches in series. */
  unsplit(place) {
    this.splice(place, 1, ...this.branchesAt(place).flatMap(({ route }) => route));
  }
}
