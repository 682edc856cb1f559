"""Reads standard input a line at a time, however the file or the shell's pipe encodes it."""

import codecs
import sys

from simplc.base.source import MAX_SOURCE_BYTES, WINDOWS_1252

_UTF_16 = {codecs.BOM_UTF16_LE: "UTF-16LE", codecs.BOM_UTF16_BE: "UTF-16BE"}


class LineTooLong(Exception):
    """It has more bytes than a source may. Its argument is the start, and the rest is unread."""


class LineReader:
    """A byte-order mark decides the encoding. Without one, a line is UTF-8 or else Windows-1252."""

    def __init__(self) -> None:
        self._encoding: str | None = None  # until the first line is read

    def read(self) -> str:
        """With its line end, or "" once the input has ended. Raises LineTooLong or OSError."""
        data = self._bytes(b"")
        if self._encoding is None:
            self._encoding = _UTF_16.get(data[:2], "UTF-8")
        if self._encoding != "UTF-8":
            data = self._whole_units(data)
        try:
            line = data.decode(self._encoding)
        except UnicodeDecodeError:
            line = data.decode(
                WINDOWS_1252 if self._encoding == "UTF-8" else self._encoding, "replace"
            )
        if len(data) > MAX_SOURCE_BYTES:
            raise LineTooLong(line)
        return line

    def read_for_program(self) -> str:
        """A line that cannot be read becomes one that `INPUT` refuses for the same reason."""
        try:
            return self.read()
        except LineTooLong as error:
            start: str = error.args[0]
            return start if start[0] in "123456789" else "?"
        except OSError:
            return "?"

    def _bytes(self, before: bytes | bytearray) -> bytes:
        """Up to the next byte 10."""
        return sys.stdin.buffer.readline(MAX_SOURCE_BYTES + 1 - len(before)) if sys.stdin else b""

    def _whole_units(self, start: bytes) -> bytes:
        """In UTF-16 a byte 10 is half of the line end, or of some other character."""
        data, end = bytearray(start), "\n".encode(str(self._encoding))
        while start and len(data) <= MAX_SOURCE_BYTES:
            if len(data) % 2:
                data += sys.stdin.buffer.read(1)
            if data.endswith(end):
                break
            data += (start := self._bytes(data))
        return bytes(data)
