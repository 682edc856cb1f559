"""The front end for LOOP, whose programs only clear, add one, and repeat.

It has two notations: the classic one of `stz`, `inc` and `for`, and the one in `textbook`. Each has
a lexer and a parser. The syntax tree, the checker and the lowering are the same for both.
"""

from typing import TYPE_CHECKING, Any

from simplc.base.source import Source
from simplc.languages.loop.checker import check
from simplc.languages.loop.lowering import lower
from simplc.languages.loop.printer import outline
from simplc.languages.loop.reading import format_tokens, parse
from simplc.languages.loop.textbook.core import check_core

if TYPE_CHECKING:
    from simplc.languages.layout.writer import Layout

__all__ = ["check", "check_core", "format_tokens", "lay_out", "lower", "outline", "parse"]


def lay_out(source: Source, tree: Any) -> "Layout[Any]":
    from simplc.languages.loop.layout import ClassicLayout
    from simplc.languages.loop.textbook.layout import TextbookLayout

    return (TextbookLayout if tree.is_textbook else ClassicLayout)(source, tree)
