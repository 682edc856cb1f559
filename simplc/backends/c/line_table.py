"""Tells a stopped program its place in the source: an `sl_line_table` of `csrc/interface.h`."""

from simplc.backends.c.spelling import braced, string
from simplc.base.records import dataclass
from simplc.base.rendering import render
from simplc.base.source import Source
from simplc.base.spans import Locator
from simplc.ir.nodes import Origin
from simplc.ir.stops import is_loop

NO_SLOT = -1


@dataclass(slots=True)
class Site:
    place: int
    outer: int
    group: int
    callee: int = 0
    recursion: int = 0
    next: int = 0
    slot: int = NO_SLOT


@dataclass(slots=True)
class Group:
    caller: int = 0
    slot: int = NO_SLOT
    is_nested: bool = False


class LineTable:
    """In each table the first row stands for none."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._places: dict[Origin, int] = {}
        self.sites = [Site(0, 0, 0)]
        self.groups = [Group()]
        self.is_used = False

    def add_site(self, origin: Origin | None, outer: int, group: int) -> int:
        place = self._places.setdefault(origin, len(self._places) + 1) if origin else 0
        self.sites.append(Site(place, outer, group))
        return len(self.sites) - 1

    def write(self) -> str:
        if not self.is_used:
            return ""
        locator, sites = Locator(self._source), self.sites
        tables: dict[str, list[tuple[object, ...]]] = {
            "sl_place places": [(0, 0, 0, '""', '""'), *(_row(at, locator) for at in self._places)],
            "sl_site sites": [
                (s.place, s.outer, s.group, s.callee, s.recursion, s.next, s.slot) for s in sites
            ],
            "sl_group groups": [(g.caller, g.slot, int(g.is_nested)) for g in self.groups],
        }
        text = ""
        for name, rows in tables.items():
            lines = [f"{{{', '.join(map(str, row))}}}," for row in rows]
            text += braced(f"static const {name}[] =", lines) + ";\n"
        return f"{text}static const sl_line_table line_table = {{places, sites, groups}};"


def _row(at: Origin, locator: Locator) -> tuple[object, ...]:
    """An `sl_place`. It ends with the lines that show the place under a message."""
    note = locator.diagnose("note", locator.word_at(at.line, at.column), "")
    excerpt = render([note]).partition("\n")[2]
    return at.line, at.column, int(is_loop(at)), string(at.function), string(excerpt)
