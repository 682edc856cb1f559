"""The front end for SimpLang, a pure language of 64-bit integers."""

from simplc.languages.simplang.checker import check
from simplc.languages.simplang.core import check_core
from simplc.languages.simplang.lexer import format_tokens
from simplc.languages.simplang.lowering import lower
from simplc.languages.simplang.parser import parse
from simplc.languages.simplang.printer import outline

__all__ = ["check", "check_core", "format_tokens", "lower", "outline", "parse"]
