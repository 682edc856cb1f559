"""Tells files apart by their content, which unlike inodes and times survives being copied."""

from __future__ import annotations

import marshal
import os
from _blake2 import blake2b  # as in hashlib, which would first load OpenSSL

from simplc.native.interruptions import ignoring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

DIGEST_BYTES = 16

_SAMPLE_BYTES = 16 * 1024
_CODE_SUFFIXES = (".py", ".pyc", ".h", ".c", ".so", ".pyd")


def digest(data: bytes) -> bytes:
    return blake2b(data, digest_size=DIGEST_BYTES).digest()


def sample(paths: list[str]) -> list[tuple[int, bytes]]:
    """Identifies programs that may be too large to read, by their sizes and both their ends.

    That is all of a script. A binary starts with its build's identifier and its layout.
    """
    samples = {}
    for path in paths:
        with ignoring(OSError):
            status = os.stat(path)
            file_id = (status.st_dev, status.st_ino or path)
            if file_id in samples:
                continue
            samples[file_id] = status.st_size, b""  # it may be allowed to run, but not to be read
            with open(path, "rb", buffering=0) as file:
                start = file.read(_SAMPLE_BYTES)
                file.seek(max(len(start), status.st_size - _SAMPLE_BYTES))
                samples[file_id] = status.st_size, digest(start + file.read(_SAMPLE_BYTES))
    return sorted(set(samples.values()))


class CodeTree:
    """The code in some folders, as it is now. Reading it all takes too long for every start."""

    def __init__(self, folders: list[str], leaving_out: tuple[str, ...] = ()) -> None:
        self._folders = folders
        self._left_out = ("__pycache__", *leaving_out)
        files = self._files()
        self.outline = _digest_of([(file.name, file.stat().st_size) for file in files])
        """Is the same for every copy, and misses only edits that keep a file's size."""
        self.stamp = _stamp(files)
        """Changes with every edit, even if the time is put back, but also with every copy."""
        self._content = b""

    def content(self) -> bytes:
        """Changes with every edit and with no copy, but is slow."""
        if not self._content:
            digests = []
            for entry in self._files():
                with ignoring(OSError), open(entry, "rb", buffering=0) as file:
                    digests.append(digest(file.read()))
            # After an upgrade the files are no longer the code that this process runs.
            is_unchanged = _stamp(self._files()) == self.stamp
            self._content = _digest_of(digests) if is_unchanged else self.stamp
        return self._content

    def _files(self) -> list[os.DirEntry[str]]:
        """There are none in a frozen application or a zip file."""
        files, folders = [], self._folders.copy()
        for folder in folders:
            with ignoring(OSError):
                for entry in sorted(os.scandir(folder), key=os.fspath):
                    name = entry.name
                    if name.endswith(_CODE_SUFFIXES) and name[0] != ".":  # .#a.py is Emacs's lock
                        entry.stat()  # the entry caches the result
                        files.append(entry)
                    elif name not in self._left_out and entry.is_dir():
                        folders.append(entry.path)
        return files


def _stamp(files: list[os.DirEntry[str]]) -> bytes:
    statuses = map(os.DirEntry.stat, files)
    return _digest_of([(s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in statuses])


def _digest_of(facts: list[Any]) -> bytes:
    return digest(marshal.dumps(facts, 2))  # later formats depend on what objects are shared
