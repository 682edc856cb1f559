"""The protocol's rules for messages that a well-behaved client library cannot send."""

import asyncio
import io
import json
import subprocess
import sys
import time

import pytest
from conftest import COMMAND

from simplc.lsp.connection import Connection
from simplc.lsp.features import FEATURES
from simplc.lsp.server import Server

PARSE_ERROR, INVALID_REQUEST, NO_METHOD, INVALID_PARAMS = -32700, -32600, -32601, -32602
INTERNAL_ERROR, NOT_INITIALIZED, CANCELLED = -32603, -32002, -32800

DOCUMENT = {"textDocument": {"uri": "file:///a.sl"}}
AT = {"line": 0, "character": 10}
RANGE = {"start": AT, "end": AT}


def framed(body, header=b"Content-Length: %d\r\n"):
    return header % len(body) + b"\r\n" + body


def message(method, params=None, **more):
    fields = {"jsonrpc": "2.0", "method": method, "params": params, **more}
    return framed(json.dumps(fields).encode())


def start(**capabilities):
    return message("initialize", {"processId": None, "capabilities": capabilities}, id="start")


def opening(text="let main size = sise end"):
    item = {"uri": "file:///a.sl", "languageId": "simplang", "version": 1, "text": text}
    return message("textDocument/didOpen", {"textDocument": item})


def ask(request, id=1, **params):
    return message(f"textDocument/{request}", {**DOCUMENT, "position": AT, **params}, id=id)


def converse(*frames, features=FEATURES):
    """All that the server sends."""
    output = io.BytesIO()
    Server(Connection(io.BytesIO(b"".join(frames)), output), features).run()
    parts = output.getvalue().split(b"Content-Length: ")[1:]
    return [json.loads(part.partition(b"\r\n\r\n")[2]) for part in parts]


def codes(*frames, **options):
    """The id of each response, and its error code or None."""
    responses = [each for each in converse(*frames, **options) if "id" in each]
    assert all(("result" in each) != ("error" in each) for each in responses)
    return [(each["id"], each.get("error", {}).get("code")) for each in responses]


def result(*frames, id=1):
    return next(each for each in converse(*frames) if each.get("id") == id)["result"]


def test_the_life_cycle():
    early = [ask("hover", 1), message("shutdown", id=2), message("initialize", {}, id=3)]
    late = [message("shutdown", id=4), ask("hover", 5), message("shutdown", id=6), start()]
    assert codes(*early, start(), start(), *late, message("exit"), ask("hover", 7)) == [
        *[(1, NOT_INITIALIZED), (2, NOT_INITIALIZED), (3, INVALID_PARAMS)],
        *[("start", None), ("start", INVALID_REQUEST)],
        *[(4, None), (5, INVALID_REQUEST), (6, INVALID_REQUEST), ("start", INVALID_REQUEST)],
    ]
    assert converse(message("exit"), start()) == []


def test_notifications_before_initialize_and_after_shutdown_are_dropped():
    assert result(opening(), start(), ask("hover")) is None
    assert len(converse(start(), message("shutdown", id=1), opening(), ask("hover", 2))) == 3


@pytest.mark.parametrize(
    ("frame", "id", "code"),
    [
        (framed(b"{"), None, PARSE_ERROR),
        (framed(b""), None, PARSE_ERROR),
        (framed(b'"\xff"'), None, PARSE_ERROR),
        (framed(b"[" * 200_000), None, PARSE_ERROR),
        (b"Content-Length: many\r\n\r\n{}", None, PARSE_ERROR),
        (framed(b"[]"), None, INVALID_REQUEST),
        (framed(b"7"), None, INVALID_REQUEST),
        (framed(b'{"jsonrpc": "2.0", "id": 3}'), 3, INVALID_REQUEST),
        (message("shutdown", id=3, jsonrpc="1.0"), 3, INVALID_REQUEST),
        (message(5, id=3), 3, INVALID_REQUEST),
        (message("shutdown", id=[3]), None, INVALID_REQUEST),
        (b"Content-Type: a/b; charset=latin-1\r\n" + ask("hover", 3), 3, INVALID_REQUEST),
        (message("unknown", id=0), 0, NO_METHOD),
        (message("$/unknown", id=""), "", NO_METHOD),
        (message("textDocument/didClose", DOCUMENT, id=3), 3, NO_METHOD),
        (message("textDocument/foldingRange", {}, id=3), 3, NO_METHOD),
        (message("textDocument/hover", id=3), 3, INVALID_PARAMS),
        (message("textDocument/hover", DOCUMENT, id=3), 3, INVALID_PARAMS),
        (ask("hover", 3, position={"line": -1, "character": 0}), 3, INVALID_PARAMS),
        (ask("hover", 3, position={"line": "0", "character": 0}), 3, INVALID_PARAMS),
        (ask("rename", 3, newName=None), 3, INVALID_PARAMS),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_wrong_message_gets_its_error_and_the_server_goes_on(frame, id, code, capsys):
    assert codes(start(), frame, ask("hover")) == [("start", None), (id, code), (1, None)]
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    "frame",
    [
        message("unknown"),
        message("$/unknown", [1]),
        message("$/setTrace", {"value": "louder"}),
        message("$/cancelRequest", {"id": 99}),
        message("$/cancelRequest", {"id": [1]}),
        message("$/cancelRequest"),
        message("shutdown"),
        message("textDocument/hover", DOCUMENT),
        message("textDocument/didClose", DOCUMENT),
        message("workspace/didChangeWatchedFiles", {"changes": [{"uri": "a:b", "type": 9}]}),
        framed(b'{"jsonrpc": "2.0", "id": 4, "result": null}'),
        b"\r\n",
    ],
    ids=lambda value: str(value)[-50:],
)
def test_some_messages_get_no_reply(frame, capsys):
    assert converse(start(), frame, ask("hover"))[1:] == [
        {"jsonrpc": "2.0", "id": 1, "result": None}
    ]
    assert capsys.readouterr().err == ""


def test_a_wrong_notification_is_logged():
    _, logged = converse(start(), opening(text=None))
    assert logged["method"] == "window/logMessage"
    assert "didOpen: invalid value" in logged["params"]["message"]


@pytest.mark.parametrize(
    "header",
    [
        b"content-length:%d\r\n",
        b"Content-Type: application/vscode-jsonrpc; charset=utf8\r\nContent-Length: %d\r\n",
        b"Content-Length: %d\r\nContent-Type: application/json; charset=UTF-8\r\nOther: 1\r\n",
    ],
)
def test_headers_in_any_case_and_order(header):
    body = '{"jsonrpc": "2.0", "id": "é", "method": "shutdown"}'.encode()
    assert codes(start(), framed(body, header)) == [("start", None), ("é", None)]


def test_unknown_fields_and_values_are_accepted():
    symbols = {"symbolKind": {"valueSet": [1, 99]}, "new": {"jsonrpc": "2.0"}}
    actions = {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["new"]}}}
    documents = {"documentSymbol": symbols, "codeAction": actions, "hover": 5}
    before = [start(textDocument=documents, general={"positionEncodings": [[]]}), opening()]
    assert result(*before, ask("completion", context={"triggerKind": 99}, new=1))
    diagnostic = {"range": RANGE, "message": "", "severity": 9, "tags": [9], "code": 1, "data": {}}
    context = {"diagnostics": [diagnostic], "only": ["new", "quickfix"], "triggerKind": 9}
    [fix] = result(*before, ask("codeAction", range=RANGE, context=context))
    assert "edit" in fix
    assert "isPreferred" not in fix


def test_it_offers_only_what_the_client_can_take():
    fixes = ask("codeAction", range=RANGE, context={"diagnostics": []})
    assert result(start(), opening(), fixes) is None
    offered = result(start(), id="start")["capabilities"]
    assert (offered["renameProvider"], offered["positionEncoding"]) == (True, "utf-16")
    assert offered.keys().isdisjoint({"codeActionProvider", "executeCommandProvider", "workspace"})


@pytest.mark.parametrize(
    ("formats", "kind"),
    [
        (["plaintext", "markdown"], "plaintext"),
        (["html", "markdown"], "markdown"),
        ([], "plaintext"),
    ],
)
def test_a_hover_has_the_first_known_format(formats, kind):
    client = start(textDocument={"hover": {"contentFormat": formats}})
    assert result(client, opening(), ask("hover"))["contents"]["kind"] == kind


@pytest.mark.parametrize(
    "ending", [message("$/cancelRequest", {"id": 1}), message("shutdown", id=2)]
)
def test_a_cancelled_request_gets_one_response(ending):
    features = {"textDocument/hover": lambda *_: asyncio.Event().wait()}
    later = [message("unknown", id=3), message("$/cancelRequest", {"id": 1})]
    found = codes(start(), opening(), ask("hover"), ending, *later, features=features)
    assert [each for each in found[:-1] if each[0] == 1] == [(1, CANCELLED)]
    assert found[-1][0] == 3


def test_a_fault_in_the_server_is_an_internal_error(capsys):
    features = {"textDocument/hover": lambda *_: 1 // 0}
    assert codes(start(), opening(), ask("hover"), features=features)[1] == (1, INTERNAL_ERROR)
    assert "ZeroDivisionError" in capsys.readouterr().err


@pytest.mark.long
def test_it_ends_with_the_editors_process():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with (
        subprocess.Popen([sys.executable, "-c", "input()"], **pipes) as editor,
        subprocess.Popen([*COMMAND, "--lsp"], **pipes) as server,
    ):
        server.stdin.write(
            message("initialize", {"processId": editor.pid, "capabilities": {}}, id=1)
        )
        assert server.stdout.readline().startswith(b"Content-Length")
        time.sleep(1.5)
        assert server.poll() is None
        editor.communicate(b"\n")
        assert server.wait(60) == 1
