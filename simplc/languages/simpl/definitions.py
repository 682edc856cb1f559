"""The part of the parser that reads types, and the definitions of variables and functions."""

import re
from collections.abc import Sequence
from itertools import islice, product

from simplc.languages.fixes import (
    Fix,
    Help,
    delete,
    first_that_works,
    insert,
    replace,
    write,
)
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Report, Span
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
from simplc.languages.wording import closest, listing, quote

TYPES = ("Number", "Text", "Boolean", "void")
_TYPE_ADVICE = "the types are `Number`, `Text` and `Boolean`"
_MOST_GUESSES = 27
_GLUED = re.compile(r"(.+)(?:Number|Text|Boolean)")
FUNCTION_ADVICE = "start with the result type, or with `void`: `Number twice(Number x)`"


def typed(help: str, where: Span, types: Sequence[str] = TYPES[:3], space: str = "") -> Fix:
    """Puts a type at `where`: the first with which the program compiles."""
    return first_that_works(Fix(help, replace(where, each + space)) for each in types)


def _untyped(params: list[Declaration]) -> list[Name]:
    return [param.name for param in params if param.start == param.name.start]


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
            self.report.error(word, f"unknown type {quote(word.text)}", write(word, meant.value))
        elif word.text in vocabulary.DEFINING_WORDS:
            self.report.error(
                word, f"SimpL has no `{word.text}`", typed(FUNCTION_ADVICE, word, TYPES)
            )
        elif word.text in vocabulary.DECLARING_WORDS:
            self.report.error(
                word, f"SimpL has no `{word.text}`", typed(f"write a type; {_TYPE_ADVICE}", word)
            )
        else:
            self.report.error(
                word, f"unknown type {quote(word.text)}", typed(_TYPE_ADVICE, word, TYPES)
            )
        return meant

    # definition = type name ["=" assignment] | type name parameters block
    def definition(self) -> Statement:
        first = self.token
        type = self._type()
        if self.at("=", "(", *LINE_END):
            self.unnamed.append(self.token)
            self.fail(f"expected a name after `{first.text}`, found {self.found()}")
        if not self.at(NAME):
            self.unnamed.append(self.peek())
        name = self.name()
        if self.at(NAME) and self.block_follows() and (glued := _GLUED.fullmatch(name.text)):
            self.doubtful.add(glued[1])  # its `(` is missing
        if self.at("(") or (type is Type.VOID and self.block_follows()):
            return self._function(first, type, name)
        value: Expression | Assignment | None = None
        try:
            if self.accept("="):
                value = self.assignment()
            self.end_line(self._after_declaration(first))
        except Unparsable:
            if value is None and self.block_follows():
                self.doubtful.add(name.text)
                raise
            more_names = self.at(",") or self.previous.end == name.end
            names, value = self.skip_line(), Invalid(first.start, first.end)
            self.doubtful.update(names if more_names else ())
        return Declaration(first.start, self.previous.end, self._storable(type, first), name, value)

    def _after_declaration(self, type: Token) -> Help:
        if self.at(","):
            new_line = f"\n{' ' * self.report.indentation(type)}{type.text}"
            return Fix("declare one variable on each line", replace(self.token, new_line))
        return write(self.token, "=", "to give a value, write") if self.at("==") else ""

    def _storable(self, type: Type, where: Token) -> Type:
        if type is Type.VOID:
            self.report.error(
                where, f"`{where.text}` is only for functions", typed(_TYPE_ADVICE, where)
            )
        return Type.UNKNOWN if type is Type.VOID else type

    # parameters = "(" [type name {"," type name}] ")"
    def _function(self, first: Token, result: Type, name: Name) -> Function:
        try:
            if not self.accept("("):
                help = f"write {quote(f'{name.text}()')} if it has no parameters"
                self.expected("`(`", Fix(help, insert(name.end, "()")))
            self.open_parentheses = 1
            if self.at("void") and self.peek().kind == ")":
                void = self.advance()
                self.report.error(
                    void, "`void` is not a parameter", Fix("write `()`", delete(void))
                )
            params = [] if self.at(")") else [self._parameter()]
            while self.accept(","):
                params.append(self._parameter())
            if not self.accept(")"):
                self.expected("`,` or `)`", "parameters have no defaults" if self.at("=") else "")
            self.open_parentheses = 0
            self._report_untyped(params)
        except Unparsable:
            body = self.body_of_broken(first)
            result = Type.UNKNOWN if first.text == "def" else result
            return Function(first.start, name.end, result, name, None, body)
        end = self.previous.end
        if first.text == "def" and (self.token.text in (":", "->") or _untyped(params)):
            result = Type.UNKNOWN  # it was meant as Python's
        return Function(first.start, end, result, name, params, self.body(first))

    def _report_untyped(self, params: list[Declaration]) -> None:
        if names := _untyped(params):
            help = f"write each one's type first, as in {quote(f'Number {names[0].text}')}"
            fixes = (
                Fix(help, *(insert(n.start, f"{t} ") for n, t in zip(names, types, strict=True)))
                for types in islice(product(TYPES[:3], repeat=len(names)), _MOST_GUESSES)
            )
            listed = listing([name.text for name in names])
            message = (
                f"the parameters {listed} have" if names[1:] else f"the parameter {listed} has"
            )
            self.report.error(names[0], f"{message} no type", first_that_works(fixes))

    def _parameter(self) -> Declaration:
        first = self.token
        if self.at(NAME) and self.peek().kind in (",", ")"):
            return Declaration(first.start, first.end, Type.UNKNOWN, self.name())
        if self.at(NAME) and self.peek().kind not in (NAME, *KEYWORDS):
            help = f"write its type first, as in {quote(f'Number {first.text}')}"
            self.fail(f"the parameter {quote(first.text)} has no type", help)
        if not self.at(NAME, *TYPES):
            self.expected("a parameter's type")
        type, name = self._storable(self._type(), first), self.name()
        return Declaration(first.start, name.end, type, name)
