"""SimpLang's tokens."""

import re
from collections.abc import Iterator

from simplc.ir.naturals import parse_natural
from simplc.ir.types import INT_MAX, INT_MIN
from simplc.languages.fixes import Fix
from simplc.languages.report import Report, Span
from simplc.languages.scanning import (
    COMMENT,
    CURLY_QUOTES,
    CURLY_TEXT,
    INVALID,
    NAME,
    NOISE,
    SPACE,
    STRAY,
    Scanner,
    Token,
    dash_comment,
    report_noise,
)
from simplc.languages.wording import quote

INTEGER = "integer"
KEYWORDS = ("let", "and", "in", "if", "then", "else", "recur", "loop", "end")
OPERAND_STARTS = frozenset([INTEGER, NAME, INVALID, "(", "!", "-", "if", "let", "loop", "recur"])

_SKIP = rf"{SPACE}+|\n+{SPACE}*|#.*"
_TOKENS = {INTEGER: "[0-9]+", "operator": r"==|&&|\|\||[-+*<!=()]"}
_KEYWORD = rf"(?:{'|'.join(KEYWORDS)})\b"

# What people bring from other languages. None of it can occur in a correct program.
_FOREIGN_TOKENS = {
    "floor_division": (  # `//` between two operands, where it is not meant as a comment
        r"(?:(?<=[\w)])|(?<=[\w)] ))//"
        rf"(?= ?(?:[(0-9]|\w\w?\n|\w+(?: ?[)+*<=]| {_KEYWORD})))"
    ),
    COMMENT: (
        r"//.*|/\*[\s\S]*?(?:\*/|\Z)|\(\*\s(?:(?!\(\*)[\s\S]){0,5000}?\*\)"
        f"|{dash_comment(KEYWORDS)}"
    ),
    "fraction": r"[0-9]+\.[0-9]+",
    "text": rf""""{{3}}[\s\S]*?"{{3}}|".*?"|'[^'\n]*'|{CURLY_TEXT}""",
    "foreign": r"!==?|===|[<>:+*-]=|=[<>]|<>|<<|>>|->|\*\*|\+\+|&(?!&)|\|(?!\|)|[>/%^~,;:?{}\[\]]",
}

# The rest of a name such as `is-even`, `even?` or `x'`, and what follows where it is bound.
_FOREIGN_TAIL = re.compile(r"(?:-[^\W\d]\w*+|[?'])++")
_REST_OF_HEADER = re.compile(r"[\w \t'?-]{0,200}=(?!=)")

_EXACT = Scanner(_SKIP, _TOKENS)
_LENIENT = Scanner(_SKIP, _FOREIGN_TOKENS | _TOKENS)


def format_tokens(report: Report) -> str:
    labels = {INTEGER: "integer", NAME: "identifier", **dict.fromkeys(KEYWORDS, "keyword")}
    tokens = _classify(_EXACT.scan(report.source.text), report)
    return "".join([f"{labels.get(each.kind, 'operator')} {each.text}\n" for each in tokens])


def tokenize(report: Report) -> Iterator[Token]:
    """The tokens, with other languages' operators left in for the parser to explain."""
    return _classify(_join_foreign_names(_LENIENT.scan(report.source.text), report), report)


def _join_foreign_names(tokens: Iterator[Token], report: Report) -> Iterator[Token]:
    """Report a name such as `is-even` where it is bound, and read it as one name from then on."""
    text, joined = report.source.text, set[str]()
    binds = in_condition = False
    for token in tokens:
        if token.kind == NAME and (tail := _FOREIGN_TAIL.match(text, token.end)):
            name = token.text + tail[0]
            is_bound = binds and token.text not in KEYWORDS
            if is_bound and name not in joined and _REST_OF_HEADER.match(text, tail.end()):
                help = "a name holds only letters, digits and `_`"
                where = Span(token.start, tail.end())
                report.error(where, f"{quote(name)} is not a name", _renaming(name, help, text))
                joined.add(name)
            if name in joined:
                token.end, token.text = tail.end(), name
        if token.text in KEYWORDS:
            in_condition = token.text == "if" or (in_condition and token.text == "and")
            binds = token.text in ("let", "loop", "and") and not in_condition
        elif token.kind != NAME:
            binds = False
        yield token


def _renaming(name: str, help: str, text: str) -> Fix:
    plain = re.sub("[-']", "_", name).replace("?", "")
    uses = re.finditer(rf"(?<![\w'-]){re.escape(name)}(?![\w?']|-[^\W\d])", text)
    return Fix(f"{help}: write {quote(plain)}", *((*use.span(), plain) for use in uses))


def _classify(tokens: Iterator[Token], report: Report) -> Iterator[Token]:
    after_minus = False
    for token in tokens:
        kind = token.kind
        if kind == NAME:
            if token.text in KEYWORDS:
                token.kind = token.text
        elif kind == INTEGER:
            _read_integer(token, after_minus, report)
        elif kind in ("operator", "foreign", "floor_division"):
            token.kind = token.text
        elif kind in NOISE:
            if (plain := report_noise(token, report)) is None:
                continue
            token.kind = plain or STRAY
        else:
            _report_foreign_literal(token, report)
        after_minus = token.kind == "-"
        yield token


def _read_integer(token: Token, after_minus: bool, report: Report) -> None:
    value = parse_natural(token.text, -INT_MIN if after_minus else INT_MAX)
    if value is None:
        help = f"integers have 64 bits, and run from {INT_MIN} to {INT_MAX}"
        report.error(token, "this integer is too large", help)
    token.text = str(value or 0)


def _report_foreign_literal(token: Token, report: Report) -> None:
    if token.kind == "fraction":
        report.error(token, f"{quote(token.text)} is not an integer", "SimpLang has only integers")
    elif token.text[0] in CURLY_QUOTES:
        help = "SimpLang has no text, even in plain quotes; every value is a 64-bit integer"
        report.error(token, f"`{token.text[0]}` is a typographic quote", help)
    else:
        report.error(token, "SimpLang has no text", "every value is a 64-bit integer")
    token.kind = INVALID
