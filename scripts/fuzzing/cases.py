"""What the generators make: pieces of a program, and the calls to try on them."""

import functools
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

    @property
    def params(self) -> list[str]:
        return re.split("[=(]", self.text, maxsplit=1)[0].split()[2:]

    def renamed(self, name: str) -> "Spelling":
        return Spelling(name, re.sub(rf"\b{self.name}\b", name, self.text), self.samples)


def spellings_in(text: str) -> list[Spelling]:
    """The definitions in a text like those of `tests/spellings/`, with their sample arguments."""
    pattern = r"^((?:# fast: .*\n)*)((?:let|def) (\w+).*\n(?:(?: .*|end|\))\n)*)"
    return [
        Spelling(name, body, [[int(n) for n in line.split()[2:]] for line in marks.splitlines()])
        for marks, body, name in re.findall(pattern, text, re.MULTILINE)
    ]


@functools.cache
def catalogue(path: Path) -> list[Spelling]:
    """The definitions of a file, renamed after it so that they can share a program with others."""
    text = path.read_text()
    names = "|".join(spelling.name for spelling in spellings_in(text))
    prefix = re.sub(r"\W", "_", path.stem)
    return spellings_in(re.sub(rf"(?<!# )\b({names})\b", rf"{prefix}_\1", text))


def needed_by(names: str, text: str) -> str:
    """The definitions in `text` that `names` mentions, directly or not. Callees must come first."""
    wanted, kept = set(re.findall(r"\w+", names)), []
    for spelling in reversed(spellings_in(text)):
        if spelling.name in wanted:
            kept.append(spelling.text)
            wanted.update(re.findall(r"\w+", spelling.text))
    return "".join(reversed(kept))


def expand(rng: random.Random, template: str) -> str:
    """Replace each `{a | b | c}` by one of its parts. They may nest."""
    while "{" in template:
        template = re.sub(
            r"\{([^{}]*)\}", lambda found: rng.choice(found[1].split(" | ")), template
        )
    return template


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
