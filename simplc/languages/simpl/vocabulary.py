"""What people bring along from Python, Java, C and JavaScript, and what to tell them."""

import re
from collections.abc import Sequence

from simplc.languages.fixes import Fix, Help, first_that_works, replace
from simplc.languages.report import Report, Span
from simplc.languages.scanning import Token
from simplc.languages.simpl.syntax import Type
from simplc.languages.wording import by_word

OPERATORS = by_word(
    {"&& &": "and", "|| |": "or", "!": "not", "**": "^", "===": "==", "<> !== ~=": "!="}
    | {"=<": "<=", "=>": ">=", ":=": "="}
)
"""Other spellings of SimpL's operators."""

SYMBOLS = by_word(
    {
        ";": "end the statement with a line break",
        ":": "a block goes between `{` and `}`, and a type goes before the name: `Number x`",
        "%": "there is no remainder operator; subtract in a `while` loop",
        "[ ]": "there are no lists or indexing; the types are `Number`, `Text` and `Boolean`",
        ".": "there are no methods or fields; call a function as `name(argument)`",
        "?": "choose between two values with `if` and `else`",
        "<< >>": "multiply or divide by a power of two: `x * 2 ^ n`",
        "->": "the result type goes before the function's name: `Number f(Number x)`",
        "+= -= *= /= ^= %= ++": "assign in a statement of its own, as in `x = x + 1`",
    }
)

TYPES = by_word(
    {
        "int integer long short float double real num numeric decimal number": Type.NUMBER,
        "string str char text": Type.TEXT,
        "bool boolean": Type.BOOLEAN,
        "void": Type.VOID,
    }
)
"""By their spelling in lower case."""

BLOCK_OPENERS = (":", ";", "then", "do")
DECLARING_WORDS = {"var", "let", "const", "auto", "val", "local", "dim"}
DEFINING_WORDS = {"function", "func", "fun", "fn", "procedure", "proc", "sub"}
DEFINITION_STARTS = {*TYPES, *DECLARING_WORDS, *DEFINING_WORDS}

STATEMENTS = by_word(
    {
        "for foreach": "count with a variable: `Number i = 0`, `while i < n`, and `i = i + 1`",
        "do repeat until loop": "the only loop is `while CONDITION`",
        "switch case match": "use `if`, `elif` and `else`",
        "class struct": "write functions and statements directly in the file",
        "public private protected static final": "start the line with the type",
        "import from using include package": "a program is a single file",
        "try catch except finally throw raise": "there are no exceptions",
        "global nonlocal": "leave it out: a function can assign to its caller's variables",
    }
)

VARIABLES = by_word(
    {
        "true TRUE": "write `True`",
        "false FALSE": "write `False`",
        "null None nil NULL undefined": "every variable has a value: `0`, `''` or `False` at first",
        "break": "leave a loop by making its condition false, or by `return` in a function",
        "continue": "put the rest of the loop's body under an `if`",
        "pass": "leave the block empty",
        "end endif fi done": "a block ends with `}`",
    }
)

FUNCTIONS = by_word(
    {
        "printf puts echo write writeln printline log System console cout": (
            "write with `print(...)` or `println(...)`, which take any number of values"
        ),
        "sqrt": "write `x ^ 0.5`",
        "pow": "write `x ^ y`",
        "str toString": "`print` takes values of any type: `println('x is ', x)`",
        "input scanf readln": "a program reads no input",
        "abs min max round floor ceil len int float range mod exit sin cos exp random": (
            "only `print` and `println` are built in; define it yourself"
        ),
    }
)

VALUE_TYPES = ("Number", "Text", "Boolean")

_LINE_END = re.compile(r"[ \t;]*(?:[#\n]|//|\Z)")
_VALUE = r"(?:'(?:[^'\\\n]|\\.)*+'|[^?:'#;\n])+?"
_CHOICE = (
    r"(?P<type>(?:Number|Text|Boolean) +)?(?P<use>return +|(?P<name>\w+) *=(?!=) *|print(?:ln)?\()"
    rf"(?P<test>{_VALUE}) *\? *(?P<then>{_VALUE}) *: *(?P<otherwise>{_VALUE});?(?= *(?:[#\n]|\Z))"
)
_LONGEST_LINE = 300


def with_type(help: str, where: Span, types: Sequence[str] = VALUE_TYPES, space: str = "") -> Fix:
    """Puts a type at `where`: the first with which the program compiles."""
    return first_that_works(Fix(help, replace(where, each + space)) for each in types)


def report_symbol(token: Token, report: Report) -> None:
    """Reports one of the `SYMBOLS`."""
    advice = SYMBOLS[token.text]
    help: Help = advice
    if token.text == ";":
        ends_line = _LINE_END.match(report.source.text, token.end)
        help = Fix(advice, replace(token, "" if ends_line else "\n"))
    elif token.text == "?":
        help = _spell_choice(token, advice, report)
    report.error(token, f"SimpL has no `{'?:' if token.text == '?' else token.text}`", help)


def _spell_choice(mark: Token, advice: str, report: Report) -> Help:
    """An edit, if the choice is all that a statement assigns, returns or prints."""
    start = report.line_start(mark)
    match = re.compile(_CHOICE).match(report.source.text, start, start + _LONGEST_LINE)
    if not match or match.end() == start + _LONGEST_LINE:
        return advice
    use, test = match["use"], match["test"]
    if (use.endswith("(") and "," in test) or test.count("(") != test.count(")"):
        return advice
    closing = ")" if use.endswith("(") else ""
    lines = [match["type"] + match["name"]] if match["type"] and match["name"] else []
    lines += [f"if {test}", "{", f"    {use}{match['then']}{closing}", "}"]
    lines += ["else", "{", f"    {use}{match['otherwise']}", "}"]
    return Fix(advice, (start, match.end(), f"\n{' ' * report.indentation(mark)}".join(lines)))
