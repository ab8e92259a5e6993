// Builds the views from the server's forms, and shows the one that the address names.

import { calculatorView } from "./calculator.js";
import { banner, byId } from "./dom.js";
import { filterView } from "./filter.js";
import { fitView } from "./fit.js";
import { NO_SERVER } from "./jobs.js";
import { matchView } from "./match.js";

function start(forms) {
  const views = { fit: fitView(forms), calculator: calculatorView(forms), filter: filterView(forms), match: matchView(forms) };
  const current = () => Object.keys(views).find((name) => location.hash === `#${name}`) ?? "fit";

  function show() {
    for (const link of document.querySelectorAll("nav a")) {
      const shown = link.hash === `#${current()}`;
      link.ariaCurrent = shown ? "page" : null;
      byId(`${link.hash.slice(1)}-view`).hidden = !shown;
      if (shown) document.title = `${link.textContent} · rf-synth`;
    }
    views[current()].shown?.();
  }
  addEventListener("hashchange", show);
  show();

  // A file may be dropped anywhere, but a field for a file keeps what is dropped on it.
  const isOurs = (event) => event.dataTransfer.types.includes("Files") && !event.target.matches?.(".fields input[type=file]");
  const mark = (dragging) => document.body.classList.toggle("dragging", dragging);
  addEventListener("dragover", (event) => {
    if (isOurs(event)) event.preventDefault();
    mark(isOurs(event));
  });
  addEventListener("dragleave", () => mark(false));
  addEventListener("drop", (event) => {
    mark(false);
    if (!isOurs(event)) return;
    event.preventDefault();
    const files = [...event.dataTransfer.files];
    const name = files.some((file) => /\.toml$/i.test(file.name)) ? "filter" : views[current()].take ? current() : "fit";
    location.hash = name;
    views[name].take(files);
  });
}

fetch("forms")
  .then((response) => response.json())
  .finally(() => byId("starting").remove())
  .then(start, () => document.querySelector("main").append(banner("bad", NO_SERVER)));
