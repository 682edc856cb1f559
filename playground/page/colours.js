// CodeMirror's modes. Those of the source languages are made of each one's colours.py.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { c } from "@codemirror/legacy-modes/mode/clike";
import { tags } from "@lezer/highlight";

/** By the kinds of the rules. style.css colours the class `token-KIND`. */
const TAGS = {
  comment: tags.comment,
  keyword: tags.keyword,
  type: tags.typeName,
  constant: tags.bool,
  builtin: tags.standard(tags.variableName),
  function: tags.function(tags.variableName),
  label: tags.meta,
  number: tags.number,
  string: tags.string,
  operator: tags.operator,
};

export const colouring = syntaxHighlighting(
  HighlightStyle.define(
    Object.entries(TAGS).map(([kind, tag]) => ({ tag, class: `token-${kind}` })),
  ),
);

function compile(rules) {
  return rules.map(([kind, pattern]) => [kind, new RegExp(pattern, "y")]);
}

/** Patterns may look behind, so they are matched within the whole line. */
function nextToken(stream, rules) {
  for (const [kind, pattern] of rules) {
    pattern.lastIndex = stream.pos;
    if (pattern.test(stream.string) && pattern.lastIndex > stream.pos) {
      stream.pos = pattern.lastIndex;
      return kind in TAGS ? `token-${kind}` : null;
    }
  }
  stream.next();
  return null;
}

function define(parser) {
  const tokenTable = Object.entries(TAGS).map(([kind, tag]) => [`token-${kind}`, tag]);
  const languageData = { commentTokens: { line: "#" } };
  return StreamLanguage.define({
    ...parser,
    tokenTable: Object.fromEntries(tokenTable),
    languageData,
  });
}

const CODE_LINE = new RegExp(CATALOGUE.codeLine);

export function sourceMode(language) {
  const fence = language.fence && new RegExp(language.fence);
  const usual = compile(language.rules);
  const other = language.otherNotation && compile(language.otherNotation.rules);
  const otherStart = other && new RegExp(language.otherNotation.firstLine);
  return define({
    startState: () => ({ notation: other ? null : "usual", fenced: false }),
    token(stream, state) {
      if (stream.sol()) {
        if (!state.notation && CODE_LINE.test(stream.string)) {
          state.notation = otherStart.test(stream.string) ? "other" : "usual";
        }
        const isFence = Boolean(fence?.test(stream.string));
        if (isFence || state.fenced) {
          state.fenced = state.fenced !== isFence;
          stream.skipToEnd();
          return "token-comment";
        }
      }
      return nextToken(stream, state.notation === "other" ? other : usual);
    },
  });
}

/** For the tree and the IR, where a word's place says what it is. */
function outlineMode(wordRules) {
  const rules = compile([
    ["space", "\\s+"],
    ["string", `"(?:[^"\\\\]|\\\\.)*"|'(?:[^'\\\\]|\\\\.)*'`],
    ["number", "-?[0-9][\\w.]*"],
    ...wordRules,
    ["variable", "%?[\\w.]+"],
  ]);
  return define({ token: (stream) => nextToken(stream, rules) });
}

export const STAGE_MODES = {
  ast: outlineMode([["operator", "[-+*/^<>=!&|:]+"]]),
  ir: outlineMode([
    ["function", "(?<=\\b(?:function|call) )[^(]+"],
    ["type", "(?<=: |-> \\()[a-z]+"],
    ["keyword", "[a-z][\\w.]*"],
  ]),
  c: StreamLanguage.define(c),
  sbc: sourceMode(CATALOGUE.languages.find(({ name }) => name === "sbc")),
};
