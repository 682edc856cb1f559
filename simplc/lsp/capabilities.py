"""What the editor can do, and what the server offers it."""

from collections.abc import Collection
from typing import Any

from lsprotocol import types

from simplc.lsp.positions import ENCODINGS


class Client:
    """Read from JSON, in which an unknown value or one of the wrong type counts as absent."""

    def __init__(self, capabilities: dict[str, Any]) -> None:
        def has(path: str) -> bool:
            return _at(capabilities, path) is True

        def preferred(path: str, known: Collection[str], default: str) -> str:
            listed = _at(capabilities, path)
            choices = listed if isinstance(listed, list) else []
            return next((each for each in choices if each in tuple(known)), default)

        self.encoding = preferred("general.positionEncodings", ENCODINGS, "utf-16")
        markup = preferred("textDocument.hover.contentFormat", ("markdown", "plaintext"), "")
        self.prefers_markdown = markup == "markdown"
        self.links_notes = has("textDocument.publishDiagnostics.relatedInformation")
        self.nests_symbols = has("textDocument.documentSymbol.hierarchicalDocumentSymbolSupport")
        self.prepares_renames = has("textDocument.rename.prepareSupport")
        self.versions_edits = has("workspace.workspaceEdit.documentChanges")
        self.has_preferred_actions = has("textDocument.codeAction.isPreferredSupport")
        literals = _at(capabilities, "textDocument.codeAction.codeActionLiteralSupport")
        self.has_code_actions = isinstance(literals, dict)

    def server_capabilities(self) -> types.ServerCapabilities:
        # Whole texts are asked for, since they are to be compiled anyway.
        syncing = types.TextDocumentSyncOptions(True, types.TextDocumentSyncKind.Full)
        fixing = types.CodeActionOptions(code_action_kinds=[types.CodeActionKind.QuickFix])
        renaming = types.RenameOptions(prepare_provider=True)
        return types.ServerCapabilities(
            position_encoding=self.encoding,
            text_document_sync=syncing,
            code_action_provider=fixing if self.has_code_actions else None,
            completion_provider=types.CompletionOptions(),
            definition_provider=True,
            document_formatting_provider=True,
            document_highlight_provider=True,
            document_symbol_provider=True,
            hover_provider=True,
            references_provider=True,
            rename_provider=renaming if self.prepares_renames else True,
        )


def _at(value: Any, path: str) -> Any:
    for name in path.split("."):
        value = value.get(name) if isinstance(value, dict) else None
    return value
