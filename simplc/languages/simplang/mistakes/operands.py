"""Mistakes where an operand should start, and within `if`, `let` and `loop`."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import TYPE_CHECKING

from simplc.languages.fixes import Fix, delete, insert, remove, replace
from simplc.languages.report import Span
from simplc.languages.scanning import END_OF_FILE, INVALID, NAME, Token
from simplc.languages.simplang import recovery, syntax
from simplc.languages.simplang.ends import closing
from simplc.languages.simplang.lexer import KEYWORDS, OPERAND_STARTS
from simplc.languages.simplang.mistakes import calls, statements
from simplc.languages.simplang.recovery import complain
from simplc.languages.simplang.vocabulary import (
    DECLARERS,
    ELSE_IFS,
    FOREIGN_WORDS,
    FORMS,
    advice_on,
    resembles,
)
from simplc.languages.wording import closest, listing, quote

if TYPE_CHECKING:
    from simplc.languages.simplang.parser import Parser


class NotAnExpression(Exception):
    """The file starts like `let x = 1 in ...`, but that was a function without parameters."""

    def __init__(self, binding: syntax.Binding) -> None:
        self.binding = binding


def read_other(parser: Parser, level: int) -> syntax.Expression:
    """Reads what stands where an operand should, and fits none of its forms."""
    token = parser.token
    if parser.at(NAME):
        return _read_word(parser, level)
    if parser.at("let"):
        return _read_inner_function(parser)
    if parser.at("{"):
        return statements.read_block(parser)
    if parser.at("+") and parser.peek().kind in OPERAND_STARTS:
        complain(parser, token, "SimpLang has no unary `+`", remove(token))
        return _read_after_prefix(parser, level)
    if not parser.accept(INVALID):
        recovery.unexpected(parser, "an expression")
    return syntax.Invalid(token.start, token.start)


def _read_word(parser: Parser, level: int) -> syntax.Expression:
    """Reads from a name that an operand follows: a wrong keyword, or a call that may be wrong."""
    token, may_be_call = parser.token, parser.peek().kind == "("
    word = "" if parser.state.is_known(token.text) else token.text.lower()
    if word and parser.peek().kind == NAME and parser.peek(2).kind == "=":
        word = "let" if word in DECLARERS else closest(word, ["let", "loop", "if"]) or word
    elif word and not may_be_call:
        word = closest(word, ["if"]) or word
    if word in ("let", "loop", "if", "recur"):
        parser.report_misspelt(token, word)
        token.kind = word
        return parser.operand(level)
    if word in FOREIGN_WORDS and (not may_be_call or word in ("while", "for", "switch")):
        complain(parser, token, f"SimpLang has no {parser.found()}", advice_on(word, token))
        if word in ("not", "return"):
            return _read_after_prefix(parser, level)
        recovery.abandon_function(parser)
        return syntax.Invalid(token.start, token.start)
    if may_be_call or calls.at_call_without_parentheses(parser):
        return parser.call()
    return parser.variable()


def _read_after_prefix(parser: Parser, level: int) -> syntax.Group:
    start, operand = parser.advance().start, parser.operand(level)
    return syntax.Group(start, parser.previous.end, operand)


def skip_letters_of_number(parser: Parser) -> None:
    """Reports `2x` or `0xff`, if the current name touches the digits before it."""
    digits = parser.previous
    if digits.end < parser.token.start:
        return
    whole = Span(digits.start, parser.advance().end)
    text = parser.report.text(whole)
    fix = Fix("numbers are plain decimal digits, and a product needs its `*`")
    if parser.previous.text in parser.state.variables:
        fix.edits.append(insert(digits.end, " * "))
    else:
        with suppress(ValueError):
            fix.edits.append(replace(whole, str(int(text, 0))))
    parser.report.error(whole, f"{quote(text)} is not a number or a name", fix)


def read_other_else(parser: Parser) -> syntax.Expression:
    """Reads the second branch of an `if`, where the current token is not its `else`."""
    token, state = parser.token, parser.state
    if token.text in ELSE_IFS:
        return _read_elif(parser)
    if parser.at("end") and parser.peek().kind == "else" and "else" not in state.awaited:
        complain(parser, token, "this `end` closes the `if` before its `else`", remove(token))
        parser.advance()
        parser.advance()
    elif parser.at("end") or recovery.at_next_function(parser):
        where = token if parser.at("end") else parser.gap()
        help = "an `if` always has a value, so it needs both branches: add `else ...`"
        note = (state.openers[-1].token, "this `if` has no `else`")
        report = recovery.guess if state.is_lost else complain
        report(parser, where, f"expected `else` before {parser.found()}", help, note)
        return syntax.Invalid(where.start, where.start)
    else:
        recovery.missing(parser, "else")
    return parser.expression_before("end")


def _read_elif(parser: Parser) -> syntax.If:
    word, help = parser.token, "write `else if`, and close each `if` with its own `end`"
    complain(parser, word, f"SimpLang has no {parser.found()}", help)
    parser.state.is_lost = True
    with parser.nested:
        parser.advance()
        condition = parser.expression_before("then")
        then, otherwise = parser.branches()
    parser.report.advise(
        word, Fix(help, replace(word, "else if"), closing(word, parser.previous, parser.report))
    )
    return syntax.If(word.start, parser.previous.end, condition, then, otherwise)


def missing_name(parser: Parser) -> Token:
    """Reports the token that stands where a binding's name should, and returns it."""
    token = parser.token
    if token.kind in KEYWORDS and parser.peek().kind == "=":
        recovery.report_keyword_as_name(parser)
    else:
        recovery.unexpected(parser, "a name to bind", FORMS["="])
    recovery.abandon_function(parser)
    return token


def accept_other_and(parser: Parser, bindings: list[syntax.Binding]) -> bool:
    """Whether another binding follows, though no `and` does. Passes what stands for that."""
    token, keyword = parser.token, parser.state.openers[-1].token
    starts_file = keyword is parser.state.first_token and keyword.kind == "let"
    if starts_file and len(bindings) == 1 and (parser.at("end") or recovery.at_definition(parser)):
        raise NotAnExpression(bindings[0])
    help = "join bindings with `and`: `let a = 1 and b = 2 in ... end`"
    if parser.at(NAME) and parser.peek().kind == "=":
        fix = Fix(help, insert(parser.previous.end, " and"))
        complain(parser, parser.gap(), f"expected `and` before {parser.found()}", fix)
        return True
    if (parser.at(",", ";") or resembles(token, "and")) and parser.peek(2).kind == "=":
        edit = (
            replace(token, "and") if parser.at(NAME) else (parser.previous.end, token.end, " and")
        )
        complain(parser, token, f"expected `and`, found {parser.found()}", Fix(help, edit))
        parser.advance()
        return True
    return False


def _read_inner_function(parser: Parser) -> syntax.Invalid:
    start = parser.token.start
    if recovery.at_next_function(parser) and parser.starts_line():
        recovery.unexpected(parser, "an expression")
        return syntax.Invalid(start, start)
    name = parser.peek(2 if parser.peek().text == "rec" and recovery.at_header(parser, 2) else 1)
    help = "move it to the top level, before the function that calls it"
    complain(parser, name, "a function cannot be defined inside an expression", help)
    parser.state.skipped_functions.add(name.text)
    if not (recovery.at_header(parser, 1) and _read_and_hoist(parser, name, help)):
        parser.skip()
        recovery.abandon_function(parser)
    return syntax.Invalid(start, start)


def _read_and_hoist(parser: Parser, name: Token, help: str) -> bool:
    """Reads `let f x = VALUE in BODY end`, and gives the error at `name` a fix that moves `f`."""
    state, start = parser.state, parser.token.start
    while parser.token is not name:
        parser.advance()
    outer, header = state.variables, []
    while not parser.accept("="):
        header.append(parser.advance().text)
    state.arities[name.text], state.variables = len(header) - 1, outer | set(header[1:])
    value = parser.report.mended(parser.expression_before("in"))
    state.variables, state.is_lost = outer, True
    has_end, has_in = parser.accept("end"), parser.accept("in")
    if not (has_end or has_in):
        return False
    edits = [(start, parser.token.start, "")]
    parser.expression_before("end")
    if has_in and parser.at("end") and parser.peek().kind != END_OF_FILE:
        edits.append(delete(parser.advance()))
    words = dict.fromkeys(re.findall(r"\w+", value))
    if captured := [word for word in words if word in outer and word not in header]:
        parser.report.advise(name, f"{help}, and pass it {listing(captured)} as well")
    elif (top := state.function_start.start) < start:
        definition = f"let {' '.join(header)} =\n  {value}\nend\n\n"
        parser.report.advise(name, Fix(help, insert(top, definition), *edits))
    return True
