"""Lays out a program in the one style. Each language has a layout here, over the one printer."""

from typing import Any, NoReturn

from simplc.diagnostics import CompileError, Diagnostic
from simplc.formatting.documents import render
from simplc.formatting.encoding import encode_like
from simplc.formatting.layout import Layout
from simplc.ir.naturals import WIDEST
from simplc.ir.types import word_width
from simplc.languages import MACHINE, Language
from simplc.languages.outline import Outline
from simplc.languages.report import Report
from simplc.nesting import deep_recursion
from simplc.source import MAX_SOURCE_BYTES, Source, decode

__all__ = ["format_bytes", "format_source"]


@deep_recursion()
def format_source(source: Source, language: Language) -> str:
    """Raises CompileError if `source` has syntax errors, or cannot be formatted safely."""
    with word_width(WIDEST):  # as for `--big`
        layout = _layout(source, language)
        text = render(layout.document())
        _check_size(source, len(text))
        if text != source.text and not _is_same(layout, Source(source.name, text), language):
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
    if language is MACHINE:
        from simplc.formatting.machine import MachineLayout
        from simplc.machine.reader import parse

        return MachineLayout(source, parse(source))
    tree = language.parse(source)
    if language.name == "simplang":
        from simplc.formatting.simplang import SimpLangLayout

        return SimpLangLayout(source, tree)
    if language.name == "simpl":
        from simplc.formatting.simpl import SimpLLayout

        return SimpLLayout(source, tree)
    from simplc.formatting.loop import ClassicLayout
    from simplc.formatting.textbook import TextbookLayout

    return (TextbookLayout if tree.is_textbook else ClassicLayout)(source, tree)


def _is_same(old: Layout[Any], result: Source, language: Language) -> bool:
    """Whether the tokens, the comments between each two of them, and the tree are as they were."""
    try:
        new = _layout(result, language)
    except CompileError:
        return False
    return (
        old.words == new.words
        and all(a is b or a.texts == b.texts for a, b in zip(old.gaps, new.gaps, strict=True))
        and _Nodes(old, result).nodes == _Nodes(new, result).nodes
    )


class _Nodes(Outline):
    """An outline that is never printed, so that no tree is too deep for it."""

    def __init__(self, layout: Layout[Any], source: Source) -> None:
        super().__init__(Report(source))
        self.nodes: list[tuple[int, str]] = []
        layout.outline(self)

    def line(self, depth: int, label: str) -> None:
        self.nodes.append((depth, label))


def _check_size(source: Source, size: int) -> None:
    if size > MAX_SOURCE_BYTES:
        _refuse(source, f"it would grow past the limit of {MAX_SOURCE_BYTES >> 20} MB")


def _refuse(source: Source, reason: str, help: str = "") -> NoReturn:
    message = f"cannot format it, since {reason}"
    raise CompileError([Diagnostic("error", message, source.name, help=help)])
