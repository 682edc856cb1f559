"""The base protocol: framing, JSON-RPC's errors, and cancellation.

pygls's own loop leaves a request unanswered if it cannot parse it, so it is not used.
"""

import asyncio
import json
import re
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, BinaryIO

from lsprotocol.types import CANCEL_REQUEST, ErrorCodes, LSPErrorCodes
from pygls.exceptions import JsonRpcException

from simplc.lsp.conversion import to_json

# Also found within a line, so that reading recovers after a message whose length was wrong.
_LENGTH = re.compile(rb"content-length:[ \t]*(\d{1,18})\s*$", re.IGNORECASE)
_CHARSET = re.compile(rb'^content-type:.*charset="?([\w-]*)', re.IGNORECASE)
_CHUNK_BYTES = 1 << 20

Handler = Callable[[str, Any], Any]
"""Takes a method and its parameters, as JSON. That of requests may return a coroutine."""


class Connection:
    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._pending: dict[int | str, asyncio.Task[Any]] = {}

    async def listen(self, on_request: Handler, on_notification: Handler) -> None:
        """Handles each message in turn, until the input ends or `close` is called."""
        self._on_request, self._on_notification = on_request, on_notification
        self._listener = asyncio.current_task()
        loop, reader = asyncio.get_running_loop(), ThreadPoolExecutor(1)
        with suppress(asyncio.CancelledError):
            while frame := await loop.run_in_executor(reader, _read_frame, self._incoming):
                self._receive(*frame)

    def close(self) -> None:
        if self._listener:
            self._listener.cancel()

    def cancel_requests(self) -> None:
        for task in self._pending.values():
            task.cancel()

    def notify(self, method: str, params: object) -> None:
        self._send({"method": method, "params": params})

    def _receive(self, body: bytes, charset: bytes) -> None:
        try:
            message = json.loads(body.decode())
        except (ValueError, RecursionError) as error:
            self._refuse(None, ErrorCodes.ParseError, f"this is not JSON in UTF-8: {error}")
            return
        if not isinstance(message, dict):
            self._refuse(None, ErrorCodes.InvalidRequest, "a message must be one JSON object")
            return
        method, params, id = message.get("method"), message.get("params"), _id_in(message)
        if method is None and ("result" in message or "error" in message):
            return  # a response, though this server sends no request
        if fault := _fault_in(message, charset):
            self._refuse(id, ErrorCodes.InvalidRequest, fault)
        elif id is not None:
            self._respond(id, partial(self._on_request, str(method), params))
        elif method == CANCEL_REQUEST:
            if (cancelled := _id_in(params)) in self._pending:
                self._pending[cancelled].cancel()
        else:
            try:
                self._on_notification(str(method), params)
            except Exception:
                traceback.print_exc()

    def _respond(self, id: int | str, get_result: Callable[[], Any]) -> None:
        """Every request gets one response, whatever becomes of it."""
        self._pending.pop(id, None)
        try:
            result = get_result()
            if asyncio.iscoroutine(result):
                self._pending[id] = asyncio.create_task(result)
                self._pending[id].add_done_callback(lambda task: self._respond(id, task.result))
            else:
                self._send({"id": id, "result": result})
        except asyncio.CancelledError:
            self._refuse(id, LSPErrorCodes.RequestCancelled, "the request was cancelled")
        except JsonRpcException as error:
            self._refuse(id, error.code, error.message)
        except Exception as error:
            traceback.print_exc()
            self._refuse(id, ErrorCodes.InternalError, f"a fault in simplc: {error!r}")

    def _refuse(self, id: int | str | None, code: int, message: str) -> None:
        self._send({"id": id, "error": {"code": code, "message": message}})

    def _send(self, fields: dict[str, Any]) -> None:
        body = json.dumps({"jsonrpc": "2.0", **fields}, default=to_json).encode()
        try:
            self._outgoing.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
            self._outgoing.flush()
        except OSError:  # the editor has gone
            self.close()


def _read_frame(stream: BinaryIO) -> tuple[bytes, bytes] | None:
    """The next body and its charset, or None at the end. With no length, the body is empty."""
    length, charset, has_header = 0, b"utf-8", False
    while line := stream.readline(_CHUNK_BYTES):
        if found := _LENGTH.search(line):
            length = int(found[1])
        elif found := _CHARSET.search(line):
            charset = found[1].lower()
        elif line.isspace() and has_header:
            body = bytearray()
            while chunk := stream.read(min(length - len(body), _CHUNK_BYTES)):
                body += chunk
            return (bytes(body), charset) if len(body) == length else None
        has_header = not line.isspace()
    return None


def _id_in(fields: Any) -> int | str | None:
    id = fields.get("id") if isinstance(fields, dict) else None
    return id if type(id) in (int, str) else None


def _fault_in(message: dict[str, Any], charset: bytes) -> str:
    if charset not in (b"utf-8", b"utf8"):
        return "the charset must be utf-8"
    if message.get("jsonrpc") != "2.0":
        return '`jsonrpc` must be "2.0"'
    if not isinstance(message.get("method"), str):
        return "`method` must be a string"
    if "id" in message and _id_in(message) is None:
        return "`id` must be an integer or a string"
    return ""
