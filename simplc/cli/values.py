"""Values as the source language writes them."""

from collections.abc import Sequence

from simplc.ir.arithmetic import format_float
from simplc.ir.naturals import format_integer
from simplc.ir.nodes import Kind
from simplc.ir.types import Datum

_LONGEST_TEXT = 40


def spell(value: Datum, kind: Kind) -> str:
    """As the program would print it."""
    if kind is Kind.BOOLEAN:
        return str(bool(value))
    if isinstance(value, int):
        return format_integer(value)
    return format_float(value) if isinstance(value, float) else str(value)


def spell_named(names: Sequence[tuple[int, str, Kind]], values: Sequence[Datum]) -> list[str]:
    """`NAME=VALUE` for each entry of a legend, with any text quoted and cut short."""
    return [f"{name}{'=' * bool(name)}{_quoted(values[at], kind)}" for at, name, kind in names]


def _quoted(value: Datum, kind: Kind) -> str:
    if isinstance(value, str):
        return repr(value[:_LONGEST_TEXT]) + "..." * (len(value) > _LONGEST_TEXT)
    return spell(value, kind)
