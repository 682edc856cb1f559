"""Lisp's prefix forms, such as `(+ n 1)` and `(define (f n) ...)`."""

import re
from typing import TypeAlias

from simplc.languages.fixes import Fix, replace
from simplc.languages.report import Span
from simplc.languages.scanning import END_OF_FILE
from simplc.languages.simplang.lexer import KEYWORDS
from simplc.languages.simplang.operators import COMPARISON, LOGIC, PRODUCT, SUM, UNARY
from simplc.languages.simplang.recovery import RecoveringCursor
from simplc.languages.wording import by_word, quote

_Form: TypeAlias = "str | list[_Form]"

_PIECE = re.compile(r";.*|[()\[\]]|[^\s()\[\];]+")
_ATOM = re.compile(r"-?[0-9]+|[^\W\d][\w?!-]*")
_LONGEST = 5000  # characters
_DEEPEST = 100
_DEFINERS = ("define", "defun", "defn")
_CONSTANTS = by_word({"#t t true": "1", "#f nil false": "0"})
_FOLDS = by_word(
    {
        "+": (" + ", SUM),
        "-": (" + -", SUM),
        "*": (" * ", PRODUCT),
        "/ quotient": (" / ", PRODUCT),
        "mod modulo rem remainder": (" % ", PRODUCT),
        "and": (" && ", LOGIC),
        "or": (" || ", LOGIC),
    }
)
# Each one's spelling, the level of that, and the level that its operands need.
_TEMPLATES = by_word(
    {
        "<": ("{} < {}", COMPARISON, SUM),
        ">": ("{1} < {0}", COMPARISON, SUM),
        "<=": ("!({1} < {0})", LOGIC + 1, SUM),
        ">=": ("!({} < {})", LOGIC + 1, SUM),
        "= == eq? eqv? equal?": ("{} == {}", COMPARISON, SUM),
        "zero? zerop": ("{} == 0", COMPARISON, SUM),
        "not": ("!{}", COMPARISON, UNARY),
        "if": ("if {} then {} else {} end", UNARY, LOGIC),
    }
)


class _NotLisp(Exception):
    pass


def skip(parser: RecoveringCursor) -> bool:
    """If a prefix form starts at the current `(`, reports and passes it."""
    start, text = parser.token.start, parser.report.source.text
    try:
        form, end = _read(text, start)
        defines = form[0] in _DEFINERS
        if defines:
            name, ours = _definition(form)
            ours = "".join(f"#{each}\n" for each in re.findall(";+(.*)", text[start:end])) + ours
        elif _is_foreign(form, parser):
            ours = f"({_spell(form)})"
        else:
            return False
    except _NotLisp:
        return False
    whole = Span(start, end)
    message = "SimpLang writes an operator between its operands, and not first as Lisp does"
    if defines or form[0] in ("if", "let", "let*", "cond"):
        message = f"SimpLang has no `({form[0]} ...)` as Lisp has"
    parser.report.error(
        whole, message, Fix(f"write {quote(ours, whole=True)}", replace(whole, ours))
    )
    if defines:
        parser.skipped_functions.add(name)
    while parser.token.start < end and not parser.at(END_OF_FILE):
        parser.skip()
    return True


def _read(text: str, start: int) -> tuple[list[_Form], int]:
    lists: list[list[_Form]] = []
    for piece in _PIECE.finditer(text, start, start + _LONGEST):
        if piece[0] in ("(", "["):
            lists.append([])
        elif piece[0] in (")", "]"):
            if not (closed := lists.pop()):
                break
            if not lists:
                return closed, piece.end()
            lists[-1].append(closed)
        elif piece[0][0] != ";":
            lists[-1].append(piece[0])
        if len(lists) > _DEEPEST:
            break
    raise _NotLisp


def _is_foreign(form: list[_Form], parser: RecoveringCursor) -> bool:
    """`(- f (x))` is good SimpLang, and `(+ 1)` has a better error."""
    head, *operands = form
    if len(operands) < 2 or (isinstance(head, str) and head in parser.arities):
        return head == "let" and len(operands) > 1
    negates_call = isinstance(operands[0], str) and all(isinstance(o, list) for o in operands[1:])
    if head == "-" and negates_call:
        first = str(operands[0])
        return first.isdigit() or (first in parser.variables and first not in parser.arities)
    return True


def _definition(form: list[_Form]) -> tuple[str, str]:
    match form:
        case [definer, str(name), ["lambda" | "fn", [*params], body]]:
            return _definition([definer, name, params, body])
        case [_, [name, *params], body] | [_, name, [*params], body] if params:
            names = [_name(each) for each in (name, *params)]
            return names[0], f"let {' '.join(names)} =\n  {_spell(body)}\nend"
    raise _NotLisp


def _name(form: _Form) -> str:
    if not (isinstance(form, str) and _ATOM.fullmatch(form)) or form in KEYWORDS:
        raise _NotLisp
    return form if form[0] == "-" else form.replace("-", "_").rstrip("?!")


def _spell(form: _Form, needed: int = LOGIC) -> str:
    text, level = _translate(form)
    return text if level >= needed else f"({text})"


def _translate(form: _Form) -> tuple[str, int]:
    """The text, and how tightly it holds together."""
    match form:
        case str():
            return _CONSTANTS.get(form) or _name(form), UNARY
        case ["-", operand]:
            return f"-{_spell(operand, UNARY)}", UNARY
        case [str(head), first, *rest] if head in _FOLDS and rest:
            joint, level = _FOLDS[head]
            left = _spell(first, level + (level == LOGIC))
            return joint.join([left, *[_spell(each, level + 1) for each in rest]]), level
        case [str(head), *operands] if head in _TEMPLATES:
            template, level, needed = _TEMPLATES[head]
            if len(operands) == template.count("{"):
                return template.format(*[_spell(each, needed) for each in operands]), level
        case ["cond", ["else" | "t" | "#t", value]]:
            return _translate(value)
        case ["cond", [test, value], *rest] if rest:
            return _translate(["if", test, value, ["cond", *rest]])
        case ["let" | "let*", [*bindings], body]:
            return f"let {' and '.join(map(_binding, bindings))} in {_spell(body)} end", UNARY
        case [head, *args] if args and head not in ("cond", "lambda", *_DEFINERS):
            callee = "recur" if head == "recur" else _name(head)
            return " ".join([callee, *[f"({_spell(arg)})" for arg in args]]), UNARY
    raise _NotLisp


def _binding(form: _Form) -> str:
    match form:
        case [name, value]:
            return f"{_name(name)} = {_spell(value)}"
    raise _NotLisp
