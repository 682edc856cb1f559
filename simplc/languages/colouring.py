"""What each language's `colours.py` is written in. Every highlighter is made from those.

At each place in a line, the first rule that matches there gives the token. A character that no rule
matches is not in the language. No token is empty, or passes the end of its line.

The patterns mean the same to Python, Oniguruma and JavaScript, with no flags. So they spell out
letter case and classes of characters, and have no capturing groups. Some look behind, so match them
at a position in the whole line, and not against the rest of it.
"""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from simplc.languages import scanning

Kind = Literal[
    "space",
    "comment",
    "keyword",
    "type",
    "constant",
    "builtin",
    "function",
    "variable",
    "label",
    "number",
    "string",
    "operator",
    "punctuation",
]


class Rule(NamedTuple):
    kind: Kind
    pattern: str


class Notation(NamedTuple):
    """An editor sees a line at a time, so it goes by the file's first CODE_LINE, not `is_used`."""

    rules: list[Rule]
    is_used: Callable[[str], bool]  # by a whole text
    first_line: str  # a pattern


class Colours(NamedTuple):
    rules: list[Rule]
    fence: str | None = None  # a line that matches opens a comment, and the next such closes it
    other_notation: Notation | None = None


# To Oniguruma, `\xa0` is a byte and not a character.
SPACES = scanning.SPACE[1:-1].replace(r"\xa0", r"\u00a0") + r"\r"
SPACE = f"[{SPACES}]"
SPACE_RULE = Rule("space", rf"{SPACE}+|\n")
COMMENT_RULE = Rule("comment", r"#[^\n]*")
INTEGER_RULE = Rule("number", "[0-9]+")

ESCAPE = r"\\(?:u+[0-9a-fA-F]{4}|[0-3][0-7]{2}|[0-7]{1,2}|[^\n])"
"""Within a string."""

CODE_LINE = rf"^[{SPACES};]*[^{SPACES};#\n]"


class Names:
    """Patterns for names. Beyond ASCII, all but white space and `signs` counts as a letter."""

    def __init__(self, has_dollar: bool = False, signs: str = "") -> None:
        below_digits = r"\x00-#%-/" if has_dollar else r"\x00-/"
        self._letter = rf"[^{below_digits}:-@\[-\^`{{-\x7f{SPACES}{signs}]"
        self.any = f"(?![0-9]){self._letter}+"

    def among(self, words: Iterable[str]) -> str:
        return f"(?:{'|'.join(words)})(?!{self._letter})"

    def after(self, keyword: str) -> str:
        """A look behind has a fixed width, so this finds the name only after a single space."""
        return f"(?<={keyword}{SPACE})(?<!{self._letter}{keyword}{SPACE}){self.any}"

    def called(self) -> str:
        return rf"{self.any}(?={SPACE}*\()"


def any_case(*words: str) -> list[str]:
    return ["".join(f"[{char.upper()}{char.lower()}]" for char in word) for word in words]


def string(opening: str, closing: str) -> Rule:
    """One that is still being typed runs to the end of its line."""
    plain = rf"[^{closing}\\\n]*"
    return Rule("string", rf"[{opening}]{plain}(?:\\[^\n]{plain})*[{closing}]?")
