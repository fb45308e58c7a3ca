// Draws the server's layout. Whatever can be picked is an item: a stretch of a stream, an exchanger's end or a split.

import { svg } from "../dom.js";
import { figure, typeset } from "../format.js";

const ROW = 56;
const TOP = 62;
const EDGE = 44; // for the temperature at each end of a line
const RADIUS = 13;
const TALL = 600; // in a taller drawing, both ends of an exchanger show its duty
const RAMP = 7;
const MIN_PITCH = 72;
const MAX_PITCH = 190;
const REMARKS = 132;
const LETTER = 7.9; // about the width of one, in a stream's name
const LONGEST_NAME = 24;
const NOTICEABLE = 1e-5; // of an exchanger's duty, passed across the pinch
const INITIALS = { heater: "H", cooler: "C" };
const DEGREES = new Intl.NumberFormat("en", { maximumFractionDigits: 1, useGrouping: false });

export const degrees = (value) => DEGREES.format(Math.round(value * 10) / 10 + 0);
export const crossesPinch = ({ cross_pinch, duty }) => cross_pinch > NOTICEABLE * duty;
export const endKey = (name, kind) => JSON.stringify(["end", name, kind]);
export const splitKey = ({ stream, path, index }) => JSON.stringify(["split", stream, path, index]);

const shortened = (name, most) =>
  [...name].length > most ? `${[...name].slice(0, most - 1).join("")}…` : name;
const text = (x, y, content, kind = "") => svg("text", { x, y, class: kind }, content);

/** `room` is the width that the drawing may fill. `marks` has a word for each exchanger that a search changed. */
export function draw(grid, room, marks) {
  return new Drawing(grid, room, marks);
}

class Drawing {
  items = new Map();
  lines = [];
  labels = [];

  constructor(grid, room, marks) {
    const { tracks, columns, pinch_columns: pinchColumns } = grid.layout;
    Object.assign(this, { grid, marks, unit: typeset(grid.units.power) });
    this.exchangers = new Map(grid.exchangers.map((each) => [each.name, each]));
    this.streams = new Map(grid.streams.map((each) => [each.name, each]));
    const letters = Math.max(...tracks.map(({ stream }) => Math.min(LONGEST_NAME, stream.length)));
    this.namesWidth = Math.max(72, 16 + LETTER * letters);
    const free = room - this.namesWidth - REMARKS - 2 * EDGE;
    this.pitch = Math.max(MIN_PITCH, Math.min(MAX_PITCH, Math.floor(free / (columns + 1))));
    this.width = 2 * EDGE + Math.max(free, this.pitch * (columns + 1));
    this.height = TOP + ROW * (tracks.at(-1).row + tracks.at(-1).rows - 1) + 58;
    this.pinches = pinchColumns.map((column) => this.x(column));
    tracks.forEach((track) => this.track(track));
    this.sheet = this.panel("sheet", this.width, [
      this.pinches.map((x, index) => this.pinch(x, grid.pinches[grid.layout.first_region + index])),
      this.lines,
      this.ofType("slot"),
      grid.exchangers.map((each) => this.link(each)),
      svg("g", { class: "labels", "aria-hidden": "true" }, this.labels),
      this.ofType("split"),
      this.ofType("end"),
      (this.band = svg("line", { class: "band-line", visibility: "hidden" })),
    ]);
    this.panels = [
      this.panel(
        "names",
        this.namesWidth,
        tracks.map((track) => this.name(track)),
      ),
      this.sheet,
      this.panel(
        "remarks",
        REMARKS,
        tracks.map((track) => this.remark(track)),
      ),
    ];
    this.wholeWidth = this.namesWidth + this.width + REMARKS;
  }

  x = (column) => this.width / 2 + (column - (this.grid.layout.columns - 1) / 2) * this.pitch;
  y = (row) => TOP + row * ROW;
  regionAt = (x) => this.grid.layout.first_region + this.pinches.filter((pinch) => pinch < x).length;
  ofType = (type) =>
    [...this.items.values()].filter((item) => item.type === type).map((item) => item.element);
  panel = (kind, width, parts) => svg("svg", { class: kind, viewBox: `0 0 ${width} ${this.height}` }, parts);

  zoom(scale) {
    for (const panel of this.panels) {
      panel.setAttribute("width", panel.viewBox.baseVal.width * scale);
      panel.setAttribute("height", this.height * scale);
    }
  }

  item(item, label, kind, ...shapes) {
    const attributes = { class: `${item.type} ${kind}`, role: "button", tabindex: -1, "data-key": item.key };
    const element = svg("g", { ...attributes, "aria-label": label }, svg("title", {}, label), shapes);
    this.items.set(item.key, { ...item, element });
  }

  pinch(x, { hot, cold }) {
    return [
      svg("line", { class: "pinch", x1: x, x2: x, y1: 34, y2: this.height - 20 }),
      text(x, 15, "Pinch", "strong"),
      text(x, 29, degrees(hot), "strong hot"),
      text(x, this.height - 6, degrees(cold), "strong cold"),
    ];
  }

  name({ stream: name, row }) {
    const { kind, heat_capacity_flow: flow, t_supply: supply, t_target: target } = this.streams.get(name);
    const capacity = flow !== null ? `CP ${figure(flow)}` : supply === target ? "latent" : "CP varies";
    return [
      text(8, this.y(row) + 1, [svg("title", {}, name), shortened(name, LONGEST_NAME)], `name ${kind}`),
      text(8, this.y(row) + 15, capacity, "left"),
    ];
  }

  remark({ stream: name, row, spare_heat: spare }) {
    const { duty, exchanged, offends } = this.streams.get(name);
    const broken = this.grid.violations.filter(({ stream }) => stream === name);
    const isOffTarget = broken.some(({ kind }) => kind === "missed_target");
    const heat = `${figure(Math.abs(duty - exchanged))} ${this.unit}`;
    const [words, kind] = !offends
      ? [spare ? `✓ ${figure(spare)} ${this.unit} spare` : "✓ on target", "done"]
      : !isOffTarget
        ? ["! breaks a rule", "alert"]
        : exchanged < duty
          ? [`needs ${heat}`, "needs"]
          : [`! ${heat} over`, "alert"];
    return svg("text", { x: 7, y: this.y(row) + 4, class: `left ${kind}`, "data-stream": name }, words);
  }

  /** A stream that stays on one side of a pinch stops at it. */
  track({ stream, row, first_region: first, last_region: last, t_end: target, steps }) {
    const { kind, t_supply: supply } = this.streams.get(stream);
    const offset = this.grid.layout.first_region;
    const [left, right] = [
      this.pinches[first - offset - 1] ?? EDGE,
      this.pinches[last - offset] ?? this.width - EDGE,
    ];
    const [from, to] = kind === "hot" ? [left, right] : [right, left];
    const [y, sign] = [this.y(row), Math.sign(to - from)];
    this.lines.push(
      svg("path", { class: "guide", d: `M0,${y}H${left - EDGE}M${right + EDGE},${y}H${this.width}` }),
      svg("path", { class: `pipe ${kind}`, d: `M${from},${y}H${to - 8 * sign}` }),
      svg("path", { class: `arrow ${kind}`, d: `M${to},${y}l${-10 * sign},-5v10z` }),
    );
    const ends = (kind === "hot" ? [supply, target] : [target, supply]).map(degrees);
    this.labels.push(
      text(left - 5, y + 4, ends[0], `right ${kind}`),
      text(right + 5, y + 4, ends[1], `left ${kind}`),
    );
    this.route({ stream, kind, path: [] }, steps, { row, from, to, target });
  }

  /** The steps of a stream or of a branch, and the stretches between them. */
  route(list, steps, { row, from, to, target }) {
    const sign = list.kind === "hot" ? 1 : -1;
    let [start, index, after] = [from, 0, null];
    for (const step of steps) {
      const [x, last] = [this.x(step.first_column), this.x(step.last_column)];
      const reach = Math.min(this.pitch / 2, 44);
      const isOutlet =
        step === steps.at(-1) && target !== undefined && degrees(step.t_out) === degrees(target);
      if (!isOutlet)
        this.labels.push(text(last + sign * reach, this.y(row) - 7, degrees(step.t_out), list.kind));
      if (step.kind === "gap") {
        this.gap(x, this.y(row), step.heat, list.kind);
        continue;
      }
      const place = { ...list, index: step.index };
      const name = step.exchanger ?? "the split";
      this.slots(place, row, start, x, `before ${name}`);
      if (step.kind === "split") this.split(place, row, step);
      else this.end(place, row, step);
      [start, index, after] = [last, step.index + 1, name];
    }
    this.slots({ ...list, index }, row, start, to, after && `after ${after}`);
  }

  /** One for each region that the stretch passes through. */
  slots(place, row, from, to, where) {
    const [low, high] = [Math.min(from, to), Math.max(from, to)];
    const cuts = [low, ...this.pinches.filter((x) => low < x && x < high), high];
    const branch = place.path.length > 0 && `branch ${place.path.at(-1) + 1}`;
    cuts.slice(1).forEach((right, part) => {
      const [left, y] = [cuts[part], this.y(row)];
      const [x, region] = [(left + right) / 2, this.regionAt((left + right) / 2)];
      const key = JSON.stringify(["slot", place.stream, place.path, place.index, region]);
      const label = [place.stream, branch, this.regionName(region), where].filter(Boolean).join(", ");
      const shape = svg("rect", {
        x: left + 1,
        y: y - 12,
        width: Math.max(0, right - left - 2),
        height: 24,
        rx: 6,
      });
      this.item({ type: "slot", key, x, y, left, right, label, ...place, region }, label, place.kind, shape);
    });
  }

  regionName(region) {
    const [count, above] = [this.pinches.length, region - this.grid.layout.first_region];
    if (count < 2) return count === 1 && (above ? "below the pinch" : "above the pinch");
    return above < count ? `above pinch ${above + 1}` : `below pinch ${count}`;
  }

  gap(x, y, heat, kind) {
    const width = 14 + 6.4 * figure(heat).length;
    this.labels.push(
      svg("rect", { class: `gap ${kind}`, x: x - width / 2, y: y - 9, width, height: 18, rx: 9 }),
      text(x, y + 4, figure(heat), `gap-heat ${kind}`),
    );
  }

  split(place, row, step) {
    const [x, last, y] = [this.x(step.first_column), this.x(step.last_column), this.y(row)];
    const ramp = RAMP * Math.sign(last - x);
    step.branches.forEach((branch, number) => {
      const level = this.y(branch.row);
      const d = `M${x - ramp},${y}L${x + ramp},${level}H${last - ramp}L${last + ramp},${y}`;
      if (number) this.lines.push(svg("path", { class: `pipe ${place.kind}`, d }));
      const share = `${figure(Math.round(1000 * branch.fraction) / 10)}%`;
      this.labels.push(text(x + 4.4 * ramp, level - 7, share, "share"));
      const list = { ...place, path: [...place.path, place.index, branch.index] };
      this.route(list, branch.steps, { row: branch.row, from: x, to: last });
    });
    const label = `Split of ${place.stream} into ${step.branches.length} branches`;
    const shape = svg("path", { d: `M${x - ramp},${y - 9}l9,9l-9,9l-9,-9z` });
    this.item({ type: "split", key: splitKey(place), x, y, step, ...place }, label, place.kind, shape);
  }

  end(place, row, step) {
    const exchanger = this.exchangers.get(step.exchanger);
    const { name, role, duty, offends, cross_pinch: crossing } = exchanger;
    const [x, y, mark] = [this.x(step.first_column), this.y(row), this.marks.get(name)];
    const isLabelled = place.kind === "cold" || role !== "recovery" || this.height > TALL;
    const fits = [...name].length <= 4;
    const utility = role !== "recovery" && exchanger[place.kind === "hot" ? "cold" : "hot"];
    const above = (place.kind === "hot" || utility) && (fits ? utility : name);
    if (above) this.labels.push(text(x, y - RADIUS - 4, shortened(above, Math.floor(this.pitch / 6)), "tag"));
    const lost = crossesPinch(exchanger) && svg("tspan", { class: "alert" }, ` (${figure(crossing)})`);
    if (isLabelled) this.labels.push(text(x, y + RADIUS + 14, [figure(duty), lost], "strong"));
    if (mark && isLabelled) this.labels.push(text(x + RADIUS + 3, y + RADIUS + 1, mark, "left tag done"));
    const faults = [offends && "breaks a rule", lost && "crosses the pinch", mark].filter(Boolean);
    const label = [`${name} on ${place.stream}`, `${figure(duty)} ${this.unit}`, ...faults].join(", ");
    this.item(
      { type: "end", key: endKey(name, place.kind), x, y, name, ...place },
      label,
      [role, offends && "offends", lost && "crosses", mark && "changed"].filter(Boolean).join(" "),
      svg("circle", { class: "halo", cx: x, cy: y, r: RADIUS + 4 }),
      svg("rect", {
        x: x - RADIUS,
        y: y - RADIUS,
        width: 2 * RADIUS,
        height: 2 * RADIUS,
        rx: offends ? 2 : RADIUS,
      }),
      text(
        x,
        y + 3.5,
        fits ? name : (INITIALS[role] ?? name.match(/\d{1,3}[a-z]?$/i)?.[0] ?? shortened(name, 3)),
        [...name].length === 4 ? "small" : "",
      ),
    );
  }

  /** Two ends in different columns are joined between the hot streams and the cold ones. */
  link(exchanger) {
    const [hot, cold] = ["hot", "cold"].map((kind) => this.items.get(endKey(exchanger.name, kind)));
    if (!hot || !cold) return null;
    this.firstCold ??= this.grid.layout.tracks.find(
      ({ stream }) => this.streams.get(stream).kind === "cold",
    ).row;
    this.jogs = (this.jogs ?? 0) + (hot.x !== cold.x);
    const level = this.y(this.firstCold) - 22 - 4 * (this.jogs % 4);
    const kind = exchanger.offends || crossesPinch(exchanger) ? "link alert" : "link";
    return (hot.link = svg("path", { class: kind, d: `M${hot.x},${hot.y}V${level}H${cold.x}V${cold.y}` }));
  }
}
