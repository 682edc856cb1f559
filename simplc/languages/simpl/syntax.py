"""SimpL's syntax tree."""

from __future__ import annotations

from enum import Enum

from simplc.base.records import dataclass
from simplc.languages.report import Span
from simplc.languages.scanning import Token
from simplc.languages.wording import by_word

BUILTINS = ("print", "println")

# From loosest to tightest. A prefix operator takes in all that is tighter than itself.
_LEVELS = ["or", "and", "prefix not", "== !=", "< > <= >=", "+ -", "* /", "prefix -", "^"]
PREFIX_LEVELS = {"not": _LEVELS.index("prefix not"), "-": _LEVELS.index("prefix -")}
INFIX_LEVELS = by_word({row: level for level, row in enumerate(_LEVELS) if "prefix" not in row})


class Type(Enum):
    NUMBER = "Number"
    TEXT = "Text"
    BOOLEAN = "Boolean"
    VOID = "void"
    UNKNOWN = "?"  # it fits anywhere, so that one error does not lead to another


@dataclass(eq=False, slots=True)
class Invalid(Span):
    """An expression or a statement that could not be read."""


@dataclass(eq=False, slots=True)
class Literal(Span):
    type: Type
    value: float | str | bool


@dataclass(eq=False, slots=True)
class Name(Span):
    text: str


@dataclass(eq=False, slots=True)
class Call(Span):
    name: Name
    args: list[Expression]


@dataclass(eq=False, slots=True)
class Unary(Span):
    operator: Token
    operand: Expression


@dataclass(eq=False, slots=True)
class Chain(Span):
    """Operators of one level, applied from the left. It is flat so that it may be long."""

    first: Expression
    rest: list[tuple[Token, Expression]]


Expression = Invalid | Literal | Name | Call | Unary | Chain


@dataclass(eq=False, slots=True)
class Declaration(Span):
    """A variable or a parameter. `Number a = b = 1` also assigns to `b`."""

    type: Type
    name: Name
    value: Expression | Assignment | None = None


@dataclass(eq=False, slots=True)
class Assignment(Span):
    targets: list[Name]
    value: Expression


@dataclass(eq=False, slots=True)
class Return(Span):
    value: Expression | None


@dataclass(eq=False, slots=True)
class Block(Span):
    statements: list[Statement]


@dataclass(eq=False, slots=True)
class Arm:
    condition: Expression | None  # None for `else`
    body: Block


@dataclass(eq=False, slots=True)
class If(Span):
    arms: list[Arm]


@dataclass(eq=False, slots=True)
class While(Span):
    condition: Expression
    body: Block


@dataclass(eq=False, slots=True)
class Function(Span):
    """Its span is its header. A block under a line that could not be read has the name ""."""

    result: Type
    name: Name
    params: list[Declaration] | None  # None if they could not be read
    body: Block


Statement = Expression | Declaration | Assignment | Return | If | While | Function


@dataclass(eq=False, slots=True)
class Module:
    body: Block
    doubtful: set[str]
    """Names that a line which could not be read may have been meant to define."""
    unnamed: list[Token]
    """For each definition that lacks its name, the token in its place: `(` for a function."""


def operands(node: Statement) -> list[Statement]:
    """What a one-line statement or an expression evaluates first, in order."""
    if isinstance(node, Chain):
        return [node.first, *[operand for _, operand in node.rest]]
    if isinstance(node, Call):
        return [*node.args]
    if isinstance(node, Unary):
        return [node.operand]
    if isinstance(node, Declaration | Assignment | Return) and node.value:
        return [node.value]
    return []


def arms(node: Statement) -> list[Arm]:
    """The conditions and blocks of an `if` or a `while`. Other statements have none."""
    if isinstance(node, While):
        return [Arm(node.condition, node.body)]
    return node.arms if isinstance(node, If) else []
