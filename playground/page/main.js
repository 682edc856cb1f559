// Ties the page's parts to the open document.

import * as documents from "./documents.js";
import { byId, prose } from "./dom.js";
import { download } from "./download.js";
import { Editor } from "./editor.js";
import { showFailure, showPending, showProblems } from "./problems.js";
import { Python } from "./python.js";
import { Runs } from "./runs.js";
import { Stages } from "./stages.js";

const PAUSE_MS = 200; // in typing, after which the text is checked
const NOTICE_MS = 8000;
const FIELDS = {
  arguments: "value",
  input: "value",
  optimise: "checked",
  big: "checked",
  trace: "checked",
};

// Three workers, so that diagnostics wait neither for the optimiser nor for a run.
const downloaded = download((fraction) => (byId("progress").value = fraction));
const [checker, translator, runner] = [0, 1, 2].map(() => new Python(downloaded));

const editor = new Editor(byId("editor"), (text) => change({ text }));
const stages = new Stages(translator, editor);
const runs = new Runs(runner);

let current; // replaced and never changed, so an answer can tell whether it is out of date
let checkTimer, noticeTimer;

function open(name) {
  current = documents.load(name);
  documents.noteOpened(name);
  const language = documents.languageOf(name);
  const offered = documents.names().filter((each) => documents.languageOf(each) === language);
  byId("program").replaceChildren(
    ...offered.map((each) => new Option(documents.label(each), each)),
  );
  byId("program").value = name;
  byId("language").value = language.name;
  byId("arguments-field").hidden = language.name === "simpl";
  byId("arguments").placeholder = "";
  byId("big-field").hidden = byId("input-field").hidden = !language.hasNaturals;
  byId("input-field").open = current.input !== "";
  byId("optimise-field").hidden = language.name === "sbc";
  editor.open(current.text, language);
  showFields();
  stages.open(current);
  runs.clear();
  showPending(byId("progress").hidden ? "Checking…" : "Loading the compiler…");
  check();
}

function showFields() {
  for (const [id, property] of Object.entries(FIELDS)) {
    if (byId(id)[property] !== current[id]) byId(id)[property] = current[id];
  }
  byId("reset").hidden = !documents.changedExample(current);
}

function change(fields) {
  current = { ...current, ...fields };
  if (!documents.save(current)) {
    notify("This browser is not storing your changes. Copy them before you leave the page.");
  }
  showFields();
  if (["text", "optimise", "big"].some((key) => key in fields)) {
    clearTimeout(checkTimer);
    checkTimer = setTimeout(check, PAUSE_MS);
  }
}

function replace({ text, ...fields }) {
  editor.replaceText(text);
  change(fields);
}

/** Whether what simplc said of `document` still holds. */
function isFresh(document) {
  return ["name", "text", "big"].every((key) => document[key] === current[key]);
}

async function check() {
  const document = current;
  const answer = await checker
    .ask({ ...document, kind: "check" })
    .catch((failure) => ({ failure }));
  if (!answer || !isFresh(document)) return;
  byId("progress").hidden = true;
  if (answer.failure) showFailure(editor, answer.failure.message);
  else showProblems(editor, answer.problems);
  if (answer.takes) {
    byId("arguments").placeholder = answer.takes.arguments.join(" ") || "none";
    byId("input-field").open ||= answer.takes.input;
  }
  stages.update(current);
  runner.prepare();
}

async function format() {
  const document = current;
  const job = { ...document, kind: "format" };
  const answer = await checker.ask(job).catch(({ message }) => ({ error: message }));
  if (!answer || !isFresh(document)) return;
  if (answer.error) notify(`Not formatted: ${answer.error}`);
  else if (answer.text === document.text) notify("It is already formatted.");
  else editor.replaceText(answer.text);
}

async function share() {
  const link = new URL(`#${documents.toFragment(current)}`, location).href;
  try {
    await navigator.clipboard.writeText(link);
    notify("The link is copied. It holds the program and its arguments.");
  } catch {
    prompt("Copy this link:", link);
  }
}

/** Opens the program in the address, if there is one. */
function followLink() {
  const fragment = location.hash.slice(1);
  if (!fragment) return;
  // Or a reload would put the link's text in front of the changes to it.
  history.replaceState(null, "", location.href.split("#")[0]);
  try {
    open(documents.addFromFragment(fragment));
  } catch {
    notify("This link holds no program. It may have been cut short.");
  }
}

function notify(text) {
  byId("notice").replaceChildren(...prose(text));
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (byId("notice").textContent = ""), NOTICE_MS);
}

byId("language").append(...CATALOGUE.languages.map(({ title, name }) => new Option(title, name)));
byId("language").onchange = ({ target }) => {
  open(documents.lastOpened(CATALOGUE.languages[target.selectedIndex]));
};
byId("program").onchange = ({ target }) => open(target.value);
for (const [id, property] of Object.entries(FIELDS)) {
  byId(id).oninput = ({ target }) => change({ [id]: target[property] });
}
byId("reset").onclick = () => {
  if (!confirm(`Discard your changes to ${current.name}?`)) return;
  replace(documents.changedExample(current));
  editor.view.focus();
};
byId("format").onclick = format;
byId("share").onclick = share;
byId("stop").onclick = () => runs.stop();
byId("controls").onsubmit = (event) => {
  event.preventDefault();
  runs.start(current);
};
addEventListener(
  "keydown",
  (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    event.stopPropagation();
    if (!event.repeat) runs.start(current);
  },
  { capture: true }, // before the editor, which would add a line
);
addEventListener("hashchange", followLink);
documents.watchOtherTabs((name) => name === current.name && open(name));

open(documents.lastOpened());
followLink();
