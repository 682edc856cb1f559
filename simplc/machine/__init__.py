"""The SimpLang course's machine, whose code is in `.sbc` files.

The IR has no memory, so this is a path of its own: `reader` and `checker` make `Code`, which
`interpreter` runs and `translator` turns into C. `generator` goes the other way, from the IR.
"""

from __future__ import annotations

from simplc.base.source import Source
from simplc.machine.faults import Fault, TimedOut

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

__all__ = ["Fault", "TimedOut", "run"]


def run(
    text: str | bytes, args: Sequence[int], timeout: float | None = None, name: str = "<string>"
) -> int:
    """Interpret machine code. It needs no C compiler, prints nothing, and works on any thread.

    Raises CompileError if the text is wrong, and Fault if the run fails, which is TimedOut after
    `timeout` seconds. Both print as errors at a line of `name`.
    """
    from simplc.backends.python.machine import Interpreter
    from simplc.languages.sbc.parser import read

    source = (
        Source.from_text(name, text) if isinstance(text, str) else Source.from_bytes(name, text)
    )
    return Interpreter(read(source)[0]).run(args, timeout)
