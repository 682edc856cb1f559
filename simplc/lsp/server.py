"""Keeps the open documents, and publishes their diagnostics. `features` answers the requests."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import unquote, urlsplit

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from simplc import __version__
from simplc.diagnostics import CompileError
from simplc.languages import INPUTS, Language, language_of
from simplc.lsp.document import Document

_PAUSE = 0.05  # seconds without a change, after which a document is checked


class Server(LanguageServer):
    def __init__(self) -> None:
        # Each change brings the whole text, which is to be compiled anyway. pygls would apply a
        # partial one wrongly after a form feed or a U+2028, which it takes for line ends.
        super().__init__("simplc", __version__, types.TextDocumentSyncKind.Full)
        self.documents: dict[str, Document] = {}
        self.optimiser = ThreadPoolExecutor(1)
        self.is_shut_down = False
        self.feature(types.TEXT_DOCUMENT_DID_OPEN)(_opened)
        self.feature(types.TEXT_DOCUMENT_DID_CHANGE)(_changed)
        self.feature(types.TEXT_DOCUMENT_DID_CLOSE)(_closed)
        self.feature(types.SHUTDOWN)(_shut_down)

    def is_current(self, document: Document) -> bool:
        return self.documents.get(document.uri) is document

    def client_has(self, capability: str) -> Any:
        """The value at a dotted path in the client's capabilities, or None."""
        value: Any = self.client_capabilities
        for name in capability.split("."):
            value = getattr(value, name, None)
        return value

    def update(self, uri: str, version: int, language: Language, text: str, pause: float) -> None:
        encoding = types.PositionEncodingKind(self.workspace.position_encoding).value
        self.documents[uri] = document = Document(uri, version, language, text, encoding)
        asyncio.get_running_loop().call_later(pause, self._publish, document)

    def _publish(self, document: Document) -> None:
        if self.is_current(document) and not self.is_shut_down:
            found = [document.diagnostic(each) for each in document.analysis.diagnostics]
            self.text_document_publish_diagnostics(
                types.PublishDiagnosticsParams(document.uri, found, document.version)
            )


def _opened(server: Server, params: types.DidOpenTextDocumentParams) -> None:
    item = params.text_document
    try:
        language = INPUTS.get(item.language_id) or language_of(unquote(urlsplit(item.uri).path))
    except CompileError:
        message = f"{item.uri} is in no language that simplc reads: {', '.join(INPUTS)}"
        server.window_log_message(types.LogMessageParams(types.MessageType.Warning, message))
    else:
        server.update(item.uri, item.version, language, item.text, 0)


def _changed(server: Server, params: types.DidChangeTextDocumentParams) -> None:
    item = params.text_document
    if (old := server.documents.get(item.uri)) and params.content_changes:
        server.update(item.uri, item.version, old.language, params.content_changes[-1].text, _PAUSE)


def _closed(server: Server, params: types.DidCloseTextDocumentParams) -> None:
    if closed := server.documents.pop(params.text_document.uri, None):
        server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(closed.uri, []))


def _shut_down(server: Server, params: None) -> None:
    server.is_shut_down = True
