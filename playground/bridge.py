"""What the page asks of simplc. Jobs and answers are JSON.

A job has a `kind`, which is a key of `_JOBS`, and the fields of `Document` in page/documents.js.
"""

import io
import json
import re
import shlex
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import accumulate
from typing import Any

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.rendering import printable, render
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.driver.engine import Host, Stop
from simplc.driver.options import Options, UsageError
from simplc.driver.running import run
from simplc.driver.tracing import format_line
from simplc.languages import LANGUAGES, language_of
from simplc.native import BuildError

MOST_PRINTED = 200_000
"""Characters, after which a run is stopped."""
MOST_VIEWED = 2_000_000

Json = dict[str, Any]
Write = Callable[[str, str], object]
"""Takes "stdout" or "stderr", and the text."""

_FAILED, _WRONG_USAGE = 1, 2


def answer(job: str, write: Write) -> str:
    """A run gives its output to `write` as it goes."""
    fields = json.loads(job)
    return json.dumps(_JOBS[fields["kind"]](fields, write))


def _compilation(job: Json, words: Sequence[str] = ()) -> tuple[Compilation, Options]:
    """With the page's switches, and further words of the command."""
    switches = {"-O0": not job["optimise"], "--big": job["big"]}
    options = Options([job["name"], *(flag for flag, is_on in switches.items() if is_on), *words])
    language = LANGUAGES[options.lang] if options.lang else language_of(job["name"])
    return options.compilation(Source.from_text(job["name"], job["text"]), language), options


def _check(job: Json, _: Write) -> Json:
    """The diagnostics, and if there is no error what a run takes."""
    takes = None
    try:
        language = language_of(job["name"])
        source = Source.from_text(job["name"], job["text"])
        compilation = Compilation(source, language, big=job["big"] and language.has_naturals)
        diagnostics, entry = compilation.warnings, compilation.ir.entry
        if not (entry and entry.takes_any_number):
            names = (
                [f"{p.name}=0" if entry.by_name else p.name for p in entry.params] if entry else []
            )
            takes = {"arguments": names, "input": compilation.reads_input}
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
        return {"error": _first_error(error)}


def _first_error(error: Exception) -> str:
    if isinstance(error, CompileError):
        return printable(next(d.message for d in error.diagnostics if d.severity == "error"))
    return str(error).partition("\n")[0]


def _view(job: Json, _: Write) -> Json:
    """A stage of `--emit`, or the explanation."""
    stage = job["stage"]
    job = {**job, "big": job["big"] and stage in ("explanation", "ast")}
    try:
        if stage == "explanation":
            return {"notes": _notes(_compilation(job, ["--explain"])[0], job["text"])}
        text = _compilation(job, ["--emit", stage])[0].format(stage)
    except (CompileError, UsageError, BuildError) as error:
        return {"error": _first_error(error)}
    start = 0
    if stage == "c":  # the program comes after hundreds of lines of support, among marks for gdb
        start = _units(text[: text.find("\n#line ") + 1])
        text = re.sub(r"(?m)^#line .*\n", "", text)
    return {"text": text[:MOST_VIEWED], "start": start, "cut": len(text) > MOST_VIEWED}


def _notes(compilation: Compilation, text: str) -> list[Json]:
    offset = _offset_finder(text)
    notes = [(note.origin, note.text) for note in compilation.notes]
    return [
        {"line": at.line, "at": offset(at.line, at.column), "subject": at.label, "text": outcome}
        for at, outcome in notes
    ] or [{"text": compilation.why_no_notes}]


class _Capped(Exception):
    pass


class _Page(Host):
    def __init__(self, write: Write, input: str) -> None:
        self.room = MOST_PRINTED
        self._write = write
        self._input = io.StringIO(input)

    def show(self, stream: str, text: str) -> None:
        if text and self.room >= 0:
            self._write(stream, text[: self.room])
            self.room -= len(text)
            if self.room < 0:
                raise _Capped

    def write(self, text: str) -> None:
        self.show("stdout", text)

    def read_line(self) -> str:
        return self._input.readline()

    def trace(self, line: int, text: str) -> None:
        self.show("stderr", format_line(str(line or ""), text))

    def warn(self, warnings: Sequence[Diagnostic]) -> None:
        self.show("stderr", render(warnings))

    def complain(self, message: str) -> None:
        self.show("stderr", "".join(f"{printable(line)}\n" for line in message.split("\n")))


def _run(job: Json, write: Write) -> Json:
    page, status = _Page(write, job["input"]), _FAILED
    with suppress(_Capped):
        try:
            compilation, options = _compilation(job, _words_of_run(job))
            run(compilation, options, page, "portable" if options.mode == "run" else options.mode)
            status = 0
        except (CompileError, Stop) as error:
            page.warn(error.diagnostics)
        except UsageError as error:
            status = _WRONG_USAGE
            page.complain(f"simplc: error: {error}\n{error.usage}")
        except (BuildError, MemoryError) as error:
            page.complain(f"simplc: error: {str(error) or 'out of memory'}")
    return {"status": status, "cappedAt": MOST_PRINTED if page.room < 0 else None}


def _words_of_run(job: Json) -> list[str]:
    """Its arguments may hold the command's options."""
    try:
        words = shlex.split(job["arguments"])
    except ValueError as fault:
        raise UsageError(f"the arguments cannot be read: {str(fault).lower()}") from None
    options = Options([job["name"], *words])
    asked = {"help": options.help, "version": options.version, "clear-cache": options.clear_cache}
    action = next((name for name, is_asked in asked.items() if is_asked), options.action)
    if action not in ("run", "interpret"):
        raise UsageError(f"--{action} is for the installed command; here a program can only be run")
    return ["--trace", *words] if job["trace"] else words


_JOBS: dict[str, Callable[[Json, Write], Json]] = {
    "check": _check,
    "format": _format,
    "view": _view,
    "run": _run,
}
