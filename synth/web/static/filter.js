// The Filter view. A specification gives a design file, and all else is done with that file.

import { byId, fieldOf, filled, groups, identity, onChosen, requestOf, setValues, valuesOf } from "./dom.js";
import { recall, remember } from "./memory.js";
import { Results } from "./results.js";

// Examples, until the user types a band.
const BANDS = { bandpass: "2.28-2.52 GHz", lowpass: "2 GHz", highpass: "2 GHz", bandstop: "1.2-3.6 GHz" };
const NEW_SPECIFICATION = "Outdated: the specification has changed. Press Design to use it.";
const NEW_DESIGN = "Outdated: the design or its options have changed. Press Predict to use them.";

export function filterView(forms) {
  const [specification, editor, text] = ["filter-form", "design-form", "design-text"].map(byId);
  const [lines, earlierChoice] = ["design-lines", "design-earlier"].map(byId);
  const results = new Results(byId("filter-results"), forms.upload, [specification, editor]);
  // A design is never changed in place. It has a `name`, its `text`, the `files` that came with it, the `commands`
  // that made it, and if it came from the form, the `request` and the `values` of that.
  let design = null;
  let earlier = []; // the designs that were replaced, the latest first
  byId("filter-fields").append(...groups(forms.filter));
  byId("design-fields").append(...groups(forms.cascade));
  fieldOf(specification, "band").value = BANDS.bandpass;

  const isSame = (one, other) => [one, other].every(Boolean) && keyOf(one) === keyOf(other);
  const keyOf = ({ name, text, files }) => JSON.stringify([name, text, files.map(identity)]);
  const isLumped = () => forms.lumped.includes(fieldOf(specification, "form").value);

  function update() {
    const sort = isLumped() ? "lumped" : "printed";
    for (const { name, only } of Object.values(forms.filter).flat()) fieldOf(specification, name).disabled = only && only !== sort;
    editor.hidden = !design;
    if (design) {
      if (text.value !== design.text) text.value = design.text;
      lines.textContent = text.value.split("\n").map((_, index) => index + 1).join("\n");
      byId("design-name").textContent = design.name;
      const names = [...(design.request ? [] : [design]), ...design.files].map(({ name }) => name);
      byId("filter-name").textContent = names.join(", ") || "Or drop a design file";
    }
    const entry = ({ name, isEdited }, index) => new Option(`${earlier.length - index}. ${name}${isEdited ? ", edited" : ""}`);
    earlierChoice.replaceChildren(new Option("Earlier designs"), ...earlier.map(entry));
    earlierChoice.hidden = !earlier.length;
    results.refresh();
    remember("filter", { design, earlier, specification: valuesOf(specification), options: valuesOf(editor) });
  }

  /** Puts `fresh` in the editor. What was there can be had back. */
  function replace(fresh) {
    earlier = [design, ...earlier].filter((each) => each && !isSame(each, fresh));
    design = fresh;
    update();
  }

  /** `dropped` is a design's File whose text the server has yet to decode. */
  async function predict(task, dropped, files = design.files) {
    let asked = dropped ? null : design;
    let isEcho = true; // the job first says its input, with the names of files as the page can use them
    const [options, request] = [requestOf(editor), asked?.request ?? requestOf(specification)];
    const staleness = () => {
      if (request !== requestOf(specification)) return NEW_SPECIFICATION;
      return (!asked || isSame(asked, design)) && options === requestOf(editor) ? "" : NEW_DESIGN;
    };
    let tuned = null;
    const heard = (event) => {
      if (!event.design) return;
      if (!isEcho) tuned = event.design;
      else if (dropped) replace((asked = { ...event.design, files, commands: [] }));
      else if (design === asked) design = asked = { ...asked, ...event.design };
      isEcho = false;
      update();
    };
    const file = dropped ?? new File([asked.text], asked.name);
    const job = { task, options: filled(editor).options, files: [file, ...files] };
    const sheet = await results.run(job, { staleness, heard, commands: asked?.commands });
    if (sheet && tuned) replace((asked = { ...asked, ...tuned, commands: sheet.commands, isEdited: false }));
    else sheet?.offer("Design", new File([asked.text], asked.name));
  }

  function take(files) {
    const designs = files.filter((file) => /\.toml$/i.test(file.name));
    const others = files.filter((file) => !designs.includes(file));
    if (designs.length > 1) return results.refuse("drop one design file (.toml), together with the files that it names");
    if (designs.length) {
      setValues(editor, { yield: "" });
      update();
      return predict("cascade", designs[0], others);
    }
    const stray = others.find(({ name }) => !design?.text.includes(name));
    if (stray) return results.refuse(`no design here names ${stray.name}; drop it with its design (.toml), or on the Fit or Match view`);
    design = { ...design, files: [...new Map([...design.files, ...others].map((file) => [file.name, file])).values()] };
    update();
    predict("cascade");
  }

  specification.onsubmit = async (event) => {
    event.preventDefault();
    const [request, values] = [requestOf(specification), valuesOf(specification)];
    let [made, fresh] = [null, null];
    const staleness = () => (request !== requestOf(specification) ? NEW_SPECIFICATION : fresh && !isSame(fresh, design) ? NEW_DESIGN : "");
    const sheet = await results.run({ task: "filter", ...filled(specification) }, { staleness, heard: (said) => (made = said.design ?? made) });
    if (!sheet) return;
    setValues(editor, { yield: "" }); // it needs tolerances, which were the last design's
    replace((fresh = { ...made, files: [], commands: sheet.commands, request, values }));
    predict("cascade");
  };
  specification.oninput = ({ target }) => {
    const band = fieldOf(specification, "band");
    if (target.name === "kind" && Object.values(BANDS).includes(band.value)) band.value = BANDS[target.value];
    if (target.name === "kind" && !isLumped()) setValues(specification, { form: "" }); // a printed form is of one kind
    update();
  };
  editor.onsubmit = (event) => {
    event.preventDefault();
    predict("cascade");
  };
  byId("design-fields").oninput = update;
  text.oninput = () => {
    design = { ...design, text: text.value, commands: [], isEdited: true };
    update();
  };
  text.onscroll = () => (lines.scrollTop = text.scrollTop);
  text.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) predict("cascade");
  };
  earlierChoice.onchange = () => {
    const chosen = earlier[earlierChoice.selectedIndex - 1];
    setValues(specification, chosen.values ?? {});
    setValues(editor, { yield: "" });
    replace(chosen);
  };
  byId("design-tune").onclick = () => predict("tune");
  onChosen(byId("filter-file"), take);

  const { state, lost } = recall("filter");
  if (state) {
    const withKeptFiles = (each) => each && { ...each, files: each.files.filter(Boolean) };
    [design, earlier] = [withKeptFiles(state.design), state.earlier.map(withKeptFiles)];
    setValues(specification, state.specification);
    setValues(editor, state.options);
  }
  const again = lost.size ? ` Too large to keep, so drop again: ${[...lost].join(", ")}.` : "";
  if (design) results.tell(`Your design is restored. Press Predict for its result.${again}`);
  update();
  return { take };
}
