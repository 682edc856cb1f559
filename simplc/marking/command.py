"""The `simplc-test` command."""

from __future__ import annotations

import argparse
import contextlib
import io
import os
import shutil
import signal
import sys
import tempfile
from pathlib import Path

from simplc.base.rendering import printable
from simplc.marking.implementations import Executables, Interpreter, Machine
from simplc.marking.options import FEATURES, UsageError, make_parser, parse
from simplc.marking.running import Result, run_suites

_MOST_SHRUNK = 3
_DISTURBED = (
    "note: some cases failed beside others and passed alone, so they count as passed. Either the\n"
    "implementation's results vary, or its runs share a file; `--jobs 1` runs one case at a time."
)


def main() -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Commands run in sessions of their own, so they must be ended from here.
    for request in {"SIGTERM", "SIGHUP", "SIGBREAK"} & set(dir(signal)):
        if signal.getsignal(getattr(signal, request)) != signal.SIG_IGN:
            signal.signal(getattr(signal, request), lambda number, _: sys.exit(128 + number))
    parser, scratch = make_parser(), None
    try:
        options = parse(parser, sys.argv[1:])
        scratch = Path(tempfile.mkdtemp(prefix="simplc-test-")).absolute()
        return _mark(options, scratch)
    except UsageError as fault:
        parser.error(printable(str(fault)))
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as fault:
        cause = f"{fault.filename}: {fault.strerror}" if fault.filename else str(fault)
        parser.exit(2, f"{parser.prog}: error: {printable(cause)}\n")
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


def _mark(options: argparse.Namespace, scratch: Path) -> int:
    suites, generated = options.suites, None
    if options.generate:
        from simplc.marking.generated import GeneratedSuite

        features = options.features or FEATURES[-1]
        generated = GeneratedSuite(options.generate, options.seed or 0, features, scratch)
        if options.save is not None:
            generated.save(Path(options.save))
            print(printable(f"Saved {options.generate} cases in {options.save}"), flush=True)
            if not (suites or options.exe or options.junit):
                return 0
        suites = [*suites, generated.suite]
    implementation = _kind_tested(options)(options.exe, scratch)
    results: list[Result] = []
    failures = shrunk = 0
    running = run_suites(suites, implementation, options.timeout, options.jobs)
    with contextlib.closing(running):
        for result in running:
            if result.reason:
                failures += 1
                _show(result, names_suite=len(suites) > 1)
                if generated and generated.holds(result.case) and shrunk < _MOST_SHRUNK:
                    shrunk += 1
                    lines = generated.explain(result, implementation, options.timeout, results)
                    print("".join(f"  {line}\n" for line in lines), end="", flush=True)
                    result = result._replace(details=(*result.details, *lines))
            results.append(result)
            if failures == options.max_failures:
                break
    if any(result.disturbed for result in results):
        print(_DISTURBED, file=sys.stderr)
    print(f"Ran {len(results)} tests - {failures} failures", flush=True)
    if options.junit:
        from simplc.marking.junit import write_report

        write_report(options.junit, results)
    return 1 if failures else 0


def _kind_tested(options: argparse.Namespace) -> type[Interpreter]:
    if options.compiler:
        from simplc.marking.compilers import Compiler

        return Compiler
    if options.machine:
        return Machine
    return Interpreter if options.exe else Executables


def _show(result: Result, names_suite: bool) -> None:
    label = f"{result.suite}/{result.case.label}" if names_suite else result.case.label
    call = f" ({result.call})" if result.call else ""
    heading = printable(f"FAIL {label}{call}: {result.reason}")
    print(heading, *result.details, sep="\n  ", flush=True)
