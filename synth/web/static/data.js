// A view that does one job on one data file. The fields that describe the file go with it, and preferences stay.

import { byId, fieldOf, filled, groups, identity, onChosen, requestOf, setValues, valuesOf } from "./dom.js";
import { recall, remember } from "./memory.js";
import { Results } from "./results.js";

/** `task` also names the view's elements and its form. `changed` is called when a field may have. */
export function dataView(task, forms, { offersBand = false, goesWithFile = ({ stays }) => !stays, changed = () => {} } = {}) {
  const [form, button] = [byId(`${task}-form`), byId(`${task}-go`).textContent];
  const fields = Object.values(forms[task]).flat();
  const results = new Results(byId(`${task}-results`), forms.upload, [form]);
  const described = new Map(); // the fields of each earlier file
  let data = null;
  let owner = null; // the identity of the file that the fields describe, which may outlast it in a reload
  byId(`${task}-fields`).append(...groups(forms[task]));

  function update() {
    changed();
    if (data) byId(`${task}-name`).textContent = data.name;
    results.refresh();
    remember(task, { data, owner, values: valuesOf(form) });
  }

  /** Makes `file` the data. Returns the labels of the fields that are emptied because they were another file's. */
  function choose(file) {
    const [values, earlier] = [valuesOf(form), owner];
    [data, owner] = [file, identity(file)];
    if (!earlier || earlier === owner) return [];
    const own = fields.filter((field) => values[field.name] && goesWithFile(field, values[field.name]));
    described.set(earlier, Object.fromEntries(own.map(({ name }) => [name, values[name]])));
    setValues(form, { ...Object.fromEntries(own.map(({ name }) => [name, ""])), ...described.get(owner) });
    return own.filter(({ name }) => !described.get(owner)?.[name]).map(({ label }) => `“${label}”`);
  }

  function run(note) {
    if (!data) return byId(`${task}-file`).click();
    update();
    const [file, request, { options, files }] = [data, requestOf(form), filled(form)];
    // One fixture may serve both sides. Two different files of one name are left for the server to refuse.
    const distinct = new Map([file, ...files].map((each) => [identity(each), each]));
    const staleness = () => {
      if (identity(file) !== owner) return `Outdated: this result is for the earlier file ${file.name}.`;
      return request === requestOf(form) ? "" : `Outdated: the options have changed. Press ${button} to use them.`;
    };
    const onBand = (band) => {
      choose(file);
      fieldOf(form, "band").value = band;
      run();
    };
    results.run({ task, options, files: [...distinct.values()] }, { staleness, note, onBand: offersBand && onBand });
  }

  function take(files) {
    if (files.length !== 1) return results.refuse("drop one file at a time");
    const emptied = choose(files[0]);
    run(emptied.length && `Cleared, because they described the last file: ${emptied.join(", ")}.`);
  }

  form.onsubmit = (event) => {
    event.preventDefault();
    run();
  };
  byId(`${task}-fields`).oninput = update;
  onChosen(byId(`${task}-file`), take);

  const { state, lost } = recall(task);
  if (state) {
    [data, owner] = [state.data || null, state.owner];
    setValues(form, state.values);
  }
  if (lost.size) results.tell(`Too large to keep over a reload: ${[...lost].join(", ")}. Choose again before you press ${button}.`);
  else if (data) results.tell(`Your file and options are restored. Press ${button} for the result.`);
  update();
  return { take };
}
