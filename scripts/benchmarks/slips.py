"""Make one slip in a correct program, and count the errors and the advice that works."""

import argparse
import random
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.languages import LANGUAGES, Language

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = [
    ROOT / name
    for name in (
        "examples",
        "scripts/benchmarks/workloads",
        "tests/full",
        "tests/loop",
        "tests/simpl",
    )
]
MEASURED = [name for name, language in LANGUAGES.items() if not language.is_machine_code]
KINDS = ("leave out", "double", "misspell", "swap", "replace", "insert", "lose a character")

_TOKEN = re.compile(r"""#.*|"(?:\\.|[^"\n])*"|'(?:\\.|[^'\n])*'|[\w.]+|[=!<>:]=|&&|\|\||\S""")
_MOST_ROUNDS = 10


def diagnose(language: Language, text: str) -> list[Diagnostic]:
    try:
        return Compilation(Source("slip", text), language).warnings
    except CompileError as error:
        return error.diagnostics


def errors(language: Language, text: str) -> list[Diagnostic]:
    return [each for each in diagnose(language, text) if each.severity == "error"]


def edited(text: str, diagnostic: Diagnostic) -> str:
    """Follow a diagnostic's advice, as an editor would."""
    starts = [0, *(match.end() for match in re.finditer("\n", text))]
    for line, column, end_line, end_column, new in reversed(diagnostic.edits):
        start, end = starts[line - 1] + column - 1, starts[end_line - 1] + end_column - 1
        text = text[:start] + new + text[end:]
    return text


def followed(language: Language, text: str, rounds: int = _MOST_ROUNDS) -> str:
    """The text after making the first edit that an error proposes, again and again."""
    for _ in range(rounds):
        fixable = [each for each in errors(language, text) if getattr(each, "edits", ())]
        if not fixable:
            break
        text = edited(text, fixable[0])
    return text


def slips(language: Language, folders: list[Path], seed: int) -> Iterator[tuple[str, str, str]]:
    """Endlessly, a kind of slip, a program, and that program with the slip."""
    chance = random.Random(f"{language.name} {seed}")
    paths = [path for folder in folders for path in sorted(folder.rglob(f"*{language.suffix}"))]
    texts = [Source.from_bytes("", path.read_bytes()).text for path in paths]
    programs = [
        (text, [token for token in _TOKEN.finditer(text) if token[0][0] != "#"])
        for text in texts
        if text.strip() and not errors(language, text)
    ]
    while True:
        (text, tokens), kind = chance.choice(programs), chance.choice(KINDS)
        index = chance.randrange(len(tokens))
        (start, end), word = tokens[index].span(), tokens[index][0]
        other, at = chance.choice(tokens)[0], chance.randrange(len(word))
        if kind == "swap" and index + 1 < len(tokens):
            after = tokens[index + 1]
            word, end = f" {after[0]}{text[end : after.start()] or ' '}{word} ", after.end()
        elif kind == "misspell" and word.isidentifier():
            typed = chance.choice([word[at] * 2, chance.choice("aeinst"), word[at].upper()])
            swapped = word[:at] + word[at : at + 2][::-1] + word[at + 2 :]
            word = chance.choice([swapped, word[:at] + typed + word[at + 1 :]])
        else:
            word = {
                "leave out": "",
                "double": f"{word} {word}",
                "replace": f" {other} ",
                "insert": f" {other} {word}",
                "lose a character": word[:at] + word[at + 1 :],
            }.get(kind, word)
        yield kind, text, text[:start] + word + text[end:]


def measure(
    language: Language, folders: list[Path], seed: int, count: int, show: str = ""
) -> Counter[str]:
    """Tallies `count` slips that are refused."""
    tally = Counter[str]()
    for kind, original, text in slips(language, folders, seed):
        if not (found := errors(language, text)):
            continue
        has_edit = bool(getattr(found[0], "edits", ()))  # so that old releases can be measured too
        outcomes = {
            "refused": True,
            "second": len(found) > 1,
            "edit": has_edit,
            "other": has_edit
            and _TOKEN.findall(edited(text, found[0])) != _TOKEN.findall(original),
            "failed": has_edit and bool(errors(language, edited(text, found[0]))),
        }
        tally.update(outcome for outcome, holds in outcomes.items() if holds)
        if outcomes.get(show):
            lines = set(original.splitlines())
            print(f"--- {kind}:", *(line for line in text.splitlines() if line not in lines))
            print(*found[:3], sep="\n")
        if tally["refused"] == count:
            break
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folders", nargs="*", type=Path, default=FOLDERS, help="of correct programs"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=2000, help="for each language")
    parser.add_argument("--lang", choices=MEASURED, action="append", help="default: all")
    parser.add_argument(
        "--show", choices=["second", "failed", "other"], default="", help="print these cases"
    )
    options = parser.parse_args()
    for name in options.lang or MEASURED:
        tally = measure(LANGUAGES[name], options.folders, options.seed, options.count, options.show)
        print(
            f"{name}: {tally['second'] / options.count:.1%} give a second error; "
            f"{tally['edit'] / options.count:.1%} get an edit, "
            f"of which {1 - tally['failed'] / (tally['edit'] or 1):.1%} then compile "
            f"and {1 - tally['other'] / (tally['edit'] or 1):.1%} undo the slip"
        )


if __name__ == "__main__":
    main()
