"""One version of an open document, and the protocol's forms for what is found in it."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from lsprotocol import types

from simplc.diagnostics import Diagnostic
from simplc.languages import Language
from simplc.languages.fixes import Edit
from simplc.languages.report import Span
from simplc.languages.symbols import Kind, Mention
from simplc.lsp.analysis import Analysis
from simplc.lsp.outline import Entry
from simplc.lsp.positions import Positions
from simplc.rendering import printable

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}


class Document:
    """It is not compiled until something is asked of it."""

    def __init__(
        self, uri: str, version: int, language: Language, text: str, encoding: str
    ) -> None:
        self.uri = uri
        self.version = version
        self.language = language
        self._text = text
        self._encoding = encoding

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis(self.language, self._text)

    @cached_property
    def _positions(self) -> Positions:
        return Positions(self._text, self._encoding)

    @property
    def text(self) -> str:
        """With plain line ends, as the compiler reads it."""
        return self._positions.text

    def offset(self, position: types.Position) -> int:
        return self._positions.offset(position.line, position.character)

    def mention_at(self, position: types.Position) -> Mention | None:
        return self.analysis.index.mention_at(self.offset(position))

    def range(self, where: Span) -> types.Range:
        start, end = self._positions.position(where.start), self._positions.position(where.end)
        return types.Range(types.Position(*start), types.Position(*end))

    def location(self, where: Span) -> types.Location:
        return types.Location(self.uri, self.range(where))

    def text_edits(self, edits: Iterable[Edit]) -> list[types.TextEdit]:
        line_end = self._positions.line_end
        return [
            types.TextEdit(self.range(Span(start, end)), text.replace("\n", line_end))
            for start, end, text in edits
        ]

    def edits_of(self, diagnostic: Diagnostic) -> list[Edit]:
        offset = self._positions.of_column
        return [(offset(*edit[:2]), offset(*edit[2:4]), edit[4]) for edit in diagnostic.edits]

    def diagnostic(self, found: Diagnostic) -> types.Diagnostic:
        notes = [
            types.DiagnosticRelatedInformation(self.location(self._span(n)), printable(n.message))
            for n in found.notes
        ]
        return types.Diagnostic(
            self.range(self._span(found)),
            printable(found.message) + f"\nhelp: {printable(found.help)}" * bool(found.help),
            severity=_SEVERITIES[found.severity],
            source="simplc",
            related_information=notes or None,
        )

    def _span(self, found: Diagnostic) -> Span:
        start = self._positions.of_column(found.line, found.column)
        return Span(start, start + (len(found.excerpt[1]) if found.excerpt else 0))

    def symbol_tree(self, entries: list[Entry]) -> list[types.DocumentSymbol]:
        return [
            types.DocumentSymbol(
                entry.symbol.name,
                _symbol_kind(entry),
                self.range(entry.extent),
                self.range(entry.name),
                detail=None
                if entry.symbol.signature == entry.symbol.name
                else entry.symbol.signature,
                children=self.symbol_tree(entry.children),
            )
            for entry in entries
        ]

    def symbol_list(
        self, entries: list[Entry], container: str | None = None
    ) -> Iterator[types.SymbolInformation]:
        for entry in entries:
            yield types.SymbolInformation(
                location=self.location(entry.extent),
                name=entry.symbol.name,
                kind=_symbol_kind(entry),
                container_name=container,
            )
            yield from self.symbol_list(entry.children, entry.symbol.name)


def _symbol_kind(entry: Entry) -> types.SymbolKind:
    is_function = entry.symbol.kind is Kind.FUNCTION
    return types.SymbolKind.Function if is_function else types.SymbolKind.Variable
