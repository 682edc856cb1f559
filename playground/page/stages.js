// The tabs beside the source. Only the one that is open is worked out.

import { button, byId, element, hint, prose } from "./dom.js";
import { languageOf } from "./documents.js";
import { Viewer } from "./editor.js";

const APPLIES = {
  explanation: (language) => language !== "sbc",
  ast: (language) => language !== "sbc",
  ir: (language) => language !== "sbc",
  c: () => true,
  sbc: (language) => language === "simplang",
};

export class Stages {
  #python;
  #editor;
  #viewer = new Viewer(byId("stage-code"));
  #tabs = [...byId("tabs").children];
  #chosen = this.#tabs[0];
  #document = null;
  #requests = 0;

  constructor(python, editor) {
    this.#python = python;
    this.#editor = editor;
    for (const tab of this.#tabs) tab.onclick = () => this.#choose(tab);
    byId("tabs").onkeydown = (event) => {
      const tabs = this.#tabs.filter((tab) => !tab.hidden);
      const at = tabs.indexOf(event.target);
      const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 };
      if (!(event.key in to)) return;
      event.preventDefault();
      tabs.at(to[event.key]).focus();
      this.#choose(tabs.at(to[event.key]));
    };
  }

  /** Drops what was shown of the last document, and offers the tabs that suit this one. */
  open(document) {
    const { name } = languageOf(document.name);
    for (const tab of this.#tabs) tab.hidden = !APPLIES[tab.dataset.stage](name);
    this.#document = null;
    this.#choose(this.#chosen);
  }

  async update(document) {
    this.#document = document;
    const request = ++this.#requests;
    const tab = this.#openTab();
    byId("stage").ariaBusy = "true";
    if (!document) return;
    const job = { ...document, kind: "view", stage: tab.dataset.stage };
    const answer = await this.#python.ask(job).catch(({ message }) => ({ failure: message }));
    if (request !== this.#requests) return;
    byId("stage").ariaBusy = "false";
    this.#show(answer, tab, document);
  }

  #openTab() {
    return this.#chosen.hidden ? this.#tabs.find((tab) => !tab.hidden) : this.#chosen;
  }

  #choose(chosen) {
    this.#chosen = chosen;
    const open = this.#openTab();
    for (const tab of this.#tabs) {
      tab.ariaSelected = String(tab === open);
      tab.tabIndex = tab === open ? 0 : -1;
    }
    byId("stage").setAttribute("aria-labelledby", open.id);
    this.#display([hint("Working…")]);
    this.update(this.#document);
  }

  #show({ failure, error, notes, text, start, cut }, tab, document) {
    const { stage } = tab.dataset;
    if (failure) return this.#display([hint(failure)]);
    if (notes) return this.#display(notes.map((note) => this.#note(note)));
    const lacksBig = document.big && ["ir", "c"].includes(stage);
    const remarks = [
      lacksBig && "This is for 64-bit numbers, since big ones are never compiled.",
      cut && "Only the start is shown, since it is very long.",
      error && `There is nothing to show until this is put right: ${error}`,
    ];
    const shown = remarks.filter(Boolean).map((remark) => hint(...prose(remark)));
    this.#display(shown, !error);
    if (!error) this.#viewer.show(stage, text, start, tab.textContent);
  }

  #note({ line, at, subject, text }) {
    if (!line) return hint(`${text[0].toUpperCase()}${text.slice(1)}.`);
    const place = button(`line ${line}`, () => this.#editor.goTo(at), "link");
    const heading = element("h3", {}, element("span", {}, ...prose(subject)), place);
    return element("article", { className: "note" }, heading, element("p", {}, ...prose(text)));
  }

  #display(elements, hasCode = false) {
    byId("stage-prose").replaceChildren(...elements);
    byId("stage-code").hidden = !hasCode;
  }
}
