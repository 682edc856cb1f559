"""Parses SimpLang's files and functions. `expressions.py` parses their bodies."""

from functools import cached_property

from simplc.languages.fixes import Fix, delete, insert, remove, replace
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, NAME, Token, report_foreign_comment
from simplc.languages.simplang import syntax
from simplc.languages.simplang.ends import Opener
from simplc.languages.simplang.expressions import ExpressionParser, NotAnExpression
from simplc.languages.simplang.lexer import INTEGER, KEYWORDS, tokenize
from simplc.languages.simplang.operators import LEVELS
from simplc.languages.simplang.recovery import OPERAND_STARTS
from simplc.languages.simplang.vocabulary import DECLARERS, resembles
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
        elif self._at_expression() and not self.at_lisp_definition():
            self._bare_expression(module)
        while not self.at(END_OF_FILE):
            if self._at_foreign_comment():
                self._skip_foreign_comment()
            elif self._at_equations():
                module.functions.append(self._equations())
            elif self.at("let") or self.at_definition() or self.at_header():
                module.functions.append(self._function())
            elif self.at_lisp_definition():
                self._lisp_definition()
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
        if marker == ";" and self.peek().start == self.token.end and self.peek().kind == ";":
            marker = ";;"
        report_foreign_comment(self.skip(), self.report, marker)
        while not (self.at(END_OF_FILE) or self.starts_line()):
            self.skip()

    def _at_expression(self) -> bool:
        return not (
            self.at(END_OF_FILE) or self.at_definition() or self.at_header() or self.at_equation()
        )

    def _lisp_definition(self) -> None:
        if not self.prefix_form():
            message = f"SimpLang has no `({self.peek().text} ...)` as Lisp has"
            self.report.error(self.skip(), message, _FORM)
            while not (self.at(END_OF_FILE) or self.report.position(self.token)[1] == 1):
                self.skipped_functions.add(self.skip().text)
        self.lost = True  # a call of it may well follow

    def _at_equations(self) -> bool:
        """Whether a function starts here that has no `let`, or has patterns or guards."""
        if not self.at_definition():
            return self.at_equation() and not resembles(self.token, "let")
        distance = 2
        while self.peek(distance).kind in (NAME, INTEGER):
            distance += 1
        has_pattern = any(self.peek(each).kind == INTEGER for each in range(2, distance))
        return self.peek(distance).kind == "|" or (has_pattern and self.peek(distance).kind == "=")

    def _equations(self) -> syntax.Function:
        from simplc.languages.simplang.habits import equations

        self.start_function()
        name, params, body = equations.read(self)
        return self._finish(name, params, body)

    def _bare_expression(self, module: syntax.Module) -> None:
        name = Token(self.token.start, self.token.end, NAME, "main")
        try:
            module.functions.append(self._finish(name, [], self.expression()))
            module.is_expression = True
        except NotAnExpression as surprise:
            name, body = surprise.binding.name, surprise.binding.value
            self._report_no_parameters(name, name.end)
            self.accept("end")
            module.functions.append(self._finish(name, [], body))
        if module.is_expression and not self.at(END_OF_FILE):
            self._skip_between_functions(module)

    # function = "let" name name {name} "=" expression "end"
    def _function(self) -> syntax.Function:
        self.start_function()
        start = self.token
        name = self._function_name()
        params, surplus = self._parameters()
        self.variables = {param.text for param in params}
        self.arities[name.text] = len(params)
        header = " ".join(["let", name.text, *([param.text for param in params] or "_"), "="])
        if name.text and not self.lost and self._at_statements(start):
            return self._finish(name, params, self.statements().function(start, header))
        self._report_header(start, name, params, surplus, header)
        self.expect("=", _FORM)
        body = self.expression()
        if params:
            self.expect_end(Opener(start, f"the function {quote(name.text)}"))
        elif not self.accept("end"):
            self.abandon_function()
        return self._finish(name, params, body)

    def _finish(self, name: Token, params: list[Token], body: syntax.Expression) -> syntax.Function:
        binders, self.binders = self.binders, []
        garbled = self.lost or self.misnested
        span = Span(self.function_start.start, self.previous.end)
        return syntax.Function(
            name, params, body, binders, self.skipped_names, garbled, span, self.calls
        )

    def _at_statements(self, start: Token) -> bool:
        """Whether the body that follows a header is C's or Python's."""
        if self.at(":"):
            return start.kind != "let" or self.peek().text == "return"
        return self.at("{") or (self.at("=") and self.peek().kind == "{")

    def _function_name(self) -> Token:
        if self.at("let") or resembles(self.token, "let") or self.at_definition():
            self.advance()
        if self.token.text == "rec" and self._is_let_rec():
            fix = Fix("drop `rec`: any function may call itself", delete(self.token))
            self.report.error(self.advance(), "SimpLang has no `let rec`", fix)
        if self.token.kind in KEYWORDS and self.peek().kind == NAME:
            self.report_keyword_as_name()
            self.skipped_functions.add(self.peek().text)
        elif not self.at(NAME):
            self.unexpected("the name of a function", _FORM)
            self.abandon_function()
            return Token(self.previous.start, self.previous.end, NAME, "")
        return self.advance()

    def _is_let_rec(self) -> bool:
        """`let rec f x` may define `rec`, but not twice, and then it does not define `f`."""
        name = self.peek()
        if name.kind != NAME or self.peek(2).kind not in (NAME, "("):
            return False
        defined, applied = self._uses_of_names
        return defined.count("rec") > 1 or (name.text in applied and name.text not in defined)

    @cached_property
    def _uses_of_names(self) -> tuple[list[str], set[str]]:
        """The names of all the functions, and the names to which something seems to be passed."""
        defined, applied, in_header = [], set(), False
        tokens = [*tokenize(Report(self.report.source))]
        for first, second, third in zip(tokens, tokens[1:], tokens[2:], strict=False):
            in_header = first.kind == "let" or (in_header and second.kind == NAME)
            if first.kind == "let" and third.kind != "=":
                defined.append(second.text)
            elif third.kind == "(" or (third.kind in (NAME, INTEGER) and not in_header):
                applied.add(second.text)
        return defined, applied

    def _parameters(self) -> tuple[list[Token], list[Token]]:
        """Their names, and what other languages write round those."""
        count = self.names_ahead()
        complete = count > 0 and self.peek(count).kind == "="
        params: list[Token] = []
        surplus: list[Token] = []
        # If the `=` is missing, the body most likely starts on the next line.
        while complete or not self.starts_line():
            is_type = self.token.text in DECLARERS and self.peek().kind == NAME
            if surplus and (is_type or self.token.text == "void"):
                surplus.append(self.skip())
            elif self.at(NAME):
                params.append(self.advance())
            elif self.at("(", ")", ","):
                surplus.append(self.skip())
            elif self._at_annotation():
                surplus += [self.skip(), self.skip()]
            else:
                break
        if self._report_bad_parameter():
            self.abandon_function()
            return [], []
        return params, surplus

    def _report_header(
        self, start: Token, name: Token, params: list[Token], surplus: list[Token], header: str
    ) -> None:
        if start.kind != "let":
            edit = insert(start.start, "let ") if start is name else replace(start, "let")
            self.report.error(start, f"expected `let`, found {quote(start.text)}", Fix(_FORM, edit))
        if not params and name.text and not self.lost:
            self._report_no_parameters(name, self.previous.end)
        elif surplus:
            typed = any(token.kind == NAME for token in surplus)
            edit = (name.end, self.previous.end, "".join(f" {param.text}" for param in params))
            message = f"parameters take no {'types' if typed else 'parentheses or commas'}"
            self.report.error(surplus[0], message, Fix(f"write {quote(header)}", edit))

    def _at_annotation(self) -> bool:
        is_typed = self.at(":", "->") and self.peek().kind == NAME
        return is_typed and self.peek(2).kind in ("=", ")", ",", ":", "{")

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

    def _report_no_parameters(self, name: Token, header_end: int) -> None:
        self.lost, self.arities[name.text] = True, 0
        help = f"add one, and pass it anything: {quote(f'let {name.text} _ = ... end')}"
        self.report.error(
            name,
            f"the function {quote(name.text)} needs at least one parameter",
            Fix(help, (name.end, header_end, " _")),
        )

    def _skip_between_functions(self, module: syntax.Module) -> None:
        if self.lost:
            pass  # most likely the rest of a function that seemed to end early
        elif self.at(";"):
            self.skip_semicolons()
            return
        elif self.at("end"):
            self.complain(self.token, "this `end` has nothing to close", remove(self.token))
        elif self.at_definition() or (
            self.token.kind in OPERAND_STARTS and not module.is_expression
        ):
            help = "a file holds either functions, of which `main` is run, or one bare expression"
            self.complain(self.token, "functions and a bare expression cannot share a file", help)
        else:
            self.unexpected(
                "the end of the file" if module.is_expression else "`let` to start a function"
            )
        while not (self.at(END_OF_FILE) or self.at_definition() or self.at_lisp_definition()):
            self.skip()
            if (
                self.starts_line()
                and self.at_equation()
                and not self.report.indentation(self.token)
            ):
                break
