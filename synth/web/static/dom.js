// Small parts of the page. Strings only ever become text nodes, so names and comments stay text.

export const byId = (id) => document.getElementById(id);
export const fieldOf = (form, name) => form.elements.namedItem(name); // elements["length"] would be their number

/** An element. Children that are null or false are left out. */
export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter(Boolean));
  return element;
}

const SIGNS = { good: "✓", caution: "!", bad: "✗", neutral: "i" };

export function banner(level, headline, ...lines) {
  return el(
    "div",
    { className: `banner ${level}` },
    el("span", { ariaHidden: "true" }, SIGNS[level]),
    el("div", {}, el("strong", {}, headline), lines.map((line) => el("p", {}, line))),
  );
}

/** Rows of a label, a text and maybe a class. */
export function facts(rows) {
  const row = ([label, text, className = ""]) =>
    el("tr", { className }, el("th", { scope: "row" }, label), el("td", {}, text));
  return el("table", { className: "facts" }, el("tbody", {}, rows.map(row)));
}

export function commandBox(lines) {
  const text = lines.join("\n");
  const copy = el("button", { type: "button", ariaLabel: "Copy the command" }, "Copy");
  // A line must not break at a flag's hyphen.
  const code = el("code", {}, text.split(/(\s)/).map((word) => (word.startsWith("-") ? el("b", {}, word) : word)));
  copy.onclick = async () => {
    getSelection().selectAllChildren(code);
    copy.textContent = await navigator.clipboard.writeText(text).then(() => "Copied", () => "Selected");
  };
  return el("div", { className: "command" }, el("span", {}, "The same in a terminal"), code, copy);
}

function control({ name, kind, choices, hint = "", value = "" }) {
  if (choices) {
    const options = Object.entries(choices).map(([key, label]) => new Option(label, key, false, key === value));
    return el("select", { name }, options);
  }
  if (kind === "switch") return el("input", { name, type: "checkbox", value: "true", checked: Boolean(value) });
  if (kind === "file") return el("input", { name, type: "file" });
  return el("input", { name, value, placeholder: hint, autocomplete: "off", spellcheck: false });
}

function field(described) {
  const { kind, label, unit, choices, hint = "" } = described;
  const longest = Math.max(hint.length - 3, ...Object.values(choices ?? {}).map((text) => text.length));
  const className = kind === "switch" ? "switch" : kind === "file" || longest > 17 ? "long" : "";
  const input = control(described);
  const clear = kind === "file" && el("button", { type: "button", ariaLabel: `Clear: ${label}` }, "×");
  if (clear) {
    clear.onclick = () => {
      input.value = "";
      input.dispatchEvent(new Event("input", { bubbles: true }));
    };
  }
  input.dataset.label = label;
  const caption = el("span", {}, label, unit && el("span", { className: "unit" }, ` (${unit})`));
  return el("label", { className }, caption, clear ? el("span", { className: "file" }, input, clear) : input);
}

/** The fields of each group. A group with a title starts folded. */
export function groups(described) {
  return Object.entries(described).map(([title, fields]) => {
    const grid = el("div", { className: "fields" }, fields.map(field));
    return title ? el("details", {}, el("summary", {}, title), grid) : grid;
  });
}

/** What is filled in: the text of each field, where a file's is its name, and those files. */
export function filled(form) {
  const entries = [...new FormData(form)].filter(([, value]) => value.name ?? value.trim());
  return {
    options: Object.fromEntries(entries.map(([name, value]) => [name, value.name ?? value])),
    files: entries.map(([, value]) => value).filter((value) => value instanceof File),
  };
}

/** What tells one file from another of the same name. */
export const identity = (file) => [file.name, file.size, file.lastModified].join();

/** A text that changes whenever the form would give another request. */
export function requestOf(form) {
  const { options, files } = filled(form);
  return JSON.stringify([options, files.map(identity)]);
}

/** The text or the file of every field, in use or not. An empty one has "". */
export function valuesOf(form) {
  const valueOf = ({ type, value, checked, files }) => (type === "file" ? (files[0] ?? "") : type === "checkbox" && !checked ? "" : value);
  return Object.fromEntries([...form.elements].filter(({ name }) => name).map((input) => [input.name, valueOf(input)]));
}

export function setValues(form, values) {
  for (const [name, value] of Object.entries(values)) {
    const input = fieldOf(form, name);
    if (input?.type === "file") {
      const chosen = new DataTransfer();
      if (value) chosen.items.add(value);
      input.files = chosen.files;
    } else if (input?.type === "checkbox") input.checked = Boolean(value);
    else if (input) input.value = value;
    if (input?.selectedIndex < 0) input.selectedIndex = 0;
  }
}

/** Calls `take` with the files that are chosen, also when they are the same ones again. */
export function onChosen(input, take) {
  input.onchange = () => {
    const files = [...input.files];
    input.value = "";
    if (files.length) take(files);
  };
}
