// The Filter view. A specification gives a design file, and all else is done with that file.

import { byId, fieldOf, filled, groups, onChosen } from "./dom.js";
import { Results } from "./results.js";

const BANDS = { bandpass: "2.28GHz:2.52GHz", lowpass: "0:2GHz" }; // examples, until the user types one

export function filterView(forms) {
  const [specification, editor, text] = ["filter-form", "design-form", "design-text"].map(byId);
  const results = new Results(byId("filter-results"), forms.upload);
  let design = null; // a File
  let named = []; // the files that came with it
  let origin = []; // the commands that made it
  byId("filter-fields").append(...groups(forms.filter));
  byId("design-fields").append(...groups(forms.cascade));
  fieldOf(specification, "band").value = BANDS.bandpass;

  function heard(event) {
    if (!event.design) return;
    design = new File([event.design.text], event.design.name);
    if (text.value !== event.design.text) text.value = event.design.text;
    byId("design-name").textContent = design.name;
    editor.hidden = false;
  }

  async function predict(task) {
    const job = { task, options: filled(editor).options, files: [design, ...named] };
    const done = await results.run(job, { commands: origin, heard });
    if (done && task === "tune") origin = results.commands;
    else if (done) results.offer("Design", design);
  }

  function take(files) {
    const designs = files.filter((file) => /\.toml$/i.test(file.name));
    if (designs.length > 1 || !(designs.length || design)) {
      return results.refuse("drop one design file (.toml), together with the files that it names");
    }
    if (designs.length) [design, named, origin] = [designs[0], [], []];
    const others = [...named, ...files.filter((file) => file !== design)];
    named = [...new Map(others.map((file) => [file.name, file])).values()];
    byId("filter-name").textContent = [design, ...named].map((file) => file.name).join(", ");
    predict("cascade");
  }

  specification.onsubmit = async (event) => {
    event.preventDefault();
    if (!(await results.run({ task: "filter", ...filled(specification) }, { heard }))) return;
    [named, origin] = [[], results.commands];
    byId("filter-name").textContent = "Or drop a design file";
    predict("cascade");
  };
  specification.oninput = ({ target }) => {
    const band = fieldOf(specification, "band");
    if (target.name === "kind" && Object.values(BANDS).includes(band.value)) band.value = BANDS[target.value];
    results.outdate("The specification has changed. Press Design to use it.");
  };
  editor.onsubmit = (event) => {
    event.preventDefault();
    predict("cascade");
  };
  editor.oninput = () => results.outdate("The design or its options have changed. Press Predict to use them.");
  text.oninput = () => ([design, origin] = [new File([text.value], design.name), []]);
  text.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) predict("cascade");
  };
  byId("design-tune").onclick = () => predict("tune");
  onChosen(byId("filter-file"), take);
  return { take };
}
