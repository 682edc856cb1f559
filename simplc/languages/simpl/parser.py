"""SimpL's statements. A broken one keeps whatever the checker can still use."""

import re

from simplc.languages.parsing import Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME, Token
from simplc.languages.simpl import habits
from simplc.languages.simpl.blocks import BlockParser
from simplc.languages.simpl.expressions import ATOMS, LINE_END
from simplc.languages.simpl.lexer import KEYWORDS
from simplc.languages.simpl.syntax import (
    BUILTINS,
    Arm,
    Assignment,
    Block,
    Declaration,
    Expression,
    Function,
    If,
    Invalid,
    Name,
    Return,
    Script,
    Statement,
    Type,
    While,
)
from simplc.languages.wording import closest, quote

_TYPES = ("Number", "Text", "Boolean", "void")
_HEADS = ("if", "elif", "else", "while", "return", "not")
_SPELLINGS_OF_ELSE = ("else", "elif", "elseif", "elsif", "elsf", "esle", "eles", "els", "elfi")
_UPDATE = re.compile(r"\s*(?:([-+])\1\s*;?\s*$|([-+*/^])=\s*([^#;\n]*))", re.MULTILINE)
_FOR_HEADER = re.compile(r"\s*\([^'#)]*;")
_TYPE_ADVICE = "the types are `Number`, `Text` and `Boolean`"
_FUNCTION_ADVICE = "start with the result type, or with `void`: `Number twice(Number x)`"


def parse(report: Report) -> Script:
    parser = _Parser(report)
    return Script(parser.top_level(), parser.doubtful, parser.unnamed)


class _Parser(BlockParser):
    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.doubtful: set[str] = set()
        self.unnamed: list[Token] = []
        self._after_stray_block: Token | None = None

    def statement(self) -> Statement:
        """statement = if | while | return | definition | assignment | expression"""
        first = self.token
        try:
            if first.kind == NAME:
                self._correct_keyword()
            if first.kind in ("if", "elif", "else"):
                return self._if()
            if first.kind == "while":
                arm = self._arm(self.advance())
                return While(first.start, first.end, arm.condition or _invalid(first), arm.body)
            if first.kind == "{":
                help = "only `if`, `elif`, `else`, `while` and functions have blocks"
                self.give_up("this block belongs to nothing", help)
            if first.kind in _TYPES or (first.kind == NAME and self._names_a_type()):
                return self._definition()
            statement = self._return() if first.kind == "return" else self._assignment()
            self.end_line()
        except Unparsable:
            return self._broken(first)
        return statement

    def _broken(self, first: Token) -> Statement:
        defines = first.kind in _TYPES or self.previous.end <= first.end
        names = [first.text, *self.skip_line()]
        if (defines and first.text not in BUILTINS) or self.block_follows():
            self.doubtful.update(names)
        if not self.block_follows() and self.previous.text != ":":
            return _invalid(first)
        # Taking the block for a function of which nothing is known lets its inside be checked.
        nameless = Name(first.start, first.end, "")
        body = self.block(first, excused=True)
        self._after_stray_block = self.next_line()
        return Function(first.start, first.end, Type.UNKNOWN, nameless, None, body)

    def _correct_keyword(self) -> None:
        """Deal with a name at the start of a line that cannot be an assignment or an expression."""
        word, following = self.token, self.peek()
        if following.kind == "=":
            return
        self._refuse_update()
        spaced = following.kind in (*ATOMS, *_TYPES, "not")
        loop_header = word.text == "for" and _FOR_HEADER.match(self._rest_of_line(word))
        if not (spaced or loop_header or following.text == ":" or self.block_follows()):
            return
        if word.text in habits.STATEMENTS:
            self.give_up(f"SimpL has no `{word.text}`", habits.STATEMENTS[word.text])
        if word.text in BUILTINS and spaced:
            call = f"{word.text}({self._rest_of_line(word).strip()})"
            self.give_up("a call needs parentheses", f"write {quote(call)}")
        if word.text.lower() in habits.DEFINITION_STARTS:
            return
        keyword = "elif" if word.text == "elseif" else closest(word.text, _HEADS)
        if keyword and (keyword in ("return", word.text.lower()) or self._heads_a_block()):
            self.report.error(word, f"unknown keyword {quote(word.text)}", f"write `{keyword}`")
            word.kind = keyword
        elif following.kind == "(" and self.peek(2).kind in (*_TYPES, ")"):
            self.give_up(f"the function {quote(word.text)} has no result type", _FUNCTION_ADVICE)

    def _refuse_update(self) -> None:
        """`x += 1`, `x++` and their like."""
        name, operator = self.token, self.peek()
        update = _UPDATE.match(self.report.source.text, name.end)
        if update and operator.kind not in LINE_END:
            sign, amount = update[1] or update[2], (update[3] or "1").strip()
            amount = amount if re.fullmatch(r"[\w.]+", amount) else f"({amount})"
            where = Span(operator.start, operator.start + 2)
            fix = quote(f"{name.text} = {name.text} {sign} {amount}")
            self.advance()
            self.advance()
            self.give_up(f"SimpL has no `{self.report.text(where)}`", f"write {fix}", where)

    def _rest_of_line(self, token: Token) -> str:
        return self.report.source.text[token.end : token.end + 200].partition("\n")[0]

    def _if(self) -> If:
        """if = "if" expression block {"elif" expression block} ["else" block]"""
        first = self.token
        if first.kind != "if" and first is not self._after_stray_block:
            help = "it must come right after the `}` of an `if` or `elif`"
            self.report.error(first, f"this `{first.kind}` has no `if`", help)
        arms = [self._arm(self.advance())]
        while arms[-1].condition:
            if self.next_line().kind == NAME and self.token.text.lower() in _SPELLINGS_OF_ELSE:
                self._correct_keyword()
            if not self.at("elif", "else"):
                break
            arms.append(self._arm(self.advance()))
        return If(first.start, first.end, arms)

    def _arm(self, keyword: Token) -> Arm:
        """A condition, unless `keyword` is `else`, and its block."""
        conditional = keyword.kind != "else"
        if not conditional and self.accept("if"):
            where = Span(keyword.start, self.previous.end)
            self.report.error(where, "SimpL has no `else if`", "write `elif`")
            conditional = True
        elif not conditional and self.at(*ATOMS, "(", "not") and self.block_follows():
            self.report.error(self.token, "`else` takes no condition", "write `elif` for `else`")
            conditional = True
        try:
            condition = self.expression() if conditional else None
            if self.at("=", ")") or (self.at(*ATOMS) and self._header_goes_on()):
                self.expected("the end of the condition")
        except Unparsable:
            return Arm(_invalid(keyword), self._body_of_broken(keyword))
        return Arm(condition, self._body(keyword))

    def _header_goes_on(self) -> bool:
        """Whether what is left of the line is more of the condition, and not a statement."""
        return self.token.text not in ("then", "do") and self._heads_a_block()

    def _heads_a_block(self) -> bool:
        return self.block_follows() or self._rest_of_line(self.token).rstrip().endswith(":")

    def _body(self, header: Token) -> Block:
        """The block under a header that has been read to its end."""
        token = self.token
        if token.text in (":", ";", "then", "do"):
            help = "leave it out, and put the block between `{` and `}`, each on its own line"
            self.report.error(self.advance(), f"SimpL has no `{token.text}` before a block", help)
            return self.block(header, excused=True)
        if not self.at(*LINE_END, "{", NAME, "return", "if", "while"):
            try:
                self.end_line()
            except Unparsable:
                return self._body_of_broken(header)
        return self.block(header)

    def _body_of_broken(self, header: Token) -> Block:
        self.skip_line()
        return self.block(header, excused=True)

    def _return(self) -> Return:
        """return = "return" [expression]"""
        keyword = self.advance()
        bare = self.at(*LINE_END, "}") or self.token.text == ";"
        return Return(keyword.start, keyword.end, None if bare else self.expression())

    def _assignment(self) -> Expression | Assignment:
        """assignment = {name "="} expression"""
        targets = []
        while self.token.kind == NAME and self.peek().kind == "=":
            targets.append(self.name())
            self.advance()
        value = self.expression()
        return Assignment(targets[0].start, value.end, targets, value) if targets else value

    def _names_a_type(self) -> bool:
        """Whether the current name stands where only a type could."""
        if self.peek().kind != NAME:
            return False
        after = self.peek(2)
        if after.kind == "(":  # or else it is `x f(1)`, which lacks an `=`
            return self.block_follows() or self.token.text.lower() in habits.DEFINITION_STARTS
        return after.kind in (*LINE_END, "=", ",", ")") or after.text == ";"

    def _type(self) -> Type:
        """type = "Number" | "Text" | "Boolean" | "void" """
        word = self.advance()
        if word.kind in _TYPES:
            return Type(word.kind)
        meant = habits.TYPES.get(word.text.lower()) or Type(closest(word.text, _TYPES) or "?")
        if meant is not Type.UNKNOWN:
            self.report.error(word, f"unknown type {quote(word.text)}", f"write `{meant.value}`")
        elif word.text in habits.DEFINING_WORDS:
            self.report.error(word, f"SimpL has no `{word.text}`", _FUNCTION_ADVICE)
        elif word.text in habits.DECLARING_WORDS:
            self.report.error(word, f"SimpL has no `{word.text}`", f"write a type; {_TYPE_ADVICE}")
        else:
            self.report.error(word, f"unknown type {quote(word.text)}", _TYPE_ADVICE)
        return meant

    def _definition(self) -> Statement:
        """definition = type name ["=" assignment] | type name parameters block"""
        first = self.token
        type = self._type()
        if self.at("=", "(", *LINE_END):
            self.unnamed.append(self.token)
            self.expected(f"a name after `{first.text}`")
        name = self.name()
        if self.at("(") or (type is Type.VOID and self.block_follows()):
            return self._function(first, type, name)
        value: Expression | Assignment | None = None
        try:
            if self.accept("="):
                value = self._assignment()
            self.end_line("declare one variable on each line" if self.at(",") else "")
        except Unparsable:
            if value is None and self.block_follows():
                self.doubtful.add(name.text)
                raise
            more_names = self.at(",") or self.previous.end == name.end
            names, value = self.skip_line(), _invalid(first)
            self.doubtful.update(names if more_names else ())
        return Declaration(first.start, self.previous.end, self._storable(type, first), name, value)

    def _storable(self, type: Type, where: Token) -> Type:
        if type is Type.VOID:
            self.report.error(where, f"`{where.text}` is only for functions", _TYPE_ADVICE)
        return Type.UNKNOWN if type is Type.VOID else type

    def _function(self, first: Token, result: Type, name: Name) -> Function:
        """parameters = "(" [type name {"," type name}] ")" """
        try:
            if not self.accept("("):
                self.expected("`(`", f"write {quote(f'{name.text}()')} if it has no parameters")
            self.open_parentheses = 1
            params = [] if self.at(")") else [self._parameter()]
            while self.accept(","):
                params.append(self._parameter())
            if not self.accept(")"):
                self.expected("`,` or `)`", "parameters have no defaults" if self.at("=") else "")
            self.open_parentheses = 0
        except Unparsable:
            body = self._body_of_broken(first)
            result = Type.UNKNOWN if first.text == "def" else result
            return Function(first.start, name.end, result, name, None, body)
        end = self.previous.end
        if first.text == "def" and self.token.text in (":", "->"):
            result = Type.UNKNOWN  # it was meant as Python's
        return Function(first.start, end, result, name, params, self._body(first))

    def _parameter(self) -> Declaration:
        first = self.token
        if self.at(NAME) and self.peek().kind not in (NAME, *KEYWORDS):
            help = f"write its type first, as in {quote(f'Number {first.text}')}"
            self.give_up(f"the parameter {quote(first.text)} has no type", help)
        if not self.at(NAME, *_TYPES):
            self.expected("a parameter's type")
        type, name = self._storable(self._type(), first), self.name()
        return Declaration(first.start, name.end, type, name)


def _invalid(where: Span) -> Invalid:
    return Invalid(where.start, where.end)
