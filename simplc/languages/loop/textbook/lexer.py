"""The tokens of the textbook notation, which has several spellings of most signs."""

import re
from collections.abc import Iterable, Iterator

from simplc.base.numbering import folded
from simplc.languages import scanning
from simplc.languages.loop.lexer import NUMBER, SIGN, STRING, STRING_PATTERN, classify, list_tokens
from simplc.languages.report import Report
from simplc.languages.scanning import COMMENT, DOUBLE_QUOTES, END_OF_FILE, NAME, SPACE, Token
from simplc.languages.wording import by_word

KEYWORDS = ("PROGRAM", "LOOP", "WHILE", "DO", "END", "PRINT", "INPUT")
SOFT_KEYWORDS = ("IF", "THEN", "ELSE", "DIV", "MOD")
"""Exercises define these, so they may also name a PROGRAM."""
COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
ASSIGNMENTS = (":=", "=")
STARTERS = ("LOOP", "WHILE", "IF", "PROGRAM", "PRINT")
"""The keywords that start a statement."""
CLOSERS = ("END", "ELSE", END_OF_FILE)

_WORDS = {word.lower(): word for word in (*KEYWORDS, *SOFT_KEYWORDS)}
_SIGNS = by_word(
    {
        ":= \u2190 \u2254 \u27f5": ":=",
        "= ==": "=",
        "!= \u2260 =\u0338": "!=",
        "<= \u2264 \u2a7d": "<=",
        ">= \u2265 \u2a7e": ">=",
        "- \u2212 \u2238 \u2010 \u2011 \u2013 -\u0307 \u2212\u0307": "-",
        "* \u00d7 \u00b7 \u2217 \u22c5": "*",
    }
) | {sign: sign for sign in "+<>(),;"}
_NUMBERED = re.compile("x[0-9]+")
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
_SHORT_SIGNS = "".join(sign for sign in _SIGNS if len(sign) == 1 and sign != "-")
_CURLY_STRING = rf'[{DOUBLE_QUOTES}](?:[^{DOUBLE_QUOTES}"\\\n]|\\.)*+[{DOUBLE_QUOTES}]'

_SCANNER = scanning.Scanner(
    rf"(?:{SPACE}|\n)+|(?:#|//).*",
    {
        NUMBER: r"[0-9]+(?![0-9]|\.[0-9])",
        STRING: rf"{STRING_PATTERN}|{_CURLY_STRING}",
        "bad_number": r"[0-9][\w.]*",
        "bad_string": r"""'[^'\n]*'|".*""",
        COMMENT: rf"/\*[\s\S]*?(?:\*/|\Z)|{scanning.dash_comment(['DIV', 'MOD'])}",
        SIGN: (
            r"<-|<>|=<|=>|/=|\+\+|\*\*|[-+*]=|&&|\|\||[/%^&|.?{}\[\]]"  # other languages' signs
            rf"|:(?:{SPACE}?=)?|[=!<>]=|!|=\u0338|[-\u2212]\u0307|[{_SHORT_SIGNS}-]"
        ),
    },
    lambda char: char.isidentifier() or char in _SUBSCRIPTS,
    signs=_SHORT_SIGNS,
)


class Spellings:
    """Gives all spellings of a name as the first, so that later stages compare plain text."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._first = {folded(name): name for name in names}

    def __contains__(self, name: str) -> bool:
        return folded(name) in self._first

    def usual(self, name: str) -> str:
        return self._first.get(folded(name), name)

    def add(self, name: str) -> str:
        key = folded(name)
        return self._first.setdefault(key, key if _NUMBERED.fullmatch(key) else name)


def format_tokens(report: Report) -> str:
    return list_tokens(tokenize(report), _WORDS.values(), _SIGNS, report)


def tokenize(report: Report) -> Iterator[Token]:
    tokens = _SCANNER.scan(report.source.text)
    return classify(tokens, lambda word: _WORDS.get(folded(word), NAME), _SIGNS, report)
