"""Lays out a program in the one style. Each language's package has its layout."""

import sys
from typing import Any, NoReturn

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.nesting import deep_recursion
from simplc.base.source import MAX_SOURCE_BYTES, Source, decode
from simplc.driver.compilation import Compilation
from simplc.formatting.encoding import encode_like
from simplc.languages import Language
from simplc.languages.layout.documents import render
from simplc.languages.layout.writer import Layout
from simplc.languages.outline import Outline
from simplc.languages.report import Report

__all__ = ["format_bytes", "format_source"]


@deep_recursion()
def format_source(source: Source, language: Language) -> str:
    """Raises CompileError if `source` has syntax errors, or cannot be formatted safely."""
    layout = _layout(source, language)
    text = render(layout.document())
    _check_size(source, len(text))
    if text == source.text:
        return text
    content = _content(layout, source)
    del layout  # or two trees would be in memory at once
    if not _has_content(Source(source.name, text), language, content):
        _refuse(source, "the result would not be the same program", "this is a bug in simplc")
    return text


def format_bytes(name: str, content: bytes, language: Language) -> bytes:
    """Like `format_source` for a file's content, whose encoding and line ends it keeps."""
    source = Source.from_bytes(name, content)
    text = format_source(source, language)
    formatted = encode_like(content, text)
    _check_size(source, len(formatted))
    # Where no mark tells the encoding, the white space may have been all that did.
    if not _reads_as(formatted, text):
        _refuse(source, "the result would seem to have another encoding", "save it in UTF-8 first")
    return formatted


def _reads_as(content: bytes, text: str) -> bool:
    try:
        return decode(content) == text
    except ValueError:
        return False


def _layout(source: Source, language: Language) -> Layout[Any]:
    """Numbers of any size are formatted, since the file may be meant for `--big`."""
    compilation = Compilation(source, language, big=language.has_naturals)
    try:
        return language.front_end.lay_out(source, compilation.tree)
    except CompileError:
        raise CompileError(compilation.diagnostics) from None  # whose advice has been tried out


def _has_content(source: Source, language: Language, content: list[str | int]) -> bool:
    try:
        return _content(_layout(source, language), source) == content
    except CompileError:
        return False


def _content(layout: Layout[Any], source: Source) -> list[str | int]:
    """What formatting must keep: the tokens with the comments between them, and then the tree."""
    nodes = _Nodes(source)
    layout.outline(nodes)
    return [*map(sys.intern, layout.texts()), *nodes.depths_and_labels]


class _Nodes(Outline):
    """An outline that is never printed, so that no tree is too deep for it."""

    def __init__(self, source: Source) -> None:
        super().__init__(Report(source))
        self.depths_and_labels: list[str | int] = []

    def line(self, depth: int, label: str) -> None:
        self.depths_and_labels += depth, sys.intern(label)


def _check_size(source: Source, size: int) -> None:
    if size > MAX_SOURCE_BYTES:
        _refuse(source, f"it would grow past the limit of {MAX_SOURCE_BYTES >> 20} MB")


def _refuse(source: Source, reason: str, help: str = "") -> NoReturn:
    message = f"cannot format it, since {reason}"
    raise CompileError([Diagnostic("error", message, source.name, help=help)])
