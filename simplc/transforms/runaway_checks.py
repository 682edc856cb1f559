"""Stops a recursion as it starts, if it is sure to run away.

One that has become a loop has no stack to overflow, and a limit on its rounds would stop honest
ones too. Any other takes seconds to fill its stack. So each is judged once, by its first arguments:
it runs away if every way out lies behind a test that its counter never passes, or passes only after
wrapping around and more than `_ROUNDS` rounds. Closed forms have left nothing to judge.
"""

from collections.abc import Mapping, Sequence
from functools import reduce

from simplc.base.records import replace
from simplc.ir import nodes as ir
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.behaviour import Behaviour, Summaries
from simplc.ir.builder import Builder
from simplc.ir.call_graph import components
from simplc.ir.failures import RanAway
from simplc.ir.types import Type, word, wrap


def _require_end(may_end: int) -> None:
    if not may_end:
        raise RanAway("stack overflow: the recursion is too deep for any stack")


_REQUIRE_END = op.Operation(
    "require_end", (Type.INT,), None, _require_end, "sl_require_end({run}, {0})", op.Effect.CHECK
)
_EXPECT_END = replace(_REQUIRE_END, name="expect_end", c="sl_expect_end({run}, {0})")
"""For a recursion that uses the stack. If that is small, compiled code lets it fill instead."""

_ROUNDS = 2**52  # weeks, at one in each nanosecond
_LARGEST_STEP = 2**10
_MOST_CALLS_JUDGED = 3
_DEPTH_WITH_EFFECTS = 10_500_000  # as in the interpreter
_TRUE, _FALSE = ir.Const(1), ir.Const(0)
_ORDERINGS = (op.LT, op.LE, op.ULT)

_Progression = tuple[ir.Value, int]  # a value in the first round, and what each round adds to it


def run(functions: Mapping[str, ir.Function]) -> dict[str, ir.Function]:
    checked, summaries = dict(functions), Summaries(functions)
    twins = {function.plain_twin for function in functions.values()}
    for group in components(functions, functions):
        summaries.add(group)
        for name in group:
            if any(map(_was_recursion, walk.instructions(functions[name].body))):
                checked[name] = walk.copy_function(functions[name])
                for block in list(walk.blocks(checked[name].body)):
                    block.instructions = [
                        each for node in block.instructions for each in _checked(node, summaries)
                    ]
        if len(group) == 1 and group[0] not in twins:
            checked |= _behind_check(checked[group[0]], summaries)
    return checked


def _was_recursion(node: ir.Instruction) -> bool:
    return isinstance(node, ir.Loop) and bool(node.origin and node.origin.recursion)


def _refuse_if(
    runs_away: ir.Value, origin: ir.Origin | None, code: Builder, check: op.Operation = _REQUIRE_END
) -> None:
    code.origin = origin
    code.perform(check, code.apply(op.EQ, runs_away, _FALSE))


def _checked(node: ir.Instruction, summaries: Summaries) -> list[ir.Instruction]:
    if not (isinstance(node, ir.Loop) and _was_recursion(node)):
        return [node]
    code = Builder()
    repeats = walk.repeats(node.body)
    tests = _DivergenceTests(node.body, node.params, node.args, repeats, summaries, code)
    if (runs_away := tests.always_goes_on(node.body)) != _FALSE:
        _refuse_if(runs_away, node.origin, code)
        return [*code.close(ir.Yield([])).instructions, node]
    if not walk.tails_reaching(ir.Yield, node.body):
        _limit_depth(node)
    return [node]


def _limit_depth(loop: ir.Loop) -> None:
    """It has no way out, but what it prints first, or a check that fails, must not be lost."""
    code, left = Builder(), ir.Var(Type.INT, "levels")
    _refuse_if(code.apply(op.EQ, left, _FALSE), loop.origin, code)
    fewer = code.apply(op.SUB, left, ir.Const(1))
    loop.body.instructions[:0] = code.close(ir.Yield([])).instructions
    loop.params.append(left)
    loop.args.append(ir.Const(_DEPTH_WITH_EFFECTS))
    for repeat in walk.repeats(loop.body):
        repeat.values.append(fewer)


def _behind_check(function: ir.Function, summaries: Summaries) -> dict[str, ir.Function]:
    """A function that judges each call from outside, and the recursion that it then calls."""
    calls = [call for call in walk.calls(function.body) if call.callee == function.name]
    if len(calls) > _MOST_CALLS_JUDGED:
        return {}
    code, params = Builder(), [param.twin() for param in function.params]
    is_checked = False

    def tests_of(call: ir.Call, firsts: Sequence[ir.Value]) -> _DivergenceTests:
        return _DivergenceTests(function.body, function.params, firsts, [call], summaries, code)

    for call in calls:
        own = tests_of(call, params)
        runs_away = own.always_goes_on(function.body)
        # Or it does from the second level, as `fib (n + -2)` does once `fib (n + -1)` is odd.
        for other in calls:
            if other is not call and (second := tests_of(other, params).first_step(function.body)):
                is_reached, values = second
                from_there = tests_of(call, values).always_goes_on(function.body)
                runs_away = own.any_of(runs_away, own.all_of(is_reached, from_there))
        if runs_away != _FALSE:
            _refuse_if(runs_away, call.origin, code, _EXPECT_END)
            is_checked = True
    if not is_checked:
        return {}
    inner = replace(walk.copy_function(function), name=f"{function.name} checked")
    for call in walk.calls(inner.body):
        call.callee = inner.name if call.callee == function.name else call.callee
    results = code.add(
        ir.Call([ir.Var(type) for type in function.result_types], inner.name, [*params])
    )
    body = code.close(ir.Yield([*results]))
    outer = replace(function, params=params, body=body, plain_twin=None)
    return {outer.name: outer, inner.name: inner}


class _DivergenceTests:
    """Writes tests of the first values of `params`. Each is true only if its claim is sure.

    Each of the `steps` starts `body` again, with new values.
    """

    def __init__(
        self,
        body: ir.Block,
        params: Sequence[ir.Value],
        firsts: Sequence[ir.Value],
        steps: Sequence[ir.Repeat | ir.Call],
        summaries: Summaries,
        code: Builder,
    ) -> None:
        self._params = params
        self._firsts = firsts
        self._steps = steps
        self._summaries = summaries
        self._code = code
        nodes = list(walk.instructions(body))
        self._inner = {*params, *(var for node in nodes for var in walk.definitions(node))}
        self._applied = walk.applications(body)

    def first_step(self, body: ir.Block) -> tuple[ir.Value, list[ir.Value]] | None:
        """Whether the first round comes to the only step, and the values that it passes on."""
        provisos: list[ir.Value] = []
        progressions = [
            self._progression(value, provisos) for value in walk.operands(self._steps[0])
        ]
        values = [each[0] for each in progressions if each]
        if len(values) < len(progressions):
            return None
        return self.all_of(*provisos, self.always_goes_on(body, once=True)), values

    def always_goes_on(self, block: ir.Block, once: bool = False) -> ir.Value:
        """Whether each round that enters `block` comes to a step, with no effect on the way."""
        for node in block.instructions:
            if node in self._steps:
                return _TRUE
            inside = (
                [*walk.instructions(node.body)] if isinstance(node, ir.Join | ir.Loop) else [node]
            )
            if isinstance(node, ir.Join | ir.Loop) and any(each in self._steps for each in inside):
                return self.always_goes_on(node.body, once)
            if any(self._summaries.of(each) & Behaviour.EFFECTS for each in inside):
                return _FALSE
        exit = block.exit
        if not isinstance(exit, ir.Branch):
            return _TRUE if exit in self._steps else _FALSE
        arms = [self.always_goes_on(exit.then, once), self.always_goes_on(exit.otherwise, once)]
        if arms == [_FALSE, _FALSE]:
            return _FALSE
        for index, truth in enumerate((True, False)):
            if arms[index] != _TRUE:
                arms[index] = self.any_of(arms[index], self._is_never(exit.condition, truth, once))
        return self.all_of(*arms)

    def _is_never(self, condition: ir.Value, truth: bool, once: bool) -> ir.Value:
        node = self._applied.get(condition) if isinstance(condition, ir.Var) else None
        if node is None or node.operation not in (op.EQ, op.NE, *_ORDERINGS):
            node = ir.Apply([], op.NE, [condition, _FALSE])
        provisos: list[ir.Value] = []
        left, right = (self._progression(arg, provisos) for arg in node.args)
        if left is None or right is None or (left[1] and right[1]):
            return _FALSE
        if once:
            left, right = (left[0], 0), (right[0], 0)
        return self.all_of(*provisos, self._compares_never(node.operation, left, right, truth))

    def _compares_never(
        self, operation: op.Operation, left: _Progression, right: _Progression, truth: bool
    ) -> ir.Value:
        apply = self._code.apply
        fails_at_first = apply(op.EQ, apply(operation, left[0], right[0]), ir.Const(int(not truth)))
        (first, step), (limit, _) = (left, right) if left[1] else (right, left)
        if not step:
            return fails_at_first
        size = ir.Const(abs(step))

        def distance(to: ir.Value) -> ir.Value:
            return apply(op.SUB, to, first) if step > 0 else apply(op.SUB, first, to)

        def is_far(to: ir.Value) -> ir.Value:
            return apply(op.ULT, ir.Const(_ROUNDS * abs(step)), distance(to))

        if operation in _ORDERINGS:
            moves_towards = (step < 0) == (bool(left[1]) == truth)
            lowest, highest = (0, -1) if operation is op.ULT else (word().min, word().max)
            end = ir.Const(highest if step > 0 else lowest)
            return _FALSE if moves_towards else self.all_of(fails_at_first, is_far(end))
        if truth != (operation is op.EQ):
            return _FALSE
        is_past = apply(op.LT, limit, first) if step > 0 else apply(op.LT, first, limit)
        reached = apply(op.MUL, apply(op.UDIV, distance(limit), size), size)
        steps_over = apply(op.NE, reached, distance(limit)) if abs(step) > 1 else _FALSE
        return self.any_of(self.all_of(is_past, is_far(limit)), steps_over)

    def _progression(self, value: ir.Value, provisos: list[ir.Value]) -> _Progression | None:
        """It holds if the tests that are added to `provisos` do."""
        if value not in self._inner:
            return value, 0
        base, offset = self._split(value)
        if base not in self._params:
            return None
        index = self._params.index(base)
        nexts = {self._split(walk.operands(step)[index]) for step in self._steps}
        if len(nexts) != 1:
            return None
        [(source, step)] = nexts
        first = self._firsts[index]
        if source not in self._inner and not step:  # as for `f (n)` where n is known to be 4
            if first.type is not Type.INT:
                return None
            provisos.append(self._code.apply(op.EQ, first, source))
        elif source is not base or abs(step) > _LARGEST_STEP:
            return None
        return self._code.apply(op.ADD, first, ir.Const(offset)) if offset else first, step

    def _split(self, value: ir.Value) -> tuple[ir.Value, int]:
        """As another value plus a constant."""
        offset = 0
        while isinstance(value, ir.Var) and (node := self._applied.get(value)):
            if node.operation not in (op.ADD, op.SUB):
                break
            left, right = node.args
            if node.operation is op.ADD and isinstance(left, ir.Const):
                left, right = right, left
            if not isinstance(right, ir.Const):
                break
            value, offset = (
                left,
                offset + int(right.value) * (1 if node.operation is op.ADD else -1),
            )
        return value, wrap(offset)

    def all_of(self, *tests: ir.Value) -> ir.Value:
        return self._combine(op.AND, _TRUE, _FALSE, tests)

    def any_of(self, *tests: ir.Value) -> ir.Value:
        return self._combine(op.OR, _FALSE, _TRUE, tests)

    def _combine(
        self,
        operation: op.Operation,
        neutral: ir.Const,
        decisive: ir.Const,
        tests: tuple[ir.Value, ...],
    ) -> ir.Value:
        if decisive in tests:
            return decisive
        open_tests = [test for test in tests if test != neutral] or [neutral]
        return reduce(lambda a, b: self._code.apply(operation, a, b), open_tests)
