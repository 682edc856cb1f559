"""Values as the source language writes them. A kind is the value of an `ir.nodes.Kind`."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from simplc.ir.types import Datum

_LONGEST_TEXT = 40


def spell(value: Datum, kind: str) -> str:
    """As the program would print it."""
    if kind == "boolean":
        return str(bool(value))
    if isinstance(value, float):
        from simplc.ir.arithmetic import format_float

        return format_float(value)
    if isinstance(value, int) and value.bit_length() > 64:
        from simplc.ir.naturals import format_integer

        return format_integer(value)
    return str(value)


def spell_named(names: Sequence[tuple[int, str, str]], values: Sequence[Datum]) -> list[str]:
    """`NAME=VALUE` for each position, name and kind, with any text quoted and cut short."""
    spelt = [(name, _quoted(values[at], kind)) for at, name, kind in names]
    return [f"{name}={value}" if name else value for name, value in spelt]


def _quoted(value: Datum, kind: str) -> str:
    if not isinstance(value, str):
        return spell(value, kind)
    return repr(value) if len(value) <= _LONGEST_TEXT else f"{value[:_LONGEST_TEXT]!r}..."
