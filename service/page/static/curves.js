// The composite and grand composite curves of a targeting result, as figures.

import { html, svg } from "./dom.js";
import { figure, typeset } from "./format.js";

const WIDTH = 400;
const MARGIN = { left: 54, right: 22, top: 10, bottom: 38 };
const MOST_PINCHES = 6;
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });

/** A scale from values to pixels, which starts and ends on round ticks. */
function scale(values, from, to) {
  const least = values.reduce((one, other) => Math.min(one, other));
  const span = values.reduce((one, other) => Math.max(one, other)) - least || 1;
  const power = 10 ** Math.floor(Math.log10(span / 7));
  const step = power * [1, 2, 5, 10].find((factor) => span / (power * factor) <= 7.001);
  const [first, last] = [Math.floor(least / step + 1e-9), Math.ceil((least + span) / step - 1e-9)];
  const place = (value) => +(from + ((value / step - first) / (last - first)) * (to - from)).toFixed(1);
  return Object.assign(place, {
    from,
    to,
    ticks: Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step),
  });
}

function axes(x, y, xTitle, yTitle) {
  const tick = (value) => (x.ticks.at(-1) >= 1e5 ? COMPACT.format(value).replace("K", "k") : figure(value));
  return [
    y.ticks.map((value) => [
      svg("line", { class: "rule", x1: x.from, x2: x.to, y1: y(value), y2: y(value) }),
      svg("text", { x: x.from - 6, y: y(value) + 4, "text-anchor": "end" }, figure(value)),
    ]),
    x.ticks.map((value) =>
      svg("text", { x: x(value), y: y.from + 16, "text-anchor": "middle" }, tick(value)),
    ),
    svg("path", { class: "axis", d: `M${x.from},${y.to}V${y.from}H${x.to}` }),
    svg("text", { x: (x.from + x.to) / 2, y: y.from + 33, "text-anchor": "middle" }, xTitle),
    svg(
      "text",
      { transform: `translate(11 ${(y.from + y.to) / 2}) rotate(-90)`, "text-anchor": "middle" },
      yTitle,
    ),
  ];
}

/** `draw` gets the two scales, and a function from points to a line. */
function chart({ label, keys = [], height, points, units, temperature }, draw) {
  const x = scale([0, ...points.map((point) => point.heat)], MARGIN.left, WIDTH - MARGIN.right);
  const y = scale(
    points.map((point) => point.temperature),
    height - MARGIN.bottom,
    MARGIN.top,
  );
  const line = (curve, kind) =>
    svg("polyline", {
      class: kind,
      points: curve.map((point) => `${x(point.heat)},${y(point.temperature)}`).join(" "),
    });
  const titles = [`Heat flow (${typeset(units.power)})`, `${temperature} (${typeset(units.temperature)})`];
  return html(
    "figure",
    {},
    html(
      "figcaption",
      {},
      label,
      keys.map((kind) => html("span", { class: `key ${kind}` }, kind)),
    ),
    svg(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": label },
      axes(x, y, ...titles),
      draw(x, y, line),
    ),
  );
}

export function compositeCurves({ curves, units, hot_utility, cold_utility, heat_recovery }) {
  const { hot_composite: hot, cold_composite: cold } = curves;
  const frame = {
    label: "Composite curves",
    keys: ["hot", "cold"],
    height: 280,
    points: [...hot, ...cold],
    units,
    temperature: "Temperature",
  };
  return chart(frame, (x, y, line) => {
    const band = (from, duty, kind) =>
      svg("rect", {
        class: `band ${kind}`,
        x: x(from),
        width: x(from + duty) - x(from),
        y: y.to,
        height: y.from - y.to,
      });
    return [
      band(0, cold_utility, "cold"),
      band(cold_utility + heat_recovery, hot_utility, "hot"),
      line(hot, "hot"),
      line(cold, "cold"),
    ];
  });
}

export function grandCompositeCurve({ curves, units, pinches }) {
  const points = curves.grand_composite;
  const frame = {
    label: "Grand composite curve",
    height: 230,
    points,
    units,
    temperature: "Shifted temperature",
  };
  return chart(frame, (x, y, line) => [
    pinches
      .slice(0, MOST_PINCHES)
      .map(({ shifted }) =>
        svg("line", { class: "pinch", x1: x.from, x2: x.to, y1: y(shifted), y2: y(shifted) }),
      ),
    line(points, "grand"),
  ]);
}

/** The temperatures of an exchanger's two sides, against the heat passed since its cold end. */
export function exchangerProfile({ profile, duty }, units) {
  const side = (kind) => profile.map((point) => ({ heat: duty - point.heat, temperature: point[kind] }));
  const [hot, cold] = [side("hot"), side("cold")];
  const frame = {
    label: "T-H profile",
    keys: ["hot", "cold"],
    height: 220,
    points: [...hot, ...cold],
    units,
    temperature: "Temperature",
  };
  return chart(frame, (x, y, line) => [line(hot, "hot"), line(cold, "cold")]);
}
