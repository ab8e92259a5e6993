// The Fit view.

import { byId, fieldOf, filled, groups, onChosen } from "./dom.js";
import { Results } from "./results.js";

export function fitView(forms) {
  const form = byId("fit-form");
  const results = new Results(byId("fit-results"), forms.upload, (band) => {
    fieldOf(form, "band").value = band;
    run();
  });
  let data = null;
  byId("fit-fields").append(...groups(forms.fit));

  function run() {
    if (!data) return byId("fit-file").click();
    const { options, files } = filled(form);
    // One fixture may serve both sides. Two different files of one name are left for the server to refuse.
    const distinct = new Map([data, ...files].map((file) => [[file.name, file.size, file.lastModified].join(), file]));
    results.run({ task: "fit", options, files: [...distinct.values()] });
  }

  function take(files) {
    if (files.length !== 1) return results.refuse("drop one file at a time; synth fit takes many, or a folder");
    [data] = files;
    byId("fit-name").textContent = data.name;
    run();
  }

  form.onsubmit = (event) => {
    event.preventDefault();
    run();
  };
  function suitTheCircuit() {
    const command = forms.named.includes(fieldOf(form, "circuit").value) ? "extract" : "fit";
    for (const { name, only } of Object.values(forms.fit).flat()) fieldOf(form, name).disabled = only && only !== command;
  }
  suitTheCircuit();
  byId("fit-fields").oninput = () => {
    suitTheCircuit();
    results.outdate("The options have changed. Press Fit to use them.");
  };
  onChosen(byId("fit-file"), take);
  byId("fit-example").onclick = () => take([example()]);
  return { take };
}

/** 10 nH with 0.4 Ω in series, and 0.12 pF and 9 kΩ across them, from port 1 to port 2. */
function example() {
  const lines = ["! A computed inductor", "# Hz S RI R 50"];
  for (let f = 2e7; f <= 8e9; f += 2e7) {
    const w = 2 * Math.PI * f;
    const size = 0.4 ** 2 + (w * 10e-9) ** 2;
    const [g, b] = [100 * (0.4 / size + 1 / 9e3), 100 * w * (0.12e-12 - 10e-9 / size)];
    const [re, im] = [1 + g, -b].map((part) => part / ((1 + g) ** 2 + b ** 2)); // S11 = 1 / (1 + 100 Y)
    lines.push([f, re, im, 1 - re, -im, 1 - re, -im, re, im].join(" "));
  }
  return new File([`${lines.join("\n")}\n`], "inductor.s2p");
}
