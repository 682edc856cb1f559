"""Blocks of statements, as C and Python have them: `if`s, assignments, and at last a `return`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from simplc.languages.fixes import Edit, Fix, delete, insert, replace
from simplc.languages.parsing import Unparsable
from simplc.languages.scanning import NAME, Token
from simplc.languages.simplang import recovery, syntax
from simplc.languages.simplang.ends import closing
from simplc.languages.simplang.lexer import OPERAND_STARTS
from simplc.languages.simplang.vocabulary import DECLARERS, ELSE_IFS, FOREIGN_WORDS
from simplc.languages.wording import joined, quote

if TYPE_CHECKING:
    from simplc.languages.simplang.parser import Parser

_ADVICE = "a body is one expression, whose `if A then B else C end` and `let A = B in C end` nest"
_UPDATES = {"=": "= ", "+=": "= {} + ", "-=": "= {} + -", "*=": "= {} * "}


def at_body(parser: Parser, start: Token) -> bool:
    """Whether statements follow the header of the function that begins at `start`."""
    if parser.at(":"):
        return start.kind != "let" or parser.peek().text == "return"
    return parser.at("{") or (parser.at("=") and parser.peek().kind == "{")


def read_body(parser: Parser, start: Token, header: str) -> syntax.Expression:
    """`header` is what the function should have had from `start` up to here."""
    return _Translation(parser, start).run(lambda translation: translation.body(header))


def read_block(parser: Parser) -> syntax.Expression:
    return _Translation(parser, parser.token).run(_Translation.block)


def read_rest_of_if(parser: Parser, keyword: Token, test: syntax.Expression) -> syntax.Expression:
    parser.state.openers.pop()
    return _Translation(parser, keyword).run(lambda translation: translation.arms(keyword, test))


class _Translation:
    """Reads one foreign construct, and gathers the edits that turn it into an expression."""

    def __init__(self, parser: Parser, start: Token) -> None:
        self._parser = parser
        self._start = start
        self._edits: list[Edit] = []
        self._habits: dict[str, Token] = {}  # what SimpLang lacks, and where it first occurs
        self._advice = _ADVICE

    def run(self, read: Callable[[_Translation], syntax.Expression]) -> syntax.Expression:
        """Reports one error for all that `read` passes."""
        parser, start = self._parser, self._start.start
        try:
            value = read(self)
        except Unparsable:
            self._report(Fix(self._advice))
            recovery.abandon_function(parser)
            return syntax.Invalid(start, start)
        value.start, value.end = start, parser.previous.end
        text = parser.report.mended(value, self._edits)
        shown = quote(text, whole=True)
        help = _ADVICE if shown.endswith("...`") else f"write {shown}"
        self._report(Fix(help, replace(value, text)))
        return value

    def _report(self, fix: Fix) -> None:
        message = f"SimpLang has no {joined([*self._habits] or ['statements'], 'or')}"
        self._parser.report.error(next(iter(self._habits.values()), self._start), message, fix)

    def body(self, header: str) -> syntax.Expression:
        parser, start = self._parser, self._start
        if start.kind != "let":
            self._habits[quote(start.text)] = start
        self._edits.append((start.start, parser.previous.end, header))
        if parser.at(":", "="):
            self._edits.append(delete(parser.advance()))
        body = self._branch()
        if not parser.accept("end"):
            self._close(start)
        return body

    def block(self) -> syntax.Expression:
        """Braces round an operand. Those round operators become parentheses."""
        body = self._branch()
        if isinstance(body, syntax.Chain) and self._start.start > 0:
            self._edits = [edit for edit in self._edits if edit[0] != self._start.start]
            self._edits[-1:] = [replace(self._start, "("), replace(self._parser.previous, ")")]
        return body

    def _branch(self) -> syntax.Expression:
        parser = self._parser
        with parser.nested:
            if not parser.at("{"):
                return self._sequence()
            self._drop("braces")
            value = self._sequence()
            if not parser.at("}"):
                raise Unparsable
            self._drop("braces")
            return value

    def _sequence(self) -> syntax.Expression:
        parser, first = self._parser, self._parser.token
        if first.kind == "if":
            parser.advance()
            return self.arms(first, parser.expression_before("then"))
        if first.text == "return":
            self._drop("`return`")
        elif first.text in ("while", "for"):
            self._habits[quote(first.text)], self._advice = first, FOREIGN_WORDS[first.text]
            raise Unparsable
        elif first.text in DECLARERS and parser.peek(2).kind == "=":
            self._edits.append(replace(parser.advance(), "let"))
            return self._binding(first)
        elif first.kind == NAME and parser.peek().kind in _UPDATES:
            self._edits.append(insert(first.start, "let "))
            return self._binding(first)
        if parser.token.kind not in OPERAND_STARTS or recovery.at_next_function(parser):
            raise Unparsable
        value = parser.expression_before(";")
        if parser.at(";"):
            self._drop("semicolons")
        return value

    def _binding(self, first: Token) -> syntax.Expression:
        parser = self._parser
        self._habits.setdefault("assignment", first)
        name, operator = parser.advance(), parser.advance()
        value = parser.expression_before(";")
        if operator.kind != "=":
            update = _UPDATES[operator.kind].format(name.text)
            self._edits.append((operator.start, value.start, update))
            if isinstance(value, syntax.Chain):
                self._edits += [insert(value.start, "("), insert(value.end, ")")]
        semicolon = parser.accept(";")
        self._edits.append(replace(semicolon or parser.gap(), " in"))
        parser.state.variables.add(name.text)
        with parser.nested:
            body = self._sequence()
        self._close(first)
        keyword = Token(first.start, first.end, "let", "let")
        return syntax.Let(first.start, body.end, keyword, [syntax.Binding(name, value)], body)

    def arms(self, keyword: Token, condition: syntax.Expression) -> syntax.If:
        """With no `else`, the statements that follow are the other branch."""
        parser, depth = self._parser, self._parser.report.indentation
        if parser.at(":"):
            self._habits.setdefault("`:`", parser.token)
        if not (is_ours := parser.accept("then")):
            self._edits.append(replace(parser.accept(":") or parser.gap(), " then"))
        then = self._branch()
        if is_ours and parser.at("end") and parser.peek().text in ("return", "if"):
            self._edits.append(delete(parser.advance()))
            is_ours = None
        word = parser.token
        if parser.starts_line() and depth(word) < depth(keyword):
            raise Unparsable  # it belongs to an outer `if`, so this one has only one branch
        if word.text in ELSE_IFS:
            self._edits.append(replace(parser.advance(), "else if"))
            with parser.nested:
                otherwise: syntax.Expression = self.arms(word, parser.expression_before("then"))
        else:
            if not parser.accept("else"):
                self._edits.append(insert(word.start, "else "))
            elif parser.at(":"):
                self._drop("`:`")
            otherwise = self._branch()
        if not (is_ours and parser.accept("end")):
            self._close(keyword)
        return syntax.If(keyword.start, parser.previous.end, condition, then, otherwise)

    def _drop(self, habit: str) -> None:
        parser = self._parser
        token = parser.advance()
        self._habits.setdefault(habit, token)
        reaches_next = token.text == "return" and not parser.starts_line()
        self._edits.append((token.start, parser.token.start if reaches_next else token.end, ""))

    def _close(self, opener: Token) -> None:
        self._edits.append(closing(opener, self._parser.previous, self._parser.report))
