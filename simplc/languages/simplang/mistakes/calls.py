"""Calls that are written as in other languages: `f(a, b)`, `f a b` and `f()`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simplc.languages.fixes import Edit, Fix, delete, insert, write
from simplc.languages.report import Span
from simplc.languages.scanning import NAME, Token
from simplc.languages.simplang import recovery, syntax
from simplc.languages.simplang.lexer import INTEGER
from simplc.languages.simplang.mistakes import operators
from simplc.languages.simplang.vocabulary import ELSE_IFS, resembles
from simplc.languages.wording import quote

if TYPE_CHECKING:
    from simplc.languages.simplang.parser import Parser

_OWN_PARENTHESES = "every argument needs its own parentheses"
_MOST_GUESSED = 1000  # a longer row of words is not a call, and is left to error recovery


def at_call_without_parentheses(parser: Parser) -> bool:
    name, follower, state = parser.token.text, parser.peek(), parser.state
    if name in state.variables or parser.ends_line():
        return False
    if follower.kind == NAME:
        return _is_plain_name(parser, follower) and parser.peek(2).kind != "="
    return follower.kind == INTEGER or (follower.kind in ("-", "!") and name in state.arities)


def read_empty_argument(parser: Parser, call: syntax.Call, opening: Token) -> None:
    fix = Fix("every function and `loop` takes at least one")
    if _arity(parser, call) == 0:
        fix.edits.append(insert(opening.end, "0"))
    message = f"{quote(call.callee.text)} needs an argument in these parentheses"
    parser.report.error(opening, message, fix)
    parser.advance()
    call.args.append(syntax.Invalid(opening.start, opening.start))
    call.guessed = True


def read_rest_of_argument(
    parser: Parser, call: syntax.Call, opening: Token, first: syntax.Expression
) -> None:
    """`first` is not followed by the `)` for `opening`."""
    comma, args, edits = parser.token, [first], []
    while separator := parser.accept(","):
        edits.append((separator.start, parser.token.start, "" if parser.at(")") else ") ("))
        if not parser.at(")"):
            args.append(parser.expression_before(")"))
    if not parser.accept(")"):
        args, call.guessed = [recovery.missing_parenthesis(parser, opening, _OWN_PARENTHESES)], True
    call.args += args
    if edits:
        _report(parser, call, comma, "arguments are not separated by commas", edits)


def read_bare_arguments(parser: Parser, call: syntax.Call) -> None:
    """Reads the rest of a call, in which arguments may lack their parentheses."""
    bare, edits = [], []
    while parser.at("(") or _at_bare_argument(parser, call):
        if parser.at("("):
            parser.argument(call)
            continue
        parser.state.quiet_line = parser.report.position(parser.token)[0]
        bare.append(_bare_argument(parser, is_greedy=call.callee.kind == "recur"))
        call.args.append(bare[-1])
        edits += [insert(bare[-1].start, "("), insert(parser.previous.end, ")")]
        if parser.at(",") and parser.state.awaited[-1] != ")":
            edits.append(delete(parser.advance()))
    if bare:
        _report(parser, call, bare[0], _OWN_PARENTHESES, edits)
        call.guessed = True
    elif not call.args:
        help = "give each variable of the `loop` a new value: `recur (a) (b)`"
        recovery.guess(parser, call.callee, "`recur` needs arguments, in parentheses", help)
        call.guessed = True


def _bare_argument(parser: Parser, is_greedy: bool) -> syntax.Expression:
    """It takes in arithmetic: all of it if `is_greedy`, or else what has no spaces in it."""
    first, steps = parser.operand(syntax.UNARY), []
    while (is_greedy or parser.previous.end == parser.token.start) and not _at_sign(parser):
        if operators.level_of_token(parser) <= syntax.COMPARISON:
            break
        steps.append(operators.read_step(parser, first, syntax.UNARY))
    return parser.make_chain(first, steps)


def _report(
    parser: Parser, call: syntax.Call, where: Span, message: str, edits: list[Edit]
) -> None:
    whole = Span(call.start, parser.previous.end)
    if parser.text.startswith("(", call.callee.end):
        edits = [insert(call.callee.end, " "), *edits]
    parser.report.error(where, message, write(whole, parser.report.mended(whole, edits)))


def _arity(parser: Parser, call: syntax.Call) -> int:
    """How many arguments the call needs. If that is not known, one more than it has."""
    unknown = len(call.args) + 1
    if call.callee.kind != "recur":
        return parser.state.arities.get(call.callee.text, unknown)
    loops = (each for each in reversed(parser.state.openers) if each.token.kind == "loop")
    return next((loop.bindings for loop in loops), unknown)


def _at_bare_argument(parser: Parser, call: syntax.Call) -> bool:
    given = len(call.args)
    if not parser.at(NAME, INTEGER, "-", "!") or parser.starts_line() or given >= _MOST_GUESSED:
        return False
    needs_more = given < _arity(parser, call)
    if parser.previous.kind == ")" and not needs_more:
        return False
    if parser.at(NAME):
        return _is_plain_name(parser, parser.token) and parser.peek().kind != "="
    return not (parser.at("-") and given) or (needs_more and _at_sign(parser))


def _is_plain_name(parser: Parser, token: Token) -> bool:
    """Whether a name is not an attempt at an operator or at a keyword."""
    if parser.state.is_known(token.text):
        return True
    awaited = parser.state.awaited[-1]
    is_keyword = resembles(token, awaited) or (awaited == "in" and resembles(token, "and"))
    return not (is_keyword or token.text in ELSE_IFS or token.text in operators.FOREIGN_LEVELS)


def _at_sign(parser: Parser) -> bool:
    """Whether the current token is a `-` that is spaced as in `a -b`."""
    token = parser.token
    return parser.at("-") and parser.previous.end < token.start and token.end == parser.peek().start
