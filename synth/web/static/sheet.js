// What one job has said: its verdict, downloads, command and plots. It fills in while the job runs.

import { chart } from "./chart.js";
import { banner, commandBox, el, facts } from "./dom.js";
import { bytesOf } from "./memory.js";
import { quantity } from "./scales.js";

export class Sheet {
  /** `commands` made the job's input. `onBand`, if given, is offered the band that a plot is zoomed to. */
  constructor(commands, onBand) {
    Object.assign(this, { commands, onBand, urls: [], linked: new Set(), sections: new Map() });
    this.parts = {
      verdict: el("div", { className: "verdict", role: "status" }),
      downloads: el("div", { className: "downloads", role: "group", ariaLabel: "Downloads" }),
      command: el("div"),
      accounts: el("div", { className: "accounts" }),
      sections: el("div", { className: "results" }),
    };
    this.root = el("div", { className: "results sheet" }, Object.values(this.parts));
  }

  offer(label, file) {
    this.urls.push(URL.createObjectURL(file));
    const link = el("a", { className: "button", href: this.urls.at(-1), download: file.name });
    link.append(el("strong", {}, label), el("span", {}, file.name));
    this.parts.downloads.append(link);
  }

  /** Takes back the verdict and the files, and keeps what was found on the way. */
  withdraw() {
    this.urls.splice(0).forEach(URL.revokeObjectURL);
    for (const part of [this.parts.verdict, this.parts.downloads]) part.replaceChildren();
  }

  show(event) {
    const { verdict, command, accounts } = this.parts;
    const card = (title, rows) => el("section", { className: "card" }, el("h2", {}, title), facts(rows));
    if (event.command) command.replaceChildren(commandBox((this.commands = [...this.commands, event.command])));
    if (event.checked?.findings) {
      const rows = event.checked.findings.map(({ topic, text, fault }) => [topic, text, fault ? "fault" : ""]);
      const { ports, samples, band, pair } = event.checked;
      this.band = band;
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
    const shown = described ? chart(described, { linked: this.linked, onBand: this.onBand, dataBand: this.band }) : table ? tableOf(table) : picture(svg, caption);
    return el("figure", { className: `card${wide || table ? " wide" : ""}` }, shown, caption && el("figcaption", {}, caption));
  }
}

// As an image, an SVG can run nothing and fetch nothing.
const picture = (svg, caption) =>
  el("img", { className: "picture", alt: caption || "A drawing", src: `data:image/svg+xml,${encodeURIComponent(svg)}` });

function tableOf([header, ...body]) {
  const row = (tag, cells) => el("tr", {}, cells.map((cell) => el(tag, { className: cell === "MISSED" ? "missed" : "" }, cell)));
  const table = el("table", {}, el("thead", {}, row("th", header)), el("tbody", {}, body.map((cells) => row("td", cells))));
  return el("div", { className: "table", tabIndex: 0 }, table);
}
