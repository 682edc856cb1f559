"""Words and signs from other languages and other books, and what to write instead."""

from simplc.languages.fixes import Fix, Help, replace
from simplc.languages.scanning import Token
from simplc.languages.wording import by_word

LOOP_FORM = "a loop is written `LOOP COUNT DO ... END`"

RESPELLINGS = by_word(
    {
        "od fi done endloop endif endwhile endfor endprogram wend": "END",
        "function procedure proc func macro": "PROGRAM",
        "repeat": "LOOP",
        "write echo output": "PRINT",
        "read": "INPUT",
    }
)
"""Words that stand for one of ours."""

SIGNS = {"/": "DIV", "%": "MOD", "<>": "!=", "/=": "!=", "=<": "<=", "=>": ">=", "<-": ":="}

_ADVICE = by_word(
    {
        "return": "a PROGRAM gives back its `x0`, so assign the result to that",
        "var let int": "variables need no declaration, and start at 0",
        "goto halt stop break continue exit until": "only `LOOP`, `WHILE` and `IF` steer a program",
        "for": LOOP_FORM,
        "elif elsif elseif": "write `ELSE IF ... END`, with an `END` for each `IF`",
        "and && &": "put one `IF` inside another",
        "or || |": "set a variable in one `IF` for each case, and test that",
        "not !": "turn the comparison round, or use `ELSE`",
        "^ **": "multiply in a loop: `p := 1; LOOP n DO p := p * x END`",
        "{ } begin :": "a body starts with `DO` or `THEN`, and ends with `END`",
        "[ ]": "there are no arrays; a variable is written `x1`, `x_1` or `x₁`",
    }
)


def advice_on(token: Token) -> Help:
    """What to write for a word or a sign that the notation lacks, or "" if it is none."""
    word = token.text.lower()
    if ours := RESPELLINGS.get(word) or SIGNS.get(word):
        return Fix(f"write `{ours}`", replace(token, ours))
    return _ADVICE.get(word, "")
