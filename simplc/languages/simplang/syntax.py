"""SimpLang's syntax tree."""

from __future__ import annotations

from collections.abc import Iterator

from simplc.base.records import dataclass, field
from simplc.languages.parsing import preorder
from simplc.languages.report import Span
from simplc.languages.scanning import Token

# How tightly the operators bind, from the loosest.
LOGIC, COMPARISON, SUM, PRODUCT, UNARY = range(5)
LEVELS = {"&&": LOGIC, "||": LOGIC, "<": COMPARISON, "==": COMPARISON, "+": SUM, "*": PRODUCT}


@dataclass(eq=False, slots=True)
class Integer(Span):
    value: int


@dataclass(eq=False, slots=True)
class Variable(Span):
    name: str


@dataclass(eq=False, slots=True)
class Call(Span):
    """A call of a function, or a `recur`."""

    callee: Token
    args: list[Expression]
    guessed: bool = False  # after a syntax error, it is not certain how many arguments were meant


@dataclass(eq=False, slots=True)
class Unary(Span):
    operator: str
    operand: Expression


@dataclass(eq=False, slots=True)
class Chain(Span):
    """Binary operators applied from left to right. It is flat, so a long sum is not a deep tree."""

    first: Expression
    rest: list[tuple[str, Expression]]


@dataclass(eq=False, slots=True)
class Group(Span):
    """An expression in parentheses."""

    inner: Expression


@dataclass(eq=False, slots=True)
class If(Span):
    condition: Expression
    then: Expression
    otherwise: Expression


@dataclass(eq=False, slots=True)
class Binding:
    name: Token
    value: Expression


@dataclass(eq=False, slots=True)
class Let(Span):
    """A `let` or a `loop`."""

    keyword: Token
    bindings: list[Binding]
    body: Expression


@dataclass(eq=False, slots=True)
class Invalid(Span):
    """Stands where a syntax error has been reported."""


Expression = Integer | Variable | Call | Unary | Chain | Group | If | Let | Invalid


@dataclass(eq=False, slots=True)
class Function:
    name: Token
    params: list[Token]  # empty only for a bare expression, or after a syntax error
    body: Expression
    binders: list[Token]  # the names of all the bindings in the body
    skipped_names: set[str]  # those in text that could not be parsed, which may have bound them
    garbled: bool  # after a syntax error, it is not certain what is nested in what
    span: Span = field(default_factory=lambda: Span(0, 0))  # from its `let` to its `end`
    calls: list[Call] = field(default_factory=list)  # all in the body, and each `recur`


@dataclass(eq=False, slots=True)
class Module:
    functions: list[Function]
    is_expression: bool = False  # the file is one bare expression, held as the body of a `main`
    skipped_names: set[str] = field(default_factory=set)
    """Names that text which could not be parsed may have defined as functions."""


def children(node: Expression) -> list[Expression]:
    match node:
        case Group():
            return [node.inner]
        case Unary():
            return [node.operand]
        case Chain():
            return [node.first, *(operand for _, operand in node.rest)]
        case If():
            return [node.condition, node.then, node.otherwise]
        case Let():
            return [*(binding.value for binding in node.bindings), node.body]
        case Call():
            return node.args
    return []


def walk(root: Expression) -> Iterator[Expression]:
    return preorder([root], children)
