"""Parses the expressions and the conditions of the textbook notation."""

import re
from collections.abc import Callable
from typing import TypeVar

from simplc.base.numbering import folded
from simplc.languages.fixes import Fix, Help, insert, replace
from simplc.languages.loop import syntax
from simplc.languages.loop.lexer import NUMBER, STRING, number_value
from simplc.languages.loop.strings import string_value
from simplc.languages.loop.textbook import habits
from simplc.languages.loop.textbook.lexer import COMPARISONS, KEYWORDS, SOFT_KEYWORDS, tokenize
from simplc.languages.parsing import Cursor, Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, INVALID, NAME

_Item = TypeVar("_Item")

_LEVELS = (("+", "-"), ("*", "DIV", "MOD"))
_NUMBERED = re.compile("x[0-9]+")


class Spellings:
    """Gives all spellings of a name as the first, so that later stages compare plain text."""

    def __init__(self, *names: str) -> None:
        self._first = {folded(name): name for name in names}

    def __contains__(self, name: str) -> bool:
        return folded(name) in self._first

    def usual(self, name: str) -> str:
        return self._first.get(folded(name), name)

    def add(self, name: str) -> str:
        key = folded(name)
        return self._first.setdefault(key, key if _NUMBERED.fullmatch(key) else name)


class ExpressionParser(Cursor):
    def __init__(self, report: Report, variables: Spellings, programs: Spellings) -> None:
        super().__init__(tokenize(report), report)
        self.variables = variables
        self.programs = programs

    # condition = expression comparison expression | "(" condition ")"
    def condition(self) -> syntax.Chain:
        return self._comparison(self._parentheses_round_comparison())

    def _comparison(self, parentheses: int) -> syntax.Chain:
        if parentheses:
            with self.nested:
                self.advance()
                inner = self._comparison(parentheses - 1)
            self.close()
            return inner
        start, left = self.token.start, self.expression()
        meant = habits.SIGNS.get(self.token.kind, "")
        if meant in COMPARISONS:
            self._respell(meant)
        elif self.at(":="):
            fix = Fix("to compare, write `=`", replace(self.token, "="))
            self.report.error(self.token, f"{self.found()} assigns, and does not compare", fix)
        elif not self.at(*COMPARISONS):
            help = habits.advice_on(self.token)
            if self.at("DO", "THEN") or self.starts_line():
                help = Fix(
                    "to test for any number but 0, add `!= 0`", insert(self.gap().end, " != 0")
                )
            raise self.unexpected("a comparison", help)
        operator, right = self.advance(), self.expression()
        if self.at(*COMPARISONS):
            help = "put one `IF` inside another"
            self.report.error(self.token, "a condition has only one comparison", help)
            raise Unparsable
        return syntax.Chain(start, self.previous.end, [left, right], [operator])

    def _parentheses_round_comparison(self) -> int:
        """How many of those that open here are still open at the comparison."""
        depth, kind = 0, self.token.kind
        while kind == "(":
            kind = self.peek(depth := depth + 1).kind
        distance = still_open = depth
        while still_open and kind not in COMPARISONS:
            if kind in (END_OF_FILE, ":=", *KEYWORDS):
                return 0
            depth += (kind == "(") - (kind == ")")
            still_open, kind = min(still_open, depth), self.peek(distance := distance + 1).kind
        return still_open

    # expression = term {("+" | "-") term};  term = operand {("*" | "DIV" | "MOD") operand}
    def expression(self, level: int = 0) -> syntax.Expression:
        if level == len(_LEVELS):
            return self._operand()
        start = self.token.start
        operands, operators = [self.expression(level + 1)], []
        while True:
            if (meant := habits.SIGNS.get(self.token.kind, "")) in _LEVELS[level]:
                self._respell(meant)
            if not self.at(*_LEVELS[level]):
                break
            operators.append(self.advance())
            operands.append(self.expression(level + 1))
        if not operators:
            return operands[0]
        return syntax.Chain(start, self.previous.end, operands, operators)

    # operand = number | name | name "(" [expression {"," expression}] ")" | "(" expression ")"
    def _operand(self) -> syntax.Expression:
        if token := self.accept(NUMBER):
            is_joined = self.token.start == token.end and self.at(NAME, "(")
            if is_joined and self.peek().kind not in (":=", "="):
                fix = Fix("to multiply, write `*`", insert(token.end, " * "))
                self.report.error(self.token, f"expected an operator before {self.found()}", fix)
                raise Unparsable
            return syntax.Number(token.start, token.end, number_value(token, self.report))
        if self.peek().kind == "(" and (
            self.at(NAME) or (self.at(*SOFT_KEYWORDS) and self._may_be_called())
        ):
            callee = self.advance()
            callee.text = self.programs.usual(callee.text)
            args = self.listed(self.expression)
            return syntax.Application(callee.start, self.previous.end, callee, args)
        if self.at(NAME) and not (self.starts_line() and self.peek().kind == ":="):
            return self.variable()
        if self.at("("):
            with self.nested:
                self.advance()
                inner = self.expression()
            self.close()
            return inner
        raise self.unexpected("a number or a variable", self._advice_on_operand())

    def _may_be_called(self) -> bool:
        if self.token.text in self.programs or self.at("DIV", "MOD"):
            return True
        return self.previous.kind in ("(", ",") or not self.starts_line()

    def _advice_on_operand(self) -> Help:
        if self.at("-"):
            return "there are no negative numbers, and `-` stops at 0"
        if self.at("INPUT"):
            return "`INPUT(...)` stands alone after `:=`; assign it to a variable first"
        return "only `PRINT` and `INPUT` take strings" if self.at(STRING) else ""

    def item(self) -> syntax.Item:
        if token := self.accept(STRING):
            if self.at("+"):
                fix = Fix("separate the items with `,`", (token.end, self.token.end, ","))
                self.report.error(self.token, "strings cannot be added", fix)
                self.token.kind = ","
            return syntax.String(token.start, token.end, string_value(token, self.report))
        return self.expression()

    def listed(self, read: Callable[[], _Item]) -> list[_Item]:
        """What is in parentheses, with commas between."""
        if not self.at("("):
            raise self.unexpected(f"`(` after `{self.previous.text}`")
        with self.nested:
            self.advance()
            items = [] if self.at(")") else [read()]
            while self.accept(",") or self._lacks_comma():
                items.append(read())
        self.close()
        return items

    def _lacks_comma(self) -> bool:
        if self.starts_line() or not self.at(NAME, NUMBER, STRING) or self.peek().kind == ":=":
            return False
        fix = Fix("put `,` before it", insert(self.previous.end, ","))
        self.report.error(self.token, f"expected `,` or `)`, found {self.found()}", fix)
        return True

    def close(self) -> None:
        if not self.accept(")"):
            help = habits.advice_on(self.token) or Fix("add it", insert(self.previous.end, ")"))
            raise self.unexpected("`)`", help)

    def variable(self) -> syntax.Variable:
        if not self.at(NAME):
            raise self.unexpected("a variable")
        token = self.advance()
        return syntax.Variable(token.start, token.end, self.variables.add(token.text))

    def unexpected(self, wanted: str, help: Help = "") -> Unparsable:
        """What is missing at the end of a line is reported there, and not on the next."""
        where: Span = self.token
        found = self.found()
        if self.starts_line() and not self.at(END_OF_FILE) and wanted != "a statement":
            where, found = self.gap(), "the end of the line"
        elif self.at(*KEYWORDS, *SOFT_KEYWORDS) and self.peek().kind in (":=", ",", ")"):
            help = f"{found} is a keyword, in any letter case, so it cannot be a variable"
        if not self.at(INVALID):
            help = help or habits.advice_on(self.token)
            self.report.error(where, f"expected {wanted}, found {found}", help)
        return Unparsable()

    def _respell(self, meant: str) -> None:
        self.report.error(self.token, f"LOOP has no {self.found()}", habits.advice_on(self.token))
        self.token.kind = meant
