"""LOOP's syntax tree."""

from __future__ import annotations

from collections.abc import Iterator

from simplc.languages.report import Span
from simplc.languages.scanning import Token
from simplc.records import dataclass


@dataclass(eq=False, slots=True)
class Variable(Span):
    name: str


@dataclass(eq=False, slots=True)
class Number(Span):
    value: int


@dataclass(eq=False, slots=True)
class String(Span):
    value: str


Operand = Variable | Number


@dataclass(eq=False, slots=True)
class Update:
    """A `stz` or an `inc`."""

    keyword: Token
    target: Variable


@dataclass(eq=False, slots=True)
class For:
    keyword: Token
    count: Operand
    body: list[Statement]


@dataclass(eq=False, slots=True)
class Call:
    callee: Token
    args: list[Operand]
    guessed: bool = False  # after a syntax error, it is not certain how many arguments were meant


@dataclass(eq=False, slots=True)
class Print:
    items: list[Operand | String]


@dataclass(eq=False, slots=True)
class Procedure:
    name: Token
    params: list[Variable]
    body: list[Statement]


Statement = Update | For | Call | Print | Procedure


@dataclass(eq=False, slots=True)
class Module:
    body: list[Statement]
    procedures: list[Procedure]  # all of them, however nested
    doubtful: set[str]  # those whose headers could not be parsed


def walk(body: list[Statement]) -> Iterator[Statement]:
    """The statements that share the variables of `body`, in the order of the source."""
    pending = body[::-1]
    while pending:
        statement = pending.pop()
        yield statement
        if isinstance(statement, For):
            pending += reversed(statement.body)


def mentions(body: list[Statement]) -> Iterator[Variable]:
    """Every mention of a variable of `body`."""
    for statement in walk(body):
        match statement:
            case Update():
                yield statement.target
            case For(count=Variable() as count):
                yield count
            case Call():
                yield from (arg for arg in statement.args if isinstance(arg, Variable))
            case Print():
                yield from (item for item in statement.items if isinstance(item, Variable))
