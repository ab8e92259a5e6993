// An error in the page's terms: a flag is named by its field's label, and that field is marked.

import { banner, fieldOf } from "./dom.js";

const FLAG = /(?<=^|[\s([])--([a-z][a-z\d-]*)(?![\w-]|\.\w)/g; // not in quotes or in a file's name
const SUBJECT = /^(?:the )?(\w+) must /; // as in "the ripple must be"

/** `text` with labels for flags, the `fields` that it names, and the flags that only the command has. */
export function labelled(text, forms) {
  const find = (name) => forms.map((form) => fieldOf(form, name) ?? fieldOf(form, name.replaceAll("-", "_"))).find(Boolean);
  const [fields, foreign] = [[find(text.match(SUBJECT)?.[1] ?? "")].filter(Boolean), new Set()];
  const worded = text.replace(FLAG, (flag, name) => {
    const field = find(name);
    if (field) fields.push(field);
    else foreign.add(`--${name}`);
    return field ? `“${field.dataset.label}”` : flag;
  });
  return { text: worded, fields, foreign: [...foreign] };
}

/** The banner for `message`. The first field that it names is marked and unfolded. */
export function refusal(message, forms) {
  const { text, fields, foreign } = labelled(message, forms);
  if (fields.length) {
    fields[0].ariaInvalid = "true";
    fields[0].closest("details")?.setAttribute("open", "");
  }
  const aside = foreign.length ? [`Only the command in a terminal has ${foreign.join(" and ")}.`] : [];
  return banner("bad", "Not done", text, ...aside);
}

export function unmark(form) {
  for (const field of form.querySelectorAll("[aria-invalid]")) field.ariaInvalid = null;
}
