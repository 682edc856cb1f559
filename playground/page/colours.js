// CodeMirror's modes. Those of the source languages are made of simplc/highlighting/rules.py.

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

const RULES = Object.fromEntries(
  CATALOGUE.languages.map((each) => [each.name, compile(each.rules)]),
);
const CODE_LINE = new RegExp(CATALOGUE.notation.codeLine);
const TEXTBOOK_LINE = new RegExp(CATALOGUE.notation.textbookLine);

export function sourceMode(language) {
  const fence = language.fence && new RegExp(language.fence);
  return define({
    startState: () => ({
      notation: language.name === "loop" ? null : language.name,
      fenced: false,
    }),
    token(stream, state) {
      if (stream.sol()) {
        if (!state.notation && CODE_LINE.test(stream.string)) {
          state.notation = TEXTBOOK_LINE.test(stream.string) ? "while" : "loop";
        }
        const isFence = Boolean(fence?.test(stream.string));
        if (isFence || state.fenced) {
          state.fenced = state.fenced !== isFence;
          stream.skipToEnd();
          return "token-comment";
        }
      }
      return nextToken(stream, RULES[state.notation ?? language.name]);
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
