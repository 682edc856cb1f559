"""Answers the requests about an open document."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from lsprotocol import types

from simplc.base.diagnostics import CompileError
from simplc.base.rendering import printable
from simplc.base.source import Source
from simplc.languages.fixes import Edit
from simplc.languages.symbols import Kind
from simplc.lsp import hovering, renaming
from simplc.lsp.completion import complete
from simplc.lsp.document import Document
from simplc.lsp.outline import outline
from simplc.lsp.server import Feature
from simplc.lsp.spacing import spacing_edits

_QUICK_FIX = types.CodeActionKind.QuickFix
_OPTIMISER = ThreadPoolExecutor(1)


def _quick_fixes(
    document: Document, params: types.CodeActionParams
) -> list[types.CodeAction] | None:
    kinds = params.context.only
    if not document.client.has_code_actions or (kinds and not {_QUICK_FIX, ""}.intersection(kinds)):
        return None
    return [
        types.CodeAction(
            printable(found.help),
            _QUICK_FIX,
            diagnostics=[document.diagnostic(found)],
            is_preferred=True if document.client.has_preferred_actions else None,
            edit=_workspace_edit(document, document.edits_of(found)),
        )
        for found in document.analysis.diagnostics
        if found.edits and params.range.start.line <= found.line - 1 <= params.range.end.line
    ]


def _definition(document: Document, params: types.DefinitionParams) -> list[types.Location] | None:
    if not (mention := document.mention_at(params.position)):
        return None
    places = [symbol.definition for symbol in mention.symbols if symbol.definition]
    return [document.location(each) for each in sorted(places, key=lambda place: place.start)]


def _references(document: Document, params: types.ReferenceParams) -> list[types.Location] | None:
    if not (mention := document.mention_at(params.position)):
        return None
    return [
        document.location(each)
        for each in document.analysis.index.references(mention)
        if params.context.include_declaration or not each.is_definition
    ]


def _highlights(
    document: Document, params: types.DocumentHighlightParams
) -> list[types.DocumentHighlight] | None:
    if not (mention := document.mention_at(params.position)):
        return None
    kinds = types.DocumentHighlightKind
    return [
        types.DocumentHighlight(document.range(each), kinds.Write if each.writes else kinds.Read)
        for each in document.analysis.index.references(mention)
    ]


def _prepare_rename(document: Document, params: types.PrepareRenameParams) -> types.Range | None:
    mention = renaming.renamable_at(document.analysis, document.offset(params.position))
    return document.range(mention) if mention else None


def _rename(document: Document, params: types.RenameParams) -> types.WorkspaceEdit | None:
    if not (mention := renaming.renamable_at(document.analysis, document.offset(params.position))):
        return None
    return _workspace_edit(document, renaming.rename(document.analysis, mention, params.new_name))


def _workspace_edit(document: Document, edits: list[Edit]) -> types.WorkspaceEdit:
    """With its version if it can, so that the editor does not apply it to a later text."""
    changes = document.text_edits(edits)
    if not document.client.versions_edits:
        return types.WorkspaceEdit(changes={document.uri: changes})
    name = types.OptionalVersionedTextDocumentIdentifier(uri=document.uri, version=document.version)
    return types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(name, changes)])


def _completion(document: Document, params: types.CompletionParams) -> list[types.CompletionItem]:
    symbols, keywords = complete(document.language, document.text, document.offset(params.position))
    kinds = types.CompletionItemKind
    names = [
        types.CompletionItem(
            symbol.name,
            kind=kinds.Function if symbol.kind is Kind.FUNCTION else kinds.Variable,
            detail=symbol.summary if symbol.signature == symbol.name else symbol.signature,
        )
        for symbol in symbols
    ]
    return names + [types.CompletionItem(word, kind=kinds.Keyword) for word in keywords]


def _symbols(
    document: Document, params: types.DocumentSymbolParams
) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
    entries = outline(document.analysis.index)
    if document.client.nests_symbols:
        return [document.symbol_tree(entry) for entry in entries]
    return list(document.symbol_list(entries))


def _formatting(
    document: Document, params: types.DocumentFormattingParams
) -> list[types.TextEdit] | None:
    from simplc.formatting import format_source

    try:
        new = format_source(Source.from_text(document.uri, document.text), document.language)
    except CompileError:
        return None  # the diagnostics say why
    return document.text_edits(spacing_edits(document.text, new))


async def _hover(document: Document, params: types.HoverParams) -> types.Hover | None:
    analysis, offset = document.analysis, document.offset(params.position)
    mention = analysis.index.mention_at(offset)
    if not (symbol := mention.symbols[0] if mention else analysis.index.loop_at(offset)):
        return None
    notes: list[str] | None = []
    if analysis.has_explanation(symbol):
        notes = await asyncio.get_running_loop().run_in_executor(
            _OPTIMISER, lambda: analysis.explanation(symbol) if document.is_current else None
        )
    if notes is None:
        return None  # the text changed while this waited for its turn
    if not mention:  # given the loop's range, the editor would not ask about the names within it
        return types.Hover(_markup(document, "", notes)) if notes else None
    code, paragraphs = hovering.describe(analysis, mention, notes)
    return types.Hover(_markup(document, code, paragraphs), document.range(mention))


def _markup(document: Document, code: str, paragraphs: list[str]) -> types.MarkupContent:
    if document.client.prefers_markdown:
        text = hovering.as_markdown(code, paragraphs, document.language.name)
        return types.MarkupContent(types.MarkupKind.Markdown, text)
    return types.MarkupContent(types.MarkupKind.PlainText, hovering.as_plain_text(code, paragraphs))


FEATURES: dict[str, Feature] = {
    types.TEXT_DOCUMENT_CODE_ACTION: _quick_fixes,
    types.TEXT_DOCUMENT_COMPLETION: _completion,
    types.TEXT_DOCUMENT_DEFINITION: _definition,
    types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT: _highlights,
    types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: _symbols,
    types.TEXT_DOCUMENT_FORMATTING: _formatting,
    types.TEXT_DOCUMENT_HOVER: _hover,
    types.TEXT_DOCUMENT_PREPARE_RENAME: _prepare_rename,
    types.TEXT_DOCUMENT_REFERENCES: _references,
    types.TEXT_DOCUMENT_RENAME: _rename,
}
