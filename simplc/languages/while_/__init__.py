"""The front end for WHILE, which is LOOP's textbook notation with one more statement."""

from simplc.languages.loop import check, check_core, lay_out, lower, outline, syntax
from simplc.languages.loop.textbook import parser
from simplc.languages.loop.textbook.lexer import format_tokens
from simplc.languages.report import Report

__all__ = ["check", "check_core", "format_tokens", "lay_out", "lower", "outline", "parse"]


def parse(report: Report) -> syntax.Module:
    return parser.parse(report, allows_while=True)
