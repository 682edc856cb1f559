"""How SimpL is coloured."""

from simplc.languages import colouring
from simplc.languages.colouring import SPACE, Colours, Names, Rule, string
from simplc.languages.simpl.lexer import KEYWORDS
from simplc.languages.simpl.syntax import BUILTINS, Type

_NAMES = Names()
_TYPES = {each.value for each in Type}

COLOURS = Colours(
    [
        colouring.SPACE_RULE,
        colouring.COMMENT_RULE,
        Rule("type", _NAMES.among(word for word, kind in KEYWORDS.items() if kind in _TYPES)),
        Rule("constant", _NAMES.among(["True", "False"])),
        Rule("keyword", _NAMES.among(KEYWORDS)),
        Rule("builtin", rf"{_NAMES.among(BUILTINS)}(?={SPACE}*\()"),
        Rule("function", _NAMES.called()),
        Rule("variable", _NAMES.any),
        Rule("number", r"[0-9]+(?:\.[0-9]+)?"),
        string("'", "'"),
        Rule("operator", "[<>=!]=|[-+*/^<>=]"),
        Rule("punctuation", "[(){},]"),
    ],
    fence=f"^{SPACE}*##{SPACE}*$",
)
