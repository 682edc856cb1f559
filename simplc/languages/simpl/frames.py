"""The variables and calls of each function. `resolver.py` and `inheritance.py` fill them in."""

from __future__ import annotations

from bisect import bisect_right
from operator import itemgetter

from simplc.base.records import dataclass, field
from simplc.languages.checking import CarryLimit
from simplc.languages.report import Report, Span
from simplc.languages.simpl.syntax import Call, Declaration, Function, Module, Name, Type


@dataclass(eq=False, slots=True)
class Variable:
    name: str
    type: Type
    declaration: Declaration | None = None  # None if it is inherited
    supplier: Site | None = None  # the call from which an inherited variable has its type


@dataclass(eq=False, slots=True)
class Site:
    """A call of a function that the program defines."""

    call: Call
    caller: Frame
    callee: Frame

    def supplies(self, name: str) -> Variable | None:
        """The caller's own variable of that name that is live during the call."""
        return self.caller.local(name, self.call.start)


@dataclass(eq=False, slots=True)
class Frame:
    """The variables and calls of one function, or of the top level if `function` is None."""

    function: Function | None
    ambiguous: bool = False  # it is defined twice, so a call may mean the other one
    returns_value: bool = False  # it holds a `return` with a value
    calls: list[Site] = field(default_factory=list)
    callers: list[Site] = field(default_factory=list)
    free_uses: list[tuple[Name, bool]] = field(default_factory=list)  # and whether it assigns
    inherited: dict[str, Variable] = field(default_factory=dict)
    written_back: list[str] = field(default_factory=list)  # the inherited ones that it may assign
    # For each name, the places in the source from which on it means another variable, or none.
    timelines: dict[str, list[tuple[int, Variable | None]]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.function.name.text if self.function else ""

    @property
    def has_known_parameters(self) -> bool:
        """False if its parameters could not be read, so that any name may be one of them."""
        return not self.function or self.function.params is not None

    def local(self, name: str, offset: int) -> Variable | None:
        timeline = self.timelines.get(name, ())
        index = bisect_right(timeline, offset, key=itemgetter(0))
        return timeline[index - 1][1] if index else None

    def variable(self, name: str, offset: int) -> Variable:
        """What `name` means at `offset`, once the inherited variables are known."""
        return self.local(name, offset) or self.inherited[name]


@dataclass(slots=True)
class Flow:
    assigned: dict[Variable, None]  # an ordered set; calls count, and variables declared inside not
    returns: bool = False  # it holds a `return`
    completes: bool = True  # it may go on to what follows


@dataclass(eq=False, slots=True)
class Resolution:
    module: Module
    top: Frame
    limit: CarryLimit  # on the flows
    flows: dict[Span, Flow] = field(default_factory=dict)  # those worked out so far
    frames: dict[Function, Frame] = field(default_factory=dict)
    sites: dict[Call, Site] = field(default_factory=dict)
    variables: dict[Declaration, Variable] = field(default_factory=dict)
    declared: dict[str, list[tuple[Frame, Span]]] = field(default_factory=dict)
    supplies: list[tuple[Site, Variable]] = field(default_factory=list)
    """Each call that gives the callee one of the caller's own variables."""
    heirs: dict[tuple[Frame, str], list[Frame]] = field(default_factory=dict)
    """The functions to which each inherited variable is passed on."""

    @property
    def all_frames(self) -> list[Frame]:
        return [self.top, *self.frames.values()]


def carry_limit(report: Report) -> CarryLimit:
    message = "too many variables are passed into and out of this program's blocks and calls"
    return CarryLimit(report, message, "every loop, branch and call that it passes through")
