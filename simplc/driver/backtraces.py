"""The error that shows where a run stopped, whichever engine ran it.

Executables and the runtime's exceptions get the same words from csrc/stop.h.
"""

from collections.abc import Iterable

from simplc.base.diagnostics import Diagnostic
from simplc.base.source import Source
from simplc.base.spans import Locator
from simplc.ir.nodes import OUTLINED, Origin
from simplc.ir.stops import Stack, is_loop, place, surroundings, written_place
from simplc.languages.wording import plural

_MOST_NOTES = 8
_MOST_NAMES = 8
_IN_LOOP = "inside this loop"


def of_compiled_code(places: Iterable[tuple[int, int, str, bool]], cycle_length: int) -> Stack:
    """From what csrc/runtime/raising.c records."""
    calls = _by_call(
        Origin(line, column, "loop" if is_a_loop else "", function)
        for line, column, function, is_a_loop in places
    )
    if cycle_length:
        calls.insert(cycle_length, calls[0])
    return Stack(calls)


def of_optimised_code(stack: Stack, ran_away: bool) -> Stack:
    """The interpreter's stack, with the calls that were inlined and without what was made up."""
    places: list[Origin] = []
    for innermost, *loops in stack.calls:
        is_start = not places and innermost.label != OUTLINED  # at least a function is known
        if own := written_place(innermost) or (innermost if is_start else None):
            places.append(own)
        places += reversed(surroundings(innermost, loops))
    calls = _by_call(places) or stack.calls
    return Stack([*calls[:1], *calls] if ran_away else calls, 0 if ran_away else stack.depth)


def diagnose(source: Source, stack: Stack, cause: type[BaseException], reason: str) -> Diagnostic:
    """A stack overflow points at the recursion, and not at the helper that found the stack full."""
    calls, help = stack.calls, ""
    if not calls:
        return Diagnostic("error", reason, source.name)
    cycle = _cycle(calls) if cause is RecursionError else range(0)
    calls = calls[cycle.start :]
    if cause not in (OverflowError, ValueError):  # whose reasons name the function if need be
        event, colon, detail = reason.partition(":")
        reason = f"{event} {place(calls[0][0].function)}{colon}{detail}"
    if cycle:
        names = [f"`{places[0].function}`" for places in reversed(calls[: len(cycle)])]
        if len(names) > _MOST_NAMES:
            names[_MOST_NAMES - 1 : -1] = [f"({len(names) - _MOST_NAMES:,} more)"]
        if stack.depth:
            reason += f", over {stack.depth // 10**5 * 10**5 or stack.depth - 1:,} calls deep"
        help = (
            f"the calls go round {' -> '.join([*names, names[0]])}; "
            "see that they come to a case that does not recurse"
        )
    locator = Locator(source)
    (first, _), *notes = [(locator.word_at(at.line, at.column), text) for at, text in _notes(calls)]
    return locator.diagnose("error", first, reason, notes, help)


def _by_call(places: Iterable[Origin]) -> list[list[Origin]]:
    calls: list[list[Origin]] = []
    for origin in places:
        if not (is_loop(origin) and calls):
            calls.append([])
        calls[-1].append(origin)
    return calls


def _cycle(calls: list[list[Origin]]) -> range:
    """The innermost stretch of calls after which the same call comes again."""
    seen: dict[Origin, int] = {}
    for index, places in enumerate(calls):
        if seen.setdefault(places[0], index) != index:
            return range(seen[places[0]], index)
    return range(0)


def _notes(calls: list[list[Origin]]) -> list[tuple[Origin, str]]:
    """The innermost place, and then each other with its text, once however often it recurs."""
    texts: dict[tuple[int, int], tuple[Origin, str]] = {}
    for call, *loops in calls:
        texts.setdefault((call.line, call.column), (call, f"called {place(call.function)}"))
        for loop in loops:
            texts.setdefault((loop.line, loop.column), (loop, _IN_LOOP))
    first, *notes = texts.values()
    if (surplus := len(notes) - _MOST_NOTES) > 0:
        *inner, (outermost, text) = notes
        # Any of the loops may be the one that does not end, so they are kept before the calls.
        kept = set(sorted(inner, key=lambda note: note[1] != _IN_LOOP)[: _MOST_NOTES - 1])
        notes = [note for note in inner if note in kept]
        notes.append((outermost, f"{text}, by way of {plural(surplus, 'more place')}"))
    return [first, *notes]
