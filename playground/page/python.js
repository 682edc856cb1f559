// The page's end of a worker. A worker that is stopped, or that fails, is replaced by a new one.

const MOST_MEMORY = 256 * 2 ** 20; // WebAssembly gives none back, so a larger worker is replaced
const PATIENCE_MS = 4000; // with a job whose answer is no longer wanted

export class Python {
  #downloaded;
  #worker = null;
  #isReady = false;
  #current = null;
  #waiting = new Map(); // by kind, since only the latest job of a kind matters
  #impatience = null;

  /** `downloaded` is a promise of what `download` returns. */
  constructor(downloaded) {
    this.#downloaded = downloaded;
  }

  /**
   * Resolves to bridge.py's answer, or to null if the job was stopped or a later one took its place.
   * Rejects if Python failed. The listeners are `onStart()` and `onOutput(stream, text)`.
   */
  ask(job, listeners = {}) {
    return new Promise((resolve, reject) => {
      this.#waiting.get(job.kind)?.resolve(null);
      this.#waiting.set(job.kind, { job, resolve, reject, ...listeners });
      if (this.#current?.job.kind === job.kind) {
        this.#impatience ??= setTimeout(() => this.#abandon(), PATIENCE_MS);
      }
      this.prepare();
    });
  }

  stop() {
    for (const task of this.#waiting.values()) task.resolve(null);
    this.#waiting.clear();
    if (this.#current) this.#abandon();
  }

  /** Starts the worker, if need be, and then its next job. */
  async prepare() {
    try {
      const { workerUrl, archives } = await this.#downloaded;
      if (!this.#worker) {
        const worker = (this.#worker = new Worker(workerUrl, { type: "module" }));
        const hear = (message) => worker === this.#worker && this.#hear(message);
        worker.onmessage = ({ data }) => hear(data);
        worker.onerror = ({ message }) => hear({ type: "failed", reason: message ?? "no worker" });
        worker.postMessage(archives);
      }
    } catch (error) {
      return this.#fail(error.message);
    }
    const [next] = this.#waiting.values();
    if (!this.#isReady || this.#current || !next) return;
    this.#waiting.delete(next.job.kind);
    this.#current = next;
    next.onStart?.();
    this.#worker.postMessage(next.job);
  }

  #hear(message) {
    if (message.type === "output") return this.#current.onOutput(message.stream, message.text);
    if (message.type === "failed") return this.#fail(message.reason);
    if (message.type === "ready") this.#isReady = true;
    if (message.type === "answer") this.#takeCurrent().resolve(message.answer);
    if (message.memory > MOST_MEMORY) this.#discardWorker();
    this.prepare();
  }

  #fail(reason) {
    const hadStarted = this.#isReady;
    this.#discardWorker();
    if (hadStarted) {
      this.#takeCurrent()?.reject(new Error(describeFailure(reason)));
      this.prepare();
      return;
    }
    const advice = "Reload the page to try again.";
    const error = new Error(`The compiler could not be loaded: ${reason}. ${advice}`);
    for (const task of this.#waiting.values()) task.reject(error);
    this.#waiting.clear();
  }

  #abandon() {
    this.#takeCurrent().resolve(null);
    this.#discardWorker();
    this.prepare();
  }

  #takeCurrent() {
    const task = this.#current;
    clearTimeout(this.#impatience);
    this.#current = this.#impatience = null;
    return task;
  }

  #discardWorker() {
    this.#worker?.terminate();
    this.#worker = null;
    this.#isReady = false;
  }
}

function describeFailure(reason) {
  const elsewhere = "The installed command has more room.";
  if (/call stack|recursion/i.test(reason)) {
    return `This program is nested too deeply for the browser. ${elsewhere}`;
  }
  if (/MemoryError|out of memory/i.test(reason)) {
    return `This program needs more memory than the browser gives. ${elsewhere}`;
  }
  return `simplc failed. Please report this, with the program.\n\n${reason}`;
}
