"""What is said when a running program stops early, whatever was running it.

A runner finds out where the program was, as a `Stack`. The rest is decided here.
Executables and Python's exceptions get the same words from csrc/stop.h.
"""

from __future__ import annotations

import re

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from simplc.base.diagnostics import Diagnostic
    from simplc.base.source import Source
    from simplc.ir.nodes import Origin
    from simplc.languages.report import Span

_MOST_NOTES = 8
_MOST_NAMES = 8
_IN_LOOP = "inside this loop"


class Stack:
    """The calls that have not returned, innermost first. It is empty if nothing is known.

    Each is the place that it has reached, and then the loops around that place, innermost first.
    The middle of a deep recursion may be left out; `depth` counts all of it.
    """

    def __init__(self, calls: list[list[Origin]], depth: int = 0) -> None:
        self.calls = calls
        self.depth = depth


def compiled_stack(error: BaseException) -> Stack:
    """Where compiled code was when it raised `error`, as csrc/runtime/raising.c records it."""
    from simplc.ir.nodes import Origin

    places, cycle_length = getattr(error, "_simplc_places", ((), 0))
    calls: list[list[Origin]] = []
    for line, column, function, is_loop in places:
        if not (is_loop and calls):
            calls.append([])
        calls[-1].append(Origin(line, column, "loop" if is_loop else "", function))
    if cycle_length:
        calls.insert(cycle_length, calls[0])
    return Stack(calls)


def place(function: str) -> str:
    return f"in `{function}`" if function else "at the top level"


def timed_out(source: Source, stack: Stack, seconds: float) -> Diagnostic:
    return _stopped(source, stack, f"timed out after {seconds:g} s")


def interrupted(source: Source, stack: Stack) -> Diagnostic:
    return _stopped(source, stack, "interrupted")


def failed_check(source: Source, stack: Stack, message: str) -> Diagnostic:
    """`message` is that of a `require`, with or without the source's name in front."""
    from simplc.ir.nodes import Origin

    parts = re.fullmatch(r"(\d+):(\d+): error: (.*)", message.removeprefix(f"{source.name}:"), re.S)
    if not parts:
        return _diagnose(source, stack.calls, message)
    calls = stack.calls or [[Origin(int(parts[1]), int(parts[2]), "")]]
    return _diagnose(source, calls, _without_places(parts[3], stack))


def stack_overflow(source: Source, stack: Stack, message: str = "stack overflow") -> Diagnostic:
    """Points at the recursion, and not at whichever helper found the stack full."""
    cycle, message = _cycle(stack.calls), _without_places(message, stack)
    if not cycle:
        return _stopped(source, stack, message)
    calls = stack.calls[cycle.start :]
    names = [f"`{places[0].function}`" for places in reversed(calls[: len(cycle)])]
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES - 1 : -1] = [f"({len(names) - _MOST_NAMES:,} more)"]
    cause, colon, detail = message.partition(":")
    message = f"{cause} {place(calls[0][0].function)}{colon}{detail}"
    if stack.depth:
        message += f", over {stack.depth // 10**5 * 10**5 or stack.depth - 1:,} calls deep"
    help = (
        f"the calls go round {' -> '.join([*names, names[0]])}; "
        "see that they come to a case that does not recurse"
    )
    return _diagnose(source, calls, message, help)


def _without_places(message: str, stack: Stack) -> str:
    """Compiled code that knows its stack has written it under the first line."""
    return message.partition("\n")[0] if stack.calls else message


def _cycle(calls: list[list[Origin]]) -> range:
    """The innermost stretch of calls after which the same call comes again."""
    seen: dict[Origin, int] = {}
    for index, places in enumerate(calls):
        if seen.setdefault(places[0], index) != index:
            return range(seen[places[0]], index)
    return range(0)


def _stopped(source: Source, stack: Stack, cause: str) -> Diagnostic:
    where = f" {place(stack.calls[0][0].function)}" if stack.calls else ""
    return _diagnose(source, stack.calls, cause + where)


def _diagnose(
    source: Source, calls: list[list[Origin]], message: str, help: str = ""
) -> Diagnostic:
    """An error at the innermost place, with one note for each other, however often it recurs."""
    from simplc.base.diagnostics import Diagnostic
    from simplc.languages.report import Report
    from simplc.languages.wording import plural

    if not calls:
        return Diagnostic("error", message, source.name, help=help)
    texts: dict[Origin, str] = {}
    for call, *loops in calls:
        texts.setdefault(call, f"called {place(call.function)}")
        for loop in loops:
            texts.setdefault(loop, _IN_LOOP)
    (first, _), *notes = texts.items()
    if (surplus := len(notes) - _MOST_NOTES) > 0:
        *inner, (outermost, text) = notes
        # Any of the loops may be the one that does not end, so they are kept before the calls.
        kept = set(sorted(inner, key=lambda note: note[1] != _IN_LOOP)[: _MOST_NOTES - 1])
        notes = [note for note in inner if note in kept]
        notes.append((outermost, f"{text}, by way of {plural(surplus, 'more place')}"))
    span = _word_finder(source)
    report = Report(source)
    report.error(span(first), message, help, [(span(origin), text) for origin, text in notes])
    return report.diagnostics()[0]


def excerpts(source: Source, origins: Iterable[Origin]) -> Iterator[str]:
    """The lines that show each place under a message, for compiled code to carry."""
    from simplc.base.rendering import render
    from simplc.languages.report import Report

    span, report = _word_finder(source), Report(source)
    for origin in origins:
        yield render([report._diagnose("note", span(origin), "")]).partition("\n")[2]


def _word_finder(source: Source) -> Callable[[Origin], Span]:
    from simplc.languages.report import Span

    line_starts = [0, *(match.end() for match in re.finditer("\n", source.text))]
    word = re.compile(r"[\w$]*")

    def span(origin: Origin) -> Span:
        match = word.match(source.text, line_starts[origin.line - 1] + origin.column - 1)
        assert match is not None
        return Span(*match.span())

    return span
