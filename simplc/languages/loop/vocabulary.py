"""Words from other languages and from textbooks, and what to write in LOOP instead."""

from simplc.languages.fixes import Fix, Help, replace
from simplc.languages.scanning import Token
from simplc.languages.wording import by_word

CLOSING_WORDS = ("end", "od", "done", "endfor", "next")
DEFINERS = ("proc", "procedure", "function", "func", "fn", "fun", "define")

_RESPELLINGS = by_word(  # the advice, and our word
    {
        "print printf puts echo write": ("to print, write `println`", "println"),
        "loop repeat": ("a loop is written `for COUNT (BODY)`", "for"),
        " ".join(DEFINERS): ("write `def NAME PARAMETERS (BODY)`", "def"),
        "clear clr zero reset": ("to set a variable to 0, write `stz`", "stz"),
        "call": ("to call a procedure, write just its name and its arguments", ""),
    }
)

_ADVICE = by_word(
    {
        "do": "a loop is written `for COUNT (BODY)`",
        " ".join(CLOSING_WORDS): "a body is written in parentheses: `for COUNT (BODY)`",
        "while until break continue": "every loop runs a fixed number of times: `for COUNT (BODY)`",
        "if else then": "a `for` whose count is 0 or 1 acts as an `if`",
        "return": "a procedure gives its results by changing its parameters",
        "var let int": "variables need no declaration, and start at 0",
        "input read": "a variable is set on the command line, as `NAME=VALUE`",
    }
)


def advice_on(token: Token) -> Help:
    """What to write for a word of another language, or "" if it is none."""
    word = token.text.lower()
    if word in _RESPELLINGS:
        advice, ours = _RESPELLINGS[word]
        return Fix(advice, replace(token, ours))
    return _ADVICE.get(word, "")
