// Colours texts with VS Code's own engine. Run it in the extension's folder.
// Reads [[language, text], ...], and writes for each text [[token, innermost scope], ...].

const fs = require("node:fs");
const load = require("node:module").createRequire(`${process.cwd()}/`);
const oniguruma = load("vscode-oniguruma");
const textmate = load("vscode-textmate");

async function main() {
  await oniguruma.loadWASM(fs.readFileSync(load.resolve("vscode-oniguruma/release/onig.wasm")));
  const { grammars } = load("./package.json").contributes;
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async (scope) => load(grammars.find((each) => each.scopeName === scope).path),
  });
  const results = [];
  for (const [language, text] of JSON.parse(fs.readFileSync(0, "utf8"))) {
    const { scopeName } = grammars.find((each) => each.language === language);
    const grammar = await registry.loadGrammar(scopeName);
    let state = textmate.INITIAL;
    const found = text.split("\n").flatMap((line) => {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
      state = ruleStack;
      return tokens.map((each) => [line.slice(each.startIndex, each.endIndex), each.scopes.at(-1)]);
    });
    results.push(found);
  }
  console.log(JSON.stringify(results));
}

main();
