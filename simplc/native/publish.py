"""Writes files so that a reader sees the old content or the new, and never a part of it."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from simplc.native import DRAFT_PREFIX

TEXT_MODE = 0o666
PROGRAM_MODE = 0o777


def publish(path: str, content: bytes, mode: int) -> None:
    """Put `content` at `path`. The umask applies to `mode`."""
    with publishing(path, content, mode):
        pass


@contextmanager
def publishing(path: str, content: bytes, mode: int) -> Iterator[None]:
    """Write a draft now, and move it to `path` if the block succeeds.

    Nest these to publish several files, none of which appears unless all could be written.
    """
    if _is_stream(path):
        yield
        with _blaming(path), open(path, "wb") as stream:
            stream.write(content)
        return
    target = os.path.realpath(path)  # so that a symbolic link stays one
    draft = os.path.join(os.path.dirname(target), DRAFT_PREFIX + os.urandom(16).hex())
    try:
        with _blaming(path), open(draft, "xb", opener=lambda p, f: os.open(p, f, mode)) as file:
            file.write(content)
        yield
        with _blaming(path):
            os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def _is_stream(path: str) -> bool:
    """Whether `path` is a device, a pipe or an open descriptor, which must not be replaced."""
    try:
        mode = os.stat(path).st_mode
    except OSError:
        return False
    is_descriptor = os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/"))
    return is_descriptor or not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


@contextmanager
def _blaming(path: str) -> Iterator[None]:
    """Make errors name the file that the user asked for, and not its draft."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
