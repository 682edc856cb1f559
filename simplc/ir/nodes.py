"""The IR: typed, structured, single-assignment, and without memory.

A block is a list of instructions and one exit. A `Branch` exit continues in one of two blocks, so a
body is a tree whose leaves are `Yield` and `Repeat`. `Yield` hands values to the nearest enclosing
`Join`, `Loop` or `Function`. `Repeat` may only be a leaf of a loop's own body. A variable is
visible from its definition to the end of its block, nested blocks included.
"""

from __future__ import annotations

from enum import Enum

from simplc.base.records import dataclass, field
from simplc.ir.operations import Operation
from simplc.ir.types import Datum, Type

TYPE_CHECKING = False
if TYPE_CHECKING:
    from simplc.ir.machine import Code


@dataclass(eq=False, slots=True)
class Var:
    """A value that is assigned once. Identity tells variables apart; the name is only a hint."""

    type: Type
    name: str = ""
    natural: bool = False
    """A promise that it is never negative. Not for a pure operation's result, which may move."""

    def twin(self) -> Var:
        return Var(self.type, self.name, self.natural)


@dataclass(frozen=True, eq=False, slots=True)
class Const:
    value: Datum

    @property
    def type(self) -> Type:
        if isinstance(self.value, int):
            return Type.INT
        return Type.FLOAT if isinstance(self.value, float) else Type.TEXT

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Const) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> int | str:
        """Spelling tells 0.0 from -0.0 and equates NaNs, but is slow for a large integer."""
        return self.value if isinstance(self.value, int) else repr(self.value)


Value = Var | Const

OUTLINED = "outlined code"
"""The label of a call that stands for code which has been moved to a function of its own."""


@dataclass(frozen=True, order=True, slots=True)
class Origin:
    """Where something was written. A loop or a function has a label, for `--explain`."""

    line: int
    column: int
    label: str  # such as "loop in `gcd`" or "function `fib`"
    function: str = field(default="", compare=False)
    """The source's name for the function that holds it, wherever it is inlined; "" if none does."""
    inlined_at: tuple[Origin, ...] = field(default=(), compare=False)
    """The calls that this copy of it has replaced, innermost first."""
    recursion: Origin | None = field(default=None, compare=False)
    """For a function that has become a loop: a call of itself that is now a repeat."""


@dataclass(eq=False, slots=True)
class Apply:
    """One operation. It has one result, or none if it is done for its effect."""

    results: list[Var]
    operation: Operation
    args: list[Value]
    origin: Origin | None = None


@dataclass(eq=False, slots=True)
class Call:
    results: list[Var]
    callee: str
    args: list[Value]
    origin: Origin | None = None


@dataclass(eq=False, slots=True)
class Join:
    """Runs `body` and names what it yields: the place where the arms of an `if` meet again."""

    results: list[Var]
    body: Block


@dataclass(eq=False, slots=True)
class Loop:
    """Binds `params` to `args` and runs `body`, again after each `Repeat`, until it yields."""

    results: list[Var]
    params: list[Var]
    args: list[Value]
    body: Block
    origin: Origin | None = None  # None for a loop that the optimiser made up
    brief: bool = False  # a promise that it repeats at most once for each bit of a word


Instruction = Apply | Call | Join | Loop


@dataclass(eq=False, slots=True)
class Yield:
    values: list[Value]


@dataclass(eq=False, slots=True)
class Repeat:
    """Rebinds all of the loop's parameters at once."""

    values: list[Value]


@dataclass(eq=False, slots=True)
class Branch:
    """Continues in `then` if the integer `condition` is not 0."""

    condition: Value
    then: Block
    otherwise: Block


Exit = Yield | Repeat | Branch


@dataclass(eq=False, slots=True)
class Block:
    instructions: list[Instruction]
    exit: Exit


@dataclass(eq=False, slots=True)
class Function:
    name: str  # unique in the program; any text, which the emitter makes fit for C
    params: list[Var]
    result_types: list[Type]
    body: Block
    origin: Origin | None = None
    fallback: bool = False
    """It holds the original code, for the inputs that a closed form's guard excludes."""
    cold: bool = False  # a hint that it is seldom called
    no_inline: bool = False  # the C compiler must keep it a function of its own
    plain_twin: str | None = None
    """Set if it is memoised: an equivalent function that has no table of results."""
    repeats_likely: bool = False  # a hint that the table deserves a long trial
    unpaid_cost: int = 0  # once it has polls: the fuel that a call uses and leaves to its caller


class Kind(Enum):
    """What a value is to the outside world: on the command line and in Python."""

    INTEGER = "integer"
    NATURAL = "natural"  # an integer that must not be negative
    BOOLEAN = "boolean"
    NUMBER = "number"
    TEXT = "text"

    @property
    def type(self) -> Type:
        return {Kind.NUMBER: Type.FLOAT, Kind.TEXT: Type.TEXT}.get(self, Type.INT)


@dataclass(frozen=True, slots=True)
class Parameter:
    name: str  # as in the source, so it may repeat or be a keyword elsewhere
    kind: Kind


@dataclass(frozen=True, slots=True)
class Export:
    """A way into the program from outside."""

    name: str
    function: str | None  # None if it cannot be called from outside; `refusal` then says why
    params: tuple[Parameter, ...]
    results: tuple[Kind, ...]
    as_tuple: bool = False  # Python gets a tuple even of one result or none
    by_name: bool = False  # arguments are optional, written NAME=VALUE, and 0 if left out
    takes_any_number: bool = False  # of integers, and has no `params`
    refusal: str = ""


@dataclass(eq=False, slots=True)
class SourceNames:
    """How the parameters and the results of a function or a loop read in the source.

    Each is a position, a name and a kind. What the lowering made up is left out, two names may
    share a position, and a function's own result is named "".
    """

    params: list[tuple[int, str, Kind]]
    results: list[tuple[int, str, Kind]]
    iteration: Block | None = None  # where a loop goes once it has decided to run its body
    inherited: int = 0  # how many of the last parameters no call writes out


@dataclass(eq=False, slots=True)
class Program:
    functions: dict[str, Function] = field(default_factory=dict)
    exports: dict[str, Export] = field(default_factory=dict)
    entry: Export | None = None
    """What running the program calls. Its result, if it has one, is an integer and is printed."""
    source_names: dict[Function | Loop, SourceNames] = field(default_factory=dict)
    """For `--trace` and `--call`. They hold only until the program is optimised."""
    text: str = ""
    """The source, from which compiled code quotes when it stops. Without it, it names no place."""
    machine_code: Code | None = None
    """In place of any functions, for a language that has memory."""

    def starting_at(self, function: str) -> Program:
        """The same functions, with no way in but that one."""
        return Program(self.functions, entry=Export(function, function, (), ()))
