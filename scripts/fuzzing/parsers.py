"""Feed mutated programs to the front ends. Each must give valid IR or sound diagnostics."""

import argparse
import random
import re
import sys
import traceback
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.rendering import render
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.ir.verifier import verify
from simplc.languages import LANGUAGES, Language

ROOT = Path(__file__).resolve().parents[2]

_PIECE = re.compile(rb"\s+|\w+|[=!<>&|:+#-]{2}|.", re.DOTALL)
_ODDITIES = [
    *(bytes([byte]) for byte in b"\0\x1b\r\n\t\x0c\x7f\x85\xe9\xff\\\"'(){}[];,#.$"),
    *(char.encode() for char in "\xa0\u0301\u2013\u201c\u2019\u2028\u202e\ufeff\uff08\U0001f600"),
    *b"0 9223372036854775807 9223372036854775808 1e999 0x \\u \\ud800 // /* -- ##".split(),
]


def seeds(language: Language) -> list[bytes]:
    folders = [ROOT / "examples", ROOT / "tests"]
    paths = [path for folder in folders for path in sorted(folder.rglob(f"*{language.suffix}"))]
    return [path.read_bytes() for path in paths]


def mutants(language: Language, seed: int, count: int) -> Iterator[bytes]:
    chance = random.Random(f"{language.name} {seed}")
    programs = [_PIECE.findall(data) for data in seeds(language)]
    # Mutants of correct programs reach the checker and the lowering far more often.
    weights = [5 if judge(language, b"".join(each)) == "program" else 1 for each in programs]
    for _ in range(count):
        original, donor = chance.choices(programs, weights, k=2)
        pieces = list(original)
        for _ in range(chance.choice([1, 1, 1, 2, 3, 10])):
            _mutate(pieces, donor, chance)
        yield b"".join(pieces)


def _mutate(pieces: list[bytes], donor: list[bytes], chance: random.Random) -> None:
    at, length = chance.randint(0, len(pieces)), chance.choice([1, 1, 1, 2, 5, 20])
    source = chance.randint(0, len(donor))
    names = [index for index, piece in enumerate(pieces) if piece.isalnum()]
    match chance.randrange(8):
        case 0:
            del pieces[at : at + length]
        case 1:
            del pieces[at:]
        case 2:
            pieces[at:at] = pieces[at : at + length] * chance.choice([1, 1, 60])
        case 3:
            pieces[at:at] = [b" ", *donor[source : source + length], b" "]
        case 4:
            pieces[at : at + length] = donor[source : source + length]
        case 5:
            pieces.insert(at, chance.choice(_ODDITIES))
        case _ if names:
            pieces[chance.choice(names)] = pieces[chance.choice(names)]


def judge(language: Language, data: bytes) -> str:
    """Returns "program" or "diagnostics". Any exception is a fault in simplc."""
    try:
        source = Source.from_bytes(f"mutant{language.suffix}", data)
    except CompileError:
        return "diagnostics"
    rejections = []
    for stage in () if language.is_machine_code else ("tokens", "ast"):
        try:
            Compilation(source, language).format(stage).encode()
        except CompileError as error:
            rejections.append(error)
            _check(error.diagnostics, source, failed=True)
    try:
        compilation = Compilation(source, language)
        program, warnings = compilation.ir, compilation.warnings
    except CompileError as error:
        _check(error.diagnostics, source, failed=True)
        return "diagnostics"
    assert not rejections, f"a program that compiles has no tokens or no tree: {rejections[0]}"
    _check(warnings, source, failed=False)
    verify(program)
    return "program"


def _check(diagnostics: list[Diagnostic], source: Source, failed: bool) -> None:
    assert any(each.severity == "error" for each in diagnostics) == failed
    assert render(diagnostics).replace("\n", "").isprintable()
    lines = source.text.split("\n")
    for each in [*diagnostics, *(note for parent in diagnostics for note in parent.notes)]:
        assert each.line or each.severity == "note", f"it has no place: {each}"
        places = [place for edit in each.edits for place in (edit[:2], edit[2:4])]
        assert places == sorted(places), f"its edits overlap: {each}"
        assert all(0 < column <= len(lines[line - 1]) + 1 for line, column in places), each
        if each.excerpt:
            assert lines[each.line - 1].startswith(each.excerpt[1], each.column - 1), each


def fault(language: Language, data: bytes) -> str:
    """The traceback that `data` causes, or ""."""
    try:
        judge(language, data)
    except Exception:
        return traceback.format_exc()
    return ""


def shrink(language: Language, data: bytes) -> bytes:
    pieces = _PIECE.findall(data)
    for length in (64, 16, 4, 2, 1, 1):
        for at in reversed(range(0, len(pieces), length)):
            shorter = pieces[:at] + pieces[at + length :]
            if fault(language, b"".join(shorter)):
                pieces = shorter
    return b"".join(pieces)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=20_000, help="for each language")
    parser.add_argument("--lang", choices=LANGUAGES, action="append", help="default: all")
    options = parser.parse_args()
    for name in options.lang or LANGUAGES:
        language, outcomes = LANGUAGES[name], Counter[str]()
        for data in mutants(language, options.seed, options.count):
            try:
                outcomes[judge(language, data)] += 1
            except Exception:
                small = shrink(language, data)
                print(f"{name}: this program causes a fault: {small!r}\n{fault(language, small)}")
                return 1
        print(f"{name}: {outcomes['program']} compiled, {outcomes['diagnostics']} were refused")
    return 0


if __name__ == "__main__":
    sys.exit(main())
