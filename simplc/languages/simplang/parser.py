"""SimpLang's grammar, with one method for each rule.

Where the text does not fit a rule, the rule calls `recovery` or a module of `mistakes`. These
report the error and read on, so every rule returns a tree. `self.state` is kept only for them.
"""

from simplc.languages.parsing import Cursor
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, NAME, Token
from simplc.languages.simplang import lints, mistakes, recovery, syntax
from simplc.languages.simplang.lexer import INTEGER, OPERAND_STARTS, tokenize
from simplc.languages.simplang.syntax import COMPARISON, LEVELS, LOGIC, UNARY, Expression


def parse(report: Report) -> syntax.Module:
    return Parser(report).program()


class Parser(Cursor):
    def __init__(self, report: Report) -> None:
        super().__init__(tokenize(report), report)
        self.state = recovery.State(report, self.token)

    # program = function {function} | expression
    def program(self) -> syntax.Module:
        module = syntax.Module([], skipped_names=self.state.skipped_functions)
        while not self.at(END_OF_FILE):
            if self._at_function():
                module.functions.append(self._function())
            elif not module.functions and recovery.at_bare_expression(self):
                self._bare_expression(module)
            else:
                mistakes.functions.read_other(self, module)
        if not module.functions:
            mistakes.functions.report_empty_file(self)
        return module

    def _at_function(self) -> bool:
        """Whether `let`, a name, parameters and `=` come here, with no sign of another language."""
        if not (self.at("let") and recovery.at_header(self, 1)):
            return False
        is_ml = self.peek().text == "rec" and mistakes.functions.at_let_rec(self, 1)
        body = self.peek(self.distance_past((NAME,), 1) + 1)
        return body.kind != "{" and not is_ml

    def _bare_expression(self, module: syntax.Module) -> None:
        main = Token(self.token.start, self.token.end, NAME, "main")
        try:
            module.functions.append(self.make_function(main, [], self.expression()))
        except mistakes.operands.NotAnExpression as mistake:
            module.functions.append(mistakes.functions.read_constant(self, mistake.binding))
            return
        module.is_expression = True
        if not self.at(END_OF_FILE):
            mistakes.functions.skip_to_function(self, module)

    # function = "let" name name {name} "=" expression "end"
    def _function(self) -> syntax.Function:
        self.state.start_function(self.token)
        keyword, name, params = self.advance(), self.advance(), []
        while not self.accept("="):
            params.append(self.advance())
        self.state.define(name, params)
        self.state.open(keyword, name=name.text)
        body = self.expression()
        self.end()
        return self.make_function(name, params, body)

    def make_function(self, name: Token, params: list[Token], body: Expression) -> syntax.Function:
        state = self.state
        span = Span(state.function_start.start, self.previous.end)
        garbled = state.is_lost or state.is_misnested
        return syntax.Function(
            name, params, body, state.binders, state.skipped_names, garbled, span, state.calls
        )

    # expression = operand {("&&" | "||" | "<" | "==" | "+" | "*") operand}
    def expression(self, level: int = LOGIC) -> Expression:
        """Takes in the operators that bind at least as tightly as `level`."""
        first, steps = self.operand(level), []
        while (found := LEVELS.get(self.token.kind, -1)) >= level:
            steps.append((self.advance(), self.expression(found + 1)))
        if found < 0 and not self._at_follower():
            return mistakes.operators.read_rest(self, first, steps, level)
        return self.make_chain(first, steps)

    def _at_follower(self) -> bool:
        """Whether what should follow the innermost open expression comes here."""
        kind, awaited = self.token.kind, self.state.awaited[-1]
        if kind == "and" and awaited == "in":
            return self.peek(2).kind == "="
        return kind in (awaited, END_OF_FILE)

    def expression_before(self, follower: str) -> Expression:
        """An expression that `follower` should come after. The caller passes that."""
        self.state.awaited.append(follower)
        expression = self.expression()
        self.state.awaited.pop()
        return expression

    def make_chain(self, first: Expression, steps: list[tuple[Token, Expression]]) -> Expression:
        if not steps:
            return first
        rest = [(operator.kind, operand) for operator, operand in steps]
        return syntax.Chain(first.start, self.previous.end, first, rest)

    # operand = integer | name | call | group | if | let | unary
    def operand(self, level: int) -> Expression:
        kind = self.token.kind
        if kind == INTEGER:
            return self._integer()
        with self.nested:
            if kind == NAME and self.peek().kind not in OPERAND_STARTS:
                return self.variable()
            if kind == "recur" or self._at_call():
                return self.call()
            if kind == "(":
                return self._group()
            if kind == "if":
                return self.if_()
            if kind in ("let", "loop") and not recovery.at_definition(self):
                return self.let()
            if kind in ("!", "-"):
                return self._unary(level)
            return mistakes.operands.read_other(self, level)

    def _integer(self) -> syntax.Integer:
        token = self.advance()
        if self.token.kind == NAME:
            mistakes.operands.skip_letters_of_number(self)
        return syntax.Integer(token.start, token.end, int(token.text))

    def variable(self) -> syntax.Variable:
        name = self.advance()
        return syntax.Variable(name.start, name.end, name.text)

    def _at_call(self) -> bool:
        """Whether a function from above is called here, even one that was wrongly named `loop`."""
        is_function = self.token.kind in (NAME, "loop") and self.token.text in self.state.arities
        return is_function and self.peek().kind == "("

    # call = (name | "recur") argument {argument}
    def call(self) -> syntax.Call:
        callee = self.advance()
        call = syntax.Call(callee.start, callee.end, callee, [])
        self.state.calls.append(call)
        while self.token.kind == "(":
            self.argument(call)
        if not call.args or self.token.kind in OPERAND_STARTS:
            mistakes.calls.read_bare_arguments(self, call)
        call.end = self.previous.end
        return call

    # argument = "(" expression ")"
    def argument(self, call: syntax.Call) -> None:
        opening = self.advance()
        if self.token.kind == ")":
            mistakes.calls.read_empty_argument(self, call, opening)
            return
        value = self._in_parentheses()
        if self.accept(")"):
            call.args.append(value)
        else:
            mistakes.calls.read_rest_of_argument(self, call, opening, value)

    # group = "(" expression ")"
    def _group(self) -> Expression:
        opening = self.advance()
        inner = self._in_parentheses()
        if not self.accept(")"):
            return recovery.missing_parenthesis(self, opening)
        return syntax.Group(opening.start, self.previous.end, inner)

    def _in_parentheses(self) -> Expression:
        if recovery.at_prefix_form(self):
            return mistakes.functional.skip_prefix_form(self)
        return self.expression_before(")")

    # unary = ("!" | "-") operand, where `!` also takes in comparisons and all that is tighter
    def _unary(self, level: int) -> syntax.Unary:
        operator = self.advance()
        operand = self.expression(max(level, COMPARISON) if operator.kind == "!" else UNARY)
        if isinstance(operand, syntax.Chain):
            lints.warn_of_wide_not(operator, operand, self.report)
        return syntax.Unary(operator.start, self.previous.end, operator.kind, operand)

    # if = "if" expression "then" expression "else" expression "end"
    def if_(self) -> Expression:
        is_else_if = self.previous.kind == "else" and not self.starts_line()
        self.state.open(self.token, is_else_if=is_else_if)
        keyword, condition = self.advance(), self.expression_before("then")
        if recovery.at_branch(self):
            return mistakes.statements.read_rest_of_if(self, keyword, condition)
        then, otherwise = self.branches()
        self.end()
        return syntax.If(keyword.start, self.previous.end, condition, then, otherwise)

    def branches(self) -> tuple[Expression, Expression]:
        self._expect("then")
        then = self.expression_before("else")
        if not self.accept("else"):
            return then, mistakes.operands.read_other_else(self)
        return then, self.expression_before("end")

    # let = ("let" | "loop") binding {"and" binding} "in" expression "end"
    def let(self) -> syntax.Let:
        keyword = self.advance()
        self.state.open(keyword)
        bindings = [self._binding()]
        while not self.at("in") and (
            self.accept("and") or mistakes.operands.accept_other_and(self, bindings)
        ):
            bindings.append(self._binding())
        self._expect("in")
        body = self.expression_before("end")
        self.end()
        return syntax.Let(keyword.start, self.previous.end, keyword, bindings, body)

    # binding = name "=" expression
    def _binding(self) -> syntax.Binding:
        name = self.accept(NAME) or mistakes.operands.missing_name(self)
        self._expect("=")
        value = self.expression_before("in")
        self.state.bind(name)
        return syntax.Binding(name, value)

    def _expect(self, kind: str) -> None:
        if not self.accept(kind):
            recovery.missing(self, kind)

    def end(self) -> None:
        """Passes the `end` of the innermost open construct."""
        opener = self.state.openers.pop()
        if self.token.kind == "end" or recovery.reach_end(self, opener):
            self.state.ends.note(opener, self)
            self.advance()
