// Diagnostics: underlined in the editor, and in full beneath it, each with its fix.

import { setDiagnostics } from "@codemirror/lint";
import { button, byId, element, fromTerminal, hint, prose } from "./dom.js";

/** `problems` are those of the editor's present text. */
export function showProblems(editor, problems) {
  const { view } = editor;
  const checked = view.state.doc;
  const fixOf = (problem) => () => {
    if (view.state.doc !== checked) return; // its offsets are those of another text
    editor.edit(problem.edits);
    editor.goTo(problem.edits[0].from + problem.edits[0].insert.length);
  };
  const marks = problems.map((problem) => ({
    from: problem.from,
    to: problem.to,
    severity: problem.severity === "note" ? "info" : problem.severity,
    message: problem.message,
    renderMessage: () => tooltip(problem),
    actions: problem.edits.length ? [{ name: "Apply fix", apply: fixOf(problem) }] : [],
  }));
  view.dispatch(setDiagnostics(view.state, marks));

  const items = problems.map((problem) =>
    element(
      "article",
      { className: `problem ${problem.severity}` },
      element("pre", {}, ...fromTerminal(problem.rendered)),
      element(
        "div",
        { className: "actions" },
        problem.edits.length > 0 && button("Apply fix", fixOf(problem), "fix"),
        problem.line > 0 && button(`Go to line ${problem.line}`, () => editor.goTo(problem.from)),
      ),
    ),
  );
  const counts = ["error", "warning"].flatMap((severity) => {
    const count = problems.filter((problem) => problem.severity === severity).length;
    return count ? [{ severity, text: `${count} ${severity}${count > 1 ? "s" : ""}` }] : [];
  });
  const summary = counts.map(({ text }) => text).join(", ") || "No problems";
  show(counts[0]?.severity ?? "good", summary, items);
}

/** In place of the diagnostics, when there are none to be had. */
export function showFailure(editor, message) {
  editor.view.dispatch(setDiagnostics(editor.view.state, []));
  show("error", "Not checked", [hint(message)]);
}

export function showPending(message) {
  show("pending", message, []);
}

function show(state, summary, items) {
  Object.assign(byId("verdict"), { className: `status ${state}`, textContent: summary });
  byId("problems").replaceChildren(...items);
}

function tooltip({ message, help }) {
  const advice = help && element("div", { className: "help" }, "help: ", ...prose(help));
  return element("div", {}, ...prose(message), advice);
}
