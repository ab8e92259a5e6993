// The Calculator view. Its forms come from the library's list of kinds, and it answers as one types.

import { chart } from "./chart.js";
import { banner, byId, commandBox, el, facts, fieldOf, filled, groups, valuesOf } from "./dom.js";
import { drawing, patternChart, sweepChart } from "./drawing.js";
import { runJob } from "./jobs.js";
import { recall, remember } from "./memory.js";
import { refusal, unmark } from "./refusal.js";
import { quantity } from "./scales.js";

const PATIENCE = 500; // milliseconds before an error shows: most are a quantity that is half typed

const unitNote = (input) => (input?.field_unit ? ` (${input.field_unit})` : "");

export function calculatorView({ kinds }) {
  const [form, kindChoice, wayChoice, fields] = ["form", "kind", "way", "fields"].map((name) => byId(`calculator-${name}`));
  const [figureChoice, againstChoice, from, to, plot] = ["figure", "against", "from", "to", "chart"].map((name) => byId(`sweep-${name}`));
  const [root, errorBox, answer, peek] = ["results", "error", "answer", "peek"].map((name) => byId(`calculator-${name}`));
  const kept = recall("calculator").state;
  const typed = kept?.typed ?? {}; // what each kind's fields held last
  const board = kept?.board ?? {}; // the user's board, which all kinds share
  let [kind, way, result, sweep] = [null, null, null, null];
  let [request, waiting, errorTimer] = [null, false, 0];
  let picked = false; // whether the user has chosen the figure to plot

  for (const group of new Set(kinds.map((each) => each.group))) {
    const members = kinds.filter((each) => each.group === group);
    kindChoice.append(el("optgroup", { label: group }, members.map(({ title, name }) => new Option(title, name))));
  }
  const inputOf = (name) => kind.inputs.find((input) => input.name === name);
  const figureOf = (key) => kind.figures.find((figure) => figure.key === key);

  /** What this way finds and the first way is given; or else the first electrical figures. */
  function leadingOf(figures) {
    const found = figures.filter(({ key }) => kind.forms[0].names.includes(key) && !way.names.includes(key));
    const [first, second] = figures.filter(({ unit }) => !["m", "deg", "rad"].includes(unit));
    return found.length ? found : [...new Set([first, figures.find(({ unit }) => unit === "dBi") ?? second])].filter(Boolean);
  }

  function chooseKind(wayTitle) {
    kind = kinds.find((each) => each.name === kindChoice.value);
    byId("calculator-summary").textContent = kind.summary;
    wayChoice.replaceChildren(...kind.forms.map(({ title }) => new Option(title, title, false, title === wayTitle)));
    result = null;
    answer.hidden = true;
    peek.replaceChildren();
    chooseWay();
  }

  function chooseWay() {
    way = kind.forms[wayChoice.selectedIndex];
    const inputs = [...way.names, ...kind.common].map(inputOf);
    const held = (name) => (kind.board.includes(name) ? board : typed[kind.name])?.[name];
    const field = ({ name, label, example, choices, is_switch, field_unit: unit, ...input }) => ({
      ...{ name, label, unit, hint: input.default, kind: is_switch ? "switch" : "text", value: held(name) ?? example },
      choices: choices.length ? Object.fromEntries([["", input.default || "as usual"], ...choices.map((choice) => [choice, choice])]) : null,
    });
    fields.replaceChildren(...groups({ "": inputs.map(field) }));
    const numbers = inputs.filter((input) => !input.choices.length && !input.is_switch && !input.is_list);
    againstChoice.replaceChildren(...numbers.map(({ label, name }) => new Option(label, name)));
    figureChoice.replaceChildren();
    from.value = to.value = "";
    picked = false;
    ask();
  }

  /** One request at a time. Its figures are waited for, but its plot gives way to the next key. */
  async function ask() {
    root.dataset.state = "running";
    remember("calculator", { typed, board, kind: kind.name, way: way.title });
    unmark(form);
    for (const end of [from, to]) end.previousSibling.lastChild.textContent = unitNote(inputOf(againstChoice.value));
    for (const { name, needs } of kind.inputs.filter((input) => input.needs && fieldOf(form, input.name))) {
      const needed = fieldOf(form, needs);
      fieldOf(form, name).disabled = !(needed?.type === "checkbox" ? needed.checked : needed?.value.trim());
    }
    clearTimeout(errorTimer);
    for (const part of [plot, answer, peek]) part.classList.add("old");
    if (request && !request.answered) return (waiting = true);
    request?.abort();
    const own = (request = new AbortController());
    const asked = { ":kind": kind.name, ":against": againstChoice.value, ":from": from.value, ":to": to.value };
    const overtaken = () => {
      own.answered = true;
      if (!waiting) return request !== own;
      waiting = false;
      ask();
      return true;
    };
    const askedWay = way;
    const error = await runJob({ task: "calculate", options: { ...filled(form).options, ...asked } }, own.signal, (event) => {
      if (event.result && askedWay === way) show(event.result);
      if (event.result) overtaken();
      if ((event.sweep || event.no_sweep) && askedWay === way) {
        sweep = event.sweep ?? event.no_sweep;
        showSweep();
      }
    });
    const hasFigures = own.answered;
    if (error === null || overtaken()) return;
    request = null;
    if (error && hasFigures && plot.classList.contains("old")) {
      sweep = error;
      showSweep();
    }
    if (!error || hasFigures) return (root.dataset.state = "done");
    for (const part of [answer, peek]) part.classList.add("old");
    errorTimer = setTimeout(() => {
      errorBox.replaceChildren(refusal(error, [form]));
      peek.replaceChildren(errorBox.querySelector("p").cloneNode(true));
      peek.classList.remove("old");
      root.dataset.state = "refused";
    }, PATIENCE);
  }

  function show(fresh) {
    result = fresh;
    errorBox.replaceChildren();
    for (const part of [answer, peek]) part.classList.remove("old");
    answer.hidden = false;
    const isTyped = (name) => Boolean(fieldOf(form, name)?.value) && !inputOf(name).may_be_angle;
    const figures = kind.figures.filter(({ key }) => key in result.texts && !(key === "frequency" && isTyped("freq")));
    const listed = figures.filter(({ key }) => !isTyped(key));
    const leading = leadingOf(listed).map(({ key }) => key);
    const large = (key) => el("p", {}, el("span", {}, figureOf(key).label), el("strong", {}, result.texts[key]));
    byId("calculator-figures").replaceChildren(
      el("div", { className: "leading" }, leading.map(large)),
      facts(listed.filter(({ key }) => !leading.includes(key)).map(({ key, label }) => [label, result.texts[key]])),
      ...result.notes.map((note) => banner("caution", "", note)),
    );
    peek.replaceChildren(...leading.map(large));
    const plotted = figures.some(({ key }) => key === figureChoice.value) ? figureChoice.value : leading[0];
    const offered = figures.filter(({ key }) => !(way.names.includes(key) && isTyped(key)));
    figureChoice.replaceChildren(...offered.map(({ key, label }) => new Option(label, key, false, key === plotted)));
    showDrawing();
    const pattern = result.patterns.length ? [el("div", { className: "card" }, chart(patternChart(result.patterns)))] : [];
    byId("calculator-pattern").replaceChildren(...pattern);
    byId("calculator-command").replaceChildren(commandBox([result.command]));
  }

  function showDrawing() {
    const card = byId("calculator-drawing");
    const textOf = (name) => {
      const value = name in result.figures ? quantity(result.figures[name], figureOf(name).unit) : result.inputs[name];
      return `${name.replaceAll("_", " ")} ${(value ?? "").replace(/(\d)(?=[^\d\s.,/e])/, "$1 ")}`;
    };
    card.replaceChildren(el("h3", {}, result.drawing.title), drawing(result.drawing, Math.max(300, card.clientWidth - 34), textOf));
  }

  function showSweep() {
    plot.classList.remove("old");
    if (typeof sweep === "string") return plot.replaceChildren(el("p", { className: "aside" }, `No plot: ${sweep}`));
    const varies = (key) => {
      const known = (sweep.figures[key] ?? []).filter((value) => value !== null);
      return key !== sweep.against && Math.max(...known) - Math.min(...known) > 1e-4 * Math.abs(known[0]);
    };
    const offered = [figureChoice.value, ...[...figureChoice.options].map((option) => option.value)];
    if (!picked) figureChoice.value = offered.find(varies) ?? figureChoice.value;
    const [input, figure] = [inputOf(sweep.against), figureOf(figureChoice.value)];
    if (!input || !figure) return;
    [from.placeholder, to.placeholder] = [sweep.values[0], sweep.values.at(-1)].map((end) => quantity(end, input.unit));
    const described = sweepChart(sweep, input, figure, result.figures[figure.key]);
    plot.replaceChildren(described ? chart(described) : el("p", { className: "aside" }, "No plot: this figure has no value there."));
  }

  kindChoice.onchange = () => chooseKind();
  wayChoice.onchange = chooseWay;
  fields.oninput = ({ target }) => {
    const values = valuesOf(form);
    // All of the board is kept, or the next kind would mix it with its own example.
    if (kind.board.includes(target.name)) for (const name of kind.board) board[name] = values[name];
    else (typed[kind.name] ??= {})[target.name] = values[target.name];
    ask();
  };
  againstChoice.onchange = () => {
    from.value = to.value = "";
    ask();
  };
  from.oninput = to.oninput = ask;
  figureChoice.onchange = () => {
    picked = true;
    if (result && sweep) showSweep();
  };
  form.onsubmit = byId("sweep-form").onsubmit = (event) => event.preventDefault();
  addEventListener("resize", () => result && answer.clientWidth && showDrawing());
  if (kinds.some(({ name }) => name === kept?.kind)) kindChoice.value = kept.kind;
  return { shown: () => kind ?? chooseKind(kept?.way) };
}
