"""One version of an open document, and the protocol's forms for what is found in it."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from lsprotocol import types

from simplc.base.diagnostics import Diagnostic
from simplc.base.rendering import printable
from simplc.languages import Language
from simplc.languages.fixes import Edit
from simplc.languages.report import Span
from simplc.languages.symbols import Kind, Mention
from simplc.lsp.analysis import Analysis, Settings
from simplc.lsp.outline import Entry
from simplc.lsp.positions import Positions, editor_offset

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}


class Document:
    """It is not compiled until something is asked of it."""

    def __init__(
        self,
        uri: str,
        version: int,
        language: Language,
        text: str,
        encoding: str,
        settings: Settings,
    ) -> None:
        self.uri = uri
        self.version = version
        self.language = language
        self._text = text
        self._encoding = encoding
        self._settings = settings

    def changed(
        self, version: int, changes: Sequence[types.TextDocumentContentChangeEvent]
    ) -> "Document":
        """The next version. Each change applies to the text that the one before it left."""
        text, encoding = self._text, self._encoding
        for change in changes:
            start, end = 0, len(text)
            if isinstance(change, types.TextDocumentContentChangePartial):
                places = change.range.start, change.range.end
                start, end = sorted(
                    editor_offset(text, p.line, p.character, encoding) for p in places
                )
            text = text[:start] + change.text + text[end:]
        return Document(self.uri, version, self.language, text, encoding, self._settings)

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis(self.language, self._text, self._settings)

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

    def diagnostic(self, found: Diagnostic, links_notes: bool) -> types.Diagnostic:
        """For an editor that cannot link to the notes, they go into the message."""
        lines = [found.message]
        if found.help:
            lines.append(f"help: {found.help}")
        notes = []
        for note in found.notes:
            if links_notes:
                where = self.location(self._span(note))
                notes.append(types.DiagnosticRelatedInformation(where, printable(note.message)))
            else:
                lines.append(f"note, on line {note.line}: {note.message}")
        return types.Diagnostic(
            self.range(self._span(found)),
            "\n".join(map(printable, lines)),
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
