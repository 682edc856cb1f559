"""What the generators make: pieces of a program, and the calls to try on them."""

import random
import re
from dataclasses import dataclass
from pathlib import Path

from simplc.ir.types import INT_MAX, wrap

SPELLINGS = Path(__file__).resolve().parents[2] / "tests" / "spellings"

SMALL = [0, 1, 1, 2, 2, 3, 4, 5, 7, 10]
SHIFTS = [31, 32, 33, 61, 62, 63, 64, 65, 100]
LARGE = [2**31, 2**32 + 1, 2**61, 2**62 - 1, 2**62, 2**62 + 1, INT_MAX - 2, INT_MAX - 1, INT_MAX]


@dataclass(frozen=True)
class Call:
    export: str | None  # None runs the top level
    args: tuple[int, ...] = ()


@dataclass(frozen=True)
class Batch:
    """Many cases in one program, so that they share a build."""

    language: str
    text: str
    calls: list[Call]
    cases: int


@dataclass(frozen=True)
class Spelling:
    name: str
    text: str
    samples: list[list[int]]


def read_spellings(path: Path) -> list[Spelling]:
    """The functions of one of the optimiser's test files, with their sample arguments."""
    pattern = r"^((?:# fast: .*\n)*)((?:let|def) (\w+).*\n(?:(?: .*|end|\))\n)*)"
    return [
        Spelling(name, text, [[int(n) for n in line.split()[2:]] for line in marks.splitlines()])
        for marks, text, name in re.findall(pattern, path.read_text(), re.MULTILINE)
    ]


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
