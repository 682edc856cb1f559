"""Parses LOOP's classic notation. After an error it goes on with the next statement."""

import re

from simplc.languages.fixes import Fix, Help, delete, first_that_works, insert, replace, write
from simplc.languages.loop import habits, syntax
from simplc.languages.loop.lexer import KEYWORDS, NUMBER, STRING, number_value
from simplc.languages.loop.notation import MIXED
from simplc.languages.loop.recovery import CLOSERS, OPENERS, STATEMENT_ENDS, RecoveringCursor
from simplc.languages.loop.strings import string_value
from simplc.languages.loop.vocabulary import DEFINERS, advice_on
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import (
    END_OF_FILE,
    NAME,
    NEWLINE,
    Token,
    report_foreign_comment,
)
from simplc.languages.wording import closest, quote

_ASSIGNMENTS = ("=", ":=", "<-", "+=", "-=", "*=", "++", "--")
_FOR_FORM = "a loop is written `for COUNT (BODY)`"
_DEF_FORM = "a procedure is written `def NAME PARAMETERS (BODY)`"


def parse(report: Report) -> syntax.Module:
    return _Parser(report).module()


class _Parser(RecoveringCursor):
    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self._procedures: list[syntax.Procedure] = []
        self._defined: set[str] = set()

    def module(self) -> syntax.Module:
        body = self._statements(None)
        while not self.at(END_OF_FILE):
            self.skip_stray_closers()
            body += self._statements(None)
        return syntax.Module(body, self._procedures, self.doubtful)

    # statements = [statement] {(";" | newline) [statement]}
    def _statements(self, opening: Token | None) -> list[syntax.Statement]:
        statements = []
        while not self.at(END_OF_FILE, *CLOSERS):
            if self.accept(NEWLINE) or self.accept(";"):
                continue
            if opening:
                self.watch_indentation(opening)
            try:
                statements.append(self._statement())
                self._end_statement()
            except Unparsable:
                self.skip_statement()
        return statements

    # statement = ("stz" | "inc") name | "println" {operand | string} | name {operand} | for | def
    def _statement(self) -> syntax.Statement:
        kind = self._intended_kind()
        if kind in ("stz", "inc"):
            return self._update()
        if kind == "for":
            return self._for()
        if kind == "def":
            start, procedure = self.token.start, self._procedure()
            procedure.span = Span(start, self.previous.end)
            return procedure
        if kind == "println":
            return self._print()
        if kind == NAME:
            return self._call()
        if kind in ("--", "%"):
            report_foreign_comment(self.token, self.report)
            while not self.at(NEWLINE, END_OF_FILE):
                self.skip()
            raise Unparsable
        if (
            kind == "("
            and self.previous.kind in ("start of file", NEWLINE)
            and (self.peek().kind in KEYWORDS or self.peek().text in self._defined)
        ):
            return self._prefix_form()
        help = "a statement starts with `stz`, `inc`, `for`, `def`, `println` or a procedure's name"
        raise self.unexpected("a statement", help)

    def _prefix_form(self) -> syntax.Statement:
        """`(inc x)`, as in Lisp."""
        with self.nested:
            opening = self.advance()
            self.report.error(
                opening, "a statement takes no parentheses of its own, only a body does"
            )
            body = self._statements(None)
        if closing := self.accept(")"):
            self.report.advise(opening, Fix("remove them", delete(opening), delete(closing)))
        return syntax.For(opening, syntax.Number(0, 0, 1), body, self.previous)

    def _intended_kind(self) -> str:
        """The kind of the current token, or the keyword that it misspells, which is reported."""
        if not self.at(NAME) or self.token.text in self._defined:
            return self.token.kind
        length = 1
        while self.peek(length).kind in (NAME, NUMBER):
            length += 1
        if length == 1 or self.peek(length).kind != "(":
            return NAME
        # No call is followed by a body.
        word, advice = self.token.text, advice_on(self.token)
        if word == "let":
            last = self.peek() if self.peek().text == "rec" else self.token
            fix = Fix(_DEF_FORM, (self.token.start, last.end, "def"))
            self.report.error(
                self.token, f"LOOP has no `{'let rec' if last.text == 'rec' else 'let'}`", fix
            )
            if last is not self.token:
                self.advance()
            return "def"
        keyword = closest(word, ["for", "def"])
        if keyword:
            self.report_misspelt(self.token, keyword)
            return keyword
        if advice:
            self.report.error(self.token, f"LOOP has no {quote(word)}", advice)
            return "def" if word.lower() in DEFINERS else "for"
        self.doubtful.add(word)
        help = f"{_DEF_FORM}, and {_FOR_FORM}"
        self.report.error(self.token, f"{quote(word)} has a body, but no `def` or `for`", help)
        raise Unparsable

    def _update(self) -> syntax.Update:
        keyword = self.advance()
        form: Help = f"write `{keyword.kind} NAME`"
        if self.at("(") and self.peek(2).kind == ")":
            form = habits.without_punctuation(keyword, keyword.text, self.report)
        if not self.at(NAME):
            raise self.unexpected(f"a variable after `{keyword.kind}`", form)
        target = self._variable()
        if self.at(NAME, NUMBER):
            advice = f"write one `{keyword.kind}` for each, with `;` between them"
            help = Fix(advice, insert(target.end, f"; {keyword.text}"))
            if self.at(NUMBER):
                adding = f"for {self.token.text} (inc {target.name})"
                text = adding if keyword.kind == "inc" else f"stz {target.name}; {adding}"
                help = write(Span(keyword.start, self.token.end), text, "to add more than 1, write")
            elif self.peek().kind in (NAME, NUMBER):
                advice = "if another statement starts here, put `;` before it"
                help = Fix(advice, insert(target.end, ";"))
            message = f"`{keyword.kind}` takes one variable and nothing else"
            self.report.error(self.token, message, help)
            raise Unparsable
        return syntax.Update(keyword, target)

    def _print(self) -> syntax.Print:
        keyword = self.advance()
        items: list[syntax.Item] = []
        while self.at(NAME, NUMBER, STRING):
            if token := self.accept(STRING):
                value = string_value(token, self.report)
                items.append(syntax.String(token.start, token.end, value))
            else:
                items.append(self._operand())
        if self.token.text in ("(", ",", "+"):
            message = f"`println` takes its items without {self.found()}"
            self.report.error(
                self.token, message, habits.without_punctuation(keyword, "println", self.report)
            )
            raise Unparsable
        return syntax.Print(items, keyword)

    def _call(self) -> syntax.Call:
        call = syntax.Call(self.advance(), [])
        if self.token.text in _ASSIGNMENTS:
            help = habits.for_assignment(call.callee, self.report)
            message = f"LOOP has no {self.found()}"
            if self.token.text in ("=", ":="):
                message = f"{MIXED}: {self.found()} does not go with `stz`, `inc` and `for`"
            self.report.error(self.token, message, help)
            raise Unparsable
        while self.at(NAME, NUMBER):
            call.args.append(self._operand())
        if self.at(*STATEMENT_ENDS, *KEYWORDS):
            call.guessed = self.at(*KEYWORDS)
            return call
        self._report_broken_call(call.callee)
        raise Unparsable

    def _report_broken_call(self, callee: Token) -> None:
        name = callee.text
        unknown = name not in self._defined
        if unknown and closest(name, ["println"]):
            self.report_misspelt(callee, "println")
        elif unknown and advice_on(callee):
            self.report.error(callee, f"LOOP has no {quote(name)}", advice_on(callee))
        elif self.at(STRING):
            self.report.error(self.token, "a procedure cannot take a string", "only `println` does")
        elif self.token.text in ("(", ","):
            help = habits.without_punctuation(callee, name, self.report)
            self.report.error(self.token, "arguments take no parentheses or commas", help)
        else:
            self.unexpected("a variable or a number")

    # for = "for" operand body
    def _for(self) -> syntax.For:
        keyword = self.advance()
        if self.at(NAME, NUMBER):
            return syntax.For(keyword, self._operand(), self._body(_FOR_FORM), self.previous)
        help: Help = _FOR_FORM
        if self.at_parenthesised_header() and self.peek(2).kind == ")":
            help = Fix(_FOR_FORM, (keyword.end, self.peek(2).end, f" {self.peek().text}"))
        self.unexpected("a variable or a number after `for`", help)
        body = self._body_after_error(_FOR_FORM)
        return syntax.For(keyword, syntax.Number(0, 0, 0), body, self.previous)

    # def = "def" name {name} body
    def _procedure(self) -> syntax.Procedure:
        self.advance()
        procedure = syntax.Procedure(self.token, [], [])
        self._procedures.append(procedure)
        self._defined.add(procedure.name.text)
        named = self.accept(NAME)
        while self.at(NAME):
            procedure.params.append(self._variable())
        if not named:
            self.unexpected("the name of a procedure", _DEF_FORM)
        elif self.at(",") or self.at_parenthesised_header():
            self._report_punctuated_header(named)
        elif self._reach_body():
            procedure.body = self._body(_DEF_FORM)
            return procedure
        else:
            self.unexpected("a parameter, or `(` and a body", _DEF_FORM)
        if self.at(")") and self.peek().kind in (NAME, "("):
            self.skip()
        self.doubtful.add(procedure.name.text)
        procedure.body = self._body_after_error(_DEF_FORM)
        return procedure

    def _report_punctuated_header(self, name: Token) -> None:
        where = self.token
        self.skip_header()
        header = Span(name.start, self.previous.end)
        text = " ".join(re.findall(r"[\w$]+", self.report.text(header)))
        fix = write(
            header, text + " " * (self.token.start == header.end), "separate them with spaces:"
        )
        self.report.error(where, "parameters take no parentheses or commas", fix)

    # body = {newline} "(" statements ")"
    def _body(self, form: str) -> list[syntax.Statement]:
        if not self._reach_body():
            first = self.token
            self.unexpected("`(` and a body", form)
            body = self._body_after_error(form)
            if first.kind in (NAME, *KEYWORDS) and not body:
                opening_only = Fix(form, insert(first.start, "("))
                both = Fix(form, *opening_only.edits, insert(self.previous.end, ")"))
                self.report.advise(first, first_that_works([both, opening_only]))
            return body
        with self.nested:
            opening = self.advance()
            if opening.kind == "{":
                self.report.error(opening, "a body takes parentheses, not braces", form)
            statements = self._statements(opening)
        if self.at(END_OF_FILE):
            self.report_unclosed(opening)
            return statements
        self.watch_indentation(opening)
        if opening.kind == "{":
            self.report.advise(opening, Fix(form, replace(opening, "("), replace(self.token, ")")))
        elif self.at("}"):
            self.unexpected("`)`", write(self.token, ")"))
        self.advance()
        return statements

    def _reach_body(self) -> bool:
        while self.at(NEWLINE) and self.peek().kind in (NEWLINE, *OPENERS):
            self.advance()
        return self.at(*OPENERS)

    def _body_after_error(self, form: str) -> list[syntax.Statement]:
        self.skip_header()
        if self._reach_body():
            return self._body(form)
        self.missing_openers += 1
        return []

    # operand = name | number
    def _operand(self) -> syntax.Operand:
        if self.at(NAME):
            return self._variable()
        token = self.advance()
        return syntax.Number(token.start, token.end, number_value(token, self.report))

    def _variable(self) -> syntax.Variable:
        token = self.advance()
        return syntax.Variable(token.start, token.end, token.text)

    def _end_statement(self) -> None:
        if self.at(*STATEMENT_ENDS):
            return
        if self.token.text == "else" and self.report.error_count:
            raise Unparsable  # the rest of an `if`, which has been reported
        starts_statement = self.at("println") or self.peek().kind in (NAME, NUMBER)
        if not (self.at(NAME, *KEYWORDS) and starts_statement):
            raise self.unexpected("the end of the statement")
        help = "statements are separated by `;` or by a line break"
        self.report.error(
            self.token,
            f"expected `;` before {self.found()}",
            Fix(help, insert(self.previous.end, ";")),
        )
