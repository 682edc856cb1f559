"""Checks that a pass keeps a function's effects, by comparing the function before and after it.

An effect is known by its *site*, which is its operation and its origin, and so survives copying.
Every branch is taken to go either way, and calls are followed unless they are recursive. Three
things must then stay the same:

- which prints and reads may directly follow which;
- how often each of them may happen on one path that takes no back edge;
- the set of the checks.

None of these changes when code is inlined, outlined, or copied into arms that exclude each other.
A pass may lose some of each only by declaring code `unreachable`, or checks `passing`.

It does not see values: a wrong operand, condition or trip count, or a declaration that is false.
Nor does it see the order or the number of the checks, or the checks in a recursive callee. After
a pass that declares code unreachable, it misses the loss of one copy of a site if another remains.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from simplc.ir import walk
from simplc.ir.behaviour import Behaviour, Summaries
from simplc.ir.nodes import Apply, Block, Branch, Call, Function, Instruction, Origin, Yield
from simplc.ir.verifier import InvalidIR

_MOST_SITES = 200


class _Site(NamedTuple):
    name: str
    origin: Origin | None = None

    def __str__(self) -> str:
        origin = self.origin
        return f"{self.name} at {origin.line}:{origin.column}" if origin else self.name


_START, _END, _SELF_CALL = _Site("the start"), _Site("the end"), _Site("a call of itself")


class Effects(NamedTuple):
    order: set[tuple[_Site, _Site]]
    counts: Counter[_Site]
    checks: set[_Site]


class _TooManySites(Exception):
    pass


class EffectVerifier:
    """Unless it `is_thorough`, it takes linear time.

    It then leaves out the order, and skips a function that reaches very many sites.
    """

    def __init__(
        self, functions: Mapping[str, Function], summaries: Summaries, is_thorough: bool
    ) -> None:
        self.functions, self.summaries, self.is_thorough = functions, summaries, is_thorough
        self.unreachable: list[Block] = []  # arms that a pass has dropped
        self.passing: list[Instruction] = []  # dropped code whose checks it has proved to pass
        self._known: dict[str, tuple[Function, Effects | None]] = {}

    def begin(self, function: Function) -> Effects | None:
        """The effects before a pass. The declarations of earlier passes no longer count."""
        self.unreachable.clear()
        self.passing.clear()
        return self._read(function)

    def verify(self, before: Effects | None, function: Function) -> None:
        if before is None or (after := self._read(function)) is None:
            return
        if function.plain_twin and after.counts:
            raise InvalidIR(f"in {function.name}: it is memoised, though it prints or reads")
        with suppress(_TooManySites):
            if faults := self._differences(before, after):
                raise InvalidIR(f"in {function.name}: {min(faults)}")

    def of_callee(self, name: str) -> Effects:
        function, effects = self._known.get(name, (None, None))
        if function is not self.functions[name]:
            effects = self._read(self.functions[name])
        if effects is None:
            raise _TooManySites
        return effects

    def _read(self, function: Function) -> Effects | None:
        # Entered first, since a fallback may call the function that it came from.
        self._known[function.name] = function, None
        try:
            effects = _Flow(self, function.name).effects(function.body)
        except _TooManySites:
            return None
        self._known[function.name] = function, effects
        return effects

    def _differences(self, before: Effects, after: Effects) -> list[str]:
        added = [*(after.counts - before.counts), *(after.checks - before.checks)]
        lost = {*(before.counts - after.counts)} - {_SELF_CALL}
        reordered = after.order - before.order
        if self.unreachable:
            lost -= after.counts.keys()
        else:
            reordered |= before.order - after.order
        if lost := lost | (before.checks - after.checks):
            lost -= self._declared()
        return (
            [f"{site} is repeated or new" for site in added]
            or [f"{site} is dropped" for site in lost]
            or [f"what follows {first} has changed" for first, _ in reordered if before.counts]
        )

    def _declared(self) -> set[_Site]:
        def within(nodes: Iterable[Instruction]) -> Effects:
            steps = [node for node in nodes if isinstance(node, Apply | Call)]
            return _Flow(self, "").effects(walk.block_of(*steps))

        dead = within(node for block in self.unreachable for node in walk.instructions(block))
        return {*dead.counts, *dead.checks, *within(self.passing).checks}


class _Flow:
    """A graph of one function's prints and reads, and of the points where its paths meet."""

    def __init__(self, verifier: EffectVerifier, name: str) -> None:
        self._verifier, self._name = verifier, name
        self._next: defaultdict[object, set[object]] = defaultdict(set)
        self._entry, self._return = object(), object()
        self._talking: set[_Site] = set()
        self._checks: set[_Site] = set()

    def effects(self, body: Block) -> Effects:
        self._next[_START].add(self._entry)
        self._next[self._return].add(_END)
        counts = self._block(body, self._entry, self._return, None)
        firsts = [_START, *self._talking] if self._verifier.is_thorough else []
        order = {(first, then) for first in firsts for then in self._after(first)}
        return Effects(order, counts if self._talking else Counter(), self._checks)

    def _after(self, site: _Site) -> list[_Site]:
        seen, pending = set(self._next[site]), list(self._next[site])
        for point in pending:
            if not isinstance(point, _Site):
                pending += self._next[point] - seen
                seen |= self._next[point]
        return [point for point in seen if isinstance(point, _Site)]

    def _block(self, block: Block, last: object, end: object, head: object) -> Counter[_Site]:
        """Links `block` in after the point `last`. Returns the most of each site on one path."""
        counts: Counter[_Site] = Counter()
        for node in block.instructions:
            if not isinstance(node, Apply | Call):
                self._next[last].add(start := object())
                last = object()
                counts.update(self._block(node.body, start, last, start))
            elif not walk.is_pure(node):
                last = self._step(node, last, counts)
        exit = block.exit
        if isinstance(exit, Branch):
            then = self._block(exit.then, last, end, head)
            counts.update(then | self._block(exit.otherwise, last, end, head))
        else:
            self._next[last].add(end if isinstance(exit, Yield) else head)
        return counts

    def _step(self, node: Apply | Call, last: object, counts: Counter[_Site]) -> object:
        """Returns the point after `node`."""
        summaries = self._verifier.summaries
        if isinstance(node, Call) and node.callee == self._name:
            counts[_SELF_CALL] += 1
            self._next[last].add(self._entry)
            return self._return
        if isinstance(node, Call) and not summaries[node.callee].recursive:
            callee, after = self._verifier.of_callee(node.callee), object()
            counts.update(callee.counts)
            self._note(callee.counts, callee.checks)
            for first, then in callee.order:
                self._next[last if first == _START else first].add(after if then == _END else then)
            return after
        name = node.operation.name if isinstance(node, Apply) else f"a call of {node.callee}"
        site = _Site(name, node.origin)
        if summaries.of(node) & Behaviour.TALKS:
            counts[site] += 1
            self._note([site], [])
            self._next[last].add(site)
            return site
        if isinstance(node, Apply):
            self._note([], [site])
        return last

    def _note(self, talking: Iterable[_Site], checks: Iterable[_Site]) -> None:
        self._talking.update(talking)
        self._checks.update(checks)
        if len(self._talking) + len(self._checks) > _MOST_SITES and not self._verifier.is_thorough:
            raise _TooManySites
