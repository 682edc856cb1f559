// Makes elements. Text only ever becomes a text node: nothing in the page is parsed as HTML.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export function button(label, onclick, className = "") {
  return element("button", { type: "button", onclick, className }, label);
}

export function hint(...parts) {
  return element("p", { className: "hint" }, ...parts);
}

/** The parts of one of simplc's messages, with those in backquotes as code. */
export function prose(text) {
  return text
    .split(/`([^`]+)`/)
    .map((part, index) => (index % 2 ? element("code", {}, part) : part));
}

/** The parts of text that simplc has coloured for a terminal. It spells out a program's escapes. */
export function fromTerminal(text) {
  return text.split(/(\x1b\[[\d;]+m.*?\x1b\[0m)/).map((part) => {
    const [, codes, inner] = part.match(/^\x1b\[([\d;]+)m(.*)\x1b\[0m$/) ?? [];
    const className = codes?.replace(/(\d+);?/g, "sgr-$1 ");
    return codes ? element("span", { className }, inner) : part;
  });
}
