"""Writes segments as Python, for the interpreter. A group of them is usually one function:

    def run(v0):
     at = 0
     while True:
      if at < 1:
       for _ in fuel:
        v1 = v0
        at = 1
        break
      else:
       for _ in fuel:
        if v1 < 9:
         ...
         continue
        ...

Each call and each iteration takes an item from the iterator `fuel`, which raises when the run is to
stop. A recursive call pushes its live values on `saved`, and on `resumes` the number of the segment
that follows it. No name or text of the program appears in the source.

Python needs kilobytes to compile a line, so a large group is written a part at a time instead.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import zip_longest
from operator import itemgetter
from typing import TypeGuard

from simplc.backends.python.segments import Fork, Group, Jump, Piece, Return, Segment
from simplc.ir import arithmetic
from simplc.ir import operations as op
from simplc.ir.nodes import Apply, Call, Const, Value, Var
from simplc.ir.types import word, wrap

# Python's own operators stand in for the commonest operations. All others call `evaluate`.
_WRAPPING = {op.ADD: "{} + {}", op.SUB: "{} - {}", op.MUL: "{} * {}", op.NEG: "-{}"}
_FLOATING = {op.FADD: "{} + {}", op.FSUB: "{} - {}", op.FMUL: "{} * {}", op.FNEG: "-{}"}
_TESTS = {
    **dict.fromkeys([op.EQ, op.FEQ, op.TEXT_EQ], "{} == {}"),
    **dict.fromkeys([op.LT, op.FLT], "{} < {}"),
    **dict.fromkeys([op.LE, op.FLE], "{} <= {}"),
    op.NE: "{} != {}",
}
_OPERATORS = _WRAPPING | _FLOATING | _TESTS
# For natural operands. Those below {small} need no metering, and their product fits the word.
_SHORTCUTS = {
    op.MONUS: "{0} - {1} if {0} >= {1} >= 0",
    op.UDIV: "{0} // {1} if {0} >= 0 < {1} < {small}",
    op.UREM: "{0} % {1} if {0} >= 0 < {1} < {small}",
    op.SATURATING_MUL: "{0} * {1} if 0 <= {0} < {small} > {1} >= 0",
}

RESULTS = -1
_MANY_MOVES = 16

_Share = Callable[[object], str]
_Callee = Callable[[str], str]
Steps = dict[int, Apply | Call]
"""The calls and the effects, by line of the Python."""


class Writer:
    """`share` gives an object a global name, and `callee` gives an expression for a function."""

    _results = "results"

    def __init__(
        self, group: Group, numbers: Mapping[Segment, int], share: _Share, callee: _Callee
    ) -> None:
        self._group, self._numbers = group, numbers
        self._share, self._callee = share, callee
        self._uses_resumes = any(segment.follows_call for segment in group.segments)
        self._uses = Counter(v for each in group.segments for v in each.reads if v in group.homes)
        self._names: dict[Value, str] = {}
        self._lines: list[str] = []
        self._steps: Steps = {}

    def function(self, start: Segment) -> tuple[str, Steps]:
        """Defines `run`, which returns a tuple."""
        self._lines, self._steps = [f"def run({self._list(start.params)}):"], {}
        self._write(1, f"at = {self._numbers[start]}")
        segments: list[Segment | None] = [*self._group.segments]
        if self._uses_resumes:
            self._write(1, "base = len(resumes)", "resumes.append(-1)")
            segments.insert(0, None)
        self._write(1, "while True:")
        self._dispatch(segments, 2)
        return "\n".join(self._lines), self._steps

    def _dispatch(self, segments: list[Segment | None], depth: int) -> None:
        """A binary search for segment number `at`. None, or -1, is the caller in Python."""
        middle = len(segments) // 2
        segment = segments[middle]
        if segment is None:
            self._write(depth, "return results")
        elif middle:
            self._write(depth, f"if at < {self._numbers[segment]}:")
            self._dispatch(segments[:middle], depth + 1)
            self._write(depth, "else:")
            self._dispatch(segments[middle:], depth + 1)
        else:
            if segment.follows_call:
                self._write(depth, *self._resume(segment))
            if segment.polls:
                self._write(depth, "for _ in fuel:")
                depth += 1
            self._piece(segment.body, segment, depth, None)

    def _piece(self, piece: Piece, segment: Segment, depth: int, lesser: Value | None) -> None:
        """`lesser` has just been found less than something, so adding 1 to it cannot wrap."""
        while isinstance(fork := piece.exit, Fork):
            steps, condition = piece.steps, self._name(fork.condition)
            then, otherwise = (fork.then, lesser), (fork.otherwise, lesser)
            if steps and self._is_only_test(last := steps[-1], fork.condition):
                steps, condition = steps[:-1], self._spell(last)
                if last.operation is op.LT:
                    then = fork.then, last.args[0]
            self._straight_code(steps, depth, lesser)
            # Only the smaller arm is indented, since Python allows no more than 100 levels.
            if fork.then.size > fork.otherwise.size:
                then, otherwise, condition = otherwise, then, f"not {condition}"
            self._write(depth, f"if {condition}:")
            self._piece(then[0], segment, depth + 1, then[1])
            piece, lesser = otherwise
        self._straight_code(piece.steps, depth, lesser)
        lines = self._return(fork) if isinstance(fork, Return) else self._jump(fork, segment)
        stays = isinstance(fork, Jump) and fork.target is segment
        self._write(depth, *lines, "break" if segment.polls and not stays else "continue")

    def _is_only_test(self, step: Apply | Call, condition: Value) -> TypeGuard[Apply]:
        """Whether `step` is a comparison that serves as `condition`, and for nothing else."""
        is_test = isinstance(step, Apply) and step.operation in _TESTS
        return is_test and step.results[0] is condition and self._uses[condition] == 1

    def _jump(self, jump: Jump, segment: Segment) -> Iterator[str]:
        yield from self._recursive_call(jump, jump.resume) if jump.resume else self._moves(jump)
        if jump.target is not segment:
            yield f"at = {self._numbers[jump.target]}"

    def _moves(self, jump: Jump) -> Iterator[str]:
        moves = [(p, v) for p, v in zip(jump.target.params, jump.values, strict=True) if p is not v]
        if moves:
            params, values = zip(*moves, strict=True)
            yield f"{self._list(params)} = {self._list(values)}"

    @cached_property
    def _live(self) -> dict[Segment, dict[Var, None]]:
        return self._group.live_variables()

    def _recursive_call(self, jump: Jump, resume: Segment) -> Iterator[str]:
        yield from (f"saved.append({self._name(var)})" for var in self._live[resume])
        yield f"resumes.append({self._numbers[resume]})"
        yield from self._moves(jump)

    def _resume(self, segment: Segment) -> Iterator[str]:
        yield f"[{self._list(segment.params)}] = results"
        yield from (f"{self._name(var)} = saved.pop()" for var in reversed(self._live[segment]))

    def _return(self, exit: Return) -> list[str]:
        results = f"({self._list(exit.values)},)" if exit.values else "()"
        if self._uses_resumes:
            return [f"{self._results} = {results}", "at = resumes.pop()"]
        return [f"return {results}"]

    def _straight_code(self, steps: list[Apply | Call], depth: int, lesser: Value | None) -> None:
        """A comparison that only feeds the check after it is written inside that check."""
        test = ""
        for step, following in zip_longest(steps, steps[1:]):
            is_checked = isinstance(following, Apply) and following.operation is op.REQUIRE
            if is_checked and self._is_only_test(step, following.args[0]):
                test = self._spell(step)
                continue
            if isinstance(step, Call):
                call = f"{self._callee(step.callee)}({self._list(step.args)})"
                self._write(depth, f"[{self._list(step.results)}] = {call}")
            elif step.operation is op.REQUIRE:
                failure = f"{self._share(step.operation.evaluate)}(0, {self._name(step.args[1])})"
                self._write(depth, f"{test or self._name(step.args[0])} or {failure}")
                test = ""
            else:
                self._apply(step, depth, lesser)
            if isinstance(step, Call) or step.operation.effect is not op.Effect.NONE:
                self._steps[len(self._lines)] = step

    def _apply(self, step: Apply, depth: int, lesser: Value | None) -> None:
        operation, target, args = step.operation, self._list(step.results), self._list(step.args)
        if operation is op.MUL and word().is_wide:
            value = f"{self._share(arithmetic.multiply)}({args})"
        elif operation in _OPERATORS:
            value = f"1 if {self._spell(step)} else 0" if operation in _TESTS else self._spell(step)
        elif operation.effect is op.Effect.INPUT:
            value = f"{self._share(operation.evaluate)}(read_line())"
        elif operation.effect is op.Effect.OUTPUT:
            value = f"write({self._share(operation.evaluate)}({args}))"
        else:
            value = f"{self._share(operation.evaluate)}({args})"
        if operation in _SHORTCUTS:
            small = self._number(1 << min(word().top_bit // 2, 63))
            shortcut = _SHORTCUTS[operation].format(*map(self._name, step.args), small=small)
            value = f"{shortcut} else {value}"
        self._write(depth, f"{target} = {value}" if target else value)
        if operation in _WRAPPING and (operation, *step.args) != (op.ADD, lesser, Const(1)):
            self._write(depth, f"if {self._is_outside(target, step)}: {self._wrap(target)}")

    def _is_outside(self, result: str, step: Apply) -> str:
        """Whether `result` has left the word. Adding a constant can do so on one side only."""
        above = f"{result} > {self._number(word().max)}"
        below = f"{result} < {self._number(word().min)}"
        if step.operation in (op.ADD, op.SUB) and isinstance(constant := step.args[1], Const):
            return above if (int(constant.value) > 0) == (step.operation is op.ADD) else below
        return f"{above} or {below}"

    def _wrap(self, result: str) -> str:
        least, mask = self._number(word().min), self._number(word().unsigned_max)
        return f"{result} = ({result} - {least} & {mask}) + {least}"

    def _spell(self, step: Apply) -> str:
        return _OPERATORS[step.operation].format(*map(self._name, step.args))

    def _write(self, depth: int, *texts: str) -> None:
        for text in texts:
            self._lines.append(" " * depth + text)

    def _list(self, values: Iterable[Value]) -> str:
        return ", ".join(map(self._name, values))

    def _name(self, value: Value) -> str:
        if not isinstance(value, Const):
            return self._names.setdefault(value, f"v{len(self._names)}")
        datum = value.value
        return self._number(datum) if isinstance(datum, int) else self._share(datum)

    def _number(self, number: int) -> str:
        return hex(number) if number.bit_length() <= 64 else self._share(number)


class PartWriter(Writer):
    """Keeps the variables that outlive a segment in `frame`, a dict for each call of a function.

    Its keys are the variables' `id`s, and RESULTS for what the function returns. A recursive call
    pushes the whole frame on `saved`.
    """

    _results = f"frame[{RESULTS}]"

    @cached_property
    def _temporaries(self) -> set[Value]:
        return self._group.temporaries()

    def part(self, segments: list[Segment]) -> tuple[str, Steps]:
        """Defines `run`, which returns the frame and `at` when that leaves these segments."""
        self._names, self._uses_resumes = {}, True
        self._lines, self._steps = ["def run(frame, at, base):"], {}
        first, last = self._numbers[segments[0]], self._numbers[segments[-1]]
        self._write(1, f"while {first} <= at <= {last}:")
        self._dispatch([*segments], 2)
        self._write(1, "return frame, at")
        return "\n".join(self._lines), self._steps

    def _recursive_call(self, jump: Jump, resume: Segment) -> Iterator[str]:
        pairs = zip(jump.target.params, jump.values, strict=True)
        yield "saved.append(frame)"
        yield f"resumes.append({self._numbers[resume]})"
        yield f"frame = {{{', '.join(f'{id(p)}: {self._name(v)}' for p, v in pairs)}}}"

    def _resume(self, segment: Segment) -> Iterator[str]:
        yield f"frame, [{self._list(segment.params)}] = saved.pop(), {self._results}"

    def _moves(self, jump: Jump) -> Iterator[str]:
        """Deep nests of loops pass many variables along. Those are listed in data, not in code."""
        pairs = list(zip(jump.target.params, jump.values, strict=True))
        copies = [(p, v) for p, v in pairs if self._is_in_frame(v)]
        if len(copies) < _MANY_MOVES:
            yield from super()._moves(jump)
            return
        others = [(p, v) for p, v in pairs if not self._is_in_frame(v)]
        keys = self._share([id(param) for param, _ in copies + others])
        copied = self._share(itemgetter(*[id(value) for _, value in copies]))
        yield f"frame.update(zip({keys}, (*{copied}(frame), {self._list(v for _, v in others)})))"

    def _name(self, value: Value) -> str:
        return f"frame[{id(value)}]" if self._is_in_frame(value) else super()._name(value)

    def _is_in_frame(self, value: Value) -> bool:
        return isinstance(value, Var) and value not in self._temporaries

    def _wrap(self, result: str) -> str:
        return f"{result} = {self._share(wrap)}({result})"  # slower to run, but quicker to compile
