"""Parses SimpLang's expressions, and reads common mistakes as what they were meant to be."""

import re
from typing import TYPE_CHECKING

from simplc.languages.fixes import Fix, Help, delete, insert, remove, replace, write
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, INVALID, NAME, Token
from simplc.languages.simplang import operators, syntax
from simplc.languages.simplang.calls import CallParser
from simplc.languages.simplang.ends import Opener
from simplc.languages.simplang.lexer import INTEGER, KEYWORDS
from simplc.languages.simplang.operators import COMPARISON, FOREIGN_LEVELS, LEVELS, LOGIC, UNARY
from simplc.languages.simplang.recovery import OPERAND_STARTS
from simplc.languages.simplang.vocabulary import (
    DECLARERS,
    ELSE_IFS,
    FOREIGN_WORDS,
    IF_FORM,
    advice_on,
    resembles,
)
from simplc.languages.wording import closest, listing, quote

if TYPE_CHECKING:
    from simplc.languages.simplang.habits.statements import Statements

_BINDING_FORM = "a binding is written `NAME = VALUE`"
_SURPLUS = "surplus"  # a prefix that has been reported, and is passed over


class NotAnExpression(Exception):
    """The file starts like `let x = 1 in ...`, but that was a function without parameters."""

    def __init__(self, binding: syntax.Binding) -> None:
        self.binding = binding


class ExpressionParser(CallParser):
    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.binders: list[Token] = []
        self._first_token = self.token
        self._ladder: Opener | None = None

    # expression = operand {binary-operator operand}
    def expression(self, level: int = LOGIC) -> syntax.Expression:
        """Takes in the operators that bind at least as tightly as `level`."""
        first = self._operand(level)
        rest, steps, errors = [], list[tuple[Token, Span]](), self.report.error_count
        while (found := self._operator_level()) >= level:
            operator = self.token
            rest.append(self._operation(first, found + 1))
            steps.append((operator, rest[-1][1]))
        if self.report.error_count > errors:
            operators.advise_on_range(self.report, first, steps)
        whole = syntax.Chain(first.start, self.previous.end, first, rest) if rest else first
        return self._foreign_choice(whole) if level == LOGIC and self.at("?", "if") else whole

    def _foreign_choice(self, first: syntax.Expression) -> syntax.Expression:
        """C's `a ? b : c` or Python's `b if a else c`, if one of them goes on from `first`."""
        symbol, is_c = self.token, self.at("?")
        separator = ":" if is_c else "else"
        if not is_c and not self.has_ahead("else"):
            return first
        with self.nested:
            self.advance()
            second = self.enclosed(separator if is_c else "then")
            if not self.accept(separator):
                self.complain(symbol, f"expected an operator, found {quote(symbol.text)}", IF_FORM)
                self.abandon_function()
                return first
            otherwise = self.expression()
        condition, then = (first, second) if is_c else (second, first)
        choice = syntax.If(first.start, self.previous.end, condition, then, otherwise)
        parts = [self.report.mended(part) for part in (condition, then, otherwise)]
        fix = write(choice, "if {} then {} else {} end".format(*parts))
        self.report.error(symbol, f"SimpLang has no {'`?:`' if is_c else '`A if C else B`'}", fix)
        return choice

    def enclosed(self, awaited: str) -> syntax.Expression:
        self.awaited.append(awaited)
        expression = self.expression()
        self.awaited.pop()
        return expression

    def bare_argument(self, greedy: bool) -> syntax.Expression:
        """It runs on over arithmetic, but unless `greedy` only if that has no spaces in it."""
        first = self._operand(UNARY)
        rest = []
        while (greedy or self.previous.end == self.token.start) and not self.at_sign():
            if self._operator_level() <= COMPARISON:
                break
            rest.append(self._operation(first, UNARY))
        return syntax.Chain(first.start, self.previous.end, first, rest) if rest else first

    def _operator_level(self) -> int:
        """How tightly the current token binds as a binary operator, or -1 if it is not one."""
        while (kind := self.token.kind) not in LEVELS:
            if kind == ")" and not self.open_parentheses:
                self.skip_stray_parenthesis()
            elif kind == self.awaited[-1] or (kind == "|" and self._at_guard()):
                return -1
            elif kind == ";" and (self.peek().kind not in OPERAND_STARTS):
                self.skip_semicolons()
            elif kind == "and":
                return LOGIC if self._is_logical_and() else -1
            elif kind == NAME and not (self.token.text in self.variables or self.starts_line()):
                return FOREIGN_LEVELS.get(self.token.text, -1)
            else:
                return FOREIGN_LEVELS.get(kind, -1)
        return LEVELS[kind]

    def _at_guard(self) -> bool:
        return self.in_equations and not self.open_parentheses

    def skip_semicolons(self) -> None:
        first = self.token
        while self.peek().kind == ";":
            self.skip()
        self.complain(
            first, "SimpLang has no semicolons", remove(Span(first.start, self.token.end))
        )
        self.advance()

    def _is_logical_and(self) -> bool:
        if self.at_definition():
            return False
        awaited, after_name = self.awaited[-1], self.peek(2).kind
        if awaited == "in":
            return after_name in ("in", "and", "<", ">", "&&", "||")
        return awaited == "then" or (after_name != "=" and self.peek().kind in OPERAND_STARTS)

    def _operation(self, first: Span, level: int) -> tuple[str, syntax.Expression]:
        """An operator and its right operand, in a chain that starts with `first`."""
        left_end, operator = self.previous.end, self.advance()
        right = self.expression(level)
        if operator.kind not in LEVELS:
            left = first if left_end == first.end else Span(first.start, left_end)
            assigns = operator.kind == "=" and isinstance(first, syntax.Variable)
            if assigns and left.end == first.end and self._ends_assignment():
                self._report_assignment(self.report.text(first), operator)
            else:
                operators.report_foreign(self, left, operator, right)
        return operator.kind, right

    def _ends_assignment(self) -> bool:
        """Whether what follows `NAME = VALUE` shows that it was not meant as a comparison."""
        if self.awaited[-1] == "then":
            return False
        if self.at("in", "and"):
            return "in" not in self.awaited
        return self.at(";") or (self.token.kind in OPERAND_STARTS and self.starts_line())

    def _report_assignment(self, name: str, operator: Token) -> None:
        if self.at("in", "and"):
            self.complain(operator, "this binding has no `let` or `loop` before it")
        else:
            help = f"bind a name for one expression: {quote(f'let {name} = ... in ... end')}"
            self.complain(operator, "SimpLang has no assignment", help)
        self.skipped_names.add(name)
        self.abandon_function()

    # operand = integer | name | call | if | let | ("!" | "-") operand | "(" expression ")"
    def _operand(self, level: int) -> syntax.Expression:
        start, kind = self.token.start, self._intended_kind()
        if kind == INTEGER:
            return self._integer()
        with self.nested:
            if kind in (NAME, "recur"):
                return self.name_or_call()
            if kind == "(":
                return self.group()
            if kind == "if":
                return self._if()
            if kind in ("let", "loop"):
                return self._let()
            if kind in ("!", "-"):
                return self._unary(level)
            if kind == _SURPLUS:
                self.advance()
                operand = self._operand(level)
                return syntax.Group(start, self.previous.end, operand)
            if kind == "{":
                return self.statements().block()
        if not self.accept(INVALID):
            self.unexpected("an expression")
        return syntax.Invalid(start, start)

    def statements(self) -> "Statements":
        from simplc.languages.simplang.habits.statements import Statements

        return Statements(self)

    def _intended_kind(self) -> str:
        """The kind of the current token, or of what it was mistaken for, which is then reported."""
        token = self.token
        if token.kind == NAME and not self.is_known(token.text):
            return self._intended_keyword() if self.peek().kind in OPERAND_STARTS else NAME
        if token.kind == "loop" and "loop" in self.arities and self.peek().kind == "(":
            return NAME
        if token.kind == "+" and self.peek().kind in OPERAND_STARTS:
            self.complain(token, "SimpLang has no unary `+`", remove(token))
            return _SURPLUS
        return token.kind

    def _intended_keyword(self) -> str:
        token, word = self.token, self.token.text.lower()
        could_be_call = self.peek().kind == "("
        if self.peek().kind == NAME and self.peek(2).kind == "=":
            word = "let" if word in DECLARERS else closest(word, ["let", "loop", "if"]) or word
        elif not could_be_call:
            word = closest(word, ["if"]) or word
        if word in ("let", "loop", "if", "recur"):
            self.report_misspelt(token, word)
            token.kind = word
        elif word in FOREIGN_WORDS and (not could_be_call or word in ("while", "for", "switch")):
            self.complain(token, f"SimpLang has no {self.found()}", advice_on(word, token))
            if word in ("not", "return"):
                return _SURPLUS
            self.abandon_function()
            return INVALID
        return token.kind

    def _integer(self) -> syntax.Integer:
        token = self.advance()
        if self.token.kind == NAME and self.token.start == token.end:
            whole = Span(token.start, self.advance().end)
            message = f"{quote(self.report.text(whole))} is not a number or a name"
            help = "numbers are plain decimal digits, and a product needs its `*`"
            self.report.error(whole, message, self._number_fix(whole, token, help))
        return syntax.Integer(token.start, token.end, int(token.text))

    def _number_fix(self, whole: Span, digits: Token, help: str) -> Help:
        if self.previous.text in self.variables:
            return Fix(help, insert(digits.end, " * "))
        try:
            return Fix(help, replace(whole, str(int(self.report.text(whole), 0))))
        except ValueError:
            return help

    def _unary(self, level: int) -> syntax.Unary:
        operator = self.advance()
        operand = self.expression(max(level, COMPARISON) if operator.kind == "!" else UNARY)
        if isinstance(operand, syntax.Chain) and all(kind in LEVELS for kind, _ in operand.rest):
            self.report.warning(operator, *operators.explain_wide_not(self.report, operand))
        return syntax.Unary(operator.start, self.previous.end, operator.kind, operand)

    # if = "if" expression "then" expression "else" expression "end"
    def _if(self) -> syntax.Expression:
        opener = Opener(self.token, "this `if`")
        if self.previous.kind == "else" and not self.starts_line():
            opener.ladder = self._ladder
        keyword, condition = self.advance(), self.enclosed("then")
        returns = (self.peek() if self.at("then") else self.token).text == "return"
        if self.at("{") or (returns and not self.is_known("return")):
            return self.statements().rest_of_if(keyword, condition)
        choice = self._arms(opener, keyword.start, condition)
        self.expect_end(opener)
        choice.end = self.previous.end
        return choice

    def _arms(self, opener: Opener, start: int, condition: syntax.Expression) -> syntax.If:
        self.expect("then", IF_FORM)
        then = self.enclosed("else")
        otherwise = self._else(opener)
        return syntax.If(start, self.previous.end, condition, then, otherwise)

    def _else(self, opener: Opener) -> syntax.Expression:
        if self.token.text in ELSE_IFS:
            help = "write `else if`, and close each `if` with its own `end`"
            self.complain(word := self.token, f"SimpLang has no {self.found()}", help)
            self.lost = True
            with self.nested:
                choice = self._arms(opener, self.advance().start, self.enclosed("then"))
            self.report.advise(word, Fix(help, replace(word, "else if"), self.closing(word)))
            return choice
        if self.at("end") and self.peek().kind == "else" and "else" not in self.awaited:
            self.complain(
                self.token, "this `end` closes the `if` before its `else`", remove(self.token)
            )
            self.advance()
        elif self.at("end") or self.at_next_function():
            where = self.token if self.at("end") else self.gap()
            help = "an `if` always has a value, so it needs both branches: add `else ...`"
            note = (opener.token, "this `if` has no `else`")
            complain = self.stumble if self.lost else self.complain
            complain(where, f"expected `else` before {self.found()}", help, note)
            return syntax.Invalid(where.start, where.start)
        self.expect("else", IF_FORM)
        self._ladder = opener.ladder or opener
        return self.enclosed("end")

    # let = ("let" | "loop") binding {"and" binding} "in" expression "end"
    def _let(self) -> syntax.Expression:
        if self.at_definition():
            return self._inner_function()
        keyword = self.advance()
        bindings = [self._binding()]
        starts_file = keyword is self._first_token and keyword.kind == "let"
        if starts_file and (self.at("end") or self.at_definition()):
            raise NotAnExpression(bindings[0])
        while self._accept_and():
            bindings.append(self._binding())
        self.expect("in", f"write `{keyword.kind} NAME = VALUE in BODY end`")
        outer_arity = self.arities.get("recur", 0)
        self.arities["recur"] = len(bindings) if keyword.kind == "loop" else outer_arity
        body = self.enclosed("end")
        self.arities["recur"] = outer_arity
        self.expect_end(Opener(keyword, f"this `{keyword.kind}`"))
        return syntax.Let(keyword.start, self.previous.end, keyword, bindings, body)

    def _inner_function(self) -> syntax.Invalid:
        start = self.token.start
        if self.at_next_function() and self.starts_line():
            self.unexpected("an expression")
        else:
            name = self.peek(2 if self.peek().text == "rec" and self.at_header(2) else 1)
            help = "move it to the top level, before the function that calls it"
            self.complain(name, "a function cannot be defined inside an expression", help)
            self.skipped_functions.add(name.text)
            if not (self.at_header(1) and self._hoist(start, name, help)):
                self.skip()
                self.abandon_function()
        return syntax.Invalid(start, start)

    def _hoist(self, start: int, name: Token, help: str) -> bool:
        """Read `let f x = VALUE in BODY end`, and work out how to move `f`."""
        outer, header = self.variables, list[str]()
        while not self.at("="):
            header += [self.token.text] * (self.token.start >= name.start)
            self.advance()
        self.arities[name.text], self.variables = len(header) - 1, outer | set(header[1:])
        self.advance()
        value = self.report.mended(self.enclosed("in"))
        self.variables, self.lost = outer, True
        ended, scoped = self.accept("end"), self.accept("in")
        if not (ended or scoped):
            return False
        edits = [(start, self.token.start, "")]
        self.enclosed("end")
        if scoped and self.at("end") and self.peek().kind != END_OF_FILE:
            edits.append(delete(self.advance()))
        words = dict.fromkeys(re.findall(r"\w+", value))
        if captured := [word for word in words if word in outer and word not in header]:
            self.report.advise(name, f"{help}, and pass it {listing(captured)} as well")
        elif self.function_start.start < start:
            definition = f"let {' '.join(header)} =\n  {value}\nend\n\n"
            self.report.advise(
                name, Fix(help, insert(self.function_start.start, definition), *edits)
            )
        return True

    # binding = name "=" expression
    def _binding(self) -> syntax.Binding:
        name = self.token
        if name.kind in KEYWORDS and self.peek().kind == "=":
            self.report_keyword_as_name()
            self.abandon_function()
        elif not self.accept(NAME):
            self.unexpected("a name to bind", _BINDING_FORM)
            self.abandon_function()
        self.expect("=", _BINDING_FORM)
        value = self.enclosed("in")
        self.variables.add(name.text)
        self.binders.append(name)
        return syntax.Binding(name, value)

    def _accept_and(self) -> bool:
        """Pass the `and` between two bindings, or what stands for it."""
        if self.at("and") and self.peek().kind == "in" and self.peek(2).kind != "=":
            self.complain(self.token, "this `and` has no binding after it", remove(self.token))
            self.advance()
            return False
        if self.accept("and"):
            return True
        help = "join bindings with `and`: `let a = 1 and b = 2 in ... end`"
        if self.at(NAME) and self.peek().kind == "=":
            fix = Fix(help, insert(self.previous.end, " and"))
            self.complain(self.gap(), f"expected `and` before {self.found()}", fix)
            return True
        if (self.at(",", ";") or resembles(self.token, "and")) and self.peek(2).kind == "=":
            fix = Fix(
                help,
                (self.previous.end, self.token.end, " and")
                if self.at(",", ";")
                else replace(self.token, "and"),
            )
            self.complain(self.token, f"expected `and`, found {self.found()}", fix)
            self.advance()
            return True
        return False
