"""A document's definitions, as a tree."""

from simplc.base.records import dataclass
from simplc.languages.report import Span
from simplc.languages.symbols import Index, Kind, Symbol

_DEEPEST = 20  # JSON libraries recurse, so what is nested deeper is listed at this depth


@dataclass(eq=False, slots=True)
class Entry:
    symbol: Symbol
    name: Span
    extent: Span  # it holds the name and the children
    children: list["Entry"]


def outline(index: Index) -> list[Entry]:
    entries = [
        Entry(symbol, name, Span(min(whole.start, name.start), max(whole.end, name.end)), [])
        for symbol in index.symbols.values()
        if symbol.kind not in (Kind.LOOP, Kind.TARGET) and (name := symbol.definition)
        for whole in [symbol.extent or name]
    ]
    top: list[Entry] = []
    around: list[Entry] = []
    for entry in sorted(entries, key=lambda each: (each.extent.start, -each.extent.end)):
        while around and around[-1].extent.end < entry.extent.end:
            around.pop()
        (around[-1].children if around else top).append(entry)
        if entry.symbol.extent and len(around) < _DEEPEST:
            around.append(entry)
    return top
