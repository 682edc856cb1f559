"""How LOOP is coloured, in each of its notations."""

from simplc.languages import colouring, scanning
from simplc.languages.colouring import SPACE, SPACES, Colours, Names, Rule, any_case, string
from simplc.languages.loop import lexer as classic
from simplc.languages.loop.notation import is_textbook
from simplc.languages.loop.textbook import lexer as textbook

_SLIDE_SIGNS = (
    r"\u2190\u2254\u27f5"  # assignment
    r"\u2260\u2264\u2a7d\u2265\u2a7e"  # comparisons
    r"\u00d7\u00b7\u2217\u22c5"  # times
    r"\u2212\u2238\u2010\u2011\u2013"  # minus
)
_CURLY_QUOTES = scanning.DOUBLE_QUOTES
_TEXTBOOK_NAMES = Names(signs=_SLIDE_SIGNS + _CURLY_QUOTES)


def _classic() -> list[Rule]:
    names = Names(has_dollar=True)
    return [
        colouring.SPACE_RULE,
        colouring.COMMENT_RULE,
        Rule("keyword", names.among(any_case(*classic.KEYWORDS))),
        Rule("function", names.after(*any_case("def"))),
        Rule("variable", names.any),
        colouring.INTEGER_RULE,
        string('"', '"'),
        Rule("punctuation", "[();]"),
    ]


def _textbook() -> list[Rule]:
    names = _TEXTBOOK_NAMES
    signs = rf":{SPACE}?=|[=!<>]=|=\u0338|[-\u2212]\u0307|[-+*<>={_SLIDE_SIGNS}]"
    opener = f"[-+*<>=(,{_SLIDE_SIGNS}]"  # of an operand
    soft = names.among(any_case(*textbook.SOFT_KEYWORDS))
    return [
        colouring.SPACE_RULE,
        Rule("comment", r"(?:#|//)[^\n]*"),
        Rule("operator", signs),
        # These two come before the keywords, since a PROGRAM may be named `DIV`.
        Rule("function", names.after(*any_case("PROGRAM"))),
        Rule("function", f"(?:(?<={opener})|(?<={opener}{SPACE}))(?={soft}){names.called()}"),
        Rule("keyword", names.among(any_case(*textbook.KEYWORDS, *textbook.SOFT_KEYWORDS))),
        Rule("function", names.called()),
        Rule("variable", names.any),
        colouring.INTEGER_RULE,
        string('"', '"'),
        string(_CURLY_QUOTES, _CURLY_QUOTES),
        Rule("punctuation", "[(),;]"),
    ]


_TEXTBOOK_LINE = (
    rf'^(?:[^"#\n]*[-+*/:=<>,{_SLIDE_SIGNS}]|[{SPACES};]*(?:'
    + _TEXTBOOK_NAMES.among(any_case("LOOP", "PROGRAM"))
    + rf"|{any_case('PRINT')[0]}{SPACE}*\())"
)

TEXTBOOK = colouring.Notation(_textbook(), is_textbook, _TEXTBOOK_LINE)
COLOURS = Colours(_classic(), other_notation=TEXTBOOK)
