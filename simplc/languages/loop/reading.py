"""Hands a `.loop` file to the lexer and the parser of its notation, and imports only those."""

from simplc.languages.loop import lexer, syntax
from simplc.languages.loop.notation import is_textbook
from simplc.languages.report import Report


def format_tokens(report: Report) -> str:
    if not is_textbook(report.source.text):
        return lexer.format_tokens(report)
    from simplc.languages.loop.textbook.lexer import format_tokens

    return format_tokens(report)


def parse(report: Report) -> syntax.Module:
    return parse_as(report, is_textbook(report.source.text))


def parse_as(report: Report, textbook: bool, allows_while: bool = False) -> syntax.Module:
    if textbook:
        from simplc.languages.loop.textbook.parser import parse as parse_textbook

        return parse_textbook(report, allows_while)
    from simplc.languages.loop.parser import parse as parse_classic

    return parse_classic(report)
