"""The part of the parser that reads types, and the definitions of variables and functions."""

from simplc.languages.parsing import Unparsable
from simplc.languages.report import Report
from simplc.languages.scanning import NAME, Token
from simplc.languages.simpl import vocabulary
from simplc.languages.simpl.blocks import BlockParser
from simplc.languages.simpl.lexer import KEYWORDS
from simplc.languages.simpl.recovery import LINE_END
from simplc.languages.simpl.syntax import (
    Assignment,
    Declaration,
    Expression,
    Function,
    Invalid,
    Name,
    Statement,
    Type,
)
from simplc.languages.wording import closest, quote

TYPES = ("Number", "Text", "Boolean", "void")
_TYPE_ADVICE = "the types are `Number`, `Text` and `Boolean`"
FUNCTION_ADVICE = "start with the result type, or with `void`: `Number twice(Number x)`"
_AFTER_DECLARATION = {",": "declare one variable on each line", "==": "to give a value, write `=`"}


class DefinitionParser(BlockParser):
    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.doubtful: set[str] = set()
        self.unnamed: list[Token] = []

    def names_a_type(self) -> bool:
        """Whether the current name stands where only a type could."""
        if self.peek().kind != NAME:
            return False
        after = self.peek(2)
        if after.kind == "(":  # or else it is `x f(1)`, which lacks an `=`
            return self.block_follows() or self.token.text.lower() in vocabulary.DEFINITION_STARTS
        return after.kind in (*LINE_END, "=", ",", ")") or after.text == ";"

    # type = "Number" | "Text" | "Boolean" | "void"
    def _type(self) -> Type:
        word = self.advance()
        if word.kind in TYPES:
            return Type(word.kind)
        meant = vocabulary.TYPES.get(word.text.lower()) or Type(closest(word.text, TYPES) or "?")
        if meant is not Type.UNKNOWN:
            self.report.error(word, f"unknown type {quote(word.text)}", f"write `{meant.value}`")
        elif word.text in vocabulary.DEFINING_WORDS:
            self.report.error(word, f"SimpL has no `{word.text}`", FUNCTION_ADVICE)
        elif word.text in vocabulary.DECLARING_WORDS:
            self.report.error(word, f"SimpL has no `{word.text}`", f"write a type; {_TYPE_ADVICE}")
        else:
            self.report.error(word, f"unknown type {quote(word.text)}", _TYPE_ADVICE)
        return meant

    # definition = type name ["=" assignment] | type name parameters block
    def definition(self) -> Statement:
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
                value = self.assignment()
            self.end_line(_AFTER_DECLARATION.get(self.token.kind, ""))
        except Unparsable:
            if value is None and self.block_follows():
                self.doubtful.add(name.text)
                raise
            more_names = self.at(",") or self.previous.end == name.end
            names, value = self.skip_line(), Invalid(first.start, first.end)
            self.doubtful.update(names if more_names else ())
        return Declaration(first.start, self.previous.end, self._storable(type, first), name, value)

    def _storable(self, type: Type, where: Token) -> Type:
        if type is Type.VOID:
            self.report.error(where, f"`{where.text}` is only for functions", _TYPE_ADVICE)
        return Type.UNKNOWN if type is Type.VOID else type

    # parameters = "(" [type name {"," type name}] ")"
    def _function(self, first: Token, result: Type, name: Name) -> Function:
        try:
            if not self.accept("("):
                self.expected("`(`", f"write {quote(f'{name.text}()')} if it has no parameters")
            self.open_parentheses = 1
            if self.at("void") and self.peek().kind == ")":
                self.report.error(self.advance(), "`void` is not a parameter", "write `()`")
            params = [] if self.at(")") else [self._parameter()]
            while self.accept(","):
                params.append(self._parameter())
            if not self.accept(")"):
                self.expected("`,` or `)`", "parameters have no defaults" if self.at("=") else "")
            self.open_parentheses = 0
        except Unparsable:
            body = self.body_of_broken(first)
            result = Type.UNKNOWN if first.text == "def" else result
            return Function(first.start, name.end, result, name, None, body)
        end = self.previous.end
        if first.text == "def" and self.token.text in (":", "->"):
            result = Type.UNKNOWN  # it was meant as Python's
        return Function(first.start, end, result, name, params, self.body(first))

    def _parameter(self) -> Declaration:
        first = self.token
        if self.at(NAME) and self.peek().kind not in (NAME, *KEYWORDS):
            help = f"write its type first, as in {quote(f'Number {first.text}')}"
            self.fail(f"the parameter {quote(first.text)} has no type", help)
        if not self.at(NAME, *TYPES):
            self.expected("a parameter's type")
        type, name = self._storable(self._type(), first), self.name()
        return Declaration(first.start, name.end, type, name)
