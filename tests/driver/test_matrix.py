"""Every scenario, on every engine, with each set of options, from each client.

A cell gives the scenario's output and stop, or else a refusal that names the limit. The cells that
build C or wait for a clock are long, but for one row of each.
"""

import contextlib
import io
import itertools
import re
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import pytest
from scenarios import ENDING, ENDLESS, Outcome

import simplc
from simplc.backends.python import interpreter, machine
from simplc.cli import main
from simplc.driver import interpreted, libraries, running

# How a client is made to use each engine: by its options, or by what the machine lacks.
WAYS = {
    "command": (
        *("trial", "after trial", "cached", "no compiler", "no runtime"),
        *("--native", "--interpret", "--trace", "--exe"),
    ),
    "repl": ("trial", "after trial", "--trace"),
    "python": ("native", "no compiler", "no runtime"),
}
OPTIONS = ((), ("-O0",), ("--big",), ("--big", "-O0"))
BUILDING = ("after trial", "cached", "no runtime", "--native", "--exe", "native")
SECONDS = 0.25
# Where Python is while a program runs, other than in the code that the interpreter writes.
RUNNING = ("Native.", "Program.__call__", "MachineInterpreter.", "Popen._try_wait", "Popen._wait")
GENERATED = ("<string>", "run")
ERRORS = {
    "overflow": OverflowError,
    "stack overflow": RecursionError,
    "timed out": TimeoutError,
    "interrupted": KeyboardInterrupt,
    "`INPUT`": ValueError,
    "`$": RuntimeError,
}


def cells(scenarios, quick):
    for name, (client, ways), options in itertools.product(scenarios, WAYS.items(), OPTIONS):
        for way in ways:
            is_slow = scenarios is ENDLESS or (way in BUILDING and client != "repl")
            is_long = is_slow and (name != quick or options)
            yield pytest.param(
                Cell(scenarios[name], client, way, options),
                id=" ".join([name, "-", client, way, *options]),
                marks=[pytest.mark.long] if is_long else [],
            )


class Refused(Exception):
    pass


class Cell:
    def __init__(self, scenario, client, way, options):
        self.scenario, self.client, self.way, self.options = scenario, client, way, options
        self.file = f"prog{scenario.suffix}"

    def expected(self):
        return ("--big" in self.options and self.scenario.if_big) or self.scenario.expected

    def limit(self):
        """Words that its refusal must have, if it is to be refused."""
        if "--big" in self.options and self.way in ("--native", "--exe"):
            return "compiled code has only 64-bit numbers"
        if "--big" in self.options and self.scenario.suffix not in (".loop", ".while"):
            return "is for LOOP and WHILE"
        if self.client == "repl" and self.scenario.suffix == ".sbc":
            return "--repl does not apply to machine code"
        return "cannot do `INPUT`" if self.way == "--native" and self.scenario.reads else ""

    def check(self, tools, expected, timeout=None):
        Path(self.file).write_text(self.scenario.text, encoding="utf-8")
        self._monkeypatch, self._capfd = tools
        self._arrange()
        perform = getattr(self, f"_from_{self.client}")
        if limit := self.limit():
            with pytest.raises(Refused, match=re.escape(limit)):
                perform(timeout)
            return
        output, message, line = perform(timeout)
        assert (output, message[: len(expected.stop)]) == (expected.output, expected.stop)
        assert bool(message) == bool(expected.stop), message
        # An executable of machine code has no line table, and so no line for a stop from outside.
        is_executable = self.client == "command" and self.way in ("--exe", "no runtime")
        is_unplaced = is_executable and self.scenario.suffix == ".sbc" and not line
        assert line == expected.line or (is_unplaced and self.scenario in ENDLESS.values())

    def _arrange(self):
        patch = self._monkeypatch
        patch.setattr(interpreter, "MAX_DEPTH", 5000)
        patch.setattr(machine, "MOST_PENDING_CALLS", 5000)
        patch.setenv("SIMPLC_STACK_SIZE", "256M" if self.scenario.suffix == ".sbc" else "8M")
        if self.way != "trial":
            patch.setattr(interpreted, "interpreted", without_trial(interpreted.interpreted))
        if self.way == "no compiler":
            patch.setenv("PATH", "/nowhere")
            patch.delenv("CC", raising=False)
            patch.setattr(sys, "path", [p for p in sys.path if not Path(p, "ziglang").exists()])
        if self.way == "no runtime":
            patch.setattr(libraries, "has_runtime", lambda: False)

    def _command(self, *words, input):
        self._monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(input.encode())))
        status = main([self.file, *self.options, *map(str, words)])
        output, said = self._capfd.readouterr()
        if status == 2 or "simplc: error: " in said:
            raise Refused(said)
        return status, output, said

    def _from_command(self, timeout):
        scenario = self.scenario
        if self.way == "--exe":
            assert self._command("--exe", "-o", "prog", input="")[0] == 0
            return self._executable()
        if self.way == "cached" and not (scenario.reads or "--big" in self.options):
            with contextlib.suppress(Refused):  # it is built before its arguments are read
                self._command("--native", "no number", input="")
            self._monkeypatch.setattr(running, "find_target", None)  # which needs the front end
        words = [self.way] if self.way.startswith("--") else []
        words += [f"--timeout={timeout}"] if timeout else []
        status, output, said = self._command(*words, *scenario.args, input=scenario.input)
        message, line = first_error(said)
        assert status == (130 if message.startswith("interrupted") else 1 if message else 0)
        return Outcome(output, message, line)

    def _executable(self):
        """It has no timeout, so Ctrl-C stops what does not end."""
        words, pipe = ["./prog", *map(str, self.scenario.args)], subprocess.PIPE
        with subprocess.Popen(words, stdin=pipe, stdout=pipe, stderr=pipe, encoding="utf-8") as run:
            try:
                seconds = 2 * SECONDS if self.scenario in ENDLESS.values() else 60
                output, said = run.communicate(self.scenario.input, seconds)
            except subprocess.TimeoutExpired:
                run.send_signal(signal.SIGINT)
                output, said = run.communicate()
                assert run.returncode == -signal.SIGINT
                return Outcome(output, *first_error(said or "prog: error: interrupted"))
        assert run.returncode == (1 if said else 0)
        return Outcome(output, *first_error(said))

    def _from_repl(self, timeout):
        scenario, typed = self.scenario, self.scenario.text.splitlines()[-1]
        if scenario.args:
            typed = f"main ({scenario.args[0]})"
        words = ["--repl", *(["--trace"] if self.way == "--trace" else [])]
        words += [f"--timeout={timeout}"] if timeout else []
        # What the program does not read is typed at the prompt, where a number is shown.
        status, output, said = self._command(*words, input=f"{typed}\n{scenario.input}")
        assert status == 0
        if scenario.reads and self.expected().stop and scenario.input.endswith("\n0\n"):
            output = output.removesuffix("0\n")
        return Outcome(output, *first_error(said))

    def _from_python(self, timeout):
        self._monkeypatch.setattr(sys, "stdin", io.StringIO(self.scenario.input))
        big, optimize = "--big" in self.options, "-O0" not in self.options
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                program = simplc.load(self.file, timeout=timeout, optimize=optimize, big=big)
        except ValueError as error:
            raise Refused(error) from None
        is_slower = self.way != "native" and not (big or self.scenario.reads)
        assert [each.category for each in caught] == ([RuntimeWarning] if is_slower else [])
        message, line = "", 0
        try:
            result = program(*self.scenario.args)
            if self.scenario.args:
                print(result)
        except BaseException as error:
            message, line = python_error(error)
            assert isinstance(error, next(v for k, v in ERRORS.items() if message.startswith(k)))
        return Outcome(self._capfd.readouterr().out, message, line)


def without_trial(make):
    """Has every trial run out of time at once."""

    class TooSlow:
        def call(self, target, args):
            raise interpreted.Stop(TimeoutError, "", None)

    def maker(compilation, host, timeout, **options):
        is_trial = options.get("clock") is time.process_time
        return TooSlow() if is_trial else make(compilation, host, timeout, **options)

    return maker


def first_error(said):
    found = re.search(r"(?m)^\S+?:(?:(\d+):\d+:)? (?:error: |(?=interrupted))(.*)", said)
    return (found[2], int(found[1] or 0)) if found else ("", 0)


def python_error(error):
    """As the command would put it."""
    text = "\n".join([str(error), *getattr(error, "__notes__", [])])
    if found := re.match(r"\S+:(\d+):\d+: error: (.*)", text):
        return found[2], int(found[1])
    place = re.search(r"(?m)^\S+:(\d+):\d+: note: stopped( in `\w+`)?", text)
    event, colon, detail = (str(error).partition("\n")[0] or "interrupted").partition(":")
    return f"{event}{place[2] or ''}{colon}{detail}", int(place[1])


@contextlib.contextmanager
def ctrl_c_once_it_runs():
    """Interrupts when the program itself, and not its build, has been seen running for a while."""
    ticks, deadline = 0, time.monotonic() + 30

    def tick(number, frame):
        nonlocal ticks
        assert time.monotonic() < deadline, f"it never ran, but was in {frame}"
        code = frame.f_code
        if code.co_qualname.startswith(RUNNING) or (code.co_filename, code.co_name) == GENERATED:
            ticks += 1
        if ticks == 15:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGALRM, tick)
    signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


@pytest.fixture
def tools(folder, own_cache, monkeypatch, capfd):
    return monkeypatch, capfd


@pytest.mark.parametrize("cell", [*cells(ENDING, quick="classic overflows")])
def test_it_ends_or_stops_by_itself(cell, tools):
    cell.check(tools, cell.expected())


@pytest.mark.parametrize("cell", [*cells(ENDLESS, quick="textbook")])
def test_it_times_out(cell, tools):
    stop = "interrupted" if cell.way == "--exe" else f"timed out after {SECONDS} s"
    cell.check(tools, cell.expected()._replace(stop=stop), SECONDS)


@pytest.mark.parametrize("cell", [*cells(ENDLESS, quick=None)])
def test_it_is_interrupted(cell, tools):
    with contextlib.nullcontext() if cell.way == "--exe" else ctrl_c_once_it_runs():
        cell.check(tools, cell.expected()._replace(stop="interrupted"))
