// The Fit view.

import { dataView } from "./data.js";
import { byId, fieldOf } from "./dom.js";

export function fitView(forms) {
  const form = byId("fit-form");
  const view = dataView("fit", forms, {
    offersBand: true,
    // A kind of named circuit says what the part is, so it goes with the file.
    goesWithFile: ({ name, stays }, value) => !stays || (name === "circuit" && forms.named.slice(1).includes(value)),
    changed() {
      const command = forms.named.includes(fieldOf(form, "circuit").value) ? "extract" : "fit";
      for (const { name, only } of Object.values(forms.fit).flat()) fieldOf(form, name).disabled = only && only !== command;
    },
  });
  byId("fit-example").onclick = () => view.take([example()]);
  return view;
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
