"""Tells LOOP's two notations apart."""

import re

MIXED = "this file mixes LOOP's two notations"

_NOT_CODE = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|(?:#|//).*')
_ASSIGNMENT = re.compile(r"[=←≔]+|<-")
_FIRST_PRINT = re.compile(r"\W*?print\s*\(", re.IGNORECASE)
_CLASSIC_STATEMENT = re.compile(
    r"""(?:^|[;(])[ \t]*+
    (?: (?:stz|inc|println)[ \t]++ (?!(?:div|mod|do|then|else|end)\b) [\w$"]
      | (?:for|def)[ \t]++ (?!(?:div|mod)\b) [\w$ \t]++ \s*+ \(
    )""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)


def is_textbook(text: str) -> bool:
    """A file that has both kinds of statement is wrong, and is read as most of it is written."""
    code = _NOT_CODE.sub(lambda match: '"' if match[0][0] == '"' else "", text)
    signs = len(_ASSIGNMENT.findall(code)) + (1 if _FIRST_PRINT.match(code) else 0)
    return signs > 0 and signs > len(_CLASSIC_STATEMENT.findall(code))


def has_classic_statement(text: str) -> bool:
    return bool(_CLASSIC_STATEMENT.search(_NOT_CODE.sub('"', text)))
