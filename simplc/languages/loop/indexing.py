"""Describes what a LOOP program defines, for an editor. The checker records the calls."""

import re

from simplc.base.numbering import RESULT, is_numbered
from simplc.languages.loop import lexer, syntax
from simplc.languages.loop.notation import has_classic_statement
from simplc.languages.loop.textbook import lexer as textbook
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME
from simplc.languages.symbols import Index, Kind, Symbol
from simplc.languages.wording import quote

_ARGUMENT = re.compile("x([1-9][0-9]*)")


def record(module: syntax.Module, report: Report, index: Index) -> None:
    index.keywords = _keywords(module, report.source.text)
    index.tokenize = textbook.tokenize if module.is_textbook else lexer.tokenize
    whole = Span(0, len(report.source.text))
    _variables(module, whole, module, report, index)
    for procedure in module.procedures:
        extent = procedure.span or procedure.name
        if procedure.name.kind == NAME:
            index.define(procedure, _procedure(procedure, extent, whole))
        _variables(procedure, Span(procedure.name.end, extent.end), module, report, index)
    for scope in module.scopes:
        for statement in syntax.walk(scope.body):
            if isinstance(statement, syntax.For | syntax.While):
                keyword = statement.keyword
                extent = Span(keyword.start, statement.end_word.end)
                index.define(statement, Symbol(keyword.text, Kind.LOOP, keyword, extent=extent))


def _keywords(module: syntax.Module, text: str) -> list[str]:
    words = [*textbook.KEYWORDS, *textbook.SOFT_KEYWORDS]
    if not module.allows_while:
        words.remove("WHILE")
    if module.is_textbook:
        return words
    # Until its first statement is complete, a file may yet be in either notation.
    return [*lexer.KEYWORDS, *([] if has_classic_statement(text) else words)]


def _procedure(procedure: syntax.Procedure, extent: Span, whole: Span) -> Symbol:
    name, params = procedure.name.text, [param.name for param in procedure.params]
    symbol = Symbol(name, Kind.FUNCTION, procedure.name, extent=extent)
    if procedure.by_value:
        symbol.signature = f"PROGRAM {name}({', '.join(params)})"
        symbol.summary = f"takes its arguments by value, and returns its `{RESULT}`"
        symbol.scope = Span(extent.end, whole.end)
        if name == "main":
            symbol.role = "`main` is the whole program, unless a PROGRAM is so named"
    else:
        symbol.signature = " ".join(["def", name, *params])
        symbol.summary = "a procedure, which takes its arguments by reference"
        symbol.scope = whole
    return symbol


def _variables(
    owner: syntax.Scope, scope: Span, module: syntax.Module, report: Report, index: Index
) -> None:
    """They need no declaration, so the first mention of each counts as its definition."""
    procedure = owner if isinstance(owner, syntax.Procedure) else None
    params = set(procedure.params if procedure else [])
    place = quote(procedure.name.text) if procedure else "the top level"
    mentions = syntax.variables(owner)
    firsts: dict[str, syntax.Variable | None] = {}
    for each in mentions:
        firsts.setdefault(each.name, each)
    if module.is_textbook:
        firsts.setdefault(RESULT, None)
    # After a syntax error, what seems to be in a procedure may belong to the top level.
    takes_numbers = is_numbered(firsts) and (not procedure or report.error_count > 0)
    for name, first in firsts.items():
        kind = Kind.PARAMETER if first in params else Kind.VARIABLE
        symbol = Symbol(name, kind, first, name, f"a {kind.value} of {place}", scope)
        if name == RESULT and module.is_textbook:
            symbol.role = f"`{RESULT}` holds the result"
        elif name == RESULT and takes_numbers:
            symbol.role = f"`{RESULT}` makes the program take bare numbers as arguments"
        elif takes_numbers and kind is Kind.VARIABLE and (number := _ARGUMENT.fullmatch(name)):
            symbol.role = f"{quote(name)} holds argument {number[1]} of the program"
        index.define((owner, name), symbol)
    writers = syntax.Update | syntax.Assignment
    written = {*params, *(s.target for s in syntax.walk(owner.body) if isinstance(s, writers))}
    for each in mentions:
        index.use(each, [(owner, each.name)], writes=each in written)
