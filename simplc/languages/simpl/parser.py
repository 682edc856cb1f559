"""SimpL's grammar, with one method for each rule.

Where the text does not fit a rule, the rule calls `mistakes`, `braces` or `recovery`. These report
the error, and either read on or raise `Unparsable`. A broken statement keeps whatever the checker
can still use.
"""

from simplc.languages.parsing import Cursor, Unparsable
from simplc.languages.report import Report
from simplc.languages.scanning import END_OF_FILE, NAME, NEWLINE, START_OF_FILE, Token
from simplc.languages.simpl import braces, mistakes, recovery, syntax
from simplc.languages.simpl.lexer import ATOMS, LINE_END, NUMBER, TEXT, TYPES, text_value, tokenize
from simplc.languages.simpl.syntax import INFIX_LEVELS, PREFIX_LEVELS, Expression, Statement, Type


def parse(report: Report) -> syntax.Module:
    return Parser(report).program()


class Parser(Cursor):
    def __init__(self, report: Report) -> None:
        super().__init__(tokenize(report), report)
        self.state = recovery.State(self.text)

    # program = {statement}
    def program(self) -> syntax.Module:
        statements = []
        while self.next_line().kind != END_OF_FILE:
            if self.at("}"):
                braces.skip_extra(self)
            else:
                statements.append(self.statement())
        body = syntax.Block(0, len(self.text) + 1, statements)
        return syntax.Module(body, self.state.doubtful, self.state.unnamed)

    # statement = if | while | definition | (return | assignment) newline
    def statement(self) -> Statement:
        first = self.token
        try:
            kind = mistakes.intended_kind(self)
            if kind == "if":
                return self._if()
            if kind == "while":
                return self._while()
            if kind in TYPES:
                return self._definition()
            statement = self._return() if kind == "return" else self._assignment()
            if self.token.kind not in LINE_END:
                recovery.unfinished_line(self)
        except Unparsable:
            return recovery.skip_statement(self, first)
        return statement

    # if = "if" expression body {"elif" expression body} ["else" body]
    def _if(self) -> syntax.If:
        first, arms = self.token, [self._arm()]
        while arms[-1].condition:
            if self.next_line().kind == NAME:
                mistakes.respell_else(self)
            if not self.at("elif", "else"):
                break
            arms.append(self._arm())
        return syntax.If(first.start, first.end, arms)

    # while = "while" expression body
    def _while(self) -> syntax.While:
        keyword, arm = self.token, self._arm()
        assert arm.condition is not None
        return syntax.While(keyword.start, keyword.end, arm.condition, arm.body)

    def _arm(self) -> syntax.Arm:
        """A keyword, a condition unless that keyword is `else`, and a body."""
        keyword = self.advance()
        has_condition = keyword.kind != "else" or mistakes.at_condition_of_else(self)
        try:
            condition = self.expression() if has_condition else None
            if self.token.kind not in LINE_END:
                mistakes.check_end_of_condition(self)
        except Unparsable:
            invalid = syntax.Invalid(keyword.start, keyword.end)
            return syntax.Arm(invalid, recovery.skip_to_block(self, keyword))
        return syntax.Arm(condition, self._body(keyword))

    # return = "return" [expression]
    def _return(self) -> syntax.Return:
        keyword = self.advance()
        is_bare = self.at(*LINE_END, "}") or self.token.text == ";"
        return syntax.Return(keyword.start, keyword.end, None if is_bare else self.expression())

    # definition = type name (function | declaration)
    def _definition(self) -> Statement:
        first, type = self.token, self._type()
        if not self.at(NAME):
            mistakes.missing_defined_name(self)
        name = self._name()
        if self.at("(") or mistakes.lacks_parameters(self, type, name):
            return self._function(first, type, name)
        return self._declaration(first, type, name)

    # type = "Number" | "Text" | "Boolean" | "void"
    def _type(self) -> Type:
        word = self.advance()
        return Type(word.kind) if word.kind in TYPES else mistakes.meant_type(word, self.report)

    # declaration = ["=" assignment] newline
    def _declaration(self, first: Token, type: Type, name: syntax.Name) -> syntax.Declaration:
        value = None
        try:
            value = self._assignment() if self.accept("=") else None
            if self.token.kind not in LINE_END:
                mistakes.unfinished_declaration(self, first)
        except Unparsable:
            recovery.skip_declaration(self, name, has_value=value is not None)
            value = syntax.Invalid(first.start, first.end)
        type = mistakes.storable(type, first, self.report)
        return syntax.Declaration(first.start, self.previous.end, type, name, value)

    # function = parameters body
    def _function(self, first: Token, result: Type, name: syntax.Name) -> syntax.Function:
        try:
            params = self._parameters()
        except Unparsable:
            return recovery.skip_header(self, first, result, name)
        result = mistakes.check_header(self, first, result, params)
        end = self.previous.end
        return syntax.Function(first.start, end, result, name, params, self._body(first))

    # parameters = "(" [parameter {"," parameter}] ")"
    def _parameters(self) -> list[syntax.Declaration]:
        if not self.accept("("):
            mistakes.missing_parameters(self)
        self.state.open_parentheses = 1
        params = [] if self.at(")") or mistakes.skip_void(self) else [self._parameter()]
        while self.accept(","):
            params.append(self._parameter())
        if not self.accept(")"):
            mistakes.unfinished_parameters(self)
        self.state.open_parentheses = 0
        return params

    # parameter = type name
    def _parameter(self) -> syntax.Declaration:
        first = self.token
        if first.kind not in TYPES and mistakes.lacks_type(self):
            return syntax.Declaration(first.start, first.end, Type.UNKNOWN, self._name())
        type, name = mistakes.storable(self._type(), first, self.report), self._name()
        return syntax.Declaration(first.start, name.end, type, name)

    # body = newline block
    def _body(self, header: Token) -> syntax.Block:
        if self.token.kind not in LINE_END or header is self.state.after_stray_block:
            return braces.read_other_body(self, header)
        return self.block(header)

    # block = "{" newline {statement} "}" newline
    def block(self, header: Token, is_excused: bool = False) -> syntax.Block:
        """`header` starts its statement. After an error there, it `is_excused`."""
        with self.nested:
            start, statements = self.previous.end, []
            if self.next_line().kind != "{":
                return braces.read_without_braces(self, header, start, is_excused)
            opening = self.brace(is_excused)
            while self.state.braces_pair and self.next_line().kind not in ("}", END_OF_FILE):
                statements.append(self.statement())
            if self.state.braces_pair and self.at("}"):
                self.brace()
            else:
                braces.read_by_indentation(self, header, opening, statements)
        return syntax.Block(start, self.token.start + 1, statements)

    def brace(self, is_excused: bool = False) -> Token:
        starts_line = self.previous.kind in (NEWLINE, START_OF_FILE)
        brace = self.advance()
        if not (starts_line and self.token.kind in LINE_END):
            braces.report_crowded(self, starts_line, is_excused)
        return brace

    # assignment = {name "="} expression
    def _assignment(self) -> Expression | syntax.Assignment:
        targets = []
        while self.token.kind == NAME and self.peek().kind == "=":
            targets.append(self._name())
            self.advance()
        value = self.expression()
        return syntax.Assignment(targets[0].start, value.end, targets, value) if targets else value

    # expression = operand {infix-operator operand}
    def expression(self, loosest: int = 0) -> Expression:
        """Takes in the operators of the level `loosest`, and all tighter ones."""
        start, left = self.token.start, self._operand(loosest)
        while (level := INFIX_LEVELS.get(self.token.kind, -1)) >= loosest:
            rest = []
            while INFIX_LEVELS.get(self.token.kind) == level:
                operator = self.advance()
                if operator.kind == "^":  # it associates to the right
                    with self.nested:
                        rest.append((operator, self.expression(level)))
                else:
                    rest.append((operator, self.expression(level + 1)))
            left = syntax.Chain(start, self.previous.end, left, rest)
        return left

    # operand = name | call | literal | ("not" | "-") expression | "(" expression ")"
    def _operand(self, loosest: int) -> Expression:
        token = self.token
        if token.kind == NAME:
            name = self._name()
            return self._call(name) if self.token.kind == "(" else name
        if token.kind in ATOMS:
            return self._literal()
        with self.nested:
            if token.kind in PREFIX_LEVELS:
                self.advance()
                operand = self.expression(max(loosest, PREFIX_LEVELS[token.kind]))
                return syntax.Unary(token.start, self.previous.end, token, operand)
            if token.kind != "(":
                mistakes.missing_value(self)
            self._open()
            inner = self.expression()
            self._close("`)`")
            return inner

    # call = name "(" [expression {"," expression}] ")"
    def _call(self, name: syntax.Name) -> syntax.Call:
        with self.nested:
            self._open()
            args = [] if self.at(")") else [self.expression()]
            while self.accept(","):
                args.append(self.expression())
            self._close("`,` or `)`")
        return syntax.Call(name.start, self.previous.end, name, args)

    # literal = number | text | "True" | "False"
    def _literal(self) -> syntax.Literal:
        token = self.advance()
        if token.kind == NUMBER:
            return syntax.Literal(token.start, token.end, Type.NUMBER, float(token.text))
        if token.kind == TEXT:
            return syntax.Literal(token.start, token.end, Type.TEXT, text_value(token))
        return syntax.Literal(token.start, token.end, Type.BOOLEAN, token.kind == "True")

    def _name(self) -> syntax.Name:
        if self.token.kind != NAME:
            mistakes.missing_name(self)
        token = self.advance()
        return syntax.Name(token.start, token.end, token.text)

    def _open(self) -> None:
        self.advance()
        self.state.open_parentheses += 1

    def _close(self, wanted: str) -> None:
        if not self.accept(")"):
            mistakes.missing_parenthesis(self, wanted)
        self.state.open_parentheses -= 1

    def next_line(self) -> Token:
        """Passes any line breaks."""
        while self.token.kind == NEWLINE:
            self.advance()
        return self.token
