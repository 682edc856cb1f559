"""What a program's names mean, as its checker records it for an editor.

A checker does so only if its report has an `index`, and no other run imports this module.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from enum import Enum
from functools import cached_property

from simplc.base.records import dataclass
from simplc.languages.report import Report, Span
from simplc.languages.scanning import Token


class Kind(Enum):
    FUNCTION = "function"
    PARAMETER = "parameter"
    VARIABLE = "variable"
    TARGET = "target"  # of a jump; it has no name of its own
    LOOP = "loop"  # its keyword stands for it


@dataclass(eq=False, slots=True)
class Symbol:
    name: str
    kind: Kind
    definition: Span | None  # where its name is introduced, if anywhere
    signature: str = ""  # as the language writes it
    summary: str = ""
    scope: Span | None = None
    """Where it can be named. For a variable that leaves out the functions within."""
    extent: Span | None = None  # of a function or a loop, with its body
    role: str = ""
    """What its very name means, as in "`main` is where a run starts". That rules out renaming."""


@dataclass(eq=False, slots=True)
class Mention(Span):
    symbols: list[Symbol]  # several if it depends on the caller, as under dynamic scope
    writes: bool

    @property
    def is_definition(self) -> bool:
        return any(s.definition and s.definition.start == self.start for s in self.symbols)


class Index:
    """A `meaning` is the checker's own object for what a name stands for."""

    def __init__(self) -> None:
        self.keywords: Sequence[str] = ()
        self.tokenize: Callable[[Report], Iterable[Token]] = lambda report: ()
        self.inherited_by: Callable[[Symbol], Iterable[Symbol]] = lambda function: ()
        """The variables of its callers that a function can use."""
        self.confusions: list[str] = []
        """Of names that are distinct here, but not in other implementations."""
        self.symbols: dict[Hashable, Symbol] = {}
        self._uses: dict[int, tuple[Span, Sequence[Hashable], bool]] = {}

    def define(self, meaning: Hashable, symbol: Symbol) -> None:
        self.symbols[meaning] = symbol
        if symbol.definition:
            self.use(symbol.definition, [meaning], writes=True)

    def use(self, where: Span, meanings: Sequence[Hashable], writes: bool = False) -> None:
        """They may be defined later. One that never is, since it could not be read, is ignored."""
        self._uses[where.start] = where, meanings, writes

    @cached_property
    def mentions(self) -> list[Mention]:
        """The definitions and the uses, in the order of the text."""
        found = []
        for _, (where, meanings, writes) in sorted(self._uses.items()):
            if symbols := [self.symbols[each] for each in meanings if each in self.symbols]:
                found.append(Mention(where.start, where.end, symbols, writes))
        return found

    def mention_at(self, offset: int) -> Mention | None:
        """A cursor just after a name is still on it."""
        return next((m for m in reversed(self.mentions) if m.start <= offset <= m.end), None)

    def references(self, mention: Mention) -> list[Mention]:
        """All that must be spelt as `mention` is, itself included."""
        mentioned: dict[Symbol, list[Mention]] = {}
        for each in self.mentions:
            for symbol in each.symbols:
                mentioned.setdefault(symbol, []).append(each)
        found, pending = set[Mention](), list(mention.symbols)
        for symbol in pending:
            for each in mentioned.pop(symbol, ()):
                if each not in found:
                    found.add(each)
                    pending += each.symbols
        return [each for each in self.mentions if each in found]

    def visible_at(self, offset: int) -> list[Symbol]:
        """What can be named at `offset`, without what is hidden there."""
        function = self._innermost(offset, Kind.FUNCTION)
        start = function.extent.start if function and function.extent else -1
        scoped = [
            (s.scope.start, s)
            for s in self.symbols.values()
            if s.scope and _holds(s.scope, offset)
            if s.kind is Kind.FUNCTION or s.scope.start > start
        ]
        outermost_first = [
            *(self.inherited_by(function) if function else ()),
            *(symbol for _, symbol in sorted(scoped, key=lambda pair: pair[0])),
        ]
        return list({(s.kind is Kind.FUNCTION, s.name): s for s in outermost_first}.values())

    def loop_at(self, offset: int) -> Symbol | None:
        """The innermost. A function that is defined in a loop is no part of that."""
        around = self._innermost(offset, Kind.FUNCTION, Kind.LOOP)
        return around if around and around.kind is Kind.LOOP else None

    def _innermost(self, offset: int, *kinds: Kind) -> Symbol | None:
        around = {
            s.extent.start: s
            for s in self.symbols.values()
            if s.kind in kinds and s.extent and _holds(s.extent, offset)
        }
        return around[max(around)] if around else None


def _holds(span: Span, offset: int) -> bool:
    return span.start <= offset < span.end
