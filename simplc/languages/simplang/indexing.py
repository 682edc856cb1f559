"""Describes what a SimpLang program defines, for an editor. The checker records the uses."""

from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME, Token
from simplc.languages.simplang import syntax
from simplc.languages.simplang.lexer import KEYWORDS, tokenize
from simplc.languages.symbols import Index, Kind, Symbol
from simplc.languages.wording import plural, quote


def record(module: syntax.Module, report: Report, index: Index) -> None:
    index.keywords, index.tokenize = KEYWORDS, tokenize
    for position, function in enumerate(module.functions):
        if _is_name(function.name) and (position or not module.is_expression):
            index.define(function, _function(function, len(report.source.text)))
        summary = f"a parameter of {quote(function.name.text)}"
        for param in function.params:
            _variable(param, Kind.PARAMETER, summary, Span(param.end, function.span.end), index)
        for node in syntax.walk(function.body):
            if isinstance(node, syntax.Let):
                _let(node, index)


def _function(function: syntax.Function, end_of_file: int) -> Symbol:
    name = function.name
    return Symbol(
        name.text,
        Kind.FUNCTION,
        name,
        " ".join(["let", name.text, *(param.text for param in function.params)]),
        f"a function of {plural(len(function.params), 'parameter')}",
        scope=Span(name.end, end_of_file),
        extent=function.span,
        role="`main` is where a run starts" if name.text == "main" else "",
    )


def _let(node: syntax.Let, index: Index) -> None:
    summary = "a variable, bound by `let`"
    if node.keyword.kind == "loop":
        summary = "a variable of a `loop`"
        index.define(node, Symbol("loop", Kind.LOOP, node.keyword, extent=node))
    for binding in node.bindings:
        _variable(binding.name, Kind.VARIABLE, summary, Span(binding.value.end, node.end), index)


def _variable(name: Token, kind: Kind, summary: str, scope: Span, index: Index) -> None:
    if _is_name(name):
        index.define(name, Symbol(name.text, kind, name, name.text, summary, scope))


def _is_name(token: Token) -> bool:
    """After a syntax error, anything may stand in a name's place."""
    return token.kind == NAME and bool(token.text)
