"""Parses SimpLang's files and functions. `expressions.py` parses their bodies."""

from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, NAME, Token, report_foreign_comment
from simplc.languages.simplang import syntax
from simplc.languages.simplang.ends import Opener
from simplc.languages.simplang.expressions import ExpressionParser, NotAnExpression
from simplc.languages.simplang.lexer import INTEGER, KEYWORDS
from simplc.languages.simplang.operators import LEVELS
from simplc.languages.simplang.recovery import OPERAND_STARTS
from simplc.languages.simplang.vocabulary import resembles
from simplc.languages.wording import quote

_FORM = "a function is written `let NAME PARAMETERS = BODY end`"


def parse(report: Report) -> syntax.Module:
    return _Parser(report).module()


class _Parser(ExpressionParser):
    # module = function {function} | expression
    def module(self) -> syntax.Module:
        module = syntax.Module([], skipped_names=self.skipped_functions)
        while self._at_foreign_comment():
            self._skip_foreign_comment()
        if self.at(END_OF_FILE) and not self.report.error_count:
            self.report.error(Span(0, 0), "the file holds no program", _FORM)
        elif self._at_expression():
            self._bare_expression(module)
        while not self.at(END_OF_FILE):
            if self._at_foreign_comment():
                self._skip_foreign_comment()
            elif self.at("let") or self.at_definition() or self._at_header():
                module.functions.append(self._function())
            else:
                self._skip_between_functions(module)
        return module

    def _at_foreign_comment(self) -> bool:
        """`--` starts one only if it cannot be a double negation."""
        if self.at("-") and self.report.source.text.startswith("-- ", self.token.start):
            return self.peek(2).kind == NAME and self.peek(3).kind not in (
                *LEVELS,
                "(",
                END_OF_FILE,
            )
        return self.at("%", ";") and self.report.position(self.token)[1] == 1

    def _skip_foreign_comment(self) -> None:
        marker = "--" if self.at("-") else self.token.text
        report_foreign_comment(self.skip(), self.report, marker)
        while not (self.at(END_OF_FILE) or self.starts_line()):
            self.skip()

    def _at_expression(self) -> bool:
        return not (self.at(END_OF_FILE) or self.at_definition() or self._at_header())

    def _at_header(self) -> bool:
        """Whether a function starts here whose `let` is missing."""
        length = self._names_ahead()
        return length > 1 and self.peek(length).kind == "="

    def _names_ahead(self) -> int:
        length = int(self.at(NAME))
        while length and self.peek(length).kind == NAME:
            length += 1
        return length

    def _bare_expression(self, module: syntax.Module) -> None:
        name = Token(self.token.start, self.token.end, NAME, "main")
        try:
            module.functions.append(self._finish(name, [], self.expression()))
            module.is_expression = True
        except NotAnExpression as surprise:
            name, body = surprise.binding.name, surprise.binding.value
            self._report_no_parameters(name)
            self.accept("end")
            module.functions.append(self._finish(name, [], body))
        if module.is_expression and not self.at(END_OF_FILE):
            self._skip_between_functions(module)

    # function = "let" name name {name} "=" expression "end"
    def _function(self) -> syntax.Function:
        self.start_function()
        start = self.token
        name = self._function_name()
        params = self._parameters(name)
        self.variables = {param.text for param in params}
        self.arities[name.text] = len(params)
        self.expect("=", _FORM)
        body = self.expression()
        if params:
            self.expect_end(Opener(start, f"the function {quote(name.text)}"))
        elif not self.accept("end"):
            self.abandon_function()
        return self._finish(name, params, body)

    def _finish(self, name: Token, params: list[Token], body: syntax.Expression) -> syntax.Function:
        binders, self.binders = self.binders, []
        return syntax.Function(name, params, body, binders, self.skipped_names, self.lost)

    def _function_name(self) -> Token:
        if not self.accept("let"):
            self.complain(self.token, f"expected `let`, found {self.found()}", _FORM)
            if resembles(self.token, "let") or self.at_definition():
                self.advance()
        if self.token.kind in KEYWORDS and self.peek().kind == NAME:
            self.report_keyword_as_name()
            self.skipped_functions.add(self.peek().text)
        elif not self.at(NAME):
            self.unexpected("the name of a function", _FORM)
            self.abandon_function()
            return Token(self.previous.start, self.previous.end, NAME, "")
        return self.advance()

    def _parameters(self, name: Token) -> list[Token]:
        count = self._names_ahead()
        complete = count > 0 and self.peek(count).kind == "="
        params: list[Token] = []
        surplus: list[Token] = []
        # If the `=` is missing, the body most likely starts on the next line.
        while complete or not self.starts_line():
            if self.at(NAME):
                params.append(self.advance())
            elif self.at("(", ")", ","):
                surplus.append(self.skip())
            elif self._at_annotation():
                surplus += [self.skip(), self.skip()]
            else:
                break
        if self._report_bad_parameter():
            self.abandon_function()
            return []
        if not params and name.text:
            self._report_no_parameters(name)
        elif surplus:
            typed = any(token.kind == NAME for token in surplus)
            header = quote(" ".join(["let", name.text, *(param.text for param in params), "="]))
            message = f"parameters take no {'types' if typed else 'parentheses or commas'}"
            self.report.error(surplus[0], message, f"write {header}")
        return params

    def _at_annotation(self) -> bool:
        is_typed = self.at(":", "->") and self.peek().kind == NAME
        return is_typed and self.peek(2).kind in ("=", ")", ",", ":")

    def _report_bad_parameter(self) -> bool:
        """Report the current token if it stands in the header where a name should."""
        if self.starts_line() or self.peek().kind not in (NAME, INTEGER, "="):
            return False
        if self.at(INTEGER):
            help = "a function has one definition, which can test its parameters with `if`"
            self.complain(self.token, "a parameter must be a name", help)
        elif self.at(*KEYWORDS):
            self.report_keyword_as_name()
        return self.at(INTEGER, *KEYWORDS)

    def _report_no_parameters(self, name: Token) -> None:
        self.lost = True
        self.report.error(
            name,
            f"the function {quote(name.text)} needs at least one parameter",
            f"add one, even if it is not used: {quote(f'let {name.text} x = ... end')}",
        )

    def _skip_between_functions(self, module: syntax.Module) -> None:
        if self.lost:
            pass  # most likely the rest of a function that seemed to end early
        elif self.at(";"):
            self.complain(self.token, "SimpLang has no semicolons", "remove it")
        elif self.at("end"):
            self.complain(self.token, "this `end` has nothing to close", "remove it")
        elif self.at_definition() or (
            self.token.kind in OPERAND_STARTS and not module.is_expression
        ):
            help = "a file holds either functions, of which `main` is run, or one bare expression"
            self.complain(self.token, "functions and a bare expression cannot share a file", help)
        else:
            self.unexpected(
                "the end of the file" if module.is_expression else "`let` to start a function"
            )
        while not (self.at(END_OF_FILE) or self.at_definition()):
            self.skip()
