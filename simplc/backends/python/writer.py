"""Writes segments as one Python function, for the interpreter.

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
"""

from collections import Counter
from collections.abc import Callable, Iterable

from simplc.backends.python.segments import Fork, Jump, Piece, Return, Segment
from simplc.ir import operations as op
from simplc.ir.nodes import Apply, Call, Const, Value
from simplc.ir.types import word

# Python's own operators stand in for the commonest operations. All others call `evaluate`.
_WRAPPING = {op.ADD: "{} + {}", op.SUB: "{} - {}", op.MUL: "{} * {}", op.NEG: "-{}"}
_WIDEST_INLINE = 32768  # bits; the limits of a wider word would swell the source
_EXACT = {op.FADD: "{} + {}", op.FSUB: "{} - {}", op.FMUL: "{} * {}", op.FNEG: "-{}"}
_TESTS = {
    **dict.fromkeys([op.EQ, op.FEQ, op.TEXT_EQ], "{} == {}"),
    **dict.fromkeys([op.LT, op.FLT], "{} < {}"),
    **dict.fromkeys([op.LE, op.FLE], "{} <= {}"),
    op.NE: "{} != {}",
}


class Writer:
    """`share` gives an object a global name, and `callee` gives an expression for a function."""

    def __init__(
        self,
        segments: list[Segment],
        first_number: int,
        share: Callable[[object], str],
        callee: Callable[[str], str],
    ) -> None:
        self._numbers = {segment: n for n, segment in enumerate(segments, first_number)}
        self._share = share
        self._callee = callee
        self._recurses = any(segment.follows_call for segment in segments)
        self._uses = Counter(value for segment in segments for value in segment.reads)
        self._lines: list[str] = []
        self.names: dict[Value, str] = {}
        self.steps: dict[int, Apply | Call] = {}
        """The calls and the effects, by line of the Python."""

    def function(self, start: Segment) -> str:
        """Defines `run`, which returns a tuple."""
        self._line(0, f"def run({self._list(start.params)}):")
        self._line(1, f"at = {self._numbers[start]}")
        if self._recurses:
            self._line(1, "base = len(resumes)")
            self._line(1, "resumes.append(-1)")
        self._line(1, "while True:")
        self._dispatch([*[None] * self._recurses, *self._numbers], 2)
        return "\n".join(self._lines)

    def _dispatch(self, segments: list[Segment | None], depth: int) -> None:
        """A binary search for segment number `at`. None, or -1, is the caller in Python."""
        middle = len(segments) // 2
        segment = segments[middle]
        if segment is None:
            self._line(depth, "return results")
        elif middle:
            self._line(depth, f"if at < {self._numbers[segment]}:")
            self._dispatch(segments[:middle], depth + 1)
            self._line(depth, "else:")
            self._dispatch(segments[middle:], depth + 1)
        else:
            if segment.follows_call:
                self._line(depth, f"[{self._list(segment.params)}] = results")
                for var in reversed(segment.live):
                    self._line(depth, f"{self._name(var)} = saved.pop()")
            if segment.is_head:
                self._line(depth, "for _ in fuel:")
            self._piece(segment.body, segment, depth + segment.is_head, None)

    def _piece(self, piece: Piece, segment: Segment, depth: int, lesser: Value | None) -> None:
        """`lesser` has just been found less than something, so adding 1 to it cannot wrap."""
        while isinstance(fork := piece.exit, Fork):
            steps, condition = piece.steps, self._name(fork.condition)
            then, otherwise = (fork.then, lesser), (fork.otherwise, lesser)
            if steps and self._only_decides(last := steps[-1], fork):
                assert isinstance(last, Apply)
                steps, condition = steps[:-1], self._spell(_TESTS, last)
                if last.operation is op.LT:
                    then = fork.then, last.args[0]
            for step in steps:
                self._step(step, depth, lesser)
            # Only the smaller arm is indented, since Python allows no more than 100 levels.
            if fork.then.size > fork.otherwise.size:
                then, otherwise, condition = otherwise, then, f"not {condition}"
            self._line(depth, f"if {condition}:")
            self._piece(then[0], segment, depth + 1, then[1])
            piece, lesser = otherwise
        for step in piece.steps:
            self._step(step, depth, lesser)
        lines = self._return(fork) if isinstance(fork, Return) else self._jump(fork, segment)
        for text in lines:
            self._line(depth, text)
        stays = isinstance(fork, Jump) and fork.target is segment
        self._line(depth, "break" if segment.is_head and not stays else "continue")

    def _only_decides(self, step: Apply | Call, fork: Fork) -> bool:
        is_test = isinstance(step, Apply) and step.operation in _TESTS
        return is_test and step.results[0] is fork.condition and self._uses[fork.condition] == 1

    def _jump(self, jump: Jump, segment: Segment) -> Iterable[str]:
        if jump.resume:
            yield from (f"saved.append({self._name(var)})" for var in jump.resume.live)
            yield f"resumes.append({self._numbers[jump.resume]})"
        moves = [(p, v) for p, v in zip(jump.target.params, jump.values, strict=True) if p is not v]
        if moves:
            params, values = zip(*moves, strict=True)
            yield f"{self._list(params)} = {self._list(values)}"
        if jump.target is not segment:
            yield f"at = {self._numbers[jump.target]}"

    def _return(self, exit: Return) -> list[str]:
        results = f"({self._list(exit.values)}{',' * bool(exit.values)})"
        if self._recurses:
            return [f"results = {results}", "at = resumes.pop()"]
        return [f"return {results}"]

    def _step(self, step: Apply | Call, depth: int, lesser: Value | None) -> None:
        target, args = self._list(step.results), self._list(step.args)
        if isinstance(step, Call):
            self._line(depth, f"[{target}] = {self._callee(step.callee)}({args})")
        elif step.operation in _WRAPPING and word().bits <= _WIDEST_INLINE:
            self._line(depth, f"{target} = {self._spell(_WRAPPING, step)}")
            if step.operation is not op.ADD or step.args != [lesser, Const(1)]:
                self._line(depth, _wrapping(target, step))
        elif step.operation in _EXACT:
            self._line(depth, f"{target} = {self._spell(_EXACT, step)}")
        elif step.operation in _TESTS:
            self._line(depth, f"{target} = 1 if {self._spell(_TESTS, step)} else 0")
        else:
            if step.operation.effect is op.Effect.INPUT:
                args = "read_line()"
            value = f"{self._share(step.operation.evaluate)}({args})"
            if step.operation.effect is op.Effect.OUTPUT:
                value = f"write({value})"
            elif step.operation is op.REQUIRE:
                value = f"{self._name(step.args[0])} or {value}"
            self._line(depth, f"{target} = {value}" if target else value)
        if isinstance(step, Call) or step.operation.effect is not op.Effect.NONE:
            self.steps[len(self._lines)] = step

    def _spell(self, table: dict[op.Operation, str], step: Apply) -> str:
        return table[step.operation].format(*map(self._name, step.args))

    def _line(self, depth: int, text: str) -> None:
        self._lines.append(" " * depth + text)

    def _list(self, values: Iterable[Value]) -> str:
        return ", ".join(map(self._name, values))

    def _name(self, value: Value) -> str:
        if isinstance(value, Const):
            return hex(value.value) if isinstance(value.value, int) else self._share(value.value)
        return self.names.setdefault(value, f"v{len(self.names)}")


def _wrapping(name: str, step: Apply) -> str:
    """Brings a result back into the word. Adding a constant can leave it on one side only."""
    limits = word()
    above, below = f"{name} > {limits.max:#x}", f"{name} < {limits.min:#x}"
    outside = f"{above} or {below}"
    if step.operation in (op.ADD, op.SUB) and isinstance(constant := step.args[1], Const):
        outside = above if (int(constant.value) > 0) == (step.operation is op.ADD) else below
    wrapped = f"({name} + {-limits.min:#x} & {limits.unsigned_max:#x}) + {limits.min:#x}"
    return f"if {outside}: {name} = {wrapped}"
