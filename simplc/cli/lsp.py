"""`--lsp`: a language server on standard input and output."""

import os
import signal
import sys
from typing import NoReturn

from simplc.base.diagnostics import Diagnostic
from simplc.cli import console


def serve() -> NoReturn:
    """Ends the process: with status 0 if the editor has asked for a shutdown, and else with 1."""
    try:
        from simplc.lsp.connection import Connection
        from simplc.lsp.features import FEATURES
        from simplc.lsp.server import Server
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in ("pygls", "lsprotocol"):
            raise
        help = 'in a clone of simplc, run `pip install ".[lsp]"`'
        missing = Diagnostic("error", "--lsp needs pygls 2 or later", "simplc", help=help)
        raise console.Failed(missing) from None

    # There is nothing to save, and Python's handler would wait for the thread that reads.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.stdin and sys.stdin.isatty():
        console.say("simplc: waiting for an editor, which should start this; Ctrl-C ends it\n")

    outgoing, sys.stdout = sys.stdout.buffer, sys.stderr  # nothing else may write to it
    with open(0, "rb", closefd=False) as incoming:
        server = Server(Connection(incoming, outgoing), FEATURES)
        server.run()
        os._exit(0 if server.is_shut_down else 1)  # without waiting for its other threads
