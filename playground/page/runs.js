// Runs a program, and shows its output as it comes.

import { byId, element } from "./dom.js";

export class Runs {
  #python;
  #latest = null;
  #unshown = []; // stretches of one stream each
  #timer = null;

  constructor(python) {
    this.#python = python;
  }

  async start(document) {
    this.clear();
    const run = (this.#latest = { started: null });
    this.#report("pending", "Starting…");
    const listeners = {
      onStart: () => {
        run.started = performance.now();
        this.#report("pending", "Running…");
      },
      onOutput: (stream, text) => this.#add(stream, text),
    };
    const job = { ...document, kind: "run" };
    const answer = await this.#python.ask(job, listeners).catch((failure) => ({ failure }));
    if (run !== this.#latest) return;
    if (answer?.failure) this.#add("stderr", answer.failure.message);
    this.#flush();
    this.#report(...outcome(answer, performance.now() - run.started));
  }

  stop() {
    this.#python.stop();
  }

  clear() {
    this.stop();
    this.#latest = null;
    this.#unshown = [];
    byId("output").replaceChildren();
    this.#report("", "");
  }

  #report(state, text) {
    Object.assign(byId("outcome"), { className: `status ${state}`, textContent: text });
    if (state !== "pending" && document.activeElement === byId("stop")) byId("run").focus();
    byId("stop").disabled = state !== "pending";
  }

  #add(stream, text) {
    if (this.#unshown.at(-1)?.stream === stream) this.#unshown.at(-1).text += text;
    else this.#unshown.push({ stream, text });
    this.#timer ??= setTimeout(() => this.#flush(), 50);
  }

  #flush() {
    clearTimeout(this.#timer);
    this.#timer = null;
    const output = byId("output");
    const follows = output.scrollHeight - output.scrollTop - output.clientHeight < 8;
    const stretches = document.createDocumentFragment();
    for (const { stream, text } of this.#unshown.splice(0)) {
      stretches.append(element("span", { className: stream }, text));
    }
    output.append(stretches);
    if (follows) output.scrollTop = output.scrollHeight;
  }
}

function outcome(answer, milliseconds) {
  if (!answer) return ["warning", "Stopped"];
  if (answer.cappedAt) {
    return ["warning", `Stopped after printing ${answer.cappedAt.toLocaleString("en")} characters`];
  }
  if (answer.failure || answer.status) return ["error", "Failed"];
  return ["good", `Finished in ${Math.max(milliseconds / 1000, 0.01).toFixed(2)} s`];
}
