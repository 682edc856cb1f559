"""The record that `--explain` prints."""

from dataclasses import dataclass

from simplc.ir import walk
from simplc.ir.nodes import Function, Loop, Origin, Program


@dataclass(frozen=True, order=True)
class Note:
    """What became of one loop or recursive function."""

    origin: Origin
    text: str


@dataclass
class _Entry:
    owner: str | None = None  # the first function in which it was examined; later ones hold copies
    prefix: str = ""
    outcome: str = "removed, because it is never reached or never repeats"
    improved: bool = True
    elsewhere: str = ""


class Notebook:
    def __init__(self, program: Program) -> None:
        self._entries = {
            node.origin: _Entry()
            for function in program.functions.values()
            for node in walk.instructions(function.body)
            if isinstance(node, Loop) and node.origin
        }

    def became_loop(self, function: Function, how: str) -> None:
        if function.origin:
            self._entries.setdefault(function.origin, _Entry(function.name, f"{how}; the loop is "))

    def mentions(self, function: Function) -> bool:
        return function.origin in self._entries

    def improved(self, origin: Origin | None, within: Function, outcome: str) -> None:
        self._record(origin, within, outcome, improved=True)

    def left_alone(self, origin: Origin | None, within: Function, reason: str) -> None:
        self._record(origin, within, f"left alone, because {reason}", improved=False)

    def _record(
        self, origin: Origin | None, within: Function, outcome: str, improved: bool
    ) -> None:
        if origin is None:
            return
        entry = self._entries.setdefault(origin, _Entry())
        if entry.owner in (None, within.name):
            entry.owner, entry.outcome, entry.improved = within.name, outcome, improved
        elif improved and not entry.improved and not entry.elsewhere:
            place = within.origin.label if within.origin else "the top level"
            entry.elsewhere = f"; but its copy in {place} is {outcome}"

    def notes(self) -> list[Note]:
        entries = self._entries.items()
        return sorted(Note(origin, e.prefix + e.outcome + e.elsewhere) for origin, e in entries)
