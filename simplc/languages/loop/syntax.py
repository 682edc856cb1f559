"""LOOP's syntax tree, for both notations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from simplc.base.records import dataclass
from simplc.ir.naturals import format_integer
from simplc.languages.parsing import preorder
from simplc.languages.report import Span
from simplc.languages.scanning import Token


@dataclass(eq=False, slots=True)
class Variable(Span):
    name: str


@dataclass(eq=False, slots=True)
class Number(Span):
    value: int


@dataclass(eq=False, slots=True)
class String(Span):
    value: str


@dataclass(eq=False, slots=True)
class Chain(Span):
    """Operators of one level, which associate to the left; or one comparison."""

    operands: list[Expression]
    operators: list[Token]


@dataclass(eq=False, slots=True)
class Application(Span):
    """A call of a PROGRAM."""

    callee: Token
    args: list[Expression]


@dataclass(eq=False, slots=True)
class Input(Span):
    prompt: list[Item]


Operand = Variable | Number
Expression = Operand | Chain | Application | Input
Item = Expression | String


@dataclass(eq=False, slots=True)
class Assignment(Span):
    target: Variable
    value: Expression


@dataclass(eq=False, slots=True)
class Update:
    """A `stz` or an `inc`."""

    keyword: Token
    target: Variable


@dataclass(eq=False, slots=True)
class For:
    keyword: Token
    count: Expression
    body: list[Statement]
    end_word: Token  # or the `)`


@dataclass(eq=False, slots=True)
class While:
    keyword: Token
    condition: Expression
    body: list[Statement]
    end_word: Token


@dataclass(eq=False, slots=True)
class If:
    keyword: Token
    condition: Expression
    body: list[Statement]
    then_word: Token
    else_word: Token | None
    otherwise: list[Statement]


@dataclass(eq=False, slots=True)
class Call:
    callee: Token
    args: list[Operand]
    guessed: bool = False  # after a syntax error, it is not certain how many arguments were meant


@dataclass(eq=False, slots=True)
class Print:
    items: list[Item]
    keyword: Token


@dataclass(eq=False, slots=True)
class Procedure:
    name: Token
    params: list[Variable]
    body: list[Statement]
    by_value: bool = False  # a PROGRAM, whose result is its `x0`
    span: Span | None = None  # from its keyword to the end of its body

    @property
    def header_end(self) -> int:
        return (self.params[-1] if self.params else self.name).end


Compound = For | While | If
Statement = Update | Assignment | Compound | Call | Print | Procedure


@dataclass(eq=False, slots=True)
class Module:
    body: list[Statement]
    procedures: list[Procedure]  # all of them, however nested
    doubtful: set[str]  # those whose headers could not be parsed
    is_textbook: bool = False
    allows_while: bool = False

    @property
    def scopes(self) -> list[Scope]:
        """Each has a body with variables of its own."""
        return [self, *self.procedures]


Scope = Module | Procedure


def spelling(number: Number) -> str:
    return format_integer(number.value)


def walk(body: list[Statement]) -> Iterator[Statement]:
    """The statements that share the variables of `body`, in the order of the source."""
    return preorder(body, inner)


def inner(statement: Statement) -> list[Statement]:
    if isinstance(statement, If):
        return statement.body + statement.otherwise
    return statement.body if isinstance(statement, Compound) else []


def parts(statement: Statement) -> Iterator[Item]:
    """What a statement itself evaluates or passes on, and all that is within that."""
    return preorder(operands(statement), operands)


def operands(node: Statement | Item) -> Sequence[Item]:
    match node:
        case For(count=one) | Assignment(value=one) | While(condition=one) | If(condition=one):
            return [one]
        case Call() | Application():
            return node.args
        case Print(items=many) | Input(prompt=many):
            return many
    return node.operands if isinstance(node, Chain) else []


def mentions(body: list[Statement]) -> Iterator[Variable]:
    """Every mention of a variable of `body`."""
    for statement in walk(body):
        if isinstance(statement, Update | Assignment):
            yield statement.target
        yield from (part for part in parts(statement) if isinstance(part, Variable))


def variables(scope: Scope) -> list[Variable]:
    """Its parameters, and then every mention of a variable in its body."""
    return [*(scope.params if isinstance(scope, Procedure) else []), *mentions(scope.body)]
