"""How SimpLang is coloured."""

from simplc.languages.colouring import (
    COMMENT_RULE,
    INTEGER_RULE,
    SPACE,
    SPACE_RULE,
    Colours,
    Names,
    Rule,
)
from simplc.languages.simplang.lexer import KEYWORDS

_NAMES = Names()

COLOURS = Colours(
    [
        SPACE_RULE,
        COMMENT_RULE,
        Rule("keyword", _NAMES.among(KEYWORDS)),
        Rule("function", f"{_NAMES.after('let')}(?={SPACE}+{_NAMES.any})|{_NAMES.called()}"),
        Rule("variable", _NAMES.any),
        INTEGER_RULE,
        Rule("operator", r"==|&&|\|\||[-+*<!=]"),
        Rule("punctuation", "[()]"),
    ]
)
