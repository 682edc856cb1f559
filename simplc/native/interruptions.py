"""Lets the host interrupt us, with its signal handlers and with its greenlets.

A handler runs between any two of our steps, and may raise what we would take for a failed system
call: TimeoutError is an OSError. So `native` catches errors only through this module, and avoids
the library's functions that catch them all, such as `os.path.isfile` and `shutil.rmtree`.
"""

from __future__ import annotations

import os
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType

_SHORTEST_NAP, _LONGEST_NAP = 0.0005, 0.02


def is_interruption(error: BaseException) -> bool:
    """Whether the host threw `error` into our code, which must then let it pass unchanged."""
    if isinstance(error, OSError) and error.errno is None:
        return True
    entry = error.__traceback__
    while entry and entry.tb_next:
        if _was_given(entry.tb_next.tb_frame, entry.tb_frame):
            return True
        entry = entry.tb_next
    return False


def _was_given(callee: FrameType, caller: FrameType) -> bool:
    """A signal handler is known by its argument, the frame that it interrupts."""
    return any(
        value is caller or (type(value) is tuple and any(part is caller for part in value))
        for value in callee.f_locals.values()
    )


class ignoring:
    """As `contextlib.suppress`, except that it lets interruptions pass."""

    def __init__(self, *kinds: type[Exception]) -> None:
        self._kinds = kinds

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        return isinstance(error, self._kinds) and not is_interruption(error)


def close_all(descriptors: list[int]) -> None:
    """If it is interrupted, the list holds just those that are still open."""
    while descriptors:
        descriptor = descriptors[-1]
        del descriptors[-1]  # `pop` would be a call, after which a handler can run
        os.closerange(descriptor, descriptor + 1)  # gevent's `os.close` is no single step


def wait_until(holds: Callable[[], object]) -> None:
    """Polls until `holds()`, sleeping each time for a hundredth of the time so far.

    Unlike a lock or a pipe, `time.sleep` lets other greenlets run whenever gevent came to patch
    it, works in all of gevent's threads, and can be interrupted on Windows.
    """
    start = time.monotonic()
    while not holds():
        time.sleep(min(max((time.monotonic() - start) / 100, _SHORTEST_NAP), _LONGEST_NAP))
