"""The values of numbers and of strings, which have Java's escapes. Both notations use these."""

import re

from simplc.ir.naturals import LIMIT_OF_BIG, parse_natural
from simplc.ir.types import INT_MAX, word
from simplc.languages.fixes import Fix, insert
from simplc.languages.loop import syntax
from simplc.languages.parsing import Cursor
from simplc.languages.report import Span

_ESCAPES = dict(zip("btnfrs\"'\\", "\b\t\n\f\r \"'\\", strict=True))
_ESCAPE = re.compile(
    r"""\\(?:
        u+(?P<high>[dD][89abAB][0-9a-fA-F]{2}) \\u+(?P<low>[dD][c-fC-F][0-9a-fA-F]{2})
      | u+(?P<unit>[0-9a-fA-F]{4})
      | (?P<octal>[0-3][0-7]{2}|[0-7]{1,2})
      | (?P<letter>.)
    )""",
    re.VERBOSE,
)


def read_number(cursor: Cursor) -> syntax.Number:
    token, is_big = cursor.advance(), word().max > INT_MAX  # `--big` reads at a wider word
    value = parse_natural(token.text, word().max if is_big else INT_MAX)
    if value is None:
        help = f"values past {INT_MAX} overflow, unless you give `--big`"
        if is_big:
            help = f"values past {LIMIT_OF_BIG} overflow"
        cursor.report.error(token, "this number is too large", help)
    return syntax.Number(token.start, token.end, value or 0)


def read_string(cursor: Cursor) -> syntax.String:
    token, report = cursor.advance(), cursor.report

    def unescape(match: re.Match[str]) -> str:
        if match["high"]:
            return bytes.fromhex(match["high"] + match["low"]).decode("utf-16-be")
        if match["octal"]:
            return chr(int(match["octal"], 8))
        if match["letter"] in _ESCAPES:
            return _ESCAPES[match["letter"]]
        if match["unit"] and not 0xD800 <= int(match["unit"], 16) <= 0xDFFF:
            return chr(int(match["unit"], 16))
        where = Span(token.start + 1 + match.start(), token.start + 1 + match.end())
        doubling = insert(where.start, "\\")
        if match["unit"]:
            help = r"a character past U+FFFF takes two escapes, as in `\ud83d\ude00`"
            report.error(where, "this is half of a surrogate pair", help)
        elif match["letter"] == "u":
            fix = Fix(r"a backslash is written `\\`", doubling)
            report.error(where, r"`\u` needs four hexadecimal digits", fix)
        else:
            help = r"the escapes are \b \t \n \f \r \s \" \' \\, octal \0 to \377, and \uXXXX"
            report.error(where, f"unknown escape `{match[0]}`", Fix(help, doubling))
        return ""

    return syntax.String(token.start, token.end, _ESCAPE.sub(unescape, token.text[1:-1]))
