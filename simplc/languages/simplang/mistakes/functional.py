"""Lisp's prefix forms and Haskell's equations. Each gets one error, and is skipped."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simplc.languages.fixes import Help, write
from simplc.languages.parsing import DEPTH_CHANGES
from simplc.languages.report import Span
from simplc.languages.scanning import END_OF_FILE, NAME
from simplc.languages.simplang import recovery, syntax
from simplc.languages.simplang.lexer import INTEGER
from simplc.languages.simplang.vocabulary import (
    FORMS,
    FUNCTION_FORM,
    IF_FORM,
    ONE_DEFINITION,
    resembles,
)

if TYPE_CHECKING:
    from simplc.languages.simplang.parser import Parser


def skip_prefix_form(parser: Parser) -> syntax.Invalid:
    """Reports the form that the `(` just passed opens, and skips to its `)`."""
    opening, head = parser.previous, parser.token
    message = "SimpLang writes an operator between its operands, and not first as Lisp does"
    help: Help = "write `a + b` for `(+ a b)`, and `f (a) (b)` for `(f a b)`"
    if head.text in ("if", "cond", "let"):
        message = f"SimpLang has no `({head.text} ...)` as Lisp has"
        help = FORMS["in"].format("let") if head.text == "let" else IF_FORM
    elif head.kind in syntax.LEVELS and parser.peek(3).kind == ")":  # two tokens may be swapped
        left, right = parser.peek(), parser.peek(2)
        help = write(
            Span(opening.start, parser.peek(3).end), f"({left.text} {head.text} {right.text})"
        )
    _skip_to_parenthesis(parser)
    parser.report.error(Span(opening.start, parser.token.end), message, help)
    return syntax.Invalid(head.start, parser.previous.end)


def _skip_to_parenthesis(parser: Parser) -> None:
    """Skips to the `)` that closes the `(` just passed."""
    depth = 0
    while (depth or not parser.at(")")) and not parser.at(END_OF_FILE):
        if parser.starts_line() and recovery.at_next_function(parser):
            return
        depth += DEPTH_CHANGES.get(parser.skip().kind, 0)


def skip_lisp_definition(parser: Parser) -> None:
    opening, definer = parser.skip(), parser.token
    name = parser.peek(1 if parser.peek().kind == NAME else 2)
    parser.state.skipped_functions.add(name.text)
    parser.skip()
    _skip_to_parenthesis(parser)
    parser.accept(")")
    message = f"SimpLang has no `({definer.text} ...)` as Lisp has"
    parser.report.error(Span(opening.start, parser.previous.end), message, FUNCTION_FORM)
    parser.state.is_lost = True  # so that a call of it, which may well follow, is skipped too


def at_equations(parser: Parser) -> bool:
    """Whether a function starts here that has a type signature, patterns or guards."""
    if recovery.at_definition(parser):
        end = parser.distance_past((NAME, INTEGER), 2)
        has_pattern = parser.distance_past((NAME,), 2) < end
        return parser.peek(end).kind == "|" or (has_pattern and parser.peek(end).kind == "=")
    is_plain = recovery.at_header(parser) or resembles(parser.token, "let")
    return recovery.at_equation(parser) and not is_plain


def skip_equations(parser: Parser) -> syntax.Function:
    """Reports and skips all the equations of the function that starts here."""
    start, state = parser.token, parser.state
    state.start_function(start)
    name = parser.peek() if recovery.at_definition(parser) else start
    header = [parser.peek(each) for each in range(1, parser.distance_past((NAME, INTEGER), 1))]
    where = next((token for token in header if token.kind == INTEGER), start)
    if parser.peek().kind == ":":
        parser.report.error(where, "SimpLang has no type signatures", FUNCTION_FORM)
    else:
        message = "SimpLang has no definitions by equations, patterns or guards"
        parser.report.error(where, message, ONE_DEFINITION)
    while parser.peek(1 if recovery.at_definition(parser) else 0).text == name.text:
        if patterns := parser.distance_past((NAME, INTEGER), 1) - 1:
            state.arities[name.text] = patterns if parser.token.text == name.text else patterns - 1
        parser.skip()
        recovery.abandon_function(parser)
    state.skipped_functions.add(name.text)
    return parser.make_function(name, [], syntax.Invalid(start.start, start.start))
