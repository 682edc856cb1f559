"""Reports a syntax error and finds where parsing can go on, so that one mistake gives one error."""

from __future__ import annotations

import re
from collections import Counter
from typing import TYPE_CHECKING

from simplc.languages.fixes import Fix, Help, delete, insert, replace
from simplc.languages.parsing import DEPTH_CHANGES
from simplc.languages.report import Note, Report, Span
from simplc.languages.scanning import END_OF_FILE, NAME, Token
from simplc.languages.simplang import syntax
from simplc.languages.simplang.ends import Ends, Opener
from simplc.languages.simplang.lexer import INTEGER, KEYWORDS, OPERAND_STARTS
from simplc.languages.simplang.vocabulary import DEFINERS, FOREIGN_SYMBOLS, FORMS, resembles

if TYPE_CHECKING:
    from simplc.languages.simplang.parser import Parser

_EQUATION = re.compile(
    r"(?!(?:var|val|int|long|const|auto|return|else|then|where)\b)\w++"
    r"(?: *+::|(?: ++(?!(?:in|and|then|else|end|let|loop)\b)\w++)++(?: *+=(?!=)|\s*+\|(?!\|)))"
)
_OWNERS = {"then": "`if`", "else": "`if`", "in": "`let` or `loop`", "and": "`let` or `loop`"}
_CLOSERS = (*_OWNERS, "end", ")")
_LOOKAHEAD = 12  # tokens
_LISP_OPERATORS = ("+", "-", "*", "/", "<", ">", "=", "==", "<=", ">=")
_LISP_HEADS = frozenset([*_LISP_OPERATORS, "and", "or", "if", "cond", "let"])
_LONGEST_FORM = 100  # tokens


class State:
    """What the parser has seen. It tells what wrong text meant, and never changes a right tree."""

    def __init__(self, report: Report, first_token: Token) -> None:
        self._report = report
        self.first_token = first_token
        self.awaited = ["end"]  # what should follow each open expression, the innermost last
        self.arities: dict[str, int] = {}  # of the functions so far
        self.skipped_functions: set[str] = set()
        self.function_names: tuple[Counter[str], set[str]] | None = None  # found when needed
        self.start_function(first_token)

    def start_function(self, start: Token) -> None:
        self.function_start = start
        self.variables: set[str] = set()
        self.binders: list[Token] = []
        self.calls: list[syntax.Call] = []
        self.openers: list[Opener] = []
        self.ends = Ends(self._report)
        self.skipped_names: set[str] = set()
        self.is_lost = False  # the structure is in doubt, so it is no use counting the `end`s
        self.is_misnested = False  # a `)` or an `end` is misplaced, so tail positions are in doubt
        self.quiet_token: Token | None = None  # no more errors are reported at this token,
        self.quiet_line = 0  # and no more guesses on this line
        self.calls_reviewed = 0  # how many came before the last stray `)`

    def define(self, name: Token, params: list[Token]) -> None:
        self.variables = {param.text for param in params}
        self.arities[name.text] = len(params)

    def open(self, keyword: Token, name: str | None = None, is_else_if: bool = False) -> None:
        """Notes a construct that needs an `end`. Only a function has a `name`."""
        outer = self.openers[-1] if is_else_if and self.openers else None
        self.openers.append(Opener(keyword, name, outer and (outer.ladder or outer)))

    def bind(self, name: Token) -> None:
        self.variables.add(name.text)
        self.binders.append(name)
        self.openers[-1].bindings += 1

    def is_known(self, name: str) -> bool:
        return name in self.variables or name in self.arities


def at_definition(parser: Parser) -> bool:
    """Whether a function starts here: `let f x` is never the start of an expression."""
    if parser.at("let"):
        is_named = parser.peek().kind == NAME or parser.peek().text.isalpha()
    elif parser.at("and"):  # as ML joins functions
        return parser.starts_line() and at_header(parser, 1)
    else:
        is_named = parser.token.text.lower() in DEFINERS and parser.peek().kind == NAME
    if is_named and parser.peek(2).kind in KEYWORDS:
        return parser.peek(3).kind == "="
    return is_named and parser.peek(2).kind in (NAME, INTEGER, "(")


def at_header(parser: Parser, distance: int = 0) -> bool:
    """Whether a function's name, parameters and `=` come at `distance`."""
    end = parser.distance_past((NAME,), distance)
    return end - distance > 1 and parser.peek(end).kind == "="


def at_equation(parser: Parser) -> bool:
    """Whether a definition starts here as it does in Haskell."""
    return parser.at(NAME) and bool(_EQUATION.match(parser.text, parser.token.start))


def at_lisp_definition(parser: Parser) -> bool:
    if not (parser.at("(") and parser.peek().text in ("define", "defun", "defn")):
        return False
    return parser.peek(2).kind == NAME or parser.peek(3).kind == parser.peek(4).kind == NAME


def at_bare_expression(parser: Parser) -> bool:
    is_function = at_definition(parser) or at_header(parser) or at_equation(parser)
    is_lisp = parser.state.is_lost or at_lisp_definition(parser)
    return not (is_function or is_lisp or at_foreign_comment(parser))


def at_foreign_comment(parser: Parser) -> bool:
    """`--` starts one only if it cannot be a double negation."""
    if parser.at("-") and parser.text.startswith("-- ", parser.token.start):
        may_go_on = (*syntax.LEVELS, "(", END_OF_FILE)
        return parser.peek(2).kind == NAME and parser.peek(3).kind not in may_go_on
    return parser.at("%", ";") and parser.report.position(parser.token)[1] == 1


def at_branch(parser: Parser) -> bool:
    """Whether statements follow the condition of an `if`."""
    first = parser.peek() if parser.token.kind == "then" else parser.token
    return parser.at("{") or (first.text == "return" and not parser.state.is_known("return"))


def at_prefix_form(parser: Parser) -> bool:
    """Whether the `(` just passed opens a form such as Lisp's `(+ n 1)`.

    That has no infix operator, and two operands in a row. No correct SimpLang has a name, a number
    or a `-` right after an operand.
    """
    if parser.token.text not in _LISP_HEADS or parser.token.text in parser.state.arities:
        return False
    is_prefix = parser.at(*_LISP_OPERATORS) and parser.token.end == parser.peek().start
    if is_prefix or (parser.at("let") and parser.peek().kind == NAME):
        return False
    depth, has_row = 1, False
    for distance in range(1, _LONGEST_FORM):
        before, token = parser.peek(distance - 1), parser.peek(distance)
        is_sign = token.kind == "-" and token.end == parser.peek(distance + 1).start
        is_infix = token.kind in _LISP_OPERATORS and before.kind not in ("(", "let") and not is_sign
        if is_infix or token.kind in ("&&", "||", "then", "in", "end", END_OF_FILE):
            return False
        follows_operand = before.kind in (NAME, INTEGER, ")") and distance > 1
        has_row |= follows_operand and token.kind in (NAME, INTEGER, "-")
        if not (depth := depth + DEPTH_CHANGES.get(token.kind, 0)):
            break
    return has_row


def at_next_function(parser: Parser) -> bool:
    """Whether the current function cannot go on, since the file ends or another one starts."""
    if parser.at(END_OF_FILE) or at_lisp_definition(parser):
        return True
    indentation = parser.report.indentation
    starts = at_definition(parser) or (parser.starts_line() and at_equation(parser))
    return starts and indentation(parser.token) <= indentation(parser.state.function_start)


def _at_closer(parser: Parser) -> bool:
    return parser.at(*_CLOSERS) or at_next_function(parser)


def comes_soon(parser: Parser, kind: str) -> bool:
    """Whether `kind` is the next keyword or `=`, and is near."""
    if parser.starts_line():
        return False
    ahead = (parser.peek(distance).kind for distance in range(1, _LOOKAHEAD))
    landmarks = (*_OWNERS, "end", "if", "let", "loop", "=")
    return next((each for each in ahead if each in landmarks), "") == kind


def complain(
    parser: Parser, where: Span, message: str, help: Help = "", note: Note | None = None
) -> None:
    """Reports a syntax error, unless the parser has not moved since the last one."""
    if parser.token is not parser.state.quiet_token:
        parser.report.error(where, message, help, [note] if note else [])
    parser.state.quiet_token = parser.token


def guess(
    parser: Parser, where: Span, message: str, help: Help = "", note: Note | None = None
) -> None:
    """Like `complain`, but once a line: a wrong repair would cause more errors there."""
    line = parser.report.position(where)[0]
    if line != parser.state.quiet_line:
        complain(parser, where, message, help, note)
    parser.state.quiet_token, parser.state.quiet_line = parser.token, line


def report_keyword_as_name(parser: Parser) -> None:
    message = f"{parser.found()} is a keyword, so it cannot be a name"
    complain(parser, parser.token, message, "choose another")


def unexpected(parser: Parser, wanted: str, help: Help = "", note: Note | None = None) -> None:
    """Reports the current token, and skips to one that an open construct may be waiting for."""
    parser.state.is_lost = True
    where = parser.gap() if at_next_function(parser) else parser.token
    help = FOREIGN_SYMBOLS.get(parser.token.kind, help)
    guess(parser, where, f"expected {wanted}, found {parser.found()}", help, note)
    if parser.at("{", "}"):
        abandon_function(parser)
    depth = 0
    while not at_next_function(parser) and (depth or not parser.at(*_CLOSERS)):
        if parser.at("if", "let", "loop", "("):
            depth += 1
        elif parser.at("end", ")"):
            depth -= 1
        _skip(parser)


def abandon_function(parser: Parser) -> None:
    while not at_next_function(parser):
        _skip(parser)
    parser.state.is_lost, parser.state.quiet_token = True, parser.token


def _skip(parser: Parser) -> None:
    if at_definition(parser):
        parser.state.skipped_functions.add(parser.peek().text)
    parser.state.skipped_names.add(parser.skip().text)
    parser.state.quiet_token = parser.token


def missing(parser: Parser, kind: str, help: str = "") -> None:
    """Goes on to the expression that should follow `kind`, which is not the current token."""
    help = help or FORMS[kind].format(parser.state.openers[-1].token.kind)
    if parser.peek().kind != kind and _accept_lookalike(parser, kind):
        return
    if parser.token.kind in OPERAND_STARTS and not comes_soon(parser, kind):
        parser.state.is_lost = True
        fix = Fix(help, insert(parser.previous.end, f" {kind}"))
        guess(parser, parser.gap(), f"expected `{kind}` before {parser.found()}", fix)
        return
    unexpected(parser, f"`{kind}`", help)
    if not parser.accept(kind):
        abandon_function(parser)


def _accept_lookalike(parser: Parser, kind: str) -> bool:
    if not resembles(parser.token, kind):
        return False
    fix = Fix(f"write `{kind}` here", replace(parser.token, kind))
    complain(parser, parser.token, f"expected `{kind}`, found {parser.found()}", fix)
    parser.advance()
    return True


def reach_end(parser: Parser, opener: Opener) -> bool:
    """Reports that the `end` of `opener` is not here. Returns whether skipping has found it."""
    state = parser.state
    if not (_at_closer(parser) or resembles(parser.token, "end")):
        is_operand = parser.token.kind in OPERAND_STARTS and not at_definition(parser)
        help = "a body is one expression; is an operator missing?" if is_operand else ""
        unexpected(parser, "`end`", help, (opener.token, f"{opener.title} is still open"))
    if parser.at("end"):
        return True
    if _accept_lookalike(parser, "end") or state.is_lost:
        return False
    kind = "in" if parser.at("and") else parser.token.kind
    if kind in _OWNERS and kind not in state.awaited and not at_definition(parser):
        guess(parser, parser.token, f"this {parser.found()} belongs to no {_OWNERS[kind]}")
        abandon_function(parser)
    else:
        state.is_misnested = True
        state.ends.report_missing(opener, parser.previous, parser.token)
    return False


def missing_parenthesis(parser: Parser, opening: Token, help: str = "") -> syntax.Invalid:
    """Reports that the `)` for `opening` is not here. `help` is for an operand in its place."""
    if _at_closer(parser):
        note = (parser.gap(), f"expected `)` before {parser.found()}")
        fix = Fix("add its `)`", insert(parser.previous.end, ")"))
        guess(parser, opening, "this `(` is never closed", fix, note)
    else:
        unexpected(parser, "an operator or `)`", help if parser.at(NAME, INTEGER) else "")
        parser.accept(")")
    return syntax.Invalid(opening.start, parser.previous.end)


def skip_stray_parenthesis(parser: Parser) -> None:
    """Its `(` may be missing from any call on its line, so their arguments are in doubt."""
    state, position = parser.state, parser.report.position
    fix = Fix("remove it, or add the `(`", delete(parser.token))
    guess(parser, parser.token, "this `)` has no `(` to close", fix)
    line = position(parser.skip())[0]
    for call in state.calls[state.calls_reviewed :]:
        call.guessed |= position(call.callee)[0] == line
    state.is_misnested, state.calls_reviewed = True, len(state.calls)
