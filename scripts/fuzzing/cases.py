"""What the generators make: pieces of a program, and the calls to try on them."""

import functools
import random
import re
from dataclasses import dataclass
from pathlib import Path

SPELLINGS = Path(__file__).resolve().parents[2] / "tests" / "optimize" / "spellings"


@dataclass(frozen=True)
class Call:
    export: str | None  # None runs the top level
    args: tuple[int, ...] = ()
    lines: tuple[str, ...] = ()  # its standard input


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
    """The definitions in a text like those in SPELLINGS, with their sample arguments."""
    pattern = r"^((?:# fast: .*\n)*)((?:let|def|PROGRAM) (\w+).*\n(?:(?: .*|end|\))\n)*)"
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
