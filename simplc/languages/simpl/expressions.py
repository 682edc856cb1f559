"""The part of the parser that reads within one line."""

from itertools import chain
from typing import NoReturn

from simplc.languages.parsing import Cursor, Unparsable
from simplc.languages.report import Span
from simplc.languages.scanning import END_OF_FILE, NAME
from simplc.languages.simpl import habits
from simplc.languages.simpl.lexer import (
    FOREIGN,
    INVALID,
    KEYWORDS,
    NEWLINE,
    NUMBER,
    TEXT,
    report_foreign,
    text_value,
)
from simplc.languages.simpl.syntax import Call, Chain, Expression, Literal, Name, Type, Unary
from simplc.languages.wording import quote

# From loosest to tightest. A prefix operator takes in all that is tighter than itself.
_ORDER = ["or", "and", "prefix not", "== !=", "< > <= >=", "+ -", "* /", "prefix -", "^"]
_PREFIX = {"not": _ORDER.index("prefix not"), "-": _ORDER.index("prefix -")}
_INFIX = {
    operator: level
    for level, row in enumerate(_ORDER)
    if not row.startswith("prefix")
    for operator in row.split()
}

ATOMS = (NAME, NUMBER, TEXT, "True", "False")
LINE_END = (NEWLINE, END_OF_FILE)


class ExpressionParser(Cursor):
    open_parentheses = 0
    """How many were left open when the parser last gave up."""

    def expression(self, loosest: int = 0) -> Expression:
        """expression = operand {infix-operator operand}"""
        start = self.token.start
        left = self._operand(loosest)
        while (level := _INFIX.get(self.token.kind, -1)) >= loosest:
            links = []
            while _INFIX.get(self.token.kind) == level:
                operator = self.advance()
                if operator.kind == "^":
                    with self.nested:
                        links.append((operator, self.expression(level)))
                else:
                    links.append((operator, self.expression(level + 1)))
            left = Chain(start, self.previous.end, left, links)
        return left

    def _operand(self, loosest: int) -> Expression:
        """operand = literal | name [arguments] | ("not" | "-") expression | "(" expression ")" """
        token = self.token
        if token.kind == NAME:
            name = self.name()
            return self._call(name) if self.token.kind == "(" else name
        if token.kind in ATOMS:
            self.advance()
            if token.kind == NUMBER:
                return Literal(token.start, token.end, Type.NUMBER, float(token.text))
            if token.kind == TEXT:
                return Literal(token.start, token.end, Type.TEXT, text_value(token))
            return Literal(token.start, token.end, Type.BOOLEAN, token.kind == "True")
        with self.nested:
            if token.kind in _PREFIX:
                self.advance()
                operand = self.expression(max(loosest, _PREFIX[token.kind]))
                return Unary(token.start, self.previous.end, token, operand)
            if token.kind != "(":
                self._missing_value()
            self._open()
            inner = self.expression()
            self._close("`)`")
            return inner

    def _call(self, name: Name) -> Call:
        """arguments = "(" [expression {"," expression}] ")" """
        with self.nested:
            self._open()
            args = [] if self.at(")") else [self.expression()]
            while self.accept(","):
                args.append(self.expression())
            self._close("`,` or `)`")
        return Call(name.start, self.previous.end, name, args)

    def name(self) -> Name:
        if self.token.kind in KEYWORDS and self.peek().kind != NAME:
            self.give_up(f"`{self.token.text}` is a keyword, so it cannot be a name")
        if self.token.kind != NAME:
            self.expected("a name")
        token = self.advance()
        return Name(token.start, token.end, token.text)

    def _open(self) -> None:
        self.advance()
        self.open_parentheses += 1

    def _close(self, expected: str) -> None:
        if self.at(*LINE_END):
            self.give_up("a `)` is missing at the end of this line", "a statement takes one line")
        if not self.accept(")"):
            self.expected(expected)
        self.open_parentheses -= 1

    def _missing_value(self) -> NoReturn:
        before = self.previous
        if self.at(*LINE_END):
            self.give_up(f"a value is missing after `{before.text}`", "a statement takes one line")
        if before.kind == NEWLINE and self.token.kind in _INFIX:
            self.expected("a statement", "a statement cannot go on from the line before")
        if self.at("Number", "Text", "Boolean") and self.open_parentheses:
            self.expected("a value", "types are written only in definitions; there are no casts")
        self.expected("a value", "leave out the `+`" if self.at("+") else "")

    def expected(self, what: str, help: str = "") -> NoReturn:
        self.give_up(f"expected {what}, found {self.found()}", help or self._advice())

    def give_up(self, message: str, help: str = "", where: Span | None = None) -> NoReturn:
        if where:
            self.report.error(where, message, help)
        elif self.at(FOREIGN):
            self._foreign_symbol()
        elif not self._explained():
            self.report.error(self.gap() if self.at(*LINE_END) else self.token, message, help)
        raise Unparsable

    def _explained(self) -> bool:
        """Whether the lexer has reported the cause. A lone apostrophe upsets what precedes it."""
        if self.previous.kind != TEXT:
            return self.at(INVALID)
        ahead = (self.peek(distance).kind for distance in range(1, 50))
        kinds = chain([self.token.kind], ahead)
        return next((kind for kind in kinds if kind in (INVALID, *LINE_END)), "") == INVALID

    def _foreign_symbol(self) -> None:
        owner = self.previous.text
        if self.token.text == "." and owner in habits.FUNCTIONS:
            self.report.error(self.previous, f"SimpL has no `{owner}`", habits.FUNCTIONS[owner])
        else:
            report_foreign(self.token, self.report)

    def _advice(self) -> str:
        """A fix for a token that cannot follow the previous one."""
        before, token = self.previous, self.token
        if token.kind == "=":
            return "compare with `==`; an assignment is a statement, with a name on its left"
        if token.kind == ")" and not self.open_parentheses:
            return "it has no matching `(`"
        if token.kind == NAME and token.text.lower() in ("and", "or"):
            return f"write `{token.text.lower()}`"
        if token.text == "is":
            return "compare with `==`"
        if before.text == "f" and token.kind == TEXT:
            return "there are no f-strings; pass the pieces one by one: `println('x is ', x)`"
        if before.kind in (NUMBER, ")") and token.kind == "(":
            return "a product needs `*`"
        if token.kind in ATOMS and before.kind in (*ATOMS, ")"):
            between = "a comma" if self.open_parentheses else "a line break"
            return f"put {between} or an operator before {quote(token.text)}"
        return ""
