"""Answers the requests. For a document that is not open, each answer is null."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from simplc.base.diagnostics import CompileError
from simplc.base.rendering import printable
from simplc.base.source import Source
from simplc.languages.fixes import Edit
from simplc.languages.symbols import Kind
from simplc.lsp import hovering, renaming
from simplc.lsp.completion import complete
from simplc.lsp.document import Document
from simplc.lsp.outline import outline
from simplc.lsp.server import Server
from simplc.lsp.spacing import spacing_edits

_QUICK_FIX = types.CodeActionKind.QuickFix


def register(server: Server) -> None:
    fixing = types.CodeActionOptions(code_action_kinds=[_QUICK_FIX])
    server.feature(types.TEXT_DOCUMENT_CODE_ACTION, fixing)(_quick_fixes)
    server.feature(types.TEXT_DOCUMENT_DEFINITION)(_definition)
    server.feature(types.TEXT_DOCUMENT_REFERENCES)(_references)
    server.feature(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)(_highlights)
    server.feature(types.TEXT_DOCUMENT_PREPARE_RENAME)(_prepare_rename)
    server.feature(types.TEXT_DOCUMENT_RENAME)(_rename)
    server.feature(types.TEXT_DOCUMENT_COMPLETION)(_completion)
    server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)(_symbols)
    server.feature(types.TEXT_DOCUMENT_FORMATTING)(_formatting)
    server.feature(types.TEXT_DOCUMENT_HOVER)(_hover)


def _quick_fixes(server: Server, params: types.CodeActionParams) -> list[types.CodeAction] | None:
    document, kinds = server.documents.get(params.text_document.uri), params.context.only
    if not document or (kinds and not {_QUICK_FIX, ""}.intersection(kinds)):
        return None
    return [
        types.CodeAction(
            printable(found.help),
            _QUICK_FIX,
            diagnostics=[server.diagnostic(document, found)],
            is_preferred=True,
            edit=_workspace_edit(server, document, document.edits_of(found)),
        )
        for found in document.analysis.diagnostics
        if found.edits and params.range.start.line <= found.line - 1 <= params.range.end.line
    ]


def _definition(server: Server, params: types.DefinitionParams) -> list[types.Location] | None:
    document = server.documents.get(params.text_document.uri)
    if not (document and (mention := document.mention_at(params.position))):
        return None
    places = [symbol.definition for symbol in mention.symbols if symbol.definition]
    return [document.location(each) for each in sorted(places, key=lambda place: place.start)]


def _references(server: Server, params: types.ReferenceParams) -> list[types.Location] | None:
    document = server.documents.get(params.text_document.uri)
    if not (document and (mention := document.mention_at(params.position))):
        return None
    return [
        document.location(each)
        for each in document.analysis.index.references(mention)
        if params.context.include_declaration or not each.is_definition
    ]


def _highlights(
    server: Server, params: types.DocumentHighlightParams
) -> list[types.DocumentHighlight] | None:
    document = server.documents.get(params.text_document.uri)
    if not (document and (mention := document.mention_at(params.position))):
        return None
    kinds = types.DocumentHighlightKind
    return [
        types.DocumentHighlight(document.range(each), kinds.Write if each.writes else kinds.Read)
        for each in document.analysis.index.references(mention)
    ]


def _prepare_rename(server: Server, params: types.PrepareRenameParams) -> types.Range | None:
    if not (document := server.documents.get(params.text_document.uri)):
        return None
    with _refusing():
        mention = renaming.renamable_at(document.analysis, document.offset(params.position))
    return document.range(mention) if mention else None


def _rename(server: Server, params: types.RenameParams) -> types.WorkspaceEdit | None:
    if not (document := server.documents.get(params.text_document.uri)):
        return None
    with _refusing():
        mention = renaming.renamable_at(document.analysis, document.offset(params.position))
        if not mention:
            return None
        edits = renaming.rename(document.analysis, mention, params.new_name)
    return _workspace_edit(server, document, edits)


@contextmanager
def _refusing() -> Iterator[None]:
    """The protocol has a server give its reason as an error, which the editor shows."""
    try:
        yield
    except renaming.Refusal as reason:
        code = types.LSPErrorCodes.RequestFailed.value
        raise JsonRpcException(printable(str(reason)), code) from None


def _workspace_edit(server: Server, document: Document, edits: list[Edit]) -> types.WorkspaceEdit:
    """With its version if it can, so that the editor does not apply it to a later text."""
    changes = document.text_edits(edits)
    if not server.client_has("workspace.workspace_edit.document_changes"):
        return types.WorkspaceEdit(changes={document.uri: changes})
    name = types.OptionalVersionedTextDocumentIdentifier(uri=document.uri, version=document.version)
    return types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(name, changes)])


def _completion(
    server: Server, params: types.CompletionParams
) -> list[types.CompletionItem] | None:
    if not (document := server.documents.get(params.text_document.uri)):
        return None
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
    server: Server, params: types.DocumentSymbolParams
) -> list[types.DocumentSymbol] | list[types.SymbolInformation] | None:
    if not (document := server.documents.get(params.text_document.uri)):
        return None
    entries = outline(document.analysis.index)
    if server.client_has("text_document.document_symbol.hierarchical_document_symbol_support"):
        return document.symbol_tree(entries)
    return list(document.symbol_list(entries))


def _formatting(
    server: Server, params: types.DocumentFormattingParams
) -> list[types.TextEdit] | None:
    from simplc.formatting import format_source

    if not (document := server.documents.get(params.text_document.uri)):
        return None
    try:
        old = document.text
        new = format_source(Source.from_text(document.uri, old), document.language)
    except CompileError:
        return None  # the diagnostics say why
    return document.text_edits(spacing_edits(old, new))


async def _hover(server: Server, params: types.HoverParams) -> types.Hover | None:
    if not (document := server.documents.get(params.text_document.uri)):
        return None
    analysis, offset = document.analysis, document.offset(params.position)
    mention = analysis.index.mention_at(offset)
    if not (symbol := mention.symbols[0] if mention else analysis.index.loop_at(offset)):
        return None
    notes: list[str] | None = []
    if analysis.has_explanation(symbol):
        notes = await asyncio.get_running_loop().run_in_executor(
            server.optimiser,
            lambda: analysis.explanation(symbol) if server.is_current(document) else None,
        )
    if notes is None:
        return None  # the text changed while this waited for its turn
    if not mention:  # so there is no range, or the editor would not ask about the names within it
        return types.Hover(_markup(server, document, "", notes)) if notes else None
    code, paragraphs = hovering.describe(analysis, mention, notes)
    return types.Hover(_markup(server, document, code, paragraphs), document.range(mention))


def _markup(
    server: Server, document: Document, code: str, paragraphs: list[str]
) -> types.MarkupContent:
    kinds = types.MarkupKind
    if kinds.Markdown in (server.client_has("text_document.hover.content_format") or ()):
        text = hovering.as_markdown(code, paragraphs, document.language.name)
        return types.MarkupContent(kinds.Markdown, text)
    return types.MarkupContent(kinds.PlainText, hovering.as_plain_text(code, paragraphs))
