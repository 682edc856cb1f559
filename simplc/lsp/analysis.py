"""What the server knows of one version of a document."""

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.once import once
from simplc.base.records import dataclass
from simplc.base.source import Source
from simplc.base.spans import Locator
from simplc.driver.compilation import Compilation
from simplc.languages import Language
from simplc.languages.symbols import Kind, Symbol

_NAME = "<document>"


@dataclass(frozen=True)
class Settings:
    """`--big` and `--strict`. Each is ignored for a language to which it does not apply."""

    big: bool = False
    strict: bool = False


class Analysis:
    """With `names_only` it looks for no warnings, and gives little advice."""

    def __init__(
        self,
        language: Language,
        text: str,
        settings: Settings | None = None,
        names_only: bool = False,
    ) -> None:
        self.language = language
        self.settings = settings = settings or Settings()
        self._refusal: list[Diagnostic] = []
        try:
            self.source = Source.from_text(_NAME, text)
        except CompileError as error:
            self.source, self._refusal = Source(_NAME, ""), error.diagnostics
        self._locator = Locator(self.source)
        self._compilation = Compilation(
            self.source,
            language,
            strict=settings.strict and language.has_core,
            big=settings.big and language.has_naturals,
            indexed=True,
            names_only=names_only,
        )
        self.index = self._compilation.index
        self.has_syntax_errors = not self._compilation.is_fully_indexed

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return self._refusal or self._compilation.diagnostics

    @once
    def errors(self) -> list[Diagnostic]:
        return [each for each in self.diagnostics if each.severity == "error"]

    def has_explanation(self, symbol: Symbol) -> bool:
        """Whether it is worth waiting for the optimiser."""
        if self.errors or not symbol.definition:
            return False
        if symbol.kind is Kind.LOOP:
            return True
        place, summaries = self._locator.position(symbol.definition), self._compilation.summaries
        return any(
            summaries[name].recursive and (at := function.origin) and (at.line, at.column) == place
            for name, function in self._compilation.ir.functions.items()
        )

    def explanation(self, symbol: Symbol) -> list[str]:
        """What `--explain` says of it. The first call may take seconds; make them on one thread."""
        place = symbol.definition and self._locator.position(symbol.definition)
        notes = [(note.origin, note.text) for note in self._compilation.notes]
        return [f"{at.label}: {text}" for at, text in notes if (at.line, at.column) == place]
