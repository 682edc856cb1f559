"""The server's life cycle, its open documents and their diagnostics. `features` has the rest."""

import asyncio
import os
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import unquote, urlsplit

from lsprotocol import types
from pygls import exceptions as errors

from simplc import __version__
from simplc.base.diagnostics import CompileError
from simplc.base.rendering import printable
from simplc.languages import LANGUAGES, language_of
from simplc.lsp.analysis import Settings
from simplc.lsp.capabilities import Client
from simplc.lsp.connection import Connection
from simplc.lsp.conversion import parameters_of
from simplc.lsp.document import Document
from simplc.lsp.renaming import Refusal

_PAUSE = 0.05  # seconds without a change, after which a document is checked
_WATCH_INTERVAL = 1  # seconds between checks that the editor's process is alive

Feature = Callable[[Document, Any], Any]
"""Answers a request about an open document."""


class Server:
    _client: Client  # from `initialize` on

    def __init__(self, connection: Connection, features: Mapping[str, Feature]) -> None:
        self._connection, self._features = connection, features
        self._settings = Settings()
        self._documents: dict[str, Document] = {}
        self._is_initialized = self.is_shut_down = False

    def run(self) -> None:
        asyncio.run(self._connection.listen(self._on_request, self._on_notification))

    def _on_request(self, method: str, given: Any) -> Any:
        if self.is_shut_down:
            raise errors.JsonRpcInvalidRequest("the server has been shut down")
        if method == types.INITIALIZE:
            return self._initialize(given)
        if not self._is_initialized:
            code = types.ErrorCodes.ServerNotInitialized
            raise errors.JsonRpcException("`initialize` must come first", code)
        if method == types.SHUTDOWN:
            self.is_shut_down = True
            self._connection.cancel_requests()
            return None
        if method not in self._features:
            raise errors.JsonRpcMethodNotFound.of(method)
        params = parameters_of(method, given)
        document = self._documents.get(params.text_document.uri)
        try:
            return self._features[method](document, params) if document else None
        except Refusal as reason:  # which the editor shows
            failed = types.LSPErrorCodes.RequestFailed.value
            raise errors.JsonRpcException(printable(str(reason)), failed) from None

    def _on_notification(self, method: str, given: Any) -> None:
        handlers: dict[str, Callable[[Any], None]] = {
            types.TEXT_DOCUMENT_DID_OPEN: self._open,
            types.TEXT_DOCUMENT_DID_CHANGE: self._change,
            types.TEXT_DOCUMENT_DID_CLOSE: self._close,
        }
        if method == types.EXIT:
            self._connection.close()
        elif method in handlers and self._is_initialized and not self.is_shut_down:
            try:
                handlers[method](parameters_of(method, given))
            except errors.JsonRpcInvalidParams as error:
                self._warn(error.message)

    def _initialize(self, params: Any) -> types.InitializeResult:
        """Reads only what it uses, so that nothing else that the editor says can make it fail."""
        if self._is_initialized:
            raise errors.JsonRpcInvalidRequest("`initialize` may be sent only once")
        if not (isinstance(params, dict) and isinstance(params.get("capabilities"), dict)):
            raise errors.JsonRpcInvalidParams("`initialize` needs the client's `capabilities`")
        self._client, self._is_initialized = Client(params["capabilities"]), True
        if isinstance(options := params.get("initializationOptions"), dict):
            self._settings = Settings(options.get("big") is True, options.get("strict") is True)
        # A process that cannot be seen even now is outside our container, and has not ended.
        if _is_alive(editor := params.get("processId")):
            self._end_with(editor)
        about = types.ServerInfo("simplc", __version__)
        return types.InitializeResult(self._client.server_capabilities(), about)

    def _end_with(self, process: Any) -> None:
        if _is_alive(process):
            asyncio.get_running_loop().call_later(_WATCH_INTERVAL, self._end_with, process)
        else:
            self._connection.close()

    def _open(self, params: types.DidOpenTextDocumentParams) -> None:
        item, uri = params.text_document, params.text_document.uri
        try:
            language = LANGUAGES.get(item.language_id) or language_of(unquote(urlsplit(uri).path))
        except (CompileError, ValueError):
            self._warn(f"{uri} is in no language that simplc reads: {', '.join(LANGUAGES)}")
            return
        self._update(Document(uri, item.version, language, item.text, self._client, self._settings))

    def _change(self, params: types.DidChangeTextDocumentParams) -> None:
        if old := self._documents.get(params.text_document.uri):
            self._update(old.changed(params), _PAUSE)

    def _close(self, params: types.DidCloseTextDocumentParams) -> None:
        if closed := self._documents.pop(params.text_document.uri, None):
            closed.is_current = False
            cleared = types.PublishDiagnosticsParams(closed.uri, [])
            self._connection.notify(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, cleared)

    def _update(self, document: Document, pause: float = 0) -> None:
        if old := self._documents.get(document.uri):
            old.is_current = False
        self._documents[document.uri] = document
        asyncio.get_running_loop().call_later(pause, self._publish, document)

    def _publish(self, document: Document) -> None:
        if document.is_current and not self.is_shut_down:
            found = [document.diagnostic(each) for each in document.analysis.diagnostics]
            params = types.PublishDiagnosticsParams(document.uri, found, document.version)
            self._connection.notify(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, params)

    def _warn(self, message: str) -> None:
        params = types.LogMessageParams(types.MessageType.Warning, message)
        self._connection.notify(types.WINDOW_LOG_MESSAGE, params)


def _is_alive(process: Any) -> bool:
    if sys.platform != "win32" and type(process) is int and process > 0:
        with suppress(OSError, OverflowError):
            os.kill(process, 0)  # sends no signal, except on Windows
            return True
    return False
