// The programs on offer: the examples, one of the user's own for each language, and shared ones.
// Each keeps its own changes, under its own key, so that opening one never costs another its text.

/** A `Document` is a `name`, whose suffix gives its language, and these. */
const BLANK = { text: "", arguments: "", input: "", optimise: true, big: false, trace: false };
const PREFIX = "simplc-playground:";
const OPEN = "open";

const originals = new Map([
  ...CATALOGUE.examples.map((example) => [example.name, { ...BLANK, ...example }]),
  ...CATALOGUE.languages.map(({ suffix }) => [
    `mine${suffix}`,
    { ...BLANK, name: `mine${suffix}` },
  ]),
]);
const unsaved = new Map(); // what the browser refused to store

export function languageOf(name) {
  return CATALOGUE.languages.find(({ suffix }) => name.endsWith(suffix));
}

/** Takes from `fields`, which may come from anywhere, only what a document can hold. */
function sanitised(name, fields) {
  const result = { name };
  for (const [key, blank] of Object.entries(BLANK)) {
    result[key] = typeof fields?.[key] === typeof blank ? fields[key] : blank;
  }
  result.text = result.text.replace(/\r\n?/g, "\n");
  result.big &&= languageOf(name).hasNaturals;
  return result;
}

function read(key) {
  try {
    return unsaved.has(key) ? unsaved.get(key) : JSON.parse(localStorage.getItem(PREFIX + key));
  } catch {
    return null;
  }
}

/** Null removes the key. Returns whether the change will outlast the page. */
function write(key, value) {
  try {
    if (value === null) localStorage.removeItem(PREFIX + key);
    else localStorage.setItem(PREFIX + key, JSON.stringify(value));
    unsaved.delete(key);
    return true;
  } catch {
    unsaved.set(key, value);
    return false;
  }
}

function storedKeys() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return keys.map((key) => key.slice(PREFIX.length));
  } catch {
    return [];
  }
}

export function names() {
  const keys = [...storedKeys(), ...unsaved.keys()];
  const shared = keys.filter((key) => /^shared\d+\.\w+$/.test(key) && languageOf(key) && read(key));
  shared.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return [...new Set([...originals.keys(), ...shared])];
}

export function label(name) {
  return originals.get(name)?.text === "" ? `Your own (${name})` : name;
}

export function load(name) {
  return sanitised(name, read(name) ?? originals.get(name));
}

/** Returns whether the browser has stored it. A shared program that is emptied is forgotten. */
export function save(document) {
  const original = originals.get(document.name);
  const isWorthKeeping = original ? !isSame(document, original) : document.text !== "";
  return write(document.name, isWorthKeeping ? { ...document } : null);
}

/** The example as it was, if this is one that has been changed. */
export function changedExample(document) {
  const original = originals.get(document.name);
  return original?.text && !isSame(document, original) ? { ...original } : null;
}

function isSame(one, other) {
  return Object.keys(BLANK).every((key) => one[key] === other[key]);
}

/** The name that was open last, of those in `language` if that is given. */
export function lastOpened(language) {
  const offered = names().filter((name) => !language || languageOf(name) === language);
  const name = read(OPEN + (language?.name ?? ""));
  return offered.includes(name) ? name : offered[0];
}

export function noteOpened(name) {
  write(OPEN, name);
  write(OPEN + languageOf(name).name, name);
}

/** `listener` gets the name of a document that another tab has changed. */
export function watchOtherTabs(listener) {
  addEventListener("storage", ({ key }) => {
    if (key?.startsWith(PREFIX)) listener(key.slice(PREFIX.length));
  });
}

export function toFragment({ name, ...fields }) {
  const changed = Object.entries(fields).filter(([key, value]) => value !== BLANK[key]);
  const json = JSON.stringify({ language: languageOf(name).name, ...Object.fromEntries(changed) });
  const bytes = Array.from(new TextEncoder().encode(json), (byte) => String.fromCharCode(byte));
  return btoa(bytes.join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Adds the program of a link to those on offer, and returns its name. Throws if it has none. */
export function addFromFragment(fragment) {
  const binary = atob(fragment.replaceAll("-", "+").replaceAll("_", "/"));
  const fields = JSON.parse(
    new TextDecoder().decode(Uint8Array.from(binary, (c) => c.charCodeAt())),
  );
  const language = CATALOGUE.languages.find(({ name }) => name === fields.language);
  const taken = names();
  let number = 1;
  while (taken.includes(`shared${number}${language.suffix}`)) number++;
  const shared = sanitised(`shared${number}${language.suffix}`, fields);
  if (!shared.text) throw new Error("the link has no program");
  const twin = taken.find((name) => languageOf(name) === language && isSame(load(name), shared));
  if (!twin) save(shared);
  return twin ?? shared.name;
}
