"""SimpL's tokens. What is plainly another language's spelling is reported, then read as ours."""

import math
import re
from collections.abc import Iterator

from simplc.languages import scanning
from simplc.languages.fixes import Fix, Help, insert, replace, write
from simplc.languages.report import Report, Span
from simplc.languages.scanning import CURLY_QUOTES, INVALID, NAME, NEWLINE, SPACE, Token
from simplc.languages.simpl import vocabulary
from simplc.languages.wording import quote

NUMBER = "number"
TEXT = "text"
FOREIGN = "foreign"  # in `vocabulary.SYMBOLS`, and left to the parser, which knows the context
ATOMS = (NAME, NUMBER, TEXT, "True", "False")
TYPES = ("Number", "Text", "Boolean", "void")
LINE_END = (NEWLINE, scanning.END_OF_FILE)

_WORDS = "if elif else while return and or not True False Number Text Boolean void"
KEYWORDS = {word: word for word in _WORDS.split()} | {"Void": "void", "def": "void"}
_OPERATORS = {"<=", ">=", "==", "!=", *"^*/+-<>=(){},"}
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"} | {char: char for char in "'\"\\/"}
_ESCAPE = re.compile(r"\\(.)")

TEXT_PATTERN = r"'(?:[^'\\\n]++|\\.)*+'"
DIVISION = re.compile(r"// ?(?:[0-9.]+|\w+ ?[-+*<>=!])")
_FENCE = f"(?m:^{SPACE}*+##{SPACE}*+$)"
BLOCK_COMMENT_PATTERN = f"{_FENCE}(?s:.+?){_FENCE}"
_DASH_COMMENT = scanning.dash_comment(KEYWORDS)
_SYMBOLS = sorted({*_OPERATORS, *vocabulary.OPERATORS, *vocabulary.SYMBOLS}, key=len, reverse=True)

_SCANNER = scanning.Scanner(
    skip=f"{BLOCK_COMMENT_PATTERN}|(?!{_FENCE})(?:{SPACE}++|#.*+)",
    rules={
        NEWLINE: r"\n",
        NUMBER: r"(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][+-][0-9])?\w*+",
        TEXT: TEXT_PATTERN,
        "open_comment": f"{_FENCE}(?s:.*)",
        "foreign_comment": rf"/\*(?s:.*?)(?:\*/|\Z)|\"\"\"(?s:.*?)\"\"\"|{_DASH_COMMENT}",
        "slashes": "//.*",
        "foreign_text": rf'"(?:[^"\\\n]++|\\.)*+"|`[^`\n]*+`|{scanning.CURLY_TEXT}',
        "open_text": f"['\"{CURLY_QUOTES}].*",
        "symbol": "|".join(map(re.escape, _SYMBOLS)),
    },
)


def tokenize(report: Report) -> Iterator[Token]:
    for token in _SCANNER.scan(report.source.text):
        kind = token.kind
        if kind == NAME:
            token.kind = KEYWORDS.get(token.text, NAME)
        elif kind == "symbol":
            token.kind = token.text if token.text in _OPERATORS else _foreign_symbol(token, report)
        elif kind == NUMBER:
            token.kind = _check_number(token, report)
        elif kind == TEXT:
            _check_escapes(token, report)
        elif kind in scanning.NOISE:
            plain = scanning.report_noise(token, report)
            if kind != scanning.STRAY:
                continue
            token.kind = plain if plain and plain in _OPERATORS else INVALID
        elif kind.endswith("comment"):
            _report_comment(token, report)
            continue
        elif kind != NEWLINE:
            token.kind = _misquoted(token, report)
        yield token


def text_value(token: Token) -> str:
    return _ESCAPE.sub(lambda escape: _ESCAPES.get(escape[1], ""), token.text[1:-1])


def format_tokens(report: Report) -> str:
    lines = []
    for token in tokenize(report):
        if token.kind == FOREIGN:
            vocabulary.report_symbol(token, report)
        elif token.kind == NEWLINE:
            lines.append("newline\n")
        else:
            kind = "keyword" if token.kind in KEYWORDS else "operator"
            kind = {NAME: "identifier", NUMBER: NUMBER, TEXT: TEXT}.get(token.kind, kind)
            lines.append(f"{kind} {token.text}\n")
    return "".join(lines)


def _foreign_symbol(token: Token, report: Report) -> str:
    ours = vocabulary.OPERATORS.get(token.text)
    if ours:
        report.error(token, f"SimpL has no `{token.text}`", write(token, ours))
    return ours or FOREIGN


def _check_number(token: Token, report: Report) -> str:
    text = token.text
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        report.error(token, f"{quote(text)} is not a number in SimpL", _number_advice(token))
        return INVALID
    if math.isinf(float(text)):
        report.error(token, "this number is too large", "the largest is about 1.8 * 10 ^ 308")
    return NUMBER


def _number_advice(token: Token) -> Help:
    text = token.text
    if parts := re.fullmatch(r"([0-9.]+)[eE]\+?(-?[0-9]+)", text):
        return write(token, f"({parts[1]} * 10 ^ {parts[2]})")
    if parts := re.fullmatch(r"([0-9_]*)(?:\.([0-9_]*))?[fFdL]?", text):
        plain = (parts[1] or "0") + (f".{parts[2]}" if parts[2] else "")
        return write(token, plain.replace("_", ""))
    if re.fullmatch("0[xX][0-9a-fA-F]{1,99}|0b[01]{1,99}|0o[0-7]{1,99}", text):
        return write(token, str(int(text, 0)), "write it in decimal:")
    return "a name cannot start with a digit, and a product needs `*`"


def _check_escapes(token: Token, report: Report) -> None:
    for escape in _ESCAPE.finditer(token.text):
        if escape[1] not in _ESCAPES:
            where = Span(token.start + escape.start(), token.start + escape.end())
            help = r"write `\\` for a backslash; the other escapes are \' \" \/ \n \r \t"
            fix = Fix(help, insert(where.start, "\\"))
            report.error(where, f"unknown escape `{escape[0]}`", fix)
            return


def _report_comment(token: Token, report: Report) -> None:
    if token.kind == "open_comment":
        start = token.start + token.text.index("#")
        help = "`##` alone on a line opens a comment, and the next such line closes it"
        report.error(Span(start, start + 2), "this comment is never closed", help)
    else:
        opener = token.text[: 3 if token.text[0] == '"' else 2]
        help = "start a comment with `#`, or put it between two lines that hold only `##`"
        where = Span(token.start, token.start + len(opener))
        fix = Fix(help, scanning.as_comment(token, opener, report))
        report.error(where, f"SimpL has no `{opener}` comments", fix)


def _misquoted(token: Token, report: Report) -> str:
    if token.kind == "slashes":
        help = "a comment starts with `#`, and division is `/`"
        where = Span(token.start, token.start + 2)
        fix = Fix(help, replace(where, "/" if DIVISION.match(token.text) else "#"))
        report.error(where, "SimpL has no `//`", fix)
    elif token.text[0] in CURLY_QUOTES:
        where = Span(token.start, token.start + 1)
        help = "write a plain `'` at each end; word processors and web pages put these in"
        ends = [where, Span(token.end - 1, token.end)] if token.kind == "foreign_text" else [where]
        fix = Fix(help, *(replace(end, "'") for end in ends))
        report.error(where, f"`{token.text[0]}` is a typographic quote", fix)
    elif token.kind == "foreign_text":
        ours = "'" + re.sub(r"(?<!\\)'", r"\\'", token.text[1:-1]) + "'"
        report.error(token, "text goes between single quotes", write(token, ours))
    else:
        help = r"end it with `'` on the same line; a quote inside text is written `\'`"
        report.error(token, "this text is never closed", scanning.closing_quote(token, "'", help))
    return TEXT if token.kind == "foreign_text" else INVALID
