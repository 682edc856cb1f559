"""What the command does with machine code."""

from __future__ import annotations

import sys
import time

from simplc.cli import compiled, console, stopping
from simplc.cli.arguments import parse_any_number
from simplc.cli.options import UsageError
from simplc.machine.faults import Fault, TimedOut
from simplc.machine.native import Main

TYPE_CHECKING = False
if TYPE_CHECKING:
    from simplc.backends.python.machine import Interpreter, Watcher
    from simplc.cli.options import Options
    from simplc.embed.extensions import Extension
    from simplc.ir.machine import Code
    from simplc.recipe import Recipe

_DEEPEST_INDENTATION = 12
_INSTRUCTION_WIDTH = 28


def perform(recipe: Recipe, options: Options) -> None:
    _check_fit(options)
    if options.runs:
        try:
            _run(recipe, options)
        except Fault as fault:
            raise stopping.Stopped([fault.diagnostic]) from None
    elif options.action == "check":
        from simplc.languages.sbc.parser import read

        console.show(read(recipe.source, recipe.strict)[1])
    else:
        from simplc.cli.actions import ACTIONS

        ACTIONS[options.action](recipe, options)


def _check_fit(options: Options) -> None:
    if options.call not in (None, "main"):
        raise UsageError("machine code has no named functions for --call")
    if options.action in ("ext", "explain") or options.stage not in (None, "c"):
        option = f"--emit {options.stage}" if options.stage else f"--{options.action}"
        raise UsageError(
            f"{option} does not apply to machine code\n"
            "  help: it can be run, or given --check, --exe, --emit c or to `simplc.load`"
        )


def _run(recipe: Recipe, options: Options) -> None:
    """In the ways, and in the order, of `running.run`."""
    may_compile = options.action != "interpret" and not options.trace
    if extension := compiled.find(recipe) if may_compile else None:
        console.show(extension.warnings)
        _run_compiled(extension, recipe, options)
        return

    from simplc.backends.python.machine import Interpreter
    from simplc.cli.running import TRIAL_SECONDS, has_compiler
    from simplc.languages.sbc.parser import read

    code, warnings = read(recipe.source, recipe.strict)
    console.show(warnings)
    args = parse_any_number(options)
    if not (may_compile and has_compiler(options)):
        _interpret(
            Interpreter(code, _tracer(code) if options.trace else None), args, options.timeout
        )
        return
    if options.action != "native":
        try:
            _interpret(Interpreter(code, clock=time.process_time), args, TRIAL_SECONDS)
        except TimedOut:
            pass
        else:
            return
    if compiled.has_runtime():
        _run_compiled(compiled.build(recipe, warnings), recipe, options)
    else:
        from simplc.cli import standalone

        standalone.run(standalone.build(recipe, warnings), recipe, options)


def _run_compiled(extension: Extension, recipe: Recipe, options: Options) -> None:
    _, entry = extension.bind(recipe.source.name, options.timeout, None)
    assert entry is not None
    main, args = Main(entry, recipe.source, options.timeout), parse_any_number(options)
    try:
        result = main(*args)
    except KeyboardInterrupt:
        raise stopping.Stopped([main.interruption()], stopping.INTERRUPTED) from None
    sys.stdout.write(f"{result}\n")


def _interpret(interpreter: Interpreter, args: list[int], timeout: float | None) -> None:
    try:
        result = interpreter.run(args, timeout)
    except KeyboardInterrupt:
        raise stopping.Stopped([interpreter.stop.interrupted()], stopping.INTERRUPTED) from None
    sys.stdout.write(f"{result}\n")


def _tracer(code: Code) -> Watcher:
    width = len(str(len(code.instructions) - 1))

    def show(at: int, depth: int, effect: str) -> None:
        instruction = code.instructions[at]
        indented = f"{'  ' * min(depth, _DEEPEST_INDENTATION)}{at:<{width}} {instruction}"
        line = f"{instruction.line:>4} | {indented:<{_INSTRUCTION_WIDTH}}  {effect}"
        console.say(f"{line.rstrip()}\n")
        if sys.stderr is None:  # its reader has had enough, as `head` does
            raise stopping.Stopped([])

    return show
