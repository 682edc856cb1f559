"""Smaller versions of a valid SimpLang program, by its syntax tree.

Most of them parse, unlike the textual cuts in `shrinking`, so they are tried first.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from simplc.base.source import Source
from simplc.languages.report import Report, Span
from simplc.languages.simplang import parse, syntax


def prunings(text: str, value_of: Callable[[str], int | None]) -> Iterator[str]:
    """The largest cuts come first. `value_of` evaluates an expression that needs no context."""
    module = parse(Report(Source("", text)))
    calls = [call for function in module.functions for call in function.calls]
    for function in module.functions[:-1]:
        yield _without(text, [function.span])
    nodes = [node for function in module.functions for node in syntax.walk(function.body)]
    for node in sorted(nodes, key=lambda node: node.start - node.end):
        for smaller in _replacements(text, node, value_of):
            yield text[: node.start] + smaller + text[node.end :]
        if isinstance(node, syntax.Let) and len(node.bindings) > 1:
            spans = [Span(each.name.start, each.value.end) for each in node.bindings]
            recurs = list(_recurs(node.body)) if node.keyword.kind == "loop" else []
            yield from _without_each(text, spans, recurs)
    for function in module.functions:
        if len(function.params) > 1:
            callers = [call for call in calls if call.callee.text == function.name.text]
            yield from _without_each(text, function.params, callers)


def _replacements(
    text: str, node: syntax.Expression, value_of: Callable[[str], int | None]
) -> Iterator[str]:
    for child in syntax.children(node):
        yield text[child.start : child.end]
    yield from "01"
    if isinstance(node, syntax.Chain):
        for before, after in pairwise(syntax.children(node)):
            yield text[node.start : before.end] + text[after.end : node.end]
            yield text[node.start : before.start] + text[after.start : node.end]
    if isinstance(node, syntax.Integer):
        yield "2"
    elif not any(isinstance(each, syntax.Variable | syntax.Call) for each in syntax.walk(node)):
        yield str(value_of(text[node.start : node.end]) or 0)


def _without_each(text: str, names: Sequence[Span], calls: list[syntax.Call]) -> Iterator[str]:
    """Drops one binding or parameter, with its argument in each call."""
    for index, name in enumerate(names):
        own = Span(names[index - 1].end, name.end) if index else Span(name.start, names[1].start)
        args = [call.args[index] for call in calls]
        cuts = [Span(text.rindex("(", 0, a.start), text.index(")", a.end) + 1) for a in args]
        yield _without(text, [own, *cuts])


def _without(text: str, cuts: list[Span]) -> str:
    kept, position = [], 0
    for cut in sorted(cuts, key=lambda cut: cut.start):
        kept.append(text[position : cut.start])
        position = max(position, cut.end)
    return " ".join([*kept, text[position:]])


def _recurs(node: syntax.Expression) -> Iterator[syntax.Call]:
    """Those that belong to the loop whose body is `node`."""
    if isinstance(node, syntax.Call) and node.callee.kind == "recur":
        yield node
    elif not (isinstance(node, syntax.Let) and node.keyword.kind == "loop"):
        for child in syntax.children(node):
            yield from _recurs(child)
