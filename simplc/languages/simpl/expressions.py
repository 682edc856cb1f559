"""The part of the parser that reads within one line."""

from typing import NoReturn

from simplc.languages.fixes import (
    Fix,
    Help,
    delete,
    insert,
)
from simplc.languages.scanning import NAME, NEWLINE
from simplc.languages.simpl.lexer import KEYWORDS, NUMBER, TEXT, text_value
from simplc.languages.simpl.recovery import ATOMS, LINE_END, RecoveringCursor
from simplc.languages.simpl.syntax import (
    Assignment,
    Call,
    Chain,
    Expression,
    Literal,
    Name,
    Type,
    Unary,
)

# From loosest to tightest. A prefix operator takes in all that is tighter than itself.
_ORDER = ["or", "and", "prefix not", "== !=", "< > <= >=", "+ -", "* /", "prefix -", "^"]
_PREFIX = {"not": _ORDER.index("prefix not"), "-": _ORDER.index("prefix -")}
_INFIX = {
    operator: level
    for level, row in enumerate(_ORDER)
    if not row.startswith("prefix")
    for operator in row.split()
}


class ExpressionParser(RecoveringCursor):
    # assignment = {name "="} expression
    def assignment(self) -> Expression | Assignment:
        targets = []
        while self.token.kind == NAME and self.peek().kind == "=":
            targets.append(self.name())
            self.advance()
        value = self.expression()
        return Assignment(targets[0].start, value.end, targets, value) if targets else value

    # expression = operand {infix-operator operand}
    def expression(self, loosest: int = 0) -> Expression:
        start = self.token.start
        left = self._operand(loosest)
        while (level := _INFIX.get(self.token.kind, -1)) >= loosest:
            rest = []
            while _INFIX.get(self.token.kind) == level:
                operator = self.advance()
                if operator.kind == "^":
                    with self.nested:
                        rest.append((operator, self.expression(level)))
                else:
                    rest.append((operator, self.expression(level + 1)))
            left = Chain(start, self.previous.end, left, rest)
        return left

    # operand = literal | name [arguments] | ("not" | "-") expression | "(" expression ")"
    def _operand(self, loosest: int) -> Expression:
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

    # arguments = "(" [expression {"," expression}] ")"
    def _call(self, name: Name) -> Call:
        with self.nested:
            self._open()
            args = [] if self.at(")") else [self.expression()]
            while self.accept(","):
                args.append(self.expression())
            self._close("`,` or `)`")
        return Call(name.start, self.previous.end, name, args)

    def name(self) -> Name:
        if self.token.kind in KEYWORDS and self.peek().kind != NAME:
            self.fail(f"`{self.token.text}` is a keyword, so it cannot be a name")
        if self.token.kind != NAME:
            self.expected("a name")
        token = self.advance()
        return Name(token.start, token.end, token.text)

    def _open(self) -> None:
        self.advance()
        self.open_parentheses += 1

    def _close(self, expected: str) -> None:
        if self.at(*LINE_END):
            fix = Fix(
                "add it; a statement takes one line",
                insert(self.previous.end, ")" * self.open_parentheses),
            )
            self.fail("a `)` is missing at the end of this line", fix)
        if not self.accept(")"):
            self.expected(expected)
        self.open_parentheses -= 1

    def _missing_value(self) -> NoReturn:
        before = self.previous
        if self.at(*LINE_END):
            help: Help = "a statement takes one line"
            if self.peek().kind != NEWLINE and self.report.indentation(
                self.peek()
            ) > self.report.indentation(before):
                help = Fix("a statement takes one line", (before.end, self.peek().start, " "))
            self.fail(f"a value is missing after `{before.text}`", help)
        if before.kind == NEWLINE and self.token.kind in _INFIX:
            self.expected("a statement", "a statement cannot go on from the line before")
        if self.at("Number", "Text", "Boolean") and self.open_parentheses:
            self.expected("a value", "types are written only in definitions; there are no casts")
        self.expected(
            "a value", Fix("leave out the `+`", delete(self.token)) if self.at("+") else ""
        )
