"""Tells files apart by their content, which unlike inodes and times survives being copied."""

import os
from _blake2 import blake2b  # as in hashlib, which would first load OpenSSL

from simplc.native.interruptions import ignoring

DIGEST_BYTES = 16

_SAMPLE_BYTES = 16 * 1024
_CODE_SUFFIXES = (".py", ".pyc", ".h", ".c", ".so", ".pyd")


def digest(data: bytes) -> bytes:
    return blake2b(data, digest_size=DIGEST_BYTES).digest()


def sample(paths: list[str]) -> list[tuple[int, bytes]]:
    """Stands for programs that may be too large to read: their sizes, and a digest of both ends.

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

    def __init__(self, folders: list[str]) -> None:
        self._folders = folders
        files = self._list()
        self.outline = digest(ascii([(name, status.st_size) for name, _, status in files]).encode())
        """Is the same for every copy, and misses only edits that keep a file's size."""
        self.stamp = _stamp(files)
        """Changes with every edit, even if the time is put back, but also with every copy."""
        self._content = b""

    def content(self) -> bytes:
        """Changes with every edit and with no copy, but is slow."""
        if not self._content:
            digests = []
            for _, path, _ in self._list():
                with ignoring(OSError), open(path, "rb", buffering=0) as file:
                    digests.append(digest(file.read()))
            # After an upgrade the files no longer tell what this process runs.
            is_unchanged = _stamp(self._list()) == self.stamp
            self._content = digest(b"".join(digests)) if is_unchanged else self.stamp
        return self._content

    def _list(self) -> list[tuple[str, str, os.stat_result]]:
        return [file for folder in self._folders for file in _code_files(folder)]


def _code_files(folder: str) -> list[tuple[str, str, os.stat_result]]:
    """The name, path and status of each. There are none in a frozen application or a zip file."""
    files = []
    with ignoring(OSError):
        for name in sorted(os.listdir(folder)):
            path = folder + os.sep + name
            if name.endswith(_CODE_SUFFIXES) and not name.startswith("."):  # an editor's lock
                files.append((name, path, os.stat(path)))
            elif "." not in name and name != "__pycache__":
                files += _code_files(path)
    return files


def _stamp(files: list[tuple[str, str, os.stat_result]]) -> bytes:
    facts = [(s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for _, _, s in files]
    return digest(ascii(facts).encode())
