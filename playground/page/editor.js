// The editor of the source, and the viewer of what is made of it.

import {
  defaultKeymap,
  history,
  historyKeymap,
  indentWithTab,
  isolateHistory,
} from "@codemirror/commands";
import { bracketMatching, indentUnit } from "@codemirror/language";
import { lintGutter, nextDiagnostic } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState } from "@codemirror/state";
import {
  EditorView,
  highlightActiveLine,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  placeholder,
} from "@codemirror/view";
import { STAGE_MODES, colouring, sourceMode } from "./colours.js";

export class Editor {
  #onChange;

  /** `onChange` gets the text after each edit. */
  constructor(parent, onChange) {
    this.view = new EditorView({ parent });
    this.#onChange = onChange;
  }

  open(text, language) {
    const keys = [...defaultKeymap, ...historyKeymap, ...searchKeymap, indentWithTab];
    const extensions = [
      [lineNumbers(), lintGutter(), highlightActiveLine(), highlightSpecialChars()],
      [history(), bracketMatching(), keymap.of([...keys, { key: "F8", run: nextDiagnostic }])],
      [sourceMode(language), colouring, indentUnit.of(language.name === "simpl" ? "    " : "  ")],
      placeholder(`Write a ${language.title} program here`),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Source", "aria-describedby": "keys" }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged) this.#onChange(state.doc.toString());
      }),
    ];
    this.view.setState(EditorState.create({ doc: text, extensions }));
  }

  /** Makes `changes` as one step that can be undone. */
  edit(changes) {
    this.view.dispatch({ changes, annotations: isolateHistory.of("full") });
  }

  /** Touches only the part that differs, so that the cursor and the scrolling mostly stay. */
  replaceText(text) {
    const old = this.view.state.doc.toString();
    if (old === text) return;
    const shorter = Math.min(old.length, text.length);
    let [from, tail] = [0, 0];
    while (from < shorter && old[from] === text[from]) from++;
    while (from + tail < shorter && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
    this.edit({ from, to: old.length - tail, insert: text.slice(from, text.length - tail) });
  }

  goTo(offset) {
    const anchor = Math.min(offset, this.view.state.doc.length);
    this.view.dispatch({ selection: { anchor }, scrollIntoView: true });
    this.view.focus();
  }
}

export class Viewer {
  #stage = null;

  constructor(parent) {
    this.view = new EditorView({ parent });
  }

  /** `start` is an offset to scroll to. Without it, a new text of the same stage stays in place. */
  show(stage, text, start, label) {
    const { scrollTop } = this.view.scrollDOM;
    const extensions = [
      [STAGE_MODES[stage], colouring, EditorState.readOnly.of(true), keymap.of(searchKeymap)],
      [highlightSpecialChars(), keymap.of(defaultKeymap)],
      EditorView.contentAttributes.of({ "aria-label": label, inputmode: "none" }),
    ];
    this.view.setState(EditorState.create({ doc: text, extensions }));
    if (stage === this.#stage && !start) this.view.scrollDOM.scrollTop = scrollTop;
    else this.#scrollTo(start);
    this.#stage = stage;
  }

  /** CodeMirror's own way would scroll the page too. */
  #scrollTo(offset) {
    this.view.requestMeasure({
      read: (view) => view.lineBlockAt(offset).top,
      write: (top, view) => (view.scrollDOM.scrollTop = top),
    });
  }
}
