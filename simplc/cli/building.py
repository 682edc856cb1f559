"""What the command does around any build."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from simplc.base.rendering import printable
from simplc.cli import console

_PATIENCE_SECONDS = 1.5
_TERMINATIONS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def building(name: str) -> Iterator[None]:
    """Say so on a terminal if it takes long."""
    notice = threading.Timer(
        _PATIENCE_SECONDS, console.say, [f"simplc: still compiling {printable(name)} ...\n"]
    )
    notice.daemon = True
    try:
        with ending_cleanly():
            if console.is_terminal():
                notice.start()
            yield
    finally:
        notice.cancel()


@contextmanager
def ending_cleanly() -> Iterator[None]:
    """Unwind if the process is told to end, so that no child and no temporary file is left."""
    caught = [number for number in _TERMINATIONS if signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in caught:
            signal.signal(number, lambda number, _: sys.exit(128 + number))
        yield
    finally:
        for number in caught:
            signal.signal(number, signal.SIG_DFL)
