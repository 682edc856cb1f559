"""Parses SimpLang's expressions, and reads common mistakes as what they were meant to be."""

from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME, Token
from simplc.languages.simplang import operators, syntax
from simplc.languages.simplang.lexer import INTEGER, INVALID, KEYWORDS
from simplc.languages.simplang.operators import COMPARISON, FOREIGN_LEVELS, LEVELS, LOGIC, UNARY
from simplc.languages.simplang.recovery import OPERAND_STARTS, Opener, RecoveringCursor, resembles
from simplc.languages.simplang.vocabulary import FOREIGN_WORDS
from simplc.languages.wording import closest, quote

_IF_FORM = "write `if CONDITION then A else B end`"
_ELSE_IFS = ("elif", "elsif", "elseif")
_DECLARERS = ("var", "val", "int", "const")


class NotAnExpression(Exception):
    """The file starts like `let x = 1 in ...`, but that was a function without parameters."""

    def __init__(self, binding: syntax.Binding) -> None:
        self.binding = binding


class ExpressionParser(RecoveringCursor):
    def __init__(self, report: Report) -> None:
        super().__init__(report)
        # Names never decide how a correct program parses. They tell what a wrong one meant.
        self.variables: set[str] = set()
        self.arities: dict[str, int] = {}
        self.binders: list[Token] = []
        self._first_token = self.token
        self._open_parentheses = 0
        self._ladder: Opener | None = None
        self._awaited = "end"  # what should follow the innermost open expression

    # expression = operand {binary-operator operand}
    def expression(self, level: int = LOGIC) -> syntax.Expression:
        """Takes in the operators that bind at least as tightly as `level`."""
        first = self._operand(level)
        rest: list[tuple[str, syntax.Expression]] = []
        while (found := self._operator_level()) >= level:
            left = Span(first.start, self.previous.end)
            operator = self.advance()
            right = self.expression(found + 1)
            if operator.kind not in LEVELS:
                self._report_operator(left, operator, right)
            rest.append((operator.kind, right))
        return syntax.Chain(first.start, self.previous.end, first, rest) if rest else first

    def _operator_level(self) -> int:
        """How tightly the current token binds as a binary operator, or -1 if it is not one."""
        while self.at(";") or (self.at(")") and not self._open_parentheses):
            if self.at(")"):
                self.complain(self.token, "this `)` has no `(` to close", "remove it")
            elif self.peek().kind in OPERAND_STARTS:
                break
            else:
                self.complain(self.token, "SimpLang has no semicolons", "remove it")
            self.advance()
        kind = self.token.kind
        if kind in LEVELS:
            return LEVELS[kind]
        if kind == "and":
            return LOGIC if self._is_logical_and() else -1
        if kind == NAME and (self.token.text in self.variables or self.starts_line()):
            return -1
        return FOREIGN_LEVELS.get(self.token.text if kind == NAME else kind, -1)

    def _is_logical_and(self) -> bool:
        after_name = self.peek(2).kind
        if self._awaited == "in":
            return after_name in ("in", "and", "<", ">", "&&", "||")
        return self._awaited == "then" or (after_name != "=" and self.peek().kind in OPERAND_STARTS)

    def _report_operator(self, left: Span, operator: Token, right: syntax.Expression) -> None:
        target = self.report.text(left) if operator.kind == "=" else ""
        another_follows = self.at(";") or (self.token.kind in OPERAND_STARTS and self.starts_line())
        if target.isidentifier() and another_follows and self._awaited != "then":
            help = f"bind a name for one expression: {quote(f'let {target} = ... in ... end')}"
            self.complain(operator, "SimpLang has no assignment", help)
            self.skipped_names.add(target)
            self.abandon_function()
        else:
            operators.report_foreign(self.report, left, operator, right)

    # operand = integer | name {argument} | "recur" argument {argument} | if | let
    #         | ("!" | "-") operand | "(" expression ")"
    def _operand(self, level: int) -> syntax.Expression:
        token = self.token
        if token.kind == INTEGER:
            return self._integer()
        with self.nested:
            kind = self._intended_kind()
            if kind in (NAME, "recur"):
                return self._name_or_call()
            if kind == "(":
                return self._group()
            if kind == "if":
                return self._if()
            if kind in ("let", "loop"):
                return self._let()
            if kind in ("!", "-"):
                return self._unary(level)
            if kind == "+":
                self.complain(token, "SimpLang has no unary `+`", "remove it")
            if kind in ("+", "not"):
                self.advance()
                return self._operand(level)
        if not self.accept(INVALID):
            self.unexpected("an expression")
        return syntax.Invalid(token.start, token.start)

    def _intended_kind(self) -> str:
        """The kind of the current token, or of what it was mistaken for, which is then reported."""
        token, follower = self.token, self.peek().kind
        if token.kind == "loop" and follower == "(" and "loop" in self.arities:
            return NAME
        if token.kind != NAME or follower not in OPERAND_STARTS or self._is_known(token.text):
            return token.kind
        keyword = token.text.lower()
        if follower == NAME and self.peek(2).kind == "=":
            keyword = closest(keyword, ["let", "loop"]) or (
                "let" if keyword in _DECLARERS else keyword
            )
        elif follower != "(" and closest(keyword, ["if"]):
            keyword = "if"
        if keyword in ("let", "loop", "if", "recur") and (
            follower != "(" or self._awaited != "then"
        ):
            self.complain(
                token, f"{quote(token.text)} is not a keyword", f"did you mean `{keyword}`?"
            )
            token.kind = keyword
        elif keyword in FOREIGN_WORDS and (follower != "(" or keyword in ("while", "for")):
            self.complain(token, f"SimpLang has no {quote(token.text)}", FOREIGN_WORDS[keyword])
            if keyword in ("not", "return"):
                return "not"
            self.abandon_function()
            return INVALID
        return token.kind

    def _is_known(self, name: str) -> bool:
        return name in self.variables or name in self.arities

    def _enclosed(self, awaited: str) -> syntax.Expression:
        outer, self._awaited = self._awaited, awaited
        expression = self.expression()
        self._awaited = outer
        return expression

    def _integer(self) -> syntax.Integer:
        token = self.advance()
        if self.at(NAME) and self.token.start == token.end:
            whole = Span(token.start, self.advance().end)
            help = "numbers are plain decimal digits, and a product needs its `*`"
            self.report.error(
                whole, f"{quote(self.report.text(whole))} is not a number or a name", help
            )
        return syntax.Integer(token.start, token.end, int(token.text))

    def _variable(self) -> syntax.Variable:
        token = self.advance()
        return syntax.Variable(token.start, token.end, token.text)

    def _unary(self, level: int) -> syntax.Unary:
        operator = self.advance()
        operand = self.expression(max(level, COMPARISON) if operator.kind == "!" else UNARY)
        if isinstance(operand, syntax.Chain) and all(kind in LEVELS for kind, _ in operand.rest):
            operators.warn_of_wide_not(self.report, operator, operand)
        return syntax.Unary(operator.start, self.previous.end, operator.kind, operand)

    def _group(self) -> syntax.Expression:
        opening = self.advance()
        self._open_parentheses += 1
        inner = self._enclosed(")")
        if self._close(opening):
            return syntax.Group(opening.start, self.previous.end, inner)
        return syntax.Invalid(opening.start, self.previous.end)

    def _close(self, opening: Token) -> bool:
        """Pass the `)` for `opening`. Returns whether it was where it should be."""
        self._open_parentheses -= 1
        if self.accept(")"):
            return True
        if self.at_closer():
            note = (self.gap(), f"expected `)` before {self.found()}")
            self.complain(opening, "this `(` is never closed", note=note)
        else:
            self.unexpected("an operator or `)`")
            self.accept(")")
        return False

    def _name_or_call(self) -> syntax.Expression:
        if self.at(NAME) and self.peek().kind != "(" and not self._takes_bare_argument():
            return self._variable()
        callee = self.advance()
        call = syntax.Call(callee.start, callee.end, callee, [])
        first_bare = None
        while self.at("(") or self._at_bare_argument(call):
            if self.at("("):
                self._argument(call)
            else:
                call.args.append(self._bare_argument(greedy=callee.kind == "recur"))
                first_bare = first_bare or call.args[-1]
                if self.at(",") and self._awaited != ")":
                    self.advance()
        call.end = self.previous.end
        if first_bare:
            self._report_call(call, first_bare, "every argument needs its own parentheses")
        elif not call.args:
            self.complain(
                callee,
                "`recur` needs arguments",
                "give each variable of the `loop` a new value: `recur (a) (b)`",
            )
            call.guessed = True
        return call

    # argument = "(" expression ")"
    def _argument(self, call: syntax.Call) -> None:
        opening = self.advance()
        if self.accept(")"):
            message = f"{quote(call.callee.text)} needs an argument in these parentheses"
            self.report.error(opening, message, "every function and `loop` takes at least one")
            call.args.append(syntax.Invalid(opening.start, opening.start))
            call.guessed = True
            return
        self._open_parentheses += 1
        args = [self._enclosed(")")]
        comma = self.token
        while self.accept(",") and not self.at(")"):
            args.append(self._enclosed(")"))
        if not self._close(opening):
            args, call.guessed = [syntax.Invalid(opening.start, opening.start)], True
        call.args += args
        if comma.kind == ",":
            self._report_call(call, comma, "arguments are not separated by commas")

    def _report_call(self, call: syntax.Call, where: Span, message: str) -> None:
        args = [
            f"({self.report.text(arg) if arg.end - arg.start < 30 else '...'})"
            for arg in call.args[:20]
        ]
        self.report.error(where, message, f"write {quote(' '.join([call.callee.text, *args]))}")
        call.guessed = True

    def _takes_bare_argument(self) -> bool:
        """Whether the current name is called with an argument that lacks its parentheses."""
        name, follower = self.token.text, self.peek()
        if name in self.variables or "\n" in self.report.text(Span(self.token.end, follower.start)):
            return False
        if follower.kind == NAME:
            return self._is_plain_name(follower) and self.peek(2).kind != "="
        return follower.kind == INTEGER or (follower.kind in ("-", "!") and name in self.arities)

    def _at_bare_argument(self, call: syntax.Call) -> bool:
        if not self.at(NAME, INTEGER, "-", "!") or self.starts_line():
            return False
        if self.at(NAME):
            return self._is_plain_name(self.token) and self.peek().kind != "="
        if self.at("-") and call.args:
            wanted = self.arities.get(call.callee.text, len(call.args) + 1)
            return len(call.args) < wanted and self._is_sign()
        return True

    def _is_plain_name(self, token: Token) -> bool:
        """Whether a name is not an attempt at an operator or at a keyword."""
        if self._is_known(token.text):
            return True
        return token.text not in (*FOREIGN_LEVELS, *_ELSE_IFS) and not resembles(
            token, self._awaited
        )

    def _is_sign(self) -> bool:
        """Whether the current token is a `-` that is spaced as in `a -b`."""
        return (
            self.at("-")
            and self.previous.end < self.token.start
            and self.token.end == self.peek().start
        )

    def _bare_argument(self, greedy: bool) -> syntax.Expression:
        """An argument runs on over operators with no space before them, or any if `greedy`."""
        first = self._operand(UNARY)
        rest: list[tuple[str, syntax.Expression]] = []
        while self._operator_level() > COMPARISON and not self._is_sign():
            if not greedy and self.previous.end < self.token.start:
                break
            left, operator = Span(first.start, self.previous.end), self.advance()
            rest.append((operator.kind, self._operand(UNARY)))
            if operator.kind not in LEVELS:
                operators.report_foreign(self.report, left, operator, rest[-1][1])
        return syntax.Chain(first.start, self.previous.end, first, rest) if rest else first

    # if = "if" expression "then" expression "else" expression "end"
    def _if(self) -> syntax.If:
        opener = Opener(self.token, "this `if`")
        if self.previous.kind == "else" and not self.starts_line():
            opener.ladder = self._ladder
        choice = self._arms(opener)
        self.expect_end(opener)
        choice.end = self.previous.end
        return choice

    def _arms(self, opener: Opener) -> syntax.If:
        start = self.advance().start
        condition = self._enclosed("then")
        self.expect("then", _IF_FORM)
        then = self._enclosed("else")
        otherwise: syntax.Expression = syntax.Invalid(start, start)
        if self.token.text in _ELSE_IFS:
            help = "write `else if`, and close each `if` with its own `end`"
            self.complain(self.token, f"SimpLang has no {self.found()}", help)
            self.lost = True
            with self.nested:
                otherwise = self._arms(opener)
        elif (self.at("end") and not self._ends_before_else(opener)) or self.at_next_function():
            help = "an `if` always has a value, so it needs both branches: add `else ...`"
            where = self.token if self.at("end") else self.gap()
            note = (opener.token, "this `if` has no `else`")
            self.complain(where, f"expected `else` before {self.found()}", help, note)
        else:
            if self.at("end"):
                self.complain(
                    self.token, "this `end` closes the `if` before its `else`", "remove it"
                )
                self.advance()
            self.expect("else", _IF_FORM)
            self._ladder = opener.ladder or opener
            otherwise = self._enclosed("end")
        return syntax.If(start, self.previous.end, condition, then, otherwise)

    def _ends_before_else(self, opener: Opener) -> bool:
        """Whether the `else` after the current `end` belongs to this `if`, not to an outer one."""
        indentation = self.report.indentation
        return (
            self.peek().kind == "else"
            and self._awaited != "else"
            and indentation(self.peek()) >= indentation(opener.token)
        )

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
        body = self._enclosed("end")
        self.expect_end(Opener(keyword, f"this `{keyword.kind}`"))
        return syntax.Let(keyword.start, self.previous.end, keyword, bindings, body)

    def _inner_function(self) -> syntax.Invalid:
        start = self.token.start
        if self.at_next_function() and self.starts_line():
            self.unexpected("an expression")
        else:
            help = "move it to the top level, before the function that calls it"
            self.complain(self.peek(), "a function cannot be defined inside an expression", help)
            self.skipped_functions.add(self.peek().text)
            self.advance()
            self.abandon_function()
        return syntax.Invalid(start, start)

    # binding = name "=" expression
    def _binding(self) -> syntax.Binding:
        name = self.token
        if name.kind in KEYWORDS and self.peek().kind == "=":
            self.report_keyword_as_name()
            self.abandon_function()
        elif not self.accept(NAME):
            self.unexpected("a name to bind", "a binding is written `NAME = VALUE`")
            self.abandon_function()
        self.expect("=", "a binding is written `NAME = VALUE`")
        value = self._enclosed("in")
        self.variables.add(name.text)
        self.binders.append(name)
        return syntax.Binding(name, value)

    def _accept_and(self) -> bool:
        """Pass the `and` between two bindings, or what stands for it."""
        if self.at("and") and self.peek().kind == "in" and self.peek(2).kind != "=":
            self.complain(self.token, "this `and` has no binding after it", "remove it")
            self.advance()
            return False
        if self.accept("and"):
            return True
        help = "join bindings with `and`: `let a = 1 and b = 2 in ... end`"
        if self.at(NAME) and self.peek().kind == "=":
            self.complain(self.gap(), f"expected `and` before {self.found()}", help)
            return True
        if (self.at(",", ";") or resembles(self.token, "and")) and self.peek(2).kind == "=":
            self.complain(self.token, f"expected `and`, found {self.found()}", help)
            self.advance()
            return True
        return False
