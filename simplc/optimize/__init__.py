"""The optimiser."""

from dataclasses import dataclass

from simplc.ir.nodes import Origin, Program


@dataclass(frozen=True, order=True)
class Note:
    """What became of one loop or recursive function."""

    origin: Origin
    text: str


def optimize(program: Program, *, verify: bool = False) -> list[Note]:
    """Rewrite `program` in place. With `verify`, check the IR after every pass."""
    return []
