"""Words from other languages and from textbooks, and what to write in LOOP instead."""

from simplc.languages.fixes import Fix, Help, replace
from simplc.languages.scanning import Token
from simplc.languages.wording import by_word

CLOSING_WORDS = ("end", "od", "done", "endfor", "next")
DEFINERS = ("proc", "procedure", "function", "func", "fn", "fun", "define")

_OUR_WORDS = by_word(
    {
        "print printf puts echo write": "println",
        "loop repeat": "for",
        " ".join(DEFINERS): "def",
        "clear clr zero reset": "stz",
        "call": "",
    }
)

FOREIGN_WORDS = by_word(
    {
        "print printf puts echo write": "to print, write `println`",
        "loop repeat do": "a loop is written `for COUNT (BODY)`",
        " ".join(CLOSING_WORDS): "a body is written in parentheses: `for COUNT (BODY)`",
        "while until break continue": "every loop runs a fixed number of times: `for COUNT (BODY)`",
        "if else then": "a `for` whose count is 0 or 1 acts as an `if`",
        "return": "a procedure gives its results by changing its parameters",
        " ".join(DEFINERS): "write `def NAME PARAMETERS (BODY)`",
        "var let int": "variables need no declaration, and start at 0",
        "input read": "a variable is set on the command line, as `NAME=VALUE`",
        "clear clr zero reset": "to set a variable to 0, write `stz`",
        "call": "to call a procedure, write just its name and its arguments",
    }
)


def advice_on(token: Token) -> Help:
    """What to write for a word of another language, or "" if it is none."""
    word = token.text.lower()
    if word in _OUR_WORDS:
        return Fix(FOREIGN_WORDS[word], replace(token, _OUR_WORDS[word]))
    return FOREIGN_WORDS.get(word, "")
