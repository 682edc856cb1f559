"""LOOP's tokens."""

import re
import unicodedata
from collections.abc import Callable, Container, Iterator

from simplc.languages import scanning
from simplc.languages.fixes import Fix, replace
from simplc.languages.report import Report, Span
from simplc.languages.scanning import CURLY_QUOTES, INVALID, NAME, NEWLINE, SPACE, Token

NUMBER = "number"
STRING = "string"
SIGN = "sign"
STRING_PATTERN = r'"[^"\\\n]*+(?:\\.[^"\\\n]*+)*+"'
KEYWORDS = ("stz", "inc", "for", "def", "println")

_WORDS = {word: word for word in KEYWORDS}
_SIGNS = {sign: sign for sign in "();"}
_LABELS = {NAME: "identifier", NUMBER: "integer", STRING: "string"}


def _is_java_letter(char: str) -> bool:
    return unicodedata.category(char) in ("Lu", "Ll", "Lt", "Lm", "Lo", "Nl", "Sc", "Pc")


_SCANNER = scanning.Scanner(
    rf"{SPACE}+|#.*",
    {
        NEWLINE: r"\n",
        NUMBER: r"[0-9]+(?![\w$]|\.[0-9])",
        STRING: STRING_PATTERN,
        "bad_number": r"[0-9][\w$.]*",
        "bad_string": (
            rf"""[{CURLY_QUOTES}][^{CURLY_QUOTES}"\n]*[{CURLY_QUOTES}"]?|'[^'\n]*'|".*"""
        ),
        scanning.COMMENT: r"//.*|/\*[\s\S]*?(?:\*/|\Z)",
        SIGN: r"[();,.?{}\[\]]|[-+*/%^=<>!&|:]+",
    },
    _is_java_letter,
)


def format_tokens(report: Report) -> str:
    return list_tokens(tokenize(report), KEYWORDS, _SIGNS, report)


def list_tokens(
    tokens: Iterator[Token], keywords: Container[str], operators: Container[str], report: Report
) -> str:
    """The text of `--emit tokens`, for either notation."""
    lines = []
    for token in tokens:
        if token.kind in _LABELS:
            lines.append(f"{_LABELS[token.kind]} {token.text}\n")
        elif token.kind in keywords:
            lines.append(f"keyword {token.kind}\n")
        elif token.kind in operators:
            lines.append(f"operator {token.kind}\n")
        elif token.kind == NEWLINE:
            lines.append("newline\n")
        elif token.kind != INVALID:
            scanning.report_stray(token, report)
    return "".join(lines)


def tokenize(report: Report) -> Iterator[Token]:
    tokens = _SCANNER.scan(report.source.text)
    return classify(tokens, lambda word: _WORDS.get(word.lower(), NAME), _SIGNS, report)


def classify(
    tokens: Iterator[Token], keyword: Callable[[str], str], signs: dict[str, str], report: Report
) -> Iterator[Token]:
    """Sets the kinds, for either notation. `keyword` gives a word's, and `signs` a sign's.

    A sign may hold a space, as `: =` does. Other languages' operators are left in, for the
    parser to explain.
    """
    for token in tokens:
        kind = token.kind
        if kind == NAME:
            token.kind = keyword(token.text)
        elif kind == SIGN:
            text = token.text
            token.kind = signs.get(text) or signs.get(re.sub(SPACE, "", text), text)
        elif kind in scanning.NOISE:
            if (plain := scanning.report_noise(token, report)) is None:
                continue
            token.kind = signs.get(plain, INVALID)
        elif kind in ("bad_number", "bad_string"):
            _report_literal(token, report)
            token.kind = INVALID
        yield token


def _report_literal(token: Token, report: Report) -> None:
    if token.kind == "bad_number":
        help = "numbers are whole and in plain decimal digits, and a name cannot start with a digit"
        report.error(token, "this is not a number or a name", help)
    elif token.text[0] == "'":
        inside = token.text[1:-1].replace('"', r"\"")
        fix = Fix('write `"` at both ends', replace(token, f'"{inside}"'))
        report.error(token, "a string takes double quotes", fix)
    elif token.text[0] != '"':
        scanning.report_stray(token, report, meant='"')
    elif (index := max(token.text.rfind(mark) for mark in scanning.DOUBLE_QUOTES)) > 0:
        start = token.start + index
        scanning.report_stray(Token(start, start + 1, scanning.STRAY, token.text[index]), report)
    else:
        help = r'end it with `"` on the same line; a line break within it is written `\n`'
        where = Span(token.start, token.start + 1)
        report.error(where, "this string is never closed", scanning.closing_quote(token, '"', help))
