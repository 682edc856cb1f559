"""Runs a batch in each way that simplc can, and finds the calls on which they differ."""

import contextlib
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from unittest import mock

import simplc
from scripts.fuzzing.cases import Batch, Call
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.interpreter import Interpreter
from simplc.ir.nodes import Apply, Block, Const, Program, Repeat, Yield
from simplc.ir.types import Datum, Type
from simplc.languages import LANGUAGES
from simplc.optimize import optimize
from simplc.source import Source

_JUMPS = {"simplang": 5000, "loop": 2500, "simpl": 100_000}
"""The reference's budget. In SimpLang it must cover a loop over 64 bits inside another."""
_NOT_THE_LAST = "0:0: error: the iteration that was solved as the last one repeats"
_BLANKS: dict[Type, Datum] = {Type.INT: 0, Type.FLOAT: 0.0, Type.TEXT: ""}

Outcome = tuple[str, str]
"""The results or the error, and what was printed. None stands for a call that did not end."""
Runner = Callable[[Call], Outcome | None]


@dataclass(frozen=True)
class Difference:
    call: Call
    way: str
    expected: Outcome | None
    actual: Outcome | None


def translate(batch: Batch) -> Program:
    return LANGUAGES[batch.language].translate(Source.from_text("<string>", batch.text))[0]


def _interpreted(program: Program, jumps: int) -> Runner:
    printed: list[str] = []
    interpreter = Interpreter(program, printed.append)

    def run(call: Call) -> Outcome | None:
        export = program.entry if call.export is None else program.exports[call.export]
        assert export and export.function
        printed.clear()
        try:
            results = interpreter.call(export.function, call.args, max_jumps=jumps)
        except OverflowError as error:
            return f"<string>:{error}", "".join(printed)
        except TimeoutError:
            return None
        return repr(results), "".join(printed)

    return run


def _native(batch: Batch, optimised: bool) -> Runner:
    program = simplc.loads(batch.text, lang=batch.language, optimize=optimised, timeout=5)  # type: ignore[arg-type]

    def run(call: Call) -> Outcome | None:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            try:
                value = (program if call.export is None else program[call.export])(*call.args)
            except OverflowError as error:
                return str(error), printed.getvalue()
            except (TimeoutError, RecursionError):
                return None
        results = [] if value is None else list(value) if isinstance(value, tuple) else [value]
        return repr(results), printed.getvalue()

    return run


def _audit_repeats(body: Block) -> Block:
    """Keeps the paths that the solver would cut, as errors.

    A loop that is wrongly thought to end really runs for too long to be compared with anything.
    """
    leaves = list(walk.tails(body))
    model = next(leaf.exit for leaf in leaves if isinstance(leaf.exit, Yield))
    for leaf in leaves:
        if isinstance(leaf.exit, Repeat):
            failure = Apply([], op.REQUIRE, [Const(0), Const(_NOT_THE_LAST)])
            leaf.instructions = [*leaf.instructions, failure]
            leaf.exit = Yield([Const(_BLANKS[value.type]) for value in model.values])
    return body


class Comparison:
    """`ways` are some of WAYS. The reference is the interpreter on unoptimised IR."""

    WAYS = ("optimised IR", "audited IR", "native -O0", "native")

    def __init__(self, batch: Batch, ways: tuple[str, ...]) -> None:
        self._batch, self._ways = batch, ways
        self.compared = 0
        """How many calls ended under the reference."""

    def differences(self) -> Iterator[Difference]:
        batch = self._batch
        reference = _interpreted(translate(batch), _JUMPS[batch.language])
        expectations = [(call, reference(call)) for call in batch.calls]
        self.compared = sum(expected is not None for _, expected in expectations)
        for way in self._ways:
            run = self._runner(way)
            for call, expected in expectations:
                if way == "audited IR":
                    actual = run(call)
                    if actual and _NOT_THE_LAST in actual[0]:
                        yield Difference(call, way, expected, actual)
                elif expected and (actual := run(call)) != expected:
                    yield Difference(call, way, expected, actual)

    def _runner(self, way: str) -> Runner:
        if way.startswith("native"):
            return _native(self._batch, optimised=way == "native")
        program, jumps = translate(self._batch), _JUMPS[self._batch.language]
        if way == "optimised IR":
            optimize(program, verify=True)
            return _interpreted(program, 100 * jumps)
        with mock.patch.object(walk, "cut_repeats", _audit_repeats):
            optimize(program, verify=True)
        return _interpreted(program, 100)
