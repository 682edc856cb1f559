"""SimpL: statically typed and dynamically scoped, with one statement on each line."""

from typing import TYPE_CHECKING, Any

from simplc.base.source import Source
from simplc.languages.simpl.checker import check
from simplc.languages.simpl.lexer import format_tokens
from simplc.languages.simpl.lowering import lower
from simplc.languages.simpl.parser import parse
from simplc.languages.simpl.printer import outline

if TYPE_CHECKING:
    from simplc.languages.layout.writer import Layout

__all__ = ["check", "format_tokens", "lay_out", "lower", "outline", "parse"]


def lay_out(source: Source, tree: Any) -> "Layout[Any]":
    from simplc.languages.simpl.layout import SimpLLayout

    return SimpLLayout(source, tree)
