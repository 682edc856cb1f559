"""How machine code is coloured."""

from simplc.ir.machine import OPERANDS
from simplc.languages.colouring import (
    COMMENT_RULE,
    SPACES,
    Colours,
    Names,
    Rule,
)

_NAMES = Names()

COLOURS = Colours(
    [
        Rule("space", rf"[{SPACES}\x1c-\x1f\u0085\u2028\u2029]+|\n"),
        COMMENT_RULE,
        Rule("keyword", _NAMES.among(OPERANDS)),
        Rule("label", f"[-+]?[0-9]+:?(?=[{SPACES},]+[A-Za-z])"),
        Rule("variable", rf"\$[-+]?[0-9]+|{_NAMES.any}"),
        Rule("number", "[-+]?[0-9]+"),
        Rule("punctuation", ","),
    ]
)
