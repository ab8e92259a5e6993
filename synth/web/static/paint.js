// Draws a chart on a canvas. `charts.py` says what a chart holds.

import { ticks } from "./scales.js";

const POINT = 1.4; // pixels
const DASHES = { "--": [5, 3], ":": [1.5, 3], "-.": [6, 3, 1.5, 3] };
// The report's neutral colours, which the page's theme replaces.
const THEMED = { "#1f2933": "--ink", "#7b8794": "--grey", "#e1e5ea": "--grid", "#e8f1f8": "--shade", "#0072b2": "--curve" };

const themed = (name) => getComputedStyle(document.body).getPropertyValue(name);
const colourOf = (colour) => (colour in THEMED ? themed(THEMED[colour]) : colour);

function cleared(canvas, width, height) {
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { font: "12px system-ui, sans-serif", lineJoin: "round", textBaseline: "middle" });
}

/** Paints the view, and returns its frame: the box in pixels, and the shares at its edges. */
export function paint(canvas, chart, view, hidden) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const pen = cleared(canvas, width, height);
  const [top, bottom] = chart.bare ? [0, height] : [8, height - (chart.x.label ? 40 : 24)];
  const seen = (left) => (chart.equal ? squared(chart, view, (width - 12 - left) / (bottom - top)) : view);
  const ticksUp = (left) => (chart.bare ? [] : ticks(chart.y, seen(left).y, (bottom - top) / 36));
  const widest = Math.max(0, ...ticksUp(50).map(([, label]) => pen.measureText(label).width));
  const [left, right] = [chart.bare ? 12 : widest + (chart.y.label ? 30 : 10), width - 12];
  const frame = { left, right, top, bottom, ...seen(left) };
  const px = (share) => left + ((share - frame.x[0]) / (frame.x[1] - frame.x[0])) * (right - left);
  const py = (share) => bottom - ((share - frame.y[0]) / (frame.y[1] - frame.y[0])) * (bottom - top);
  const yTicks = ticksUp(left);
  const xTicks = chart.bare ? [] : ticks(chart.x, frame.x, (right - left) / (view.x[1] - view.x[0] < 0.02 ? 100 : 62));

  pen.save();
  pen.rect(left, top, right - left, bottom - top);
  pen.clip();
  const shown = chart.marks.filter((mark) => !hidden(mark));
  const draw = (mark) => stroke(pen, mark, px, py);
  shown.filter((mark) => mark.fill).forEach(draw);
  const rule = { colour: "#e1e5ea", width: chart.grid === false ? 0 : 1 / POINT };
  for (const [x] of xTicks) draw({ ...rule, x: [x, x], y: frame.y });
  for (const [y] of yTicks) draw({ ...rule, x: frame.x, y: [y, y] });
  shown.filter((mark) => !mark.fill).forEach(draw);
  Object.assign(pen, { textAlign: "center", globalAlpha: 1, font: "11px system-ui, sans-serif" });
  for (const { text, colour, x, y } of chart.labels) {
    pen.fillStyle = colourOf(colour);
    pen.fillText(text, px(x[0]), py(y[0]));
  }
  pen.restore();
  if (chart.bare) return frame;

  Object.assign(pen, { strokeStyle: themed("--rule"), fillStyle: themed("--grey"), textAlign: "right" });
  pen.strokeRect(left, top, right - left, bottom - top);
  for (const [y, label] of yTicks) pen.fillText(label, left - 6, py(y));
  pen.textAlign = "center";
  for (const [x, label] of xTicks) pen.fillText(label, Math.min(px(x), width - pen.measureText(label).width / 2), bottom + 13);
  pen.fillText(chart.x.label, (left + right) / 2, height - 9);
  pen.rotate(-Math.PI / 2);
  pen.fillText(chart.y.label, -(top + bottom) / 2, 8);
  return frame;
}

/** The view, widened so that a circle is round in a box of this shape. */
function squared(chart, view, shape) {
  const [across, up] = ["x", "y"].map((name) => (view[name][1] - view[name][0]) * (chart[name].range[1] - chart[name].range[0]));
  const widened = ([low, high], factor) => [-1, 1].map((side) => (low + high + side * Math.max(1, factor) * (high - low)) / 2);
  return { x: widened(view.x, (shape * up) / across), y: widened(view.y, across / up / shape) };
}

function stroke(pen, { x, y, colour, alpha = 1, width, dash, fill, marker, size }, px, py) {
  Object.assign(pen, { strokeStyle: colourOf(colour), fillStyle: colourOf(colour), globalAlpha: alpha, lineWidth: width * POINT });
  pen.setLineDash(DASHES[dash] ?? []);
  pen.beginPath();
  x.forEach((share, k) => {
    if (share !== null) pen[k && x[k - 1] !== null ? "lineTo" : "moveTo"](px(share), py(y[k]));
  });
  if (fill) pen.fill();
  else if (width) pen.stroke();
  if (!marker) return;
  pen.setLineDash([]);
  pen.lineWidth = 1.5;
  pen.beginPath();
  const r = (size * POINT) / 2;
  const strokes = { x: [[r, r], [r, -r]], "+": [[r, 0], [0, r]], "|": [[0, r]] }[marker];
  x.forEach((share, k) => {
    if (share === null) return;
    const [a, b] = [px(share), py(y[k])];
    for (const [da, db] of strokes ?? []) {
      pen.moveTo(a - da, b - db);
      pen.lineTo(a + da, b + db);
    }
    if (marker === "s") pen.rect(a - r, b - r, 2 * r, 2 * r);
    else if (!strokes) {
      pen.moveTo(a + r, b);
      pen.arc(a, b, r, 0, 2 * Math.PI);
    }
  });
  pen[strokes ? "stroke" : "fill"]();
}

/** A mark's sample, for the legend. */
export function paintKey(canvas, style) {
  const pen = cleared(canvas, 20, 12);
  const [px, py] = [(x) => 20 * x, (y) => 12 * y];
  if (style.fill) return stroke(pen, { ...style, x: [0, 1, 1, 0], y: [0, 0, 1, 1] }, px, py);
  stroke(pen, { ...style, marker: "", x: [0, 1], y: [0.5, 0.5] }, px, py);
  stroke(pen, { ...style, width: 0, x: [0.5], y: [0.5] }, px, py);
}
