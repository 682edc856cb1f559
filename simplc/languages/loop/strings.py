"""Java's string literals."""

import re

from simplc.languages.fixes import Fix, insert
from simplc.languages.report import Report, Span
from simplc.languages.scanning import Token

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


def string_value(token: Token, report: Report) -> str:
    """What a literal stands for, without its quotes."""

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
        if match["unit"]:
            help = r"a character past U+FFFF takes two escapes, as in `\ud83d\ude00`"
            report.error(where, "this is half of a surrogate pair", help)
        elif match["letter"] == "u":
            fix = Fix(r"a backslash is written `\\`", insert(where.start, "\\"))
            report.error(where, r"`\u` needs four hexadecimal digits", fix)
        else:
            help = r"the escapes are \b \t \n \f \r \s \" \' \\, octal \0 to \377, and \uXXXX"
            report.error(
                where, f"unknown escape `{match[0]}`", Fix(help, insert(where.start, "\\"))
            )
        return ""

    return _ESCAPE.sub(unescape, token.text[1:-1])
