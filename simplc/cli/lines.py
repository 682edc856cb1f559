"""Reads standard input a line at a time, however the file or the shell's pipe encodes it."""

import sys

from simplc.base.source import (
    BYTE_ORDER_MARKS,
    MAX_SOURCE_BYTES,
    WINDOWS_1252,
    Source,
    decode_exactly,
)

_SAMPLE_BYTES = 4096


class LineTooLong(Exception):
    """It has more bytes than a source may. Its argument is the start, and the rest is unread."""


class LineReader:
    """A byte-order mark decides the encoding. Without one, a line is UTF-8 or else Windows-1252."""

    def __init__(self, is_source: bool = False) -> None:
        """The start of a source is judged as a file's is, so `read` may raise CompileError."""
        self._is_source = is_source
        self._encoding: str | None = None  # until the first line is read

    def read(self) -> str:
        """With its line end, or "" once the input has ended. Raises LineTooLong or OSError."""
        if self._encoding is None:
            peek = getattr(sys.stdin.buffer, "peek", None) if sys.stdin else None
            buffered = peek() if peek and self._is_source else b""
            data = self._bytes(b"")
            self._encoding = self._guess_encoding(max(data, buffered, key=len)[:_SAMPLE_BYTES])
        else:
            data = self._bytes(b"")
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

    def _guess_encoding(self, start: bytes) -> str:
        for mark, encoding in BYTE_ORDER_MARKS:
            if start.startswith(mark):
                return encoding
        if not self._is_source:
            return "UTF-8"
        sample = start[:-1] if len(start) % 2 else start  # whole units, should it be UTF-16
        Source.from_bytes("<stdin>", sample)
        encoding = decode_exactly(sample)[1]
        return encoding if encoding.startswith("UTF-16") else "UTF-8"

    def _bytes(self, before: bytes | bytearray) -> bytes:
        """Up to the next byte 10."""
        return sys.stdin.buffer.readline(MAX_SOURCE_BYTES + 1 - len(before)) if sys.stdin else b""

    def _whole_units(self, start: bytes) -> bytes:
        """In UTF-16 and UTF-32 a byte 10 is part of the line end, or of some other character."""
        data, end = bytearray(start), "\n".encode(str(self._encoding))
        while start:
            data += sys.stdin.buffer.read(-len(data) % len(end))
            if data.endswith(end) or len(data) > MAX_SOURCE_BYTES:
                break
            data += (start := self._bytes(data))
        return bytes(data)
