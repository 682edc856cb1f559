"""Reads a program's text, however it was saved. Every cached run imports this, so it is light."""

from __future__ import annotations

import codecs
import errno
import os

from simplc.base.diagnostics import CompileError, Diagnostic

MAX_SOURCE_BYTES = 10 * 2**20
WINDOWS_1252 = "cp1252"

# UTF-32 comes first, since one of its marks starts with one of UTF-16's.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32LE"),
    (codecs.BOM_UTF32_BE, "UTF-32BE"),
    (codecs.BOM_UTF16_LE, "UTF-16LE"),
    (codecs.BOM_UTF16_BE, "UTF-16BE"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_SAMPLE_BYTES = 4096
_CONTROL_BYTES = bytes(byte for byte in range(32) if byte not in b"\t\n\v\f\r\x1a\x1b")
_DOCUMENT_SIGNATURES = (
    (b"PK\x03\x04", "a zip archive or a word processor's document"),
    (b"\xd0\xcf\x11\xe0", "a word processor's document"),
    (b"{\\rtf", "a rich text (RTF) document"),
    (b"%PDF-", "a PDF document"),
)


class Source:
    """A program's name and text. Lines end with "\\n", whatever they ended with in the file."""

    __slots__ = ("name", "text")

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text

    @classmethod
    def from_bytes(cls, name: str, data: bytes) -> Source:
        """Raises CompileError if `data` is too long or is not text."""
        _check_size(name, len(data))
        try:
            return cls(name, decode(data))
        except ValueError as reason:
            raise _refusal(name, str(reason), "save the program as plain text, in UTF-8") from None

    @classmethod
    def from_text(cls, name: str, text: str) -> Source:
        """Raises CompileError if `text` is too long or is not valid Unicode."""
        _check_size(name, len(text))
        try:
            text.encode()
        except UnicodeEncodeError as fault:
            line = normalise(text[: fault.start]).count("\n") + 1
            raise _refusal(name, f"line {line} holds a lone surrogate, which is not text") from None
        return cls(name, normalise(text))


def read(path: str | os.PathLike[str]) -> Source:
    """Raises OSError, whose `strerror` names the cause, or as `Source.from_bytes` does."""
    name = os.fspath(path)
    return Source.from_bytes(name, read_bytes(name))


def read_bytes(name: str) -> bytes:
    """At most one byte more than a source may hold."""
    if os.path.isdir(name):
        raise IsADirectoryError(errno.EISDIR, "this is a folder, not a source file", name)
    with open(name, "rb") as file:
        return file.read(MAX_SOURCE_BYTES + 1)


def decode(data: bytes) -> str:
    """The text in `data`, with plain line ends. Raises ValueError, with the cause, if none."""
    return normalise(decode_exactly(data)[0])


def decode_exactly(data: bytes) -> tuple[str, str]:
    """The text with any byte-order mark and its own line ends, and the name of its encoding.

    A byte-order mark decides the encoding. Without one it is UTF-16 if the zero bytes fall that
    way, or else UTF-8 if it can be, or else Windows-1252.
    """
    for signature, kind in _DOCUMENT_SIGNATURES:
        if data.startswith(signature):
            raise ValueError(f"this is {kind}, not a text file")
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            try:
                return data.decode(encoding), encoding
            except UnicodeDecodeError as fault:
                line = normalise(data[: fault.start].decode(encoding)).count("\n") + 1
                raise ValueError(
                    f"the file is marked as {encoding}, but line {line} is not"
                ) from None
    return _decode_unmarked(data)


def _decode_unmarked(data: bytes) -> tuple[str, str]:
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) // 8, 8 * min(even, odd)):
        encoding = "UTF-16BE" if even > odd else "UTF-16LE"
        try:
            return data.decode(encoding), encoding
        except UnicodeDecodeError:
            pass
    # A text literal may hold control characters, but no program starts with one.
    if not sample or sample[0] not in _CONTROL_BYTES:
        try:
            return data.decode(), "UTF-8"
        except UnicodeDecodeError:
            controls = len(sample) - len(sample.translate(None, _CONTROL_BYTES))
            if 0 not in data and controls <= len(sample) // 32:
                return data.decode(WINDOWS_1252, "replace"), WINDOWS_1252
    raise ValueError("this is a binary file, not a text file")


def normalise(text: str) -> str:
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS editors end a file with Ctrl-Z
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _check_size(name: str, size: int) -> None:
    if size > MAX_SOURCE_BYTES:
        raise too_large(name)


def too_large(name: str) -> CompileError:
    return _refusal(name, f"the source is larger than the limit of {MAX_SOURCE_BYTES >> 20} MB")


def _refusal(name: str, message: str, help: str = "") -> CompileError:
    return CompileError([Diagnostic("error", message, name, help=help)])
