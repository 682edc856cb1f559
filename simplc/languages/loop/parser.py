"""The grammar of LOOP's classic notation, with one method for each rule.

Where the text does not fit a rule, the rule calls `mistakes` or `recovery`. These report the error,
and either read on or raise `Unparsable`, after which parsing goes on with the next statement.
"""

from simplc.languages.loop import mistakes, recovery, syntax
from simplc.languages.loop.lexer import NUMBER, STRING, tokenize
from simplc.languages.loop.literals import read_number, read_string
from simplc.languages.loop.recovery import CLOSERS, STATEMENT_ENDS
from simplc.languages.parsing import Cursor, Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, NAME, NEWLINE, Token


def parse(report: Report) -> syntax.Module:
    return Parser(report).module()


class Parser(Cursor):
    def __init__(self, report: Report) -> None:
        super().__init__(tokenize(report), report)
        self.state = recovery.State()
        self._procedures: list[syntax.Procedure] = []

    # module = statements
    def module(self) -> syntax.Module:
        body = self.statements()
        while not self.at(END_OF_FILE):
            recovery.skip_stray_closers(self)
            body += self.statements()
        return syntax.Module(body, self._procedures, self.state.doubtful)

    # statements = [statement] {(";" | newline) [statement]}
    def statements(self, opening: Token | None = None) -> list[syntax.Statement]:
        statements = []
        while not self.at(END_OF_FILE, *CLOSERS):
            if self.accept(NEWLINE) or self.accept(";"):
                continue
            if opening:
                recovery.watch_indentation(self, opening)
            try:
                statements.append(self._statement())
                if not self.at(*STATEMENT_ENDS):
                    mistakes.missing_separator(self)
            except Unparsable:
                recovery.skip_statement(self)
        return statements

    # statement = update | print | for | def | call
    def _statement(self) -> syntax.Statement:
        kind = self.token.kind
        if kind in ("stz", "inc"):
            return self._update()
        if kind == "println":
            return self._print()
        if kind == "for":
            return self.for_()
        if kind == "def":
            return self.def_()
        if kind == NAME and not mistakes.at_wrong_keyword(self):
            return self._call()
        return mistakes.read_other_statement(self)

    # update = ("stz" | "inc") name
    def _update(self) -> syntax.Update:
        keyword = self.advance()
        if not self.at(NAME):
            mistakes.missing_target(self, keyword)
        target = self._variable()
        if self.at(NAME, NUMBER):
            mistakes.second_target(self, keyword, target)
        return syntax.Update(keyword, target)

    # print = "println" {operand | string}
    def _print(self) -> syntax.Print:
        keyword, items = self.advance(), list[syntax.Item]()
        while self.at(NAME, NUMBER, STRING):
            items.append(read_string(self) if self.at(STRING) else self._operand())
        if self.token.text in ("(", ",", "+"):
            mistakes.punctuated_items(self, keyword)
        return syntax.Print(items, keyword)

    # call = name {operand}
    def _call(self) -> syntax.Call:
        call = syntax.Call(self.advance(), [])
        while self.at(NAME, NUMBER):
            call.args.append(self._operand())
        if not self.at(*STATEMENT_ENDS):
            mistakes.unfinished_call(self, call)
        return call

    # for = "for" operand body
    def for_(self) -> syntax.For:
        keyword = self.advance()
        if not self.at(NAME, NUMBER):
            return mistakes.read_for_without_count(self, keyword)
        return syntax.For(keyword, self._operand(), self.body(mistakes.FOR_FORM), self.previous)

    # def = "def" name {name} body
    def def_(self) -> syntax.Procedure:
        keyword, procedure = self.advance(), syntax.Procedure(self.token, [], [])
        self._procedures.append(procedure)
        self.state.defined.add(procedure.name.text)
        is_named = self.accept(NAME)
        while self.at(NAME):
            procedure.params.append(self._variable())
        if is_named and not recovery.at_parenthesised_header(self) and self.reach_body():
            procedure.body = self.body(mistakes.DEF_FORM)
        else:
            procedure.body = mistakes.read_rest_of_def(self, procedure.name)
        procedure.span = Span(keyword.start, self.previous.end)
        return procedure

    # body = {newline} "(" statements ")"
    def body(self, form: str) -> list[syntax.Statement]:
        """`form` is the help for a mistake here."""
        if not self.reach_body():
            return mistakes.read_body_without_opening(self, form)
        with self.nested:
            opening = self.advance()
            statements = self.statements(opening)
        recovery.watch_indentation(self, opening)
        if opening.kind != "(" or not self.accept(")"):
            mistakes.wrong_brackets(self, opening, form)
        return statements

    def reach_body(self) -> bool:
        """Passes any line breaks before a body. Returns whether one starts here."""
        while self.at(NEWLINE) and self.peek().kind in (NEWLINE, *recovery.OPENERS):
            self.advance()
        return self.at(*recovery.OPENERS)

    # operand = name | number
    def _operand(self) -> syntax.Operand:
        return self._variable() if self.at(NAME) else read_number(self)

    def _variable(self) -> syntax.Variable:
        name = self.advance()
        return syntax.Variable(name.start, name.end, name.text)
