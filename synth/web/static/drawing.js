// The calculator's pictures: a drawing to scale with its dimensions, a sweep, and an antenna's pattern.

import { shareOf } from "./scales.js";

const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];
const [GREY, GRID] = ["#7b8794", "#e1e5ea"];
const [MARGIN, TALLEST] = [{ x: 30, y: 20 }, 200]; // pixels
const [DEPTH, RING] = [30, 10]; // dB
const SHOWN = { rad: [180 / Math.PI, "deg"], share: [1, "%"] };

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** `textOf` gives the label of a dimension from its name. */
export function drawing({ title, shapes, marks }, width, textOf) {
  const points = [...shapes.flatMap((shape) => shape.points), ...marks.flatMap(({ start, end }) => [start, end])];
  const [[left, right], [bottom, top]] = [0, 1].map((k) => [Math.min, Math.max].map((pick) => pick(...points.map((point) => point[k]))));
  const scale = Math.min((width - 2 * MARGIN.x) / (right - left), TALLEST / (top - bottom));
  const height = (top - bottom) * scale + 2 * MARGIN.y;
  const placed = ([x, y]) => [width / 2 + (x - (left + right) / 2) * scale, MARGIN.y + (top - y) * scale];

  function shape({ material, points, closed }) {
    const [cx, cy] = placed(points[0]);
    if (points.length === 1) return svg("circle", { class: material, cx, cy, r: 3.5 });
    return svg(closed ? "polygon" : "polyline", { class: material, points: points.map(placed).join(" ") });
  }

  const taken = [];
  function dimension({ name, start, end }) {
    const [[x1, y1], [x2, y2]] = [placed(start), placed(end)];
    const upright = Math.abs(y2 - y1) > Math.abs(x2 - x1);
    const cap = (x, y) => (upright ? `M${x - 4} ${y}h8` : `M${x} ${y - 4}v8`);
    const text = textOf(name);
    // A label lies along its line, on the side away from the middle; further out if another is in its way.
    const half = upright ? [7, 3.4 * text.length] : [3.4 * text.length, 7];
    const at = [(x1 + x2) / 2, (y1 + y2) / 2];
    const across = upright ? 0 : 1;
    const step = at[across] > [width, height][across] / 2 ? 13 : -13;
    do at[across] += step;
    while (taken.some(([other, reach]) => [0, 1].every((k) => Math.abs(other[k] - at[k]) < reach[k] + half[k] - 1.5)));
    taken.push([at, half]);
    return [
      svg("path", { class: "mark", d: `M${x1} ${y1}L${x2} ${y2}${cap(x1, y1)}${cap(x2, y2)}` }),
      svg("text", { y: 4, "text-anchor": "middle", transform: `translate(${at}) rotate(${upright ? -90 : 0})` }, text),
    ];
  }

  const parts = [...shapes.map(shape), ...marks.flatMap(dimension)];
  const [[x, wide], [y, tall]] = [width, height].map((size, k) => {
    const low = Math.min(0, ...taken.map(([at, half]) => at[k] - half[k]));
    return [low, Math.max(size, ...taken.map(([at, half]) => at[k] + half[k])) - low];
  });
  return svg("svg", { class: "drawing", viewBox: [x, y, wide, tall].join(" "), role: "img", "aria-label": title }, ...parts);
}

/** The chart of one figure of a sweep, with a dot at the stated values. Null if it has no value anywhere. */
export function sweepChart(sweep, input, figure, present) {
  const [factor, unit] = SHOWN[figure.unit] ?? [1, figure.unit];
  const values = (sweep.figures[figure.key] ?? []).map((value) => value && factor * value);
  const known = values.filter((value) => value !== null);
  if (!known.length) return null;
  const isStated = Number.isFinite(present) && sweep.now >= sweep.values[0] && sweep.now <= sweep.values.at(-1);
  if (isStated) known.push(factor * present);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const room = Math.max(0.08 * (high - low), 1e-3 * Math.abs(high)) || 1;
  const x = { label: input.label, unit: input.unit, log: sweep.log, range: [sweep.values[0], sweep.values.at(-1)] };
  const y = { label: "", unit, range: [low - room, high + room] };
  const curve = {
    label: figure.label,
    x: sweep.values.map((value, k) => (values[k] === null ? null : shareOf(x, value))),
    y: values.map((value) => shareOf(y, value)),
  };
  const dot = { marker: "o", size: 6, width: 0, colour: COLOURS[1], x: [shareOf(x, sweep.now)], y: [shareOf(y, factor * present)] };
  const style = sweep.is_coarse ? { dash: ":", marker: "o", size: 2.5 } : {}; // it may still miss a peak
  const marks = [{ ...curve, colour: COLOURS[0], width: 1.5, ...style }, ...(isStated ? [dot] : [])];
  return { title: figure.label + (sweep.is_coarse ? `, ${values.length} points so far` : ""), x, y, marks, labels: [], legend: [] };
}

/** A polar chart of gain, with 0° at the top. */
export function patternChart(patterns) {
  const top = 5 * Math.ceil(Math.max(...patterns.flatMap((pattern) => pattern.gain_db)) / 5);
  const axis = { label: "", range: [-1.15, 1.15] };
  const polar = (degrees, radii) => {
    const along = (turn) => degrees.map((angle, k) => shareOf(axis, (radii[k] ?? radii) * turn((angle * Math.PI) / 180)));
    return { x: along(Math.sin), y: along(Math.cos) };
  };
  const around = (step) => Array.from({ length: 360 / step + 1 }, (_, k) => k * step);
  const rings = Array.from({ length: DEPTH / RING }, (_, k) => [top - k * RING, 1 - (k * RING) / DEPTH]);
  const spokes = around(30).slice(1);
  const curves = patterns.map(({ name, degrees, gain_db }, k) => ({
    ...polar(degrees, gain_db.map((gain) => Math.max(0, 1 + (gain - top) / DEPTH))),
    ...{ label: name, colour: COLOURS[k % COLOURS.length], width: 1.5, dash: k ? "--" : "" },
  }));
  const grid = [...rings.map(([, radius]) => polar(around(3), radius)), ...spokes.map((angle) => polar([angle, angle], [0, 1]))];
  const labels = [
    ...spokes.map((angle) => ({ text: `${angle > 180 ? angle - 360 : angle}°`.replace("-", "−"), ...polar([angle], 1.09) })),
    ...rings.map(([gain, radius]) => ({ text: `${gain}`.replace("-", "−"), ...polar([15], radius - 0.07) })),
  ];
  return {
    ...{ title: "Pattern, in dBi", x: axis, y: axis, equal: true, bare: true, legend: curves },
    marks: [...grid.map((line) => ({ ...line, colour: GRID, width: 0.8 })), ...curves],
    labels: labels.map((label) => ({ ...label, colour: GREY })),
  };
}
