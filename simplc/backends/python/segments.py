"""Cuts functions into segments: code without loops, which is entered only at its top.

A segment starts at a function, at a loop, after a loop or a join, and after a recursive call. So
whoever runs segments needs no nesting and no stack but a list, however deep the program goes. Long
code is cut too, so that no segment is large.
"""

from __future__ import annotations

from simplc.base.records import dataclass
from simplc.ir import nodes as ir
from simplc.ir.nodes import Apply, Block, Call, Function, Instruction, Origin, Value, Var

_MOST_STEPS = 500  # of a segment, and about as many lie between two that poll


class Segment:
    def __init__(self, function: Function, params: list[Var], loop: Segment | None) -> None:
        self.function = function
        self.params = params
        self.loop = loop  # the start of the innermost loop around it
        self.origin: Origin | None = None  # of the loop that it starts, or the call that it follows
        self.outer_loop: Segment | None = None  # if it starts a loop
        self.follows_call = False
        self.body = Piece([], Return([]))
        self.predecessors: list[Segment] = []
        self.reads: list[Value] = []
        self.size = 1
        self.polls = False
        """Those that start a function or a loop do, so no run is long without polling often."""


class Piece:
    def __init__(self, steps: list[Apply | Call], exit: Fork | Jump | Return) -> None:
        self.steps = steps
        self.exit = exit
        self.size: int = 1 + (exit.then.size + exit.otherwise.size if isinstance(exit, Fork) else 0)


@dataclass
class Fork:
    condition: Value
    then: Piece
    otherwise: Piece


@dataclass
class Jump:
    """Binds the target's parameters. As a recursive call, it is to come back to `resume`."""

    target: Segment
    values: list[Value]
    resume: Segment | None = None


@dataclass
class Return:
    values: list[Value]


class Group:
    """The segments of functions that call one another."""

    def __init__(self, functions: list[Function]) -> None:
        self.segments: list[Segment] = []
        self.homes: dict[Value, Segment] = {}  # of the results of steps
        self._steps_since_poll = 0
        self.starts = {each.name: self._segment(each, each.params, None) for each in functions}
        for start in self.starts.values():
            start.polls = True
            start.body = self._block(start.function.body, start, None)
        self.size = sum(segment.size for segment in self.segments)

    def live_variables(self) -> dict[Segment, dict[Var, None]]:
        """What each segment or a later one needs from earlier ones."""
        homes = self.homes | {var: each for each in self.segments for var in each.params}
        live: dict[Segment, dict[Var, None]] = {segment: {} for segment in self.segments}
        for reader in self.segments:
            for var in (value for value in reader.reads if isinstance(value, Var)):
                pending = [reader]
                while pending:
                    segment = pending.pop()
                    if segment is not homes[var] and var not in live[segment]:
                        live[segment][var] = None
                        pending += segment.predecessors
        return live

    def temporaries(self) -> set[Value]:
        """The results of steps that no other segment reads."""
        reads = ((value, segment) for segment in self.segments for value in segment.reads)
        return self.homes.keys() - (v for v, at in reads if self.homes.get(v, at) is not at)

    def _block(self, block: Block, segment: Segment, end: Segment | None) -> Piece:
        """The part of `block` that is in `segment`. A `Yield` goes to `end`, or else returns."""
        pieces: list[tuple[Segment, Piece]] = []
        steps: list[Apply | Call] = []
        for node in [*block.instructions, None]:
            if segment.size > _MOST_STEPS:
                rest = self._after(segment, [])
                pieces.append((segment, Piece(steps, self._jump(segment, rest, []))))
                segment, steps = rest, []
            segment.size += 1
            self._steps_since_poll += 1
            if node is None:
                pieces.append((segment, Piece(steps, self._exit(block, segment, end))))
            elif isinstance(node, Apply) or (
                isinstance(node, Call) and node.callee not in self.starts
            ):
                steps.append(node)
                segment.reads += node.args
                self.homes.update(dict.fromkeys(node.results, segment))
            else:
                after = self._after(segment, node.results)
                piece = self._lead_to(after, node, segment)
                piece.steps[:0] = steps
                pieces.append((segment, piece))
                segment, steps = after, []
        for later, piece in pieces[1:]:
            later.body = piece
        return pieces[0][1]

    def _lead_to(self, after: Segment, node: Instruction, segment: Segment) -> Piece:
        if isinstance(node, Call):
            after.origin, after.follows_call = node.origin, True
            after.predecessors.append(segment)
            segment.reads += node.args
            return Piece([], Jump(self.starts[node.callee], node.args, after))
        assert not isinstance(node, Apply)
        if not isinstance(node, ir.Loop):
            return self._block(node.body, segment, after)
        start = self._after(segment, node.params)
        start.origin, start.loop, start.outer_loop = node.origin, start, segment.loop
        start.polls, self._steps_since_poll = True, 0
        start.body = self._block(node.body, start, after)
        return Piece([], self._jump(segment, start, node.args))

    def _exit(self, block: Block, segment: Segment, end: Segment | None) -> Fork | Jump | Return:
        exit = block.exit
        if isinstance(exit, ir.Branch):
            segment.reads.append(exit.condition)
            then = self._block(exit.then, segment, end)
            return Fork(exit.condition, then, self._block(exit.otherwise, segment, end))
        if target := (end if isinstance(exit, ir.Yield) else segment.loop):
            return self._jump(segment, target, exit.values)
        segment.reads += exit.values
        return Return(exit.values)

    def _segment(self, function: Function, params: list[Var], loop: Segment | None) -> Segment:
        segment = Segment(function, params, loop)
        self.segments.append(segment)
        return segment

    def _after(self, earlier: Segment, params: list[Var]) -> Segment:
        segment = self._segment(earlier.function, params, earlier.loop)
        if self._steps_since_poll >= _MOST_STEPS:
            segment.polls, self._steps_since_poll = True, 0
        return segment

    def _jump(self, source: Segment, target: Segment, values: list[Value]) -> Jump:
        source.reads += values
        source.size += len(values) // 16
        target.predecessors.append(source)
        return Jump(target, values)
