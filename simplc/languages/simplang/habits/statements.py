"""Blocks of statements, as C and Python have them: `if`s, assignments, and at last a `return`."""

from simplc.languages.fixes import Edit, Fix, delete, insert, replace
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Span
from simplc.languages.scanning import NAME, Token
from simplc.languages.simplang import syntax
from simplc.languages.simplang.calls import CallParser
from simplc.languages.simplang.recovery import OPERAND_STARTS
from simplc.languages.simplang.vocabulary import DECLARERS, ELSE_IFS, FOREIGN_WORDS
from simplc.languages.wording import quote

_ADVICE = "a body is one expression, whose `if A then B else C end` and `let A = B in C end` nest"
_UPDATES = {"=": "= ", "+=": "= {} + ", "-=": "= {} + -", "*=": "= {} * "}


class Statements:
    """Reads one foreign construct, which gets one error."""

    def __init__(self, parser: CallParser) -> None:
        self._parser = parser
        self._start = parser.token
        self._edits: list[Edit] = []
        self._habits: dict[str, Token] = {}
        self._advice = _ADVICE

    def function(self, start: Token, header: str) -> syntax.Expression:
        """The body of the function that `start` began, whose header should have been `header`."""
        parser, self._start = self._parser, start
        if start.kind != "let":
            self._habits[quote(start.text)] = start
        self._edits.append(replace(Span(start.start, parser.previous.end), header))
        try:
            if parser.at(":", "="):
                self._edits.append(delete(parser.advance()))
            body = self._branch()
            if not parser.accept("end"):
                self._close(start)
        except Unparsable:
            return self._give_up()
        return self._report(body)

    def block(self) -> syntax.Expression:
        """Braces where an operand should be."""
        try:
            body = self._branch()
        except Unparsable:
            return self._give_up()
        if isinstance(body, syntax.Chain) and self._start.start > 0:
            self._edits = [e for e in self._edits if e[0] != self._start.start]
            self._edits[-1:] = [replace(self._start, "("), replace(self._parser.previous, ")")]
        return self._report(body)

    def rest_of_if(self, keyword: Token, condition: syntax.Expression) -> syntax.Expression:
        self._start = keyword
        try:
            return self._report(self._arms(keyword, condition))
        except Unparsable:
            return self._give_up()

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
            return self._arms(first, parser.enclosed("then"))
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
        if parser.token.kind not in OPERAND_STARTS or parser.at_next_function():
            raise Unparsable
        value = parser.enclosed(";")
        if parser.at(";"):
            self._drop("semicolons")
        return value

    def _binding(self, first: Token) -> syntax.Expression:
        parser = self._parser
        self._habits.setdefault("assignment", first)
        name, operator = parser.advance(), parser.advance()
        value = parser.enclosed(";")
        if operator.kind != "=":
            wrapped = isinstance(value, syntax.Chain)
            opening = _UPDATES[operator.kind].format(name.text) + "(" * wrapped
            self._edits.append((operator.start, value.start, opening))
            self._edits += [insert(value.end, ")")] * wrapped
        semicolon = parser.accept(";")
        self._edits.append(replace(semicolon or parser.gap(), " in"))
        parser.variables.add(name.text)
        with parser.nested:
            body = self._sequence()
        self._close(first)
        keyword = Token(first.start, first.end, "let", "let")
        return syntax.Let(first.start, body.end, keyword, [syntax.Binding(name, value)], body)

    def _arms(self, keyword: Token, condition: syntax.Expression) -> syntax.If:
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
                otherwise: syntax.Expression = self._arms(word, parser.enclosed("then"))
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
        self._edits.append(self._parser.closing(opener))

    def _report(self, value: syntax.Expression) -> syntax.Expression:
        parser = self._parser
        whole = Span(self._start.start, parser.previous.end)
        text = parser.report.mended(whole, self._edits)
        shown = quote(text, whole=True)
        self._complain(
            Fix(_ADVICE if shown.endswith("...`") else f"write {shown}", replace(whole, text))
        )
        value.start, value.end = whole.start, whole.end
        return value

    def _give_up(self) -> syntax.Expression:
        self._complain(self._advice)
        self._parser.abandon_function()
        return syntax.Invalid(self._start.start, self._start.start)

    def _complain(self, help: Fix | str) -> None:
        *others, last = [*self._habits] or ["statements"]
        message = "SimpLang has no " + " or ".join(filter(None, [", ".join(others), last]))
        self._parser.report.error(next(iter(self._habits.values()), self._start), message, help)
