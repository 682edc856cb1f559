"""What to compile, and how. With the toolchain, this decides the code that comes out."""

from simplc.base.source import Source
from simplc.languages import Language


class Recipe:
    __slots__ = ("big", "entry_only", "language", "optimize", "source", "strict")

    def __init__(
        self,
        source: Source,
        language: Language,
        *,
        optimize: bool,
        entry_only: bool = False,
        strict: bool = False,
        big: bool = False,
    ) -> None:
        self.source = source
        self.language = language
        self.optimize = optimize
        self.entry_only = entry_only
        """The program is only to be run, so it needs an entry, and nothing that it cannot reach."""
        self.strict = strict
        self.big = big
        """Numbers have no bound. That is never compiled, so it is no part of the identity."""

    def identity(self) -> list[object]:
        """Leaves out the source's name, on which no code depends."""
        return [self.source.text, self.language.name, self.optimize, self.entry_only, self.strict]
