"""The front end for SimpLang, a pure language of 64-bit integers."""

from typing import TYPE_CHECKING, Any

from simplc.base.source import Source
from simplc.languages.simplang.checker import check
from simplc.languages.simplang.core import check_core
from simplc.languages.simplang.lexer import format_tokens
from simplc.languages.simplang.lowering import lower
from simplc.languages.simplang.parser import parse
from simplc.languages.simplang.printer import outline

if TYPE_CHECKING:
    from simplc.languages.layout.writer import Layout

__all__ = ["check", "check_core", "format_tokens", "lay_out", "lower", "outline", "parse"]


def lay_out(source: Source, tree: Any) -> "Layout[Any]":
    from simplc.languages.simplang.layout import SimpLangLayout

    return SimpLangLayout(source, tree)
