"""One version of an open document, and the protocol's forms for what is found in it."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from lsprotocol import types

from simplc.base.diagnostics import Diagnostic
from simplc.base.records import dataclass, replace
from simplc.base.rendering import printable
from simplc.languages import Language
from simplc.languages.fixes import Edit
from simplc.languages.report import Span
from simplc.languages.symbols import Kind, Mention
from simplc.lsp.analysis import Analysis, Settings
from simplc.lsp.capabilities import Client
from simplc.lsp.outline import Entry
from simplc.lsp.positions import Positions, editor_offset

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}


@dataclass(eq=False)
class Document:
    """It is not compiled until something is asked of it."""

    uri: str
    version: int
    language: Language
    content: str  # as the editor has it
    client: Client
    settings: Settings
    is_current: bool = True  # until it is changed or closed

    def changed(self, params: types.DidChangeTextDocumentParams) -> "Document":
        """The next version. Each change applies to the text that the one before it left."""
        text, encoding = self.content, self.client.encoding
        for change in params.content_changes:
            start, end = 0, len(text)
            if isinstance(change, types.TextDocumentContentChangePartial):
                ends = [(at.line, at.character) for at in (change.range.start, change.range.end)]
                start, end = sorted(editor_offset(text, *at, encoding) for at in ends)
            text = text[:start] + change.text + text[end:]
        return replace(self, version=params.text_document.version, content=text)

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis(self.language, self.content, self.settings)

    @cached_property
    def _positions(self) -> Positions:
        return Positions(self.content, self.client.encoding)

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
        """For an editor that cannot link to the notes, they go into the message."""
        lines = [found.message]
        if found.help:
            lines.append(f"help: {found.help}")
        notes = []
        for note in found.notes:
            if self.client.links_notes:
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

    def symbol_tree(self, entry: Entry) -> types.DocumentSymbol:
        name, signature = entry.symbol.name, entry.symbol.signature
        ranges = self.range(entry.extent), self.range(entry.name)
        detail = None if signature == name else signature
        children = [self.symbol_tree(child) for child in entry.children]
        return types.DocumentSymbol(name, _symbol_kind(entry), *ranges, detail, children=children)

    def symbol_list(
        self, entries: list[Entry], container: str | None = None
    ) -> Iterator[types.SymbolInformation]:
        for entry in entries:
            name, kind, at = entry.symbol.name, _symbol_kind(entry), self.location(entry.extent)
            yield types.SymbolInformation(at, name, kind, container_name=container)
            yield from self.symbol_list(entry.children, name)


def _symbol_kind(entry: Entry) -> types.SymbolKind:
    is_function = entry.symbol.kind is Kind.FUNCTION
    return types.SymbolKind.Function if is_function else types.SymbolKind.Variable
