// The axes of a chart. A place on an axis is a share of its first view, from 0 to 1.

const PREFIXES = { "-18": "a", "-15": "f", "-12": "p", "-9": "n", "-6": "µ", "-3": "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T" };
const WITH_PREFIX = /^(Hz|s|m|H|F|Ω|S|V|A|W)(\/m)?$/;

/** Such as "2.4 GHz", with the prefix that suits `like`. Boards are drawn in millimetres. */
export function quantity(value, unit = "", digits = 4, like = value) {
  const rounded = (number) => Number(number.toPrecision(digits));
  const size = Math.abs(rounded(like)) * (unit === "m" && Math.abs(like) < 1e-3 ? 10 : 1);
  const power = size ? 3 * Math.floor(Math.log10(size) / 3 + 1e-9) : 0;
  let text;
  if (unit === "%") text = `${rounded(100 * value)}%`;
  else if (WITH_PREFIX.test(unit) && power in PREFIXES) text = `${rounded(value / 10 ** power)} ${PREFIXES[power]}${unit}`;
  else text = `${power < -3 || power > 3 ? rounded(value).toExponential() : rounded(value)} ${unit}`.trim();
  return text.replaceAll("-", "−");
}

export function valueAt({ range: [low, high], log }, share) {
  return log ? low * (high / low) ** share : low + share * (high - low);
}

export function shareOf({ range: [low, high], log }, value) {
  return log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

/** Enough digits to tell a thousandth of the view. */
export function digitsFor(axis, view) {
  const [low, high] = view.map((share) => valueAt(axis, share));
  return Math.min(12, 3 + Math.ceil(Math.log10(Math.max(Math.abs(low), Math.abs(high)) / Math.abs(high - low)) + 0.01));
}

/** At most about `count` round values within the view: the share and the label of each. */
export function ticks(axis, view, count) {
  const within = ([share]) => share >= view[0] - 1e-9 && share <= view[1] + 1e-9;
  if (axis.ticks && (axis.opaque || view[1] - view[0] === 1)) return axis.ticks.filter(within);
  const [low, high] = view.map((share) => valueAt(axis, share)).sort((a, b) => a - b);
  const values = axis.log && high > 5 * low ? decades(low, high, count) : steps(low, high, count);
  const label = (value) => (value ? quantity(value, axis.unit, 11, axis.log ? value : Math.max(-low, high)) : "0");
  return values.map((value) => [shareOf(axis, value), label(value)]).filter(within);
}

const integers = (first, last) => Array.from({ length: Math.max(0, last - first + 1) }, (_, index) => first + index);

function steps(low, high, count) {
  const least = (high - low) / count;
  const step = [1, 2, 2.5, 5, 10].map((factor) => factor * 10 ** Math.floor(Math.log10(least))).find((size) => size >= least);
  return integers(Math.floor(low / step), Math.ceil(high / step)).map((index) => index * step);
}

function decades(low, high, count) {
  const span = Math.log10(high / low);
  const factors = 3 * span <= count ? [1, 2, 5] : 2 * span <= count + 1 ? [1, 3] : [1];
  const powers = integers(Math.floor(Math.log10(low)), Math.ceil(Math.log10(high)));
  return powers.filter((power) => power % Math.ceil(span / count) === 0).flatMap((power) => factors.map((factor) => factor * 10 ** power));
}
