"""Reports the cost of arithmetic on large numbers, where one operation can take milliseconds.

The optimiser takes that cost from its budget, and the interpreter looks at its clock. Either may
raise, and so stop the operation. The unit is a step, which is a microsecond or two of work.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Meter = Callable[[int], object]

_current: ContextVar[Meter | None] = ContextVar("meter", default=None)
current_meter = _current.get


@contextmanager
def metered_by(meter: Meter | None) -> Iterator[None]:
    """`meter` is told the steps before they are taken."""
    token = _current.set(meter)
    try:
        yield
    finally:
        _current.reset(token)


def charge(steps: int) -> None:
    if steps > 0 and (meter := _current.get()):
        meter(steps)


def quadratic_cost(bits: int, other_bits: int) -> int:
    """Of work on each pair of digits of two numbers, as in long division."""
    return bits * other_bits >> 20


def product_cost(bits: int, other_bits: int) -> int:
    """Python multiplies long numbers by Karatsuba's method, which is less than quadratic."""
    short, long = sorted((bits, other_bits))
    return quadratic_cost(long, min(short, int(32 * short**0.585)))
