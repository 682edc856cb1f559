"""The front end for LOOP, whose programs only clear, add one, and repeat.

It has two notations: the classic one of `stz`, `inc` and `for`, and the one in `textbook`. Each has
a lexer and a parser. The syntax tree, the checker and the lowering are the same for both.
"""

from simplc.languages.loop.checker import check
from simplc.languages.loop.lowering import lower
from simplc.languages.loop.printer import outline
from simplc.languages.loop.reading import format_tokens, parse
from simplc.languages.loop.textbook.core import check_core

__all__ = ["check", "check_core", "format_tokens", "lower", "outline", "parse"]
