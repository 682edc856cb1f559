"""An editor for tests: pytest-lsp's client, which checks answers against the protocol.

It counts positions by itself, with none of the server's code.
"""

import asyncio
import re
from itertools import count

import pytest_lsp
from conftest import COMMAND
from lsprotocol import types

_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Editor:
    def __init__(self, capabilities, command=COMMAND, options=None):
        self._loop = asyncio.new_event_loop()
        self._numbers = count()
        self.client = pytest_lsp.make_test_lsp_client()
        self.wait(self.client.start_io(*command, "--lsp"))
        params = types.InitializeParams(capabilities=capabilities, initialization_options=options)
        self.capabilities = self.wait(self.client.initialize_session(params)).capabilities

    def wait(self, awaitable):
        return self._loop.run_until_complete(asyncio.wait_for(awaitable, 60))

    def send(self, method, params):
        """Gives the future of the answer, once the request is on its way."""
        answer = self._loop.create_task(self.client.protocol.send_request_async(method, params))
        self.wait(asyncio.sleep(0))
        return answer

    def open(self, language, text, uri=None):
        return Buffer(self, language, text, uri or f"untitled:Untitled-{next(self._numbers)}")

    def quit(self):
        """The server's exit status."""
        self.wait(self.client.shutdown_session())
        self.wait(self.client.stop())
        self._loop.close()
        return self.client._server.returncode


class Buffer:
    """A place in it is an offset, or a text to look for, in which `|` marks the cursor."""

    def __init__(self, editor, language, text, uri):
        self._editor, self._client = editor, editor.client
        self._codec, self._unit = _UNITS[editor.capabilities.position_encoding]
        self.uri, self.text, self.version = uri, text, 1
        self.name = types.TextDocumentIdentifier(uri)
        self._client.diagnostics.pop(uri, None)
        item = types.TextDocumentItem(uri, language, 1, text)
        self._client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def type(self, text):
        self.text = text
        self._send([types.TextDocumentContentChangeWholeDocument(text)])

    def replace(self, *pairs):
        """One notification, with a ranged change for each old text and its new one."""
        changes = []
        for old, new in pairs:
            start = self.text.index(old)
            where = types.Range(self.position(start), self.position(start + len(old)))
            changes.append(types.TextDocumentContentChangePartial(where, new))
            self.text = self.text.replace(old, new, 1)
        self._send(changes)

    def _send(self, changes):
        self.version += 1
        self._client.diagnostics.pop(self.uri, None)
        name = types.VersionedTextDocumentIdentifier(self.version, self.uri)
        self._client.text_document_did_change(types.DidChangeTextDocumentParams(name, changes))

    def close(self):
        self._client.diagnostics.pop(self.uri, None)
        self._client.text_document_did_close(types.DidCloseTextDocumentParams(self.name))

    def diagnostics(self):
        async def published():
            while self.uri not in self._client.diagnostics:
                await asyncio.sleep(0.002)
            return list(self._client.diagnostics[self.uri])

        return self._editor.wait(published())

    def position(self, place):
        if isinstance(place, str):
            place = self.text.index(place.replace("|", "")) + max(place.find("|"), 0)
        *lines, last = re.split("\r\n|\r|\n", self.text[:place])
        return types.Position(len(lines), len(self._encoded(last)) // self._unit)

    def offset(self, position):
        starts = [0, *(end.end() for end in re.finditer("\r\n|\r|\n", self.text))]
        line = re.split("\r|\n", self.text[starts[position.line] :])[0]
        assert position.character * self._unit <= len(self._encoded(line)), "it is past the end"
        before = self._encoded(line)[: position.character * self._unit]
        return starts[position.line] + len(before.decode(self._codec, "surrogatepass"))

    def _encoded(self, text):
        return text.encode(self._codec, "surrogatepass")

    def at(self, range):
        start, end = self.offset(range.start), self.offset(range.end)
        assert start <= end
        return self.text[start:end]

    def marked(self, places):
        """The text, with each place in brackets."""
        return self.edited([types.TextEdit(p.range, f"[{self.at(p.range)}]") for p in places])

    def edited(self, edits):
        if isinstance(edits, types.WorkspaceEdit) and edits.changes:
            edits = edits.changes[self.uri]
        elif isinstance(edits, types.WorkspaceEdit):
            [change] = edits.document_changes
            assert (change.text_document.uri, change.text_document.version) == (
                self.uri,
                self.version,
            )
            edits = change.edits
        pieces, done = [], 0
        for edit in sorted(edits, key=lambda edit: self.offset(edit.range.start)):
            assert self.offset(edit.range.start) >= done, "edits overlap"
            pieces += [self.text[done : self.offset(edit.range.start)], edit.new_text]
            done = self.offset(edit.range.end)
        return "".join([*pieces, self.text[done:]])

    def start(self, request, place=None, **more):
        """Send a request, and give the future of its answer."""
        method = f"textDocument/{request}"
        if place is not None:
            more["position"] = self.position(place)
        return self._editor.send(
            method, types.METHOD_TO_TYPES[method][2](text_document=self.name, **more)
        )

    def ask(self, request, place=None, **more):
        return self._editor.wait(self.start(request, place, **more))

    def references(self, place, with_definition=True):
        return self.ask("references", place, context=types.ReferenceContext(with_definition))

    def fixes(self, place, only=None):
        here = types.Range(self.position(place), self.position(place))
        return self.ask("codeAction", range=here, context=types.CodeActionContext([], only))

    def formatting(self):
        return self.ask("formatting", options=types.FormattingOptions(8, False))

    def hover(self, place):
        answer = self.ask("hover", place)
        return answer and answer.contents.value
