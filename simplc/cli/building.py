"""What the command does around any build."""

import gc
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from simplc.cli import console
from simplc.rendering import printable

_PATIENCE_SECONDS = 1.5
_TERMINATIONS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def building(name: str) -> Iterator[None]:
    """Say so on a terminal if it takes long, and clean up if the process is told to end.

    The cycle collector rests meanwhile, since it would walk the growing trees again and again. Only
    the command may decide that: `load` is a guest in another's process.
    """
    was_collecting = gc.isenabled()
    notice = threading.Timer(
        _PATIENCE_SECONDS, console.say, [f"simplc: still compiling {printable(name)} ...\n"]
    )
    notice.daemon = True
    caught = [number for number in _TERMINATIONS if signal.getsignal(number) == signal.SIG_DFL]
    try:
        gc.disable()
        for number in caught:
            signal.signal(number, lambda number, _: sys.exit(128 + number))
        if console.is_terminal():
            notice.start()
        yield
    finally:
        notice.cancel()
        if was_collecting:
            gc.enable()
        for number in caught:
            signal.signal(number, signal.SIG_DFL)
