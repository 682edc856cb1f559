"""The `simplc` command. Each action imports what it needs, so that a cached run starts quickly."""

from __future__ import annotations

import errno
import gc
import os
import sys

from simplc import __version__
from simplc.base.diagnostics import CompileError
from simplc.base.source import MAX_SOURCE_BYTES, Source, read_bytes
from simplc.cli import console
from simplc.cli.console import Failed
from simplc.cli.terminal import Terminal
from simplc.driver.engine import Stop
from simplc.driver.options import Options, UsageError
from simplc.driver.running import run
from simplc.languages import DEFAULT, LANGUAGES, Language, language_of
from simplc.native import BuildError, cache

FAILED, _WRONG_USAGE, _INTERRUPTED = 1, 2, 130


def main(words: list[str] | None = None) -> int:
    """Returns the exit status."""
    console.prepare()
    was_collecting = gc.isenabled()
    try:
        try:
            # The collector would walk the growing trees again and again. Only the command turns it
            # off, since `load` runs in a process that is not ours.
            gc.disable()
            _perform(Options(sys.argv[1:] if words is None else words))
        finally:
            if words is None:
                gc.freeze()  # or Python would walk them all as the process exits
            if was_collecting:
                gc.enable()
            sys.stdout.flush()  # so that the output is complete before any error is shown
    except KeyboardInterrupt:
        console.say("simplc: interrupted\n")
        return _INTERRUPTED
    except UsageError as error:
        console.complain(str(error))
        console.say(f"{error.usage}\n")
        return _WRONG_USAGE
    except (CompileError, Failed) as error:
        console.show(error.diagnostics)
    except Stop as stop:
        console.show(stop.diagnostics)
        return _INTERRUPTED if stop.cause is KeyboardInterrupt else FAILED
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
    return FAILED


def _perform(options: Options) -> None:
    if options.help or options.version:
        from simplc.cli.help import HELP

        sys.stdout.write(HELP if options.help else f"simplc {__version__}\n")
        return
    if options.clear_cache:
        cache.clear()
    if options.action == "lsp":
        from simplc.cli.lsp import serve

        gc.enable()  # a server runs for days
        serve()
        return
    if options.action == "repl":
        from simplc.cli.repl import converse

        source = Source("", "") if options.file is None else _read(options.file)
        converse(options.compilation(source, _language(options.file or "-", options.lang)), options)
        return
    if options.file is None:
        return
    if options.action == "format":
        outcomes = [_format(file, options) for file in (options.file, *options.arguments)]
        if not all(outcomes):
            raise Failed
        return
    compilation = options.compilation(_read(options.file), _language(options.file, options.lang))
    if options.runs:
        run(compilation, options, Terminal(compilation.source.name), options.mode)
    elif options.action == "check":
        console.show(compilation.warnings)
    else:
        from simplc.cli.actions import ACTIONS

        ACTIONS[options.action](compilation, options)


def _format(file: str, options: Options) -> bool:
    """Whether all is well. What is wrong with one file is shown, and does not stop the others."""
    from simplc.base.rendering import printable
    from simplc.formatting import format_bytes
    from simplc.native.publish import rewrite

    try:
        content = _read_bytes(file)
        formatted = format_bytes(_name(file), content, _language(file, options.lang))
        if options.checks_format:
            if formatted != content:
                print(f"would reformat {printable(_name(file))}", flush=True)
            return formatted == content
        if file == "-":
            sys.stdout.buffer.write(formatted)
        elif formatted != content:
            rewrite(file, content, formatted)
        return True
    except UsageError as error:
        console.complain(str(error))
    except CompileError as error:
        console.show(error.diagnostics)
    except OSError as error:
        if error.filename is None:
            raise
        _report_file_error(error)
    finally:
        if options.arguments:
            gc.collect(0)  # or the trees of all the files would pile up
    return False


def _name(file: str) -> str:
    return "<stdin>" if file == "-" else file


def _read(file: str) -> Source:
    return Source.from_bytes(_name(file), _read_bytes(file))


def _read_bytes(file: str) -> bytes:
    try:
        if file != "-":
            return read_bytes(file)
        with open(0, "rb", closefd=False) as stream:
            return stream.read(MAX_SOURCE_BYTES + 1)
    except OSError as error:
        cause = f"cannot read it: {error.strerror}"
        meant = [file + language.suffix for language in LANGUAGES.values()]
        cause += "".join(f"\n  help: did you mean `{n}`?" for n in meant if os.path.isfile(n))
        raise OSError(error.errno, cause, _name(file)) from None


def _language(file: str, chosen: str | None) -> Language:
    if chosen or file == "-":
        return LANGUAGES[chosen] if chosen else DEFAULT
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
    # A reader that has had enough, as `head` does, is no news. Windows calls that EINVAL.
    if error.errno != errno.EPIPE and (os.name, error.errno) != ("nt", errno.EINVAL):
        console.complain(f"cannot write to standard output: {error.strerror}")
