"""Random integers, most of them near an edge."""

import random

from simplc.ir.types import INT_MAX, wrap

SMALL = [0, 1, 1, 2, 2, 3, 4, 5, 7, 10]
SHIFTS = [31, 32, 33, 61, 62, 63, 64, 65, 100]
LARGE = [2**31, 2**32 + 1, 2**61, 2**62 - 1, 2**62, 2**62 + 1, INT_MAX - 2, INT_MAX - 1, INT_MAX]


def integer(rng: random.Random, others: list[int]) -> int:
    """An edge value, or one close to another argument, so that loops between them are short."""
    kind = rng.randrange(10)
    if kind < 2 and others:
        return wrap(rng.choice(others) * rng.choice([1, 1, 1, 2, 3, -1]) + rng.randint(-9, 9))
    if kind < 4:
        return wrap(rng.getrandbits(rng.randint(1, 64)))
    value = rng.choice(SMALL if kind < 7 else SHIFTS if kind < 8 else LARGE)
    return ~value if rng.random() < 0.3 else value


def constant(rng: random.Random) -> str:
    value = rng.choice(rng.choice([SMALL, SMALL, SMALL, SHIFTS, LARGE]))
    return f"(-{value + 1})" if rng.random() < 0.25 else str(value)
