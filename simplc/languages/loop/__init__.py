"""The front end for LOOP, whose programs only clear, add one, and repeat."""

from simplc.languages.loop.checker import check
from simplc.languages.loop.lexer import format_tokens
from simplc.languages.loop.lowering import lower
from simplc.languages.loop.parser import parse
from simplc.languages.loop.printer import outline

__all__ = ["check", "format_tokens", "lower", "outline", "parse"]
