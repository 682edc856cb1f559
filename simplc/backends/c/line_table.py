"""Tells a stopped program its place in the source: an `sl_line_table` of `csrc/interface.h`."""

from simplc.backends.c.spelling import string
from simplc.base.records import dataclass
from simplc.base.source import Source
from simplc.ir import stops
from simplc.ir.nodes import Origin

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
        excerpts = stops.excerpts(self._source, self._places)
        places = [
            (at.line, at.column, int(is_loop(at)), string(at.function), string(excerpt))
            for at, excerpt in zip(self._places, excerpts, strict=True)
        ]
        tables: dict[str, list[tuple[object, ...]]] = {
            "sl_place places": [(0, 0, 0, '""', '""'), *places],
            "sl_site sites": [
                (s.place, s.outer, s.group, s.callee, s.recursion, s.next, s.slot)
                for s in self.sites
            ],
            "sl_group groups": [(g.caller, g.slot, int(g.is_nested)) for g in self.groups],
        }
        lines = []
        for name, rows in tables.items():
            lines.append(f"static const {name}[] = {{")
            lines += [f"    {{{', '.join(map(str, row))}}}," for row in rows]
            lines.append("};")
        return "\n".join(
            [*lines, "static const sl_line_table line_table = {places, sites, groups};"]
        )


def is_loop(origin: Origin) -> bool:
    return origin.label.startswith("loop")
