"""Where a program was when it stopped, in terms of its source, however it was optimised."""

from collections.abc import Sequence

from simplc.ir.nodes import Origin


class Stack:
    """The calls that have not returned, innermost first. It is empty if nothing is known.

    Each is the place that it has reached, and then the loops around that place, innermost first.
    The middle of a deep recursion may be left out; `depth` counts all of it.
    """

    def __init__(self, calls: list[list[Origin]], depth: int = 0) -> None:
        self.calls = calls
        self.depth = depth


def place(function: str) -> str:
    return f"in `{function}`" if function else "at the top level"


def is_loop(origin: Origin) -> bool:
    return origin.label.startswith("loop")


def written_place(origin: Origin | None) -> Origin | None:
    """The operation, call or loop of the source that `origin` stands for, if there is one."""
    if origin and origin.recursion:
        return origin.recursion
    return origin if origin and (is_loop(origin) or not origin.label) else None


def surroundings(origin: Origin | None, loops: Sequence[Origin]) -> list[Origin]:
    """The source's loops and inlined calls around a place, outermost first.

    `loops` are those around it in the IR, innermost first.
    """
    innermost = origin or next(iter(loops), None)
    calls = innermost.inlined_at[::-1] if innermost else ()
    depths = [(len(loop.inlined_at), loop) for loop in reversed(loops) if is_loop(loop)]
    depths += [(depth, call) for depth, call in enumerate(calls) if not call.label]
    return [place for _, place in sorted(depths, key=lambda pair: pair[0])]
