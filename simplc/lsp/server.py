"""Keeps the open documents, and publishes their diagnostics. `features` answers the requests."""

import asyncio
import logging
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import unquote, urlsplit

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from simplc import __version__
from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.languages import INPUTS, language_of
from simplc.lsp.analysis import Settings
from simplc.lsp.document import Document

_PAUSE = 0.05  # seconds without a change, after which a document is checked


class Server(LanguageServer):
    def __init__(self) -> None:
        # We ask for whole texts, which are to be compiled anyway, and apply a ranged change
        # ourselves: pygls takes a form feed or a U+2028 for a line end. It would also complain.
        super().__init__("simplc", __version__, types.TextDocumentSyncKind.Full)
        logging.getLogger("pygls.workspace.text_document").disabled = True
        self.settings = Settings()
        self.documents: dict[str, Document] = {}
        self.optimiser = ThreadPoolExecutor(1)
        self.is_shut_down = False
        self.feature(types.INITIALIZE)(_initialize)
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

    def diagnostic(self, document: Document, found: Diagnostic) -> types.Diagnostic:
        links_notes = self.client_has("text_document.publish_diagnostics.related_information")
        return document.diagnostic(found, bool(links_notes))

    def update(self, document: Document, pause: float) -> None:
        self.documents[document.uri] = document
        asyncio.get_running_loop().call_later(pause, self._publish, document)

    def _publish(self, document: Document) -> None:
        if self.is_current(document) and not self.is_shut_down:
            found = [self.diagnostic(document, each) for each in document.analysis.diagnostics]
            self.text_document_publish_diagnostics(
                types.PublishDiagnosticsParams(document.uri, found, document.version)
            )


def _initialize(server: Server, params: types.InitializeParams) -> None:
    given = params.initialization_options
    if isinstance(given, dict):
        server.settings = Settings(given.get("big") is True, given.get("strict") is True)
    if server.settings.big:
        sys.set_int_max_str_digits(0)  # the compiler's stages spell their constants in decimal


def _opened(server: Server, params: types.DidOpenTextDocumentParams) -> None:
    item = params.text_document
    try:
        language = INPUTS.get(item.language_id) or language_of(unquote(urlsplit(item.uri).path))
    except CompileError:
        message = f"{item.uri} is in no language that simplc reads: {', '.join(INPUTS)}"
        server.window_log_message(types.LogMessageParams(types.MessageType.Warning, message))
    else:
        encoding = types.PositionEncodingKind(server.workspace.position_encoding).value
        document = Document(item.uri, item.version, language, item.text, encoding, server.settings)
        server.update(document, 0)


def _changed(server: Server, params: types.DidChangeTextDocumentParams) -> None:
    item = params.text_document
    if old := server.documents.get(item.uri):
        server.update(old.changed(item.version, params.content_changes), _PAUSE)


def _closed(server: Server, params: types.DidCloseTextDocumentParams) -> None:
    if closed := server.documents.pop(params.text_document.uri, None):
        server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(closed.uri, []))


def _shut_down(server: Server, params: None) -> None:
    server.is_shut_down = True
