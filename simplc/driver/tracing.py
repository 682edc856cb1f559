"""The text of `--trace`. It knows no language, only calls and loops, or else instructions.

Each function and each loop has an allowance of lines, past which it is folded with all that happens
inside. So a trace grows with the program's size, and only with the logarithm of its running time.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from simplc.driver.values import spell_named
from simplc.ir.machine import Code
from simplc.ir.nodes import Origin, SourceNames

_CALLS_SHOWN = 50  # of one function
_ITERATIONS_SHOWN = 30  # of one run of a loop
_ITERATIONS_SHOWN_IN_ALL = 100  # of one loop
_SHOWN_WHEN_HIDDEN = (
    10_000  # from this count on, each power of ten is shown even deep inside a fold
)
_DEEPEST_INDENT = 30
_DEEPEST_MACHINE_INDENT = 12
_INSTRUCTION_WIDTH = 28

Values = Sequence[Any]


class Subject:
    """A function or a loop. `inputs` and `outputs` spell its values."""

    def __init__(self, origin: Origin, names: SourceNames) -> None:
        self.name = origin.function  # of the function, or of the one that holds the loop
        self.line = origin.line
        self.inputs, self.outputs = (
            partial(spell_named, [(at, name, kind.value) for at, name, kind in each])
            for each in (names.params, names.results)
        )
        self.count = 0  # its calls, or the iterations that have been shown
        self.milestone = 100


class _Run:
    """One run of a loop."""

    __slots__ = ("count", "is_folded", "is_visible", "loop", "shown", "values")

    def __init__(self, loop: Subject, is_visible: bool) -> None:
        self.loop = loop
        self.is_visible = is_visible
        self.is_folded = False
        self.count = 0
        self.shown = 0  # the number of the last iteration that was
        self.values: Values = ()


class Tracer:
    """`write` takes a line of the source, or 0, and a line of the trace."""

    def __init__(self, write: Callable[[int, str], None]) -> None:
        self._write = write
        self._indent = 0
        self._hidden = 0  # how many folded calls and loops are open
        self._folded_calls = 0  # since the last line
        self._runs: list[_Run] = []
        self._calls: list[str] = []  # the open ones that were shown

    subject = Subject

    def call(self, function: Subject, line: int, *args: Any) -> None:
        function.count += 1
        if not self._hidden and function.count <= _CALLS_SHOWN:
            self._calls.append(_call(function, args))
            self._show(line, self._calls[-1])
            self._indent += 1
            return
        self._hidden += 1
        if function.count == function.milestone:
            function.milestone *= 10
            if function.count >= _SHOWN_WHEN_HIDDEN:
                self._show(line, f"call {function.count:,} of {_call(function, args)}")
                return
        self._folded_calls += 1

    def back(self, function: Subject, line: int, *results: Any) -> None:
        if self._hidden:
            self._hidden -= 1
            return
        self._show_fold()
        self._indent -= 1
        outputs = ", ".join(function.outputs(results))
        self._show(line, f"{self._calls.pop()} returns {outputs}".rstrip())

    def enter(self, loop: Subject) -> None:
        self._runs.append(_Run(loop, is_visible=not self._hidden))
        if not self._hidden:
            self._show_fold()
            self._indent += 1

    def iterate(self, *values: Any) -> None:
        run = self._runs[-1]
        loop = run.loop
        run.count += 1
        run.values = values
        if not self._hidden:
            if run.count <= _ITERATIONS_SHOWN and loop.count < _ITERATIONS_SHOWN_IN_ALL:
                loop.count += 1
                self._show_iteration(run)
                return
            run.is_folded = True
            self._hidden += 1
        if run.count == loop.milestone:
            loop.milestone *= 10
            if run.is_visible or run.count >= _SHOWN_WHEN_HIDDEN:
                self._show_iteration(run)

    def leave(self, *results: Any) -> None:
        run = self._runs.pop()
        if not run.is_visible:
            return
        if run.is_folded:
            self._hidden -= 1
        self._show_iteration(run)
        self._show_fold()
        self._indent -= 1
        text = f"loop ends after {_count(run.count, 'iteration')}"
        self._show(run.loop.line, _with(text, run.loop.outputs(results)))

    def finish(self) -> None:
        """If the run was stopped, show how far its innermost loops had come."""
        for run in self._runs[-3:]:
            self._show_iteration(run)
        self._show_fold()

    def _show_iteration(self, run: _Run) -> None:
        if run.shown == run.count:
            return
        self._show_fold(run.count - run.shown - 1 if run.is_visible else 0)
        run.shown = run.count
        text = f"iteration {run.count:,}"
        if not run.is_visible and run.loop.name:
            text += f" in {run.loop.name}"
        self._show(run.loop.line, _with(text, run.loop.inputs(run.values)), run.is_visible)

    def _show_fold(self, iterations: int = 0) -> None:
        counts = {"iteration": iterations, "call": self._folded_calls}
        self._folded_calls = 0
        if parts := [_count(count, noun) for noun, count in counts.items() if count]:
            self._show(0, f"... {' and '.join(parts)} folded")

    def _show(self, line: int, text: str, is_outdented: bool = False) -> None:
        if self._folded_calls:
            self._show_fold()
        indent = self._indent - 1 if is_outdented else self._indent
        self._write(line, "  " * min(indent, _DEEPEST_INDENT) + text)


def machine_tracer(
    code: Code, write: Callable[[int, str], None]
) -> Callable[[int, int, str], None]:
    """A watcher for the machine's interpreter. This trace is never folded."""
    width = len(str(len(code.instructions) - 1))

    def show(at: int, depth: int, effect: str) -> None:
        instruction = code.instructions[at]
        indented = f"{'  ' * min(depth, _DEEPEST_MACHINE_INDENT)}{at:<{width}} {instruction}"
        write(instruction.line, f"{indented:<{_INSTRUCTION_WIDTH}}  {effect}".rstrip())

    return show


def format_line(label: str, text: str) -> str:
    """`label` stands for the line of the source."""
    return f"{label:>4} | {text}\n"


def _call(function: Subject, args: Values) -> str:
    return f"{function.name}({', '.join(function.inputs(args))})"


def _with(text: str, values: list[str]) -> str:
    return f"{text}: {', '.join(values)}" if values else text


def _count(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"
