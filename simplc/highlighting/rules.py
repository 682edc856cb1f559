"""The table from which every highlighter is made. Its words are those of the front ends' lexers.

At each place in a line, the first rule that matches there gives the token. A character that no rule
matches is not in the language. No token is empty, or passes the end of its line.

The patterns mean the same to Python, Oniguruma and JavaScript, with no flags. So they spell out
letter case and classes of characters, and have no capturing groups. Some look behind, so match them
at a position in the whole line, and not against the rest of it.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from simplc.ir.machine import OPERANDS
from simplc.languages import scanning
from simplc.languages.loop import lexer as classic
from simplc.languages.loop.textbook import lexer as textbook
from simplc.languages.simpl import lexer as simpl
from simplc.languages.simpl.syntax import BUILTINS, Type
from simplc.languages.simplang import lexer as simplang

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


# To Oniguruma, `\xa0` is a byte and not a character.
_SPACES = scanning.SPACE[1:-1].replace(r"\xa0", r"\u00a0") + r"\r"
_SPACE = f"[{_SPACES}]"
_SPACE_RULE = Rule("space", rf"{_SPACE}+|\n")
_COMMENT_RULE = Rule("comment", r"#[^\n]*")
_INTEGER_RULE = Rule("number", "[0-9]+")


class _Names:
    """Patterns for names. Beyond ASCII, all but white space and `signs` counts as a letter."""

    def __init__(self, has_dollar: bool = False, signs: str = "") -> None:
        below_digits = r"\x00-#%-/" if has_dollar else r"\x00-/"
        self._letter = rf"[^{below_digits}:-@\[-\^`{{-\x7f{_SPACES}{signs}]"
        self.any = f"(?![0-9]){self._letter}+"

    def among(self, words: Iterable[str]) -> str:
        return f"(?:{'|'.join(words)})(?!{self._letter})"

    def after(self, keyword: str) -> str:
        """A look behind has a fixed width, so this finds the name only after a single space."""
        return f"(?<={keyword}{_SPACE})(?<!{self._letter}{keyword}{_SPACE}){self.any}"

    def called(self) -> str:
        return rf"{self.any}(?={_SPACE}*\()"


def _any_case(*words: str) -> list[str]:
    return ["".join(f"[{char.upper()}{char.lower()}]" for char in word) for word in words]


def _string(opening: str, closing: str) -> Rule:
    """One that is still being typed runs to the end of its line."""
    plain = rf"[^{closing}\\\n]*"
    return Rule("string", rf"[{opening}]{plain}(?:\\[^\n]{plain})*[{closing}]?")


def _simplang() -> list[Rule]:
    names = _Names()
    return [
        _SPACE_RULE,
        _COMMENT_RULE,
        Rule("keyword", names.among(simplang.KEYWORDS)),
        Rule("function", f"{names.after('let')}(?={_SPACE}+{names.any})|{names.called()}"),
        Rule("variable", names.any),
        _INTEGER_RULE,
        Rule("operator", r"==|&&|\|\||[-+*<!=]"),
        Rule("punctuation", "[()]"),
    ]


def _classic() -> list[Rule]:
    names = _Names(has_dollar=True)
    return [
        _SPACE_RULE,
        _COMMENT_RULE,
        Rule("keyword", names.among(_any_case(*classic.KEYWORDS))),
        Rule("function", names.after(*_any_case("def"))),
        Rule("variable", names.any),
        _INTEGER_RULE,
        _string('"', '"'),
        Rule("punctuation", "[();]"),
    ]


_SLIDE_SIGNS = (
    r"\u2190\u2254\u27f5"  # assignment
    r"\u2260\u2264\u2a7d\u2265\u2a7e"  # comparisons
    r"\u00d7\u00b7\u2217\u22c5"  # times
    r"\u2212\u2238\u2010\u2011\u2013"  # minus
)
_CURLY_QUOTES = scanning.DOUBLE_QUOTES
_TEXTBOOK_NAMES = _Names(signs=_SLIDE_SIGNS + _CURLY_QUOTES)


def _textbook() -> list[Rule]:
    names = _TEXTBOOK_NAMES
    signs = rf":{_SPACE}?=|[=!<>]=|=\u0338|[-\u2212]\u0307|[-+*<>={_SLIDE_SIGNS}]"
    opener = f"[-+*<>=(,{_SLIDE_SIGNS}]"  # of an operand
    soft = names.among(_any_case(*textbook.SOFT_KEYWORDS))
    return [
        _SPACE_RULE,
        Rule("comment", r"(?:#|//)[^\n]*"),
        Rule("operator", signs),
        # These two come before the keywords, since a PROGRAM may be named `DIV`.
        Rule("function", names.after(*_any_case("PROGRAM"))),
        Rule("function", f"(?:(?<={opener})|(?<={opener}{_SPACE}))(?={soft}){names.called()}"),
        Rule("keyword", names.among(_any_case(*textbook.KEYWORDS, *textbook.SOFT_KEYWORDS))),
        Rule("function", names.called()),
        Rule("variable", names.any),
        _INTEGER_RULE,
        _string('"', '"'),
        _string(_CURLY_QUOTES, _CURLY_QUOTES),
        Rule("punctuation", "[(),;]"),
    ]


def _simpl() -> list[Rule]:
    names = _Names()
    types = {each.value for each in Type}
    return [
        _SPACE_RULE,
        _COMMENT_RULE,
        Rule("type", names.among(word for word, kind in simpl.KEYWORDS.items() if kind in types)),
        Rule("constant", names.among(["True", "False"])),
        Rule("keyword", names.among(simpl.KEYWORDS)),
        Rule("builtin", rf"{names.among(BUILTINS)}(?={_SPACE}*\()"),
        Rule("function", names.called()),
        Rule("variable", names.any),
        Rule("number", r"[0-9]+(?:\.[0-9]+)?"),
        _string("'", "'"),
        Rule("operator", "[<>=!]=|[-+*/^<>=]"),
        Rule("punctuation", "[(){},]"),
    ]


def _machine() -> list[Rule]:
    names = _Names()
    return [
        Rule("space", rf"[{_SPACES}\x1c-\x1f\u0085\u2028\u2029]+|\n"),
        _COMMENT_RULE,
        Rule("keyword", names.among(OPERANDS)),
        Rule("label", f"[-+]?[0-9]+(?=[{_SPACES},]+[A-Za-z])"),
        Rule("variable", rf"\$[-+]?[0-9]+|{names.any}"),
        Rule("number", "[-+]?[0-9]+"),
        Rule("punctuation", ","),
    ]


RULES = {
    "simplang": _simplang(),
    "loop": _classic(),
    "simpl": _simpl(),
    "while": _textbook(),
    "sbc": _machine(),
}
"""By the language's name. A LOOP file in the textbook notation takes the rules of `while`."""

FENCES = {"simpl": f"^{_SPACE}*##{_SPACE}*$"}
"""A line that matches opens a comment, and the next such line closes it."""

ESCAPE = r"\\(?:u+[0-9a-fA-F]{4}|[0-3][0-7]{2}|[0-7]{1,2}|[^\n])"
"""Within a string."""

CODE_LINE = rf"^[{_SPACES};]*[^{_SPACES};#\n]"
TEXTBOOK_LINE = (
    rf'^(?:[^"#\n]*[-+*/:=<>,{_SLIDE_SIGNS}]|[{_SPACES};]*(?:'
    + _TEXTBOOK_NAMES.among(_any_case("LOOP", "PROGRAM"))
    + rf"|{_any_case('PRINT')[0]}{_SPACE}*\())"
)
"""An editor sees a line at a time, so it tells LOOP's notations apart by the file's first
CODE_LINE, which is a TEXTBOOK_LINE or not."""
