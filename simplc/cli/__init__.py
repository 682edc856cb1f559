"""The `simplc` command. Each action imports what it needs, so that a cached run starts quickly."""

from __future__ import annotations

import errno
import os
import sys

from simplc import __version__
from simplc.cli import console
from simplc.cli.options import HELP, Options, UsageError
from simplc.cli.running import RunError, run
from simplc.diagnostics import CompileError
from simplc.languages import LANGUAGES, Language, language_of
from simplc.native import BuildError, cache
from simplc.recipe import Recipe
from simplc.source import MAX_SOURCE_BYTES, Source, read

_FAILED, _WRONG_USAGE, _INTERRUPTED = 1, 2, 130


def main(words: list[str] | None = None) -> int:
    """Returns the exit status."""
    console.prepare()
    try:
        try:
            _perform(Options(sys.argv[1:] if words is None else words))
        finally:
            sys.stdout.flush()  # so that the output is complete before any error is shown
    except KeyboardInterrupt:
        console.say("simplc: interrupted\n")
        return _INTERRUPTED
    except UsageError as error:
        console.complain(str(error))
        console.say(f"{error.usage}\n")
        return _WRONG_USAGE
    except CompileError as error:
        console.show(error.diagnostics)
    except RunError as error:
        console.complain(error.message, error.place)
    except BuildError as error:
        console.complain(str(error))
    except ImportError as error:
        console.complain(
            f"simplc is not fully installed: {error}\n  help: in a clone, run scripts/setup.sh"
        )
    except MemoryError:
        console.complain("out of memory")
    except OSError as error:
        _report_file_error(error)
    else:
        return 0
    return _FAILED


def _perform(options: Options) -> None:
    if options.help or options.version:
        sys.stdout.write(HELP if options.help else f"simplc {__version__}\n")
        return
    if options.clear_cache:
        cache.clear()
    if options.file is None:
        return
    recipe = Recipe(
        _read(options.file),
        _language(options.file, options.lang),
        optimize=options.optimize and options.action not in ("check", "interpret"),
        entry_only=options.runs or options.action == "exe",
    )
    if options.runs:
        run(recipe, options)
    else:
        from simplc.cli.actions import ACTIONS

        ACTIONS[options.action](recipe, options)


def _read(file: str) -> Source:
    try:
        if file != "-":
            return read(file)
        with open(0, "rb", closefd=False) as stream:
            return Source.from_bytes("<stdin>", stream.read(MAX_SOURCE_BYTES + 1))
    except OSError as error:
        name = "<stdin>" if file == "-" else file
        cause = f"cannot read it: {error.strerror}"
        meant = [file + language.suffix for language in LANGUAGES.values()]
        cause += "".join(f"\n  help: did you mean `{n}`?" for n in meant if os.path.isfile(n))
        raise OSError(error.errno, cause, name) from None


def _language(file: str, chosen: str | None) -> Language:
    if chosen or file == "-":
        return LANGUAGES[chosen or "simplang"]
    try:
        return language_of(file)
    except CompileError as error:
        (fault,) = error.diagnostics
        raise UsageError(f"{file}: {fault.message}\n  help: {fault.help}") from None


def _report_file_error(error: OSError) -> None:
    if error.filename is not None:
        console.complain(str(error.strerror), error.filename or '""')
        return
    console.abandon_output()
    if error.errno != errno.EPIPE:  # the reader has had enough, as `head` does
        console.complain(f"cannot write to standard output: {error.strerror}")
