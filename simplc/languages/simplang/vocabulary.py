"""Words and symbols from other languages, and what to write in SimpLang instead."""

from simplc.languages.fixes import Fix, Help, replace
from simplc.languages.report import Span
from simplc.languages.scanning import NAME, Token
from simplc.languages.wording import by_word, closest

IF_FORM = "write `if CONDITION then A else B end`"
FUNCTION_FORM = "a function is written `let NAME PARAMETERS = BODY end`"
ONE_DEFINITION = "a function has one definition, which can test its parameters with `if`"
FORMS = {
    "then": IF_FORM,
    "else": IF_FORM,
    "in": "write `{} NAME = VALUE in BODY end`",
    "=": "a binding is written `NAME = VALUE`",
}
"""The help for a missing token. `{}` stands for the keyword that opens its construct."""

DEFINERS = ("let", "def", "fun", "fn", "func", "function", "define", "int", "long", "int64_t")
DECLARERS = ("var", "val", "int", "long", "int64_t", "const", "auto")
ELSE_IFS = ("elif", "elsif", "elseif")

FOREIGN_WORDS = by_word(
    {
        "true": "write `1`; every value but 0 counts as true",
        "false": "write `0`",
        "not": "write `!`",
        "return": "a function's value is that of its body, so just write the expression",
        "while for repeat": "write `loop i = 0 in if i < n then recur (i + 1) else ... end end`",
        "match case switch": "test the value with `if`, `else if` and `else`",
        "fun fn lambda function": "functions are not values; define each at the top level",
        "where": "bind names before their use: `let NAME = VALUE in BODY end`",
        "break continue": "a `loop` goes round again at `recur`, and ends at any other value",
        "print println printf": "a program prints the value of `main`, and nothing else",
        "input read": "a program's inputs are the parameters of `main`",
    }
)

_OUR_WORDS = {"true": "1", "false": "0", "not": "!", "return": ""}

FOREIGN_SYMBOLS = by_word(
    {
        ";": "SimpLang has no statements or semicolons; a body is one expression",
        "?": IF_FORM,
        "[ ]": "SimpLang has no arrays, and groups only with `(` and `)`",
        "{ }": "SimpLang has no braces; `if`, `let` and `loop` are closed by `end`",
        "~": "for a logical not, write `!`",
        "+= -= *= := ++": "variables never change; bind a new one with `let`",
    }
)

_STAND_INS = {
    "=": ("==", ":=", ":", "->", "=>"),
    "then": (":", "do"),
    "in": (":", "do"),
    "else": ("otherwise",),
    "end": ("endif", "endloop", "endlet", "fi", "done"),
}


def advice_on(word: str, where: Span) -> Help:
    """What to write for a word of another language, or "" if it is none."""
    word = word.lower()
    if word in _OUR_WORDS:
        return Fix(FOREIGN_WORDS[word], replace(where, _OUR_WORDS[word]))
    return FOREIGN_WORDS.get(word, "")


def resembles(token: Token, kind: str) -> bool:
    """Whether `token` is a misspelling of `kind`, or another language's word for it."""
    if token.text in _STAND_INS.get(kind, ()):
        return True
    return token.kind == NAME and closest(token.text, [kind]) is not None
