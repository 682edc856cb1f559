"""The grammar of the textbook notation, with one method for each rule.

The lexer gives all spellings of a sign or a keyword one kind, so a new spelling needs no new rule.

Where the text does not fit a rule, the rule calls `mistakes` or `recovery`. These report the error,
and either read on or raise `Unparsable`, after which parsing goes on with the next statement.
"""

from collections.abc import Callable
from typing import TypeVar

from simplc.languages.loop import syntax
from simplc.languages.loop.lexer import NUMBER, STRING
from simplc.languages.loop.literals import read_number, read_string
from simplc.languages.loop.syntax import Expression
from simplc.languages.loop.textbook import lexer, mistakes, recovery
from simplc.languages.loop.textbook.lexer import ASSIGNMENTS, CLOSERS, COMPARISONS, Spellings
from simplc.languages.parsing import DEPTH_CHANGES, Cursor, Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, NAME, Token

_Node = TypeVar("_Node")

_UNREADABLE = syntax.Number(0, 0, 0)  # stands for a count or a condition that has an error


def parse(report: Report, allows_while: bool) -> syntax.Module:
    return Parser(report, allows_while).module()


class Parser(Cursor):
    def __init__(self, report: Report, allows_while: bool) -> None:
        super().__init__(lexer.tokenize(report), report)
        self.variables, self.programs = Spellings(), Spellings()  # a prompt sets earlier ones
        self.state = recovery.State()
        self.is_cut_short = False
        """Whether the first error is that the text ends within a block."""
        self._module = syntax.Module([], [], set(), is_textbook=True, allows_while=allows_while)

    # module = statements
    def module(self) -> syntax.Module:
        self._module.body = self._statements()
        while not self.at(END_OF_FILE):
            recovery.skip_stray_closer(self)
            self._module.body += self._statements()
        return self._module

    # statements = {statement | ";"}
    def _statements(self) -> list[syntax.Statement]:
        statements: list[syntax.Statement] = []
        while True:
            if self.at(NAME) and self.peek().kind not in ASSIGNMENTS:
                mistakes.respell_keyword(self)
            if self.at(*CLOSERS) and self.peek().kind != ":=":
                return statements
            if self.accept(";"):
                continue
            recovery.watch_indentation(self)
            first = self.token
            try:
                statements.append(self._statement())
            except Unparsable:
                recovery.skip_statement(self, first)

    # statement = assignment | loop | while | if | print | definition
    def _statement(self) -> syntax.Statement:
        if self.at(NAME):
            return self._assignment()
        if self.peek().kind != ":=":  # or else a keyword is used as a variable
            match self.token.kind:
                case "LOOP":
                    return self._loop()
                case "WHILE":
                    return self._while()
                case "IF":
                    return self._if()
                case "PRINT":
                    return self._print()
                case "PROGRAM":
                    return self._definition()
        raise mistakes.missing_statement(self)

    # assignment = name (":=" | "=") (input | expression)
    def _assignment(self) -> syntax.Assignment:
        if self.peek().kind not in ASSIGNMENTS or self.peek().text == "==":
            mistakes.wrong_assignment(self)
        target = self._variable()
        self.advance()
        value = self._input() if self.at("INPUT") else self.expression()
        return syntax.Assignment(target.start, self.previous.end, target, value)

    # input = "INPUT" list(item)
    def _input(self) -> syntax.Input:
        keyword, prompt = self.advance(), self._list(self._item)
        return syntax.Input(keyword.start, self.previous.end, prompt)

    # print = "PRINT" list(item)
    def _print(self) -> syntax.Print:
        keyword = self.advance()
        return syntax.Print(self._list(self._item), keyword)

    # loop = "LOOP" expression ["DO"] body
    def _loop(self) -> syntax.For:
        keyword = self.advance()
        count = self._header(self.expression, "DO") or _UNREADABLE
        return syntax.For(keyword, count, self._body(keyword), self.previous)

    # while = "WHILE" condition ["DO"] body
    def _while(self) -> syntax.While:
        keyword = self.advance()
        if not self._module.allows_while:
            mistakes.report_while(self, keyword)
        condition = self._header(self._condition, "DO") or _UNREADABLE
        return syntax.While(keyword, condition, self._body(keyword), self.previous)

    # if = "IF" condition "THEN" statements ("END" | "ELSE" body)
    def _if(self) -> syntax.If:
        keyword = self.advance()
        condition = self._header(self._condition, "THEN") or _UNREADABLE
        then_word, body = self.previous, self._block(keyword)
        if not self.at("ELSE"):
            self._end(keyword)
            return syntax.If(keyword, condition, body, then_word, None, [])
        recovery.watch_indentation(self, keyword)
        return syntax.If(keyword, condition, body, then_word, self.advance(), self._body(keyword))

    # definition = "PROGRAM" signature ["DO"] body
    def _definition(self) -> syntax.Procedure:
        keyword = self.advance()
        if self.state.open_blocks:
            mistakes.report_inner_definition(self, keyword)
        procedure = syntax.Procedure(self.token, [], [], by_value=True)
        self._module.procedures.append(procedure)
        outer, self.variables = self.variables, Spellings()
        if not self._header(lambda: self._signature(procedure), "DO"):
            self._module.doubtful.add(procedure.name.text)
        procedure.body = self._body(keyword)
        procedure.span = Span(keyword.start, self.previous.end)
        self.variables = outer
        return procedure

    # signature = name list(name)
    def _signature(self, procedure: syntax.Procedure) -> syntax.Procedure:
        if not self.at(NAME, *lexer.SOFT_KEYWORDS):
            raise recovery.unexpected(self, "the name of the PROGRAM")
        name = self.advance()
        name.kind, name.text = NAME, self.programs.add(name.text)
        procedure.params = self._list(self._variable)
        return procedure

    def _header(self, rule: Callable[[], _Node], word: str) -> _Node | None:
        """Reads `rule`, and the `word` that introduces the body. Returns None after an error."""
        try:
            found = rule()
            if not self.accept(word):
                mistakes.check_start_of_body(self, word)
        except Unparsable:
            recovery.skip_header(self)
            return None
        return found

    # body = statements "END"
    def _body(self, keyword: Token) -> list[syntax.Statement]:
        statements = self._block(keyword)
        while recovery.accept_stray_else(self):
            statements += self._block(keyword)
        self._end(keyword)
        return statements

    def _block(self, keyword: Token) -> list[syntax.Statement]:
        with self.nested:
            self.state.open_blocks.append(keyword)
            statements = self._statements()
            self.state.open_blocks.pop()
        return statements

    def _end(self, keyword: Token) -> None:
        if not self.at("END"):
            recovery.missing_end(self, keyword)
            return
        recovery.watch_indentation(self, keyword)
        self.advance()
        if self.at(keyword.kind):
            mistakes.skip_keyword_after_end(self)

    # condition = "(" condition ")" | expression comparison expression
    def _condition(self, parentheses: int | None = None) -> syntax.Chain:
        if parentheses is None:
            parentheses = self._parentheses_round_condition()
        if parentheses:
            return self._parenthesised(lambda: self._condition(parentheses - 1))
        start, left = self.token.start, self.expression()
        if not self.at(*COMPARISONS):
            mistakes.wrong_comparison(self)
        operator, right = self.advance(), self.expression()
        if self.at(*COMPARISONS):
            mistakes.second_comparison(self)
        return syntax.Chain(start, self.previous.end, [left, right], [operator])

    def _parentheses_round_condition(self) -> int:
        """How many of those that open here are still open at the comparison."""
        distance = depth = still_open = self.distance_past(("(",))
        while still_open and (kind := self.peek(distance).kind) not in COMPARISONS:
            if kind in (END_OF_FILE, ":=", *lexer.KEYWORDS):
                return 0
            depth += DEPTH_CHANGES.get(kind, 0)
            distance, still_open = distance + 1, min(still_open, depth)
        return still_open

    # expression = term {("+" | "-") term}
    def expression(self) -> Expression:
        return self._chain(self._term, ("+", "-"))

    # term = operand {("*" | "DIV" | "MOD") operand}
    def _term(self) -> Expression:
        return self._chain(self._operand, ("*", "DIV", "MOD"))

    def _chain(self, rule: Callable[[], Expression], signs: tuple[str, ...]) -> Expression:
        start, operands, operators = self.token.start, [rule()], []
        while self.token.kind in signs or mistakes.respell_sign(self, signs):
            operators.append(self.advance())
            operands.append(rule())
        if not operators:
            return operands[0]
        return syntax.Chain(start, self.previous.end, operands, operators)

    # operand = number | call | name | "(" expression ")"
    def _operand(self) -> Expression:
        if self.at(NUMBER):
            if self.peek().start == self.token.end:
                mistakes.check_product(self)
            return read_number(self)
        if self.peek().kind == "(" and (self.at(NAME) or self._at_soft_keyword_as_name()):
            return self._call()
        if self.at(NAME) and not (self.peek().kind == ":=" and self.starts_line()):
            return self._variable()
        if self.at("("):
            return self._parenthesised(self.expression)
        raise mistakes.missing_operand(self)

    def _at_soft_keyword_as_name(self) -> bool:
        """At the start of a line, an `IF` that no PROGRAM is named for begins a statement."""
        if self.at("IF", "THEN", "ELSE") and self.token.text not in self.programs:
            return self.previous.kind in ("(", ",") or not self.starts_line()
        return self.at(*lexer.SOFT_KEYWORDS)

    # call = name list(expression)
    def _call(self) -> syntax.Application:
        callee = self.advance()
        callee.text = self.programs.usual(callee.text)
        args = self._list(self.expression)
        return syntax.Application(callee.start, self.previous.end, callee, args)

    # item = string | expression
    def _item(self) -> syntax.Item:
        if not self.at(STRING):
            return self.expression()
        string = read_string(self)
        if self.at("+"):
            mistakes.respell_plus_as_comma(self)
        return string

    # list(rule) = "(" [rule {"," rule}] ")"
    def _list(self, rule: Callable[[], _Node]) -> list[_Node]:
        def items() -> list[_Node]:
            found = [] if self.at(")") else [rule()]
            while self.accept(",") or mistakes.lacks_comma(self):
                found.append(rule())
            return found

        if not self.at("("):
            raise recovery.unexpected(self, f"`(` after `{self.previous.text}`")
        return self._parenthesised(items)

    def _parenthesised(self, rule: Callable[[], _Node]) -> _Node:
        with self.nested:
            self.advance()
            inner = rule()
        if not self.accept(")"):
            raise mistakes.missing_parenthesis(self)
        return inner

    def _variable(self) -> syntax.Variable:
        if not self.at(NAME):
            raise recovery.unexpected(self, "a variable")
        name = self.advance()
        return syntax.Variable(name.start, name.end, self.variables.add(name.text))
