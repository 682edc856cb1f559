"""What the page asks of simplc. Jobs and answers are JSON. Runs and views go through the command.

A job has a `kind`, which is a key of `_JOBS`, and the fields of `Document` in page/documents.js.
"""

import io
import json
import re
import shlex
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from itertools import accumulate
from pathlib import Path
from typing import Any

from simplc import cli
from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.rendering import render
from simplc.base.source import Source
from simplc.cli import console
from simplc.cli.options import Options, UsageError
from simplc.cli.stopping import Stopped
from simplc.driver.unbounded import reads_input
from simplc.languages import MACHINE, language_of
from simplc.languages.sbc import parser as reader
from simplc.recipe import Recipe
from simplc.translation import lower

MOST_PRINTED = 200_000
"""Characters, after which a run is stopped."""
MOST_VIEWED = 2_000_000

Json = dict[str, Any]
Write = Callable[[str, str], object]
"""Takes "stdout" or "stderr", and the text."""

_WRONG_USAGE = 2
_EXPLAINED = re.compile(r"(\d+):(\d+): (.*?): (.*)")


def answer(job: str, write: Write) -> str:
    """A run gives its output to `write` as it goes."""
    fields = json.loads(job)
    return json.dumps(_JOBS[fields["kind"]](fields, write))


def _check(job: Json, _: Write) -> Json:
    """The diagnostics, and if there is no error what a run takes."""
    language = language_of(job["name"])
    takes = None
    try:
        source = Source.from_text(job["name"], job["text"])
        if language is MACHINE:
            diagnostics = reader.read(source, False)[1]
        else:
            program, diagnostics = lower(Recipe(source, language, optimize=False, big=job["big"]))
            entry = program.entry
            names = [p.name + "=0" * entry.by_name for p in entry.params] if entry else []
            takes = {"arguments": names, "input": reads_input(program)}
    except CompileError as error:
        diagnostics = error.diagnostics
    offset = _offset_finder(job["text"])
    return {"problems": [_problem(each, offset) for each in diagnostics], "takes": takes}


def _problem(diagnostic: Diagnostic, offset: Callable[[int, int], int]) -> Json:
    line, column = diagnostic.line, diagnostic.column
    width = len(diagnostic.excerpt[1]) if diagnostic.excerpt else 0
    return {
        "severity": diagnostic.severity,
        "message": diagnostic.message,
        "help": diagnostic.help,
        "rendered": render([diagnostic], colour=True).rstrip("\n"),
        "line": line,
        "from": offset(line, column) if line else 0,
        "to": offset(line, column + width) if line else 0,
        "edits": [
            {"from": offset(*edit[:2]), "to": offset(*edit[2:4]), "insert": edit[4]}
            for edit in diagnostic.edits
        ],
    }


def _offset_finder(text: str) -> Callable[[int, int], int]:
    """From simplc's lines and columns to JavaScript's offsets, which count units of UTF-16."""
    kept = text.lstrip("\ufeff")  # as by `Source`
    lines = kept.split("\n")
    starts = [*accumulate((_units(line) + 1 for line in lines), initial=len(text) - len(kept))]
    return lambda line, column: starts[line - 1] + _units(lines[line - 1][: column - 1])


def _units(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def _format(job: Json, _: Write) -> Json:
    from simplc.formatting import format_source

    try:
        source = Source.from_text(job["name"], job["text"])
        return {"text": format_source(source, language_of(job["name"]))}
    except CompileError as error:
        return {"error": _first_error(str(error))}


def _first_error(messages: str) -> str:
    found = re.search(r"(?m)^\S+ error: (.*)", messages)
    return found[1] if found else messages


def _view(job: Json, _: Write) -> Json:
    """A stage of `--emit`, or the explanation."""
    stage = job["stage"]
    words = ["--explain"] if stage == "explanation" else ["--emit", stage]
    words += ["-O0"] * (not job["optimise"])
    words += ["--big"] * (job["big"] and stage in ("explanation", "ast"))
    written: dict[str, list[str]] = {"stdout": [], "stderr": []}
    with _console(job, lambda stream, text: written[stream].append(text)):
        status = cli.main([job["name"], *words])
    text = "".join(written["stdout"])
    if status:
        return {"error": _first_error("".join(written["stderr"]))}
    if stage == "explanation":
        offset = _offset_finder(job["text"])
        return {"notes": [_note(line, job["name"], offset) for line in text.splitlines()]}
    start = 0
    if stage == "c":  # the program comes after hundreds of lines of support, among marks for gdb
        start = _units(text[: text.find("\n#line ") + 1])
        text = re.sub(r"(?m)^#line .*\n", "", text)
    return {"text": text[:MOST_VIEWED], "start": start, "cut": len(text) > MOST_VIEWED}


def _note(text: str, name: str, offset: Callable[[int, int], int]) -> Json:
    text = text.removeprefix(f"{name}:").strip()
    if not (parts := _EXPLAINED.fullmatch(text)):
        return {"text": text}
    line, column = int(parts[1]), int(parts[2])
    return {"line": line, "at": offset(line, column), "subject": parts[3], "text": parts[4]}


def _run(job: Json, write: Write) -> Json:
    room = MOST_PRINTED

    def write_capped(stream: str, text: str) -> None:
        nonlocal room
        if room < 0:
            return
        write(stream, text[:room])
        room -= len(text)
        if room < 0:
            raise Stopped([])

    with _console(job, write_capped):
        try:
            status = cli.main(_words_of_run(job))
        except UsageError as error:
            console.complain(str(error))
            status = _WRONG_USAGE
        except Stopped:  # the last straw was the command's report of an error
            status = 1
    return {"status": status, "cappedAt": MOST_PRINTED if room < 0 else None}


def _words_of_run(job: Json) -> list[str]:
    flags = {"-O0": not job["optimise"], "--big": job["big"], "--trace": job["trace"]}
    try:
        arguments = shlex.split(job["arguments"])
    except ValueError as fault:
        raise UsageError(f"the arguments cannot be read: {str(fault).lower()}") from None
    words = [job["name"], *(flag for flag, is_on in flags.items() if is_on), *arguments]
    if (action := Options(words).action) not in ("run", "interpret"):
        raise UsageError(f"--{action} is for the installed command; here a program can only be run")
    return words


class _Stream(io.TextIOBase):
    def __init__(self, name: str, write: Write) -> None:
        self._name, self._write = name, write

    def write(self, text: str) -> int:
        if text:
            self._write(self._name, text)
        return len(text)


@contextmanager
def _console(job: Json, write: Write) -> Iterator[None]:
    """A folder that holds the program, and the standard streams, for the command."""
    stdout: Any = _Stream("stdout", write)
    stderr: Any = _Stream("stderr", write)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        # With the mark, no encoding is guessed.
        Path(job["name"]).write_bytes(job["text"].encode("utf-8-sig", "surrogatepass"))
        stdin, sys.stdin = sys.stdin, io.StringIO(job["input"])
        try:
            with redirect_stdout(stdout), redirect_stderr(stderr):
                yield
        finally:
            sys.stdin = stdin


_JOBS: dict[str, Callable[[Json, Write], Json]] = {
    "check": _check,
    "format": _format,
    "view": _view,
    "run": _run,
}
