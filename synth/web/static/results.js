// The results of the Fit and Filter views, which fill in while a job runs.

import { chart } from "./chart.js";
import { banner, commandBox, el, facts } from "./dom.js";
import { runJob } from "./jobs.js";
import { quantity } from "./scales.js";

export class Results {
  /** `onBand`, if given, is offered the band that a plot is zoomed to. */
  constructor(root, upload, onBand) {
    Object.assign(this, { root, upload, onBand, urls: [], running: null, parts: null });
  }

  /** Runs the job in place of any other. Resolves to whether it came to its end. */
  async run(job, { commands = [], heard = () => {} } = {}) {
    this.#clear();
    if (job.files?.reduce((sum, file) => sum + file.size, 0) > this.upload.bytes) return this.refuse(this.upload.refusal);
    const running = (this.running = new AbortController());
    const { progress, verdict } = this.parts;
    const [step, clock] = [el("span", {}, "starting"), el("span", { className: "clock", ariaHidden: "true" })];
    const cancel = el("button", { type: "button", onclick: () => running.abort() }, "Cancel");
    progress.append(el("div", { className: "progress" }, el("progress", { ariaLabel: "Working" }), step, clock, cancel));
    const start = Date.now();
    const timer = setInterval(() => (clock.textContent = `${Math.round((Date.now() - start) / 1000)} s`), 1000);
    this.root.dataset.state = "running";
    this.commands = commands;

    const error = await runJob(job, running.signal, (event) => {
      if (event.progress) step.textContent = event.progress;
      this.#show(event);
      heard(event);
    });
    clearInterval(timer);
    if (this.running !== running) return false;
    progress.replaceChildren();
    if (error === null) verdict.replaceChildren(banner("neutral", "Cancelled"));
    else if (error) verdict.replaceChildren(banner("bad", "Not done", error));
    this.root.dataset.state = error === "" ? "done" : error ? "refused" : "cancelled";
    return error === "";
  }

  refuse(message) {
    this.#clear();
    this.parts.verdict.append(banner("bad", "Not done", message));
    this.root.dataset.state = "refused";
    return false;
  }

  /** Says that what is shown is no longer what the form asks for. */
  outdate(text) {
    this.parts?.outdated.replaceChildren(el("p", { className: "outdated" }, text));
  }

  offer(label, file) {
    this.urls.push(URL.createObjectURL(file));
    const link = el("a", { className: "button", href: this.urls.at(-1), download: file.name });
    link.append(el("strong", {}, label), el("span", {}, file.name));
    this.parts.downloads.append(link);
  }

  #clear() {
    this.running?.abort();
    this.running = null;
    this.urls.splice(0).forEach(URL.revokeObjectURL);
    this.linked = new Set();
    this.sections = new Map();
    this.parts = {
      outdated: el("div", { role: "status" }),
      progress: el("div"),
      verdict: el("div", { className: "verdict", role: "status" }),
      downloads: el("div", { className: "downloads", role: "group", ariaLabel: "Downloads" }),
      command: el("div"),
      accounts: el("div", { className: "accounts" }),
      sections: el("div", { className: "results" }),
    };
    this.root.replaceChildren(...Object.values(this.parts));
  }

  #show(event) {
    const { verdict, command, accounts } = this.parts;
    const card = (title, rows) => el("section", { className: "card" }, el("h2", {}, title), facts(rows));
    if (event.command) command.replaceChildren(commandBox((this.commands = [...this.commands, event.command])));
    if (event.checked?.findings) {
      const rows = event.checked.findings.map(({ topic, text, fault }) => [topic, text, fault ? "fault" : ""]);
      const { ports, samples, band, pair } = event.checked;
      rows.unshift(["data", `${ports}-port, ${samples} samples, ${band.map((end) => quantity(end, "Hz")).join(" to ")}`]);
      if (pair) rows.push(["pair", `this looks like a differential pair: ${pair} in "Differential pairs" keeps that mode`]);
      accounts.append(card("Findings in the data", rows));
    }
    if (event.verdict) {
      const { level, headline, reason, cautions } = event.verdict;
      verdict.replaceChildren(banner(level, headline, reason, ...cautions));
      accounts.append(card("Result", (this.facts = event.facts)));
    }
    if (event.more_facts?.length) accounts.lastChild.replaceWith(card("Result", [...this.facts, ...event.more_facts]));
    if (event.item) this.#section(event.section).append(this.#item(event.item));
    if (event.warnings?.length) verdict.append(banner("caution", "Warnings", ...event.warnings));
    for (const { name, label, base64 } of event.files ?? []) {
      this.offer(label, new File([bytesOf(base64)], name, { type: "application/octet-stream" }));
    }
  }

  #section(title) {
    if (!this.sections.has(title)) {
      this.sections.set(title, el("div", { className: "items" }));
      this.parts.sections.append(el("section", {}, el("h2", {}, title), this.sections.get(title)));
    }
    return this.sections.get(title);
  }

  #item({ chart: described, svg, table, text, caption, wide }) {
    if (text) return el("p", { className: "wide aside" }, text);
    const shown = described ? chart(described, { linked: this.linked, onBand: this.onBand }) : table ? tableOf(table) : picture(svg, caption);
    return el("figure", { className: `card${wide || table ? " wide" : ""}` }, shown, caption && el("figcaption", {}, caption));
  }
}

function bytesOf(base64) {
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
}

// As an image, an SVG can run nothing and fetch nothing.
const picture = (svg, caption) =>
  el("img", { className: "picture", alt: caption || "A drawing", src: `data:image/svg+xml,${encodeURIComponent(svg)}` });

function tableOf([header, ...body]) {
  const row = (tag, cells) => el("tr", {}, cells.map((cell) => el(tag, { className: cell === "MISSED" ? "missed" : "" }, cell)));
  const table = el("table", {}, el("thead", {}, row("th", header)), el("tbody", {}, body.map((cells) => row("td", cells))));
  return el("div", { className: "table", tabIndex: 0 }, table);
}
