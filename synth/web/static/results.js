// The owner of a view's result. A result belongs to the request that made it, and is marked once that is not on screen.

import { banner, el } from "./dom.js";
import { runJob } from "./jobs.js";
import { labelled, refusal, unmark } from "./refusal.js";
import { Sheet } from "./sheet.js";

export class Results {
  #running = null; // the AbortController of the job
  #shown = null; // a sheet, and `staleness` of its request
  #good = null; // the same, of the last job that came to its end

  /** `forms` hold the fields that an error may name. */
  constructor(root, upload, forms) {
    Object.assign(this, { root, upload, forms });
    [this.progress, this.notice, this.outdated] = [el("div"), el("div", { role: "alert" }), el("div", { role: "status" })];
    root.tabIndex = -1;
    root.prepend(this.progress, this.notice, this.outdated);
  }

  /**
   * Runs the job in place of any other. Resolves to its sheet if it came to its end; else the last good one returns.
   * `staleness` says how the screen now differs from the job's request, or gives "" if it does not.
   */
  async run(job, { staleness, commands = [], heard = () => {}, onBand, note }) {
    if (job.files?.reduce((sum, file) => sum + file.size, 0) > this.upload.bytes) return this.refuse(this.upload.refusal);
    this.#stop();
    const running = (this.#running = new AbortController());
    const own = { sheet: new Sheet(commands, onBand), staleness };
    const [step, clock] = [el("span", {}, "starting"), el("span", { className: "clock", ariaHidden: "true" })];
    const cancel = el("button", { type: "button", onclick: () => running.abort() }, "Cancel");
    this.progress.append(el("div", { className: "progress" }, el("progress", { ariaLabel: "Working" }), step, clock, cancel));
    const start = Date.now();
    const timer = setInterval(() => (clock.textContent = `${Math.round((Date.now() - start) / 1000)} s`), 1000);
    this.root.dataset.state = "running";
    this.#show(own);
    if (note) this.tell(note);

    const error = await runJob(job, running.signal, (event) => {
      if (event.progress) step.textContent = event.progress;
      own.sheet.show(this.#inPageTerms(event));
      heard(event);
    });
    clearInterval(timer);
    if (error !== "" || this.#running !== running) own.sheet.withdraw();
    if (this.#running !== running) return null;
    this.#running = null;
    this.#keepFocus(this.progress);
    this.progress.replaceChildren();
    if (error === "") {
      this.#good?.sheet.withdraw();
      this.#good = own;
      this.root.dataset.state = "done";
      return own.sheet;
    }
    this.#show(this.#good ?? own);
    if (error) return this.#complain(error);
    this.notice.replaceChildren(banner("neutral", "Cancelled"));
    this.root.dataset.state = "cancelled";
    return null;
  }

  /** Refuses a request that never became a job. */
  refuse(message) {
    this.#stop();
    if (this.#good) this.#show(this.#good);
    return this.#complain(message);
  }

  tell(text) {
    this.notice.replaceChildren(banner("neutral", "", text));
  }

  /** To be called whenever an input changes. */
  refresh() {
    const staleness = this.#shown?.staleness() ?? "";
    if (staleness === this.outdated.textContent) return;
    this.outdated.replaceChildren(...(staleness ? [el("p", { className: "outdated" }, staleness)] : []));
  }

  #stop() {
    this.#running?.abort();
    this.#running = null;
    this.#keepFocus(this.progress);
    for (const part of [this.progress, this.notice]) part.replaceChildren();
    this.forms.forEach(unmark);
  }

  #show(result) {
    const old = this.#shown?.sheet.root ?? this.root.querySelector(".welcome");
    if (result !== this.#shown) {
      this.#keepFocus(old);
      old.replaceWith(result.sheet.root);
    }
    this.#shown = result;
    this.refresh();
  }

  #complain(message) {
    this.notice.replaceChildren(refusal(message, this.forms));
    this.root.dataset.state = "refused";
    const marked = this.forms.map((form) => form.querySelector("[aria-invalid]"));
    for (const part of [...marked, this.notice]) part?.scrollIntoView({ block: "nearest" });
    return null;
  }

  /** Focus would fall to the top of the page when `part` goes. */
  #keepFocus(part) {
    if (part.contains(document.activeElement)) this.root.focus({ preventScroll: true });
  }

  #inPageTerms(event) {
    const worded = (text) => labelled(text, this.forms).text;
    if (event.warnings) return { ...event, warnings: event.warnings.map(worded) };
    if (!event.verdict) return event;
    const { reason, cautions } = event.verdict;
    return { ...event, verdict: { ...event.verdict, reason: worded(reason), cautions: cautions.map(worded) } };
  }
}
