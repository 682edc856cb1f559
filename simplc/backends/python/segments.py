"""Cuts functions into segments: code without loops, which is entered only at its top.

A segment starts at a function, at a loop, after a loop or a join, and after a recursive call. So
whoever runs segments needs no nesting and no stack but a list, however deep the program goes.
"""

from __future__ import annotations

from simplc.ir.nodes import (
    Apply,
    Block,
    Branch,
    Call,
    Function,
    Instruction,
    Loop,
    Origin,
    Value,
    Var,
    Yield,
)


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
        self.live: dict[Var, None] = {}
        """What it or a later segment needs from earlier ones, and so a recursive call must save."""

    @property
    def is_head(self) -> bool:
        """Whether it starts a function or a loop. No run is long without passing many heads."""
        return self.loop is self or self.params is self.function.params


class Piece:
    def __init__(self, steps: list[Apply | Call], exit: Fork | Jump | Return) -> None:
        self.steps = steps
        self.exit = exit
        self.size: int = 1 + (exit.then.size + exit.otherwise.size if isinstance(exit, Fork) else 0)


class Fork:
    def __init__(self, condition: Value, then: Piece, otherwise: Piece) -> None:
        self.condition = condition
        self.then = then
        self.otherwise = otherwise


class Jump:
    """Binds the target's parameters. As a recursive call, it is to come back to `resume`."""

    def __init__(self, target: Segment, values: list[Value], resume: Segment | None = None) -> None:
        self.target = target
        self.values = values
        self.resume = resume


class Return:
    def __init__(self, values: list[Value]) -> None:
        self.values = values


def cut(group: list[Function]) -> list[Segment]:
    """The segments of functions that call one another. The first ones start those functions."""
    return _Cutter(group).segments


class _Cutter:
    def __init__(self, group: list[Function]) -> None:
        self._starts = {each.name: Segment(each, each.params, None) for each in group}
        self._homes: dict[Value, Segment] = {}  # where each variable is defined
        self.segments = list(self._starts.values())
        for start in self._starts.values():
            self._homes.update(dict.fromkeys(start.params, start))
            start.body = self._block(start.function.body, start, None)
        if any(segment.follows_call for segment in self.segments):
            for segment in self.segments:
                for value in segment.reads:
                    if isinstance(value, Var):
                        self._keep_alive(value, segment)

    def _block(self, block: Block, segment: Segment, end: Segment | None) -> Piece:
        """The part of `block` that is in `segment`. A `Yield` goes to `end`, or else returns."""
        pieces: list[tuple[Segment, Piece]] = []
        steps: list[Apply | Call] = []
        for node in block.instructions:
            if isinstance(node, Apply) or (
                isinstance(node, Call) and node.callee not in self._starts
            ):
                steps.append(node)
                segment.reads += node.args
                self._homes.update(dict.fromkeys(node.results, segment))
            else:
                after = self._segment(node.results, segment)
                piece = self._lead_to(after, node, segment)
                piece.steps[:0] = steps
                pieces.append((segment, piece))
                segment, steps = after, []
        pieces.append((segment, Piece(steps, self._exit(block, segment, end))))
        for later, piece in pieces[1:]:
            later.body = piece
        return pieces[0][1]

    def _lead_to(self, after: Segment, node: Instruction, segment: Segment) -> Piece:
        if isinstance(node, Call):
            after.origin, after.follows_call = node.origin, True
            after.predecessors.append(segment)
            segment.reads += node.args
            return Piece([], Jump(self._starts[node.callee], node.args, after))
        assert not isinstance(node, Apply)
        if not isinstance(node, Loop):
            return self._block(node.body, segment, after)
        start = self._segment(node.params, segment)
        start.origin, start.loop, start.outer_loop = node.origin, start, segment.loop
        start.body = self._block(node.body, start, after)
        return Piece([], self._jump(segment, start, node.args))

    def _exit(self, block: Block, segment: Segment, end: Segment | None) -> Fork | Jump | Return:
        exit = block.exit
        if isinstance(exit, Branch):
            segment.reads.append(exit.condition)
            then = self._block(exit.then, segment, end)
            return Fork(exit.condition, then, self._block(exit.otherwise, segment, end))
        if target := (end if isinstance(exit, Yield) else segment.loop):
            return self._jump(segment, target, exit.values)
        segment.reads += exit.values
        return Return(exit.values)

    def _segment(self, params: list[Var], beside: Segment) -> Segment:
        segment = Segment(beside.function, params, beside.loop)
        self._homes.update(dict.fromkeys(params, segment))
        self.segments.append(segment)
        return segment

    def _jump(self, source: Segment, target: Segment, values: list[Value]) -> Jump:
        source.reads += values
        target.predecessors.append(source)
        return Jump(target, values)

    def _keep_alive(self, var: Var, reader: Segment) -> None:
        pending = [reader]
        while pending:
            segment = pending.pop()
            if segment is not self._homes[var] and var not in segment.live:
                segment.live[var] = None
                pending += segment.predecessors
