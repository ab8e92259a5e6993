// A chart that zooms, pans and reads out, by pointer or by keyboard.

import { el } from "./dom.js";
import { paint, paintKey } from "./paint.js";
import { digitsFor, quantity, valueAt } from "./scales.js";

const WHOLE = { x: [0, 1], y: [0, 1] };
const FINEST = 1e-4; // of the first view
const CURSOR_STEPS = 64;
const HELP = "Drag to zoom, Shift and drag to pan, double-click to reset. Keys: + and − zoom, arrows pan, Shift and ← or → reads values, 0 resets.";

/** The charts in `linked` that have the same x axis zoom together. */
export function chart(described, { linked = new Set(), onBand, dataBand } = {}) {
  const { title, x, y, legend } = described;
  const canvas = el("canvas", { tabIndex: 0, role: "img", ariaLabel: `${title}. ${HELP}` });
  const [box, hair, readout] = ["selection", "hair", "readout"].map((className) => el("div", { className, hidden: true }));
  const button = (text, onclick) => el("button", { type: "button", hidden: true, onclick }, text);
  const reset = button("Reset", () => {
    zoom(WHOLE);
    canvas.focus();
  });
  const band = onBand && x.unit === "Hz" && button("Fit this band", () => onBand(bandOf(x, view.x)));
  const hint = el("span", { className: "hint", title: HELP }, "drag to zoom");
  const off = new Set(); // the colours of the curves that are hidden
  const isOff = (mark) => off.has(mark.colour);
  const swatches = legend.map(() => el("canvas"));
  let [view, frame, grip] = [WHOLE, null, null];
  let cursor = CURSOR_STEPS / 2; // where the keyboard reads values
  readout.role = "status";

  function draw() {
    if (canvas.clientWidth) frame = paint(canvas, described, view, isOff);
    legend.forEach((style, index) => paintKey(swatches[index], style));
  }

  function show(wanted) {
    view = { x: kept(wanted.x), y: kept(wanted.y) };
    hint.hidden = [view.x, view.y].some(([low, high]) => high - low < 1);
    reset.hidden = !hint.hidden;
    const [low, high] = view.x.map((share) => valueAt(x, share));
    if (band) band.hidden = view.x[1] - view.x[0] === 1 || (dataBand && (high < dataBand[0] || low > dataBand[1]));
    hair.hidden = readout.hidden = true;
    draw();
  }

  /** Without `wanted.y`, the y axis follows the curves. */
  function zoom(wanted) {
    show({ x: wanted.x, y: wanted.y ?? heightOf(described.marks.filter((mark) => !isOff(mark)), kept(wanted.x)) });
    for (const other of linked) if (other !== link && other.axis === link.axis && !described.equal) other.follow(view.x);
  }
  const link = { axis: JSON.stringify(x), follow: (across) => show({ x: across, y: heightOf(described.marks, across) }) };
  linked.add(link);

  const scaled = (factor, at = [0.5, 0.5]) => {
    const about = ([low, high], share) => [low, high].map((end) => low + share * (high - low) * (1 - factor) + (end - low) * factor);
    zoom({ x: about(view.x, at[0]), y: described.equal ? about(view.y, at[1]) : undefined });
  };
  const moved = (from, [dx, dy]) => zoom({ x: from.x.map((end) => end + dx), y: from.y.map((end) => end + dy) });
  const placeOf = ({ offsetX, offsetY }) => [
    (offsetX - frame.left) / (frame.right - frame.left),
    (frame.bottom - offsetY) / (frame.bottom - frame.top),
  ];
  const sharesOf = (event) => placeOf(event).map((place, k) => lerp(k ? frame.y : frame.x, place));
  const isFlat = (event) => !described.equal && Math.abs(event.offsetY - grip.offsetY) < 25;

  canvas.onpointerdown = (event) => {
    if (event.button) return;
    grip = { offsetX: event.offsetX, offsetY: event.offsetY, view, pans: event.shiftKey };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!grip) return frame && read(event);
    const [from, to] = [sharesOf(grip), sharesOf(event)];
    if (grip.pans) return moved(grip.view, [from[0] - to[0], from[1] - to[1]]);
    const tops = isFlat(event) ? [frame.top, frame.bottom] : [grip.offsetY, event.offsetY];
    place(box, [grip.offsetX, event.offsetX], tops);
  };
  canvas.onpointerup = (event) => {
    if (grip && !grip.pans && Math.abs(event.offsetX - grip.offsetX) > 6) {
      const [from, to] = [sharesOf(grip), sharesOf(event)];
      const [across, up] = [0, 1].map((k) => [from[k], to[k]].sort((a, b) => a - b).map((end) => Math.min(1, Math.max(0, end))));
      zoom({ x: across, y: isFlat(event) ? undefined : up });
    }
    canvas.onpointercancel();
  };
  canvas.onpointercancel = () => ([grip, box.hidden] = [null, true]);
  canvas.onpointerleave = canvas.onblur = () => (hair.hidden = readout.hidden = true);
  canvas.ondblclick = () => zoom(WHOLE);
  canvas.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey) return; // a pinch comes with Ctrl too; the plain wheel scrolls the page
      event.preventDefault();
      scaled(event.deltaY > 0 ? 1.25 : 0.8, placeOf(event));
    },
    { passive: false },
  );
  canvas.onkeydown = (event) => {
    const [dx, dy] = [view.x, view.y].map(([low, high]) => (high - low) / 5);
    const step = { ArrowLeft: [-dx, 0], ArrowRight: [dx, 0], ArrowUp: [0, dy], ArrowDown: [0, -dy] }[event.key];
    const factor = { "+": 0.5, "=": 0.5, "-": 2 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (step?.[0] && event.shiftKey) {
      cursor = Math.min(CURSOR_STEPS, Math.max(0, cursor + Math.sign(step[0])));
      read({ offsetX: lerp([frame.left, frame.right], cursor / CURSOR_STEPS), offsetY: frame.top });
    } else if (step && view.x[1] - view.x[0] + view.y[1] - view.y[0] < 2) {
      if (step[0] && !described.equal) zoom({ x: view.x.map((end) => end + step[0]) });
      else moved(view, step);
    } else if (factor) scaled(factor);
    else if (["0", "Escape"].includes(event.key)) zoom(WHOLE);
    else return;
    event.preventDefault();
  };

  /** Shows the value of each curve at the point nearest to the pointer. */
  function read(event) {
    const [[across], [share]] = [placeOf(event), sharesOf(event)];
    const curves = described.marks.filter((mark) => mark.label && !mark.fill && mark.x.length > 2 && !isOff(mark));
    hair.hidden = readout.hidden = described.equal || x.opaque || y.opaque || !curves.length || across < 0 || across > 1;
    if (readout.hidden) return;
    const text = (axis, at, span) => quantity(valueAt(axis, at), axis.unit || (axis.label === "dB" ? "dB" : ""), digitsFor(axis, span));
    const at = curves[0].x[nearest(curves[0].x, share)];
    const lines = curves.map((mark) => [mark, nearest(mark.x, at)]).filter(([mark, k]) => Math.abs(mark.x[k] - at) < 0.02);
    readout.replaceChildren(
      el("strong", {}, text(x, at, view.x)),
      ...lines.map(([mark, k]) => el("div", {}, `${mark.label}: ${text(y, mark.y[k], view.y)}`)),
    );
    const pixel = Math.min(frame.right, Math.max(frame.left, lerp([frame.left, frame.right], (at - view.x[0]) / (view.x[1] - view.x[0]))));
    place(hair, [pixel, pixel + 1], [frame.top, frame.bottom]);
    readout.style.left = `${across > 0.5 ? event.offsetX - 12 - readout.offsetWidth : event.offsetX + 12}px`;
  }

  function key(style, index) {
    const isCurve = described.marks.some((mark) => mark.label === style.label && !mark.fill);
    if (!isCurve || legend.length < 2) return el("span", {}, swatches[index], style.label);
    const toggle = el("button", { type: "button", ariaPressed: "true", title: "Show or hide" }, swatches[index], style.label);
    toggle.onclick = () => {
      if (!off.delete(style.colour)) off.add(style.colour);
      for (const [k, other] of keys.entries()) if (other.ariaPressed) other.ariaPressed = String(!off.has(legend[k].colour));
      draw();
    };
    return toggle;
  }
  const keys = legend.map(key);

  new ResizeObserver(draw).observe(canvas);
  canvas.addEventListener("theme", draw);
  return el(
    "div",
    { className: "chart" },
    el("div", { className: "heading" }, el("h3", {}, title), hint, band, reset),
    el("div", { className: "legend" }, keys),
    el("div", { className: "plot" }, canvas, box, hair, readout),
  );
}

matchMedia("(prefers-color-scheme: dark)").onchange = () => {
  for (const canvas of document.querySelectorAll(".plot canvas")) canvas.dispatchEvent(new Event("theme"));
};

const lerp = ([low, high], share) => low + share * (high - low);

/** The span, moved and cut to lie within the first view. */
function kept([low, high]) {
  const size = Math.max(FINEST, high - low);
  if (size > 0.999) return [0, 1];
  const start = Math.min(1 - size, Math.max(0, low));
  return [start, start + size];
}

/** The span of y that the curves take within this span of x. Limits, which have two points, do not count. */
function heightOf(marks, [left, right]) {
  let [low, high] = [Infinity, -Infinity];
  for (const { x, y } of marks.filter((mark) => !mark.fill && mark.x.length > 2)) {
    x.forEach((share, k) => {
      const reaches = (x[k + 1] ?? share) >= left && (x[k - 1] ?? share) <= right;
      if (share !== null && reaches) [low, high] = [Math.min(low, y[k]), Math.max(high, y[k])];
    });
  }
  [low, high] = [Math.max(0, low), Math.min(1, high)];
  return right - left === 1 || low > high ? [0, 1] : [low - 0.06 * (high - low) - FINEST, high + 0.06 * (high - low) + FINEST];
}

function nearest(shares, wanted) {
  const distance = (k) => Math.abs((shares[k] ?? Infinity) - wanted);
  return shares.reduce((best, _, k) => (distance(k) < distance(best) ? k : best), 0);
}

function place(element, xs, ys) {
  const [left, top, width, height] = [Math.min(...xs), Math.min(...ys), Math.abs(xs[1] - xs[0]), Math.abs(ys[1] - ys[0])];
  Object.assign(element.style, { left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px` });
  element.hidden = false;
}

const bandOf = (axis, span) =>
  span.map((share) => quantity(valueAt(axis, share), "Hz", digitsFor(axis, span) - 1).replace(" ", "")).join(":");
