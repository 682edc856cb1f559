"""Describes what a SimpL program defines and inherits, for an editor.

The resolver records the uses that it can settle itself.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import pairwise

from simplc.languages.report import Report, Span
from simplc.languages.simpl import syntax
from simplc.languages.simpl.frames import Frame, Resolution, Variable
from simplc.languages.simpl.lexer import KEYWORDS, tokenize
from simplc.languages.simpl.missing import FreeName
from simplc.languages.symbols import Index, Kind, Symbol
from simplc.languages.wording import quote


def record(resolved: Resolution, report: Report, index: Index) -> None:
    index.keywords, index.tokenize = list(dict.fromkeys(KEYWORDS.values())), tokenize
    whole = resolved.module.body
    for name in syntax.BUILTINS:
        summary = "writes its values with nothing between them"
        if name == "println":
            summary += ", and then a line break"
        builtin = Symbol(name, Kind.FUNCTION, None, f"void {name}(...)", summary, whole)
        builtin.role = f"`{name}` is built in"
        index.define(name, builtin)
    _functions_and_loops(resolved, report, index)
    for frame in resolved.all_frames:
        _variables(frame, index)
    _inherited_uses(resolved, index)
    frame_of = {index.symbols[each]: each for each in resolved.all_frames if each in index.symbols}
    index.inherited_by = lambda function: [
        index.symbols[variable] for variable in _available(frame_of[function], resolved)
    ]


def _functions_and_loops(resolved: Resolution, report: Report, index: Index) -> None:
    blocks = [resolved.module.body]
    for block in blocks:
        for node in block.statements:
            blocks += [arm.body for arm in syntax.arms(node)]
            if isinstance(node, syntax.While):
                index.define(node, Symbol("while", Kind.LOOP, node, extent=_extent(node, report)))
            elif isinstance(node, syntax.Function):
                blocks.append(node.body)
                if node.name.text:
                    index.define(resolved.frames[node], _function(node, block, report))


def _function(function: syntax.Function, scope: Span, report: Report) -> Symbol:
    name = function.name
    params = "..." if function.params is None else ", ".join(map(_typed, function.params))
    signature = f"{function.result.value} {name.text}({params})"
    extent = _extent(function, report)
    return Symbol(name.text, Kind.FUNCTION, name, signature, "a function", scope, extent)


def _extent(node: syntax.Function | syntax.While, report: Report) -> Span:
    """The span of a block runs on into the token after it, but this does not."""
    text = report.text(Span(node.start, node.body.end - 1)).rstrip()
    return Span(node.start, node.start + len(text))


def _typed(declaration: syntax.Declaration) -> str:
    return f"{declaration.type.value} {declaration.name.text}"


def _variables(frame: Frame, index: Index) -> None:
    params = set((frame.function and frame.function.params) or [])
    place = quote(frame.name) if frame.name else "the top level"
    for timeline in frame.timelines.values():
        for (_, variable), (end, _) in pairwise(timeline):
            if variable and (node := variable.declaration):
                kind = Kind.PARAMETER if node in params else Kind.VARIABLE
                summary, scope = f"a {kind.value} of {place}", Span(node.end, end)
                symbol = Symbol(variable.name, kind, node.name, _typed(node), summary, scope)
                index.define(variable, symbol)


def _inherited_uses(resolved: Resolution, index: Index) -> None:
    """Such a use means each variable that some path of calls supplies."""
    suppliers: defaultdict[FreeName, dict[Hashable, None]] = defaultdict(dict)
    for site, variable in resolved.supplies:
        pending = [site.callee]
        for frame in pending:
            if variable not in suppliers[free_name := (frame, variable.name)]:
                suppliers[free_name][variable] = None
                pending += resolved.heirs.get(free_name, ())
    for frame in resolved.frames.values():
        for use, assigns in frame.free_uses:
            # A function that nothing calls yet is most likely meant for the top level.
            meanings = list(suppliers[frame, use.text]) or [_global(resolved, use.text)]
            index.use(use, meanings, writes=assigns)


def _global(resolved: Resolution, name: str) -> Variable | None:
    """The top level's variable of that name that is not in an inner block."""
    return resolved.top.local(name, resolved.module.body.end - 1)


def _available(frame: Frame, resolved: Resolution) -> Iterator[Variable]:
    """A variable of each name that every path of calls supplies."""
    callers, seen = [frame], {frame}
    for each in callers:
        fresh = {site.caller: None for site in each.callers if site.caller not in seen}
        seen.update(fresh)
        callers += fresh
    for name in dict.fromkeys(name for each in [*callers, resolved.top] for name in each.timelines):
        if variable := _supplier(frame, name, resolved):
            yield variable


def _supplier(frame: Frame, name: str, resolved: Resolution) -> Variable | None:
    supplier, pending, seen = None, [frame], {frame}
    for each in pending:
        for site in each.callers:
            if variable := site.supplies(name):
                supplier = supplier or variable
            elif site.caller is resolved.top:
                return None
            elif site.caller not in seen:
                seen.add(site.caller)
                pending.append(site.caller)
    return supplier or _global(resolved, name)
