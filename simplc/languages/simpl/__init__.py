"""SimpL: statically typed and dynamically scoped, with one statement on each line."""

from simplc.languages.simpl.checker import check
from simplc.languages.simpl.lexer import format_tokens
from simplc.languages.simpl.lowering import lower
from simplc.languages.simpl.parser import parse
from simplc.languages.simpl.printer import outline

__all__ = ["check", "format_tokens", "lower", "outline", "parse"]
