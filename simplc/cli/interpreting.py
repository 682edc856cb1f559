"""Runs a function in the interpreter, with a trace if one is asked for."""

import sys
from collections.abc import Callable, Sequence

from simplc.backends.python.interpreter import Interpreter
from simplc.base.source import Source
from simplc.cli import console, stopping
from simplc.cli.options import Options
from simplc.driver.unbounded import Runner, reads_input
from simplc.ir.failures import BadInput
from simplc.ir.nodes import Program
from simplc.ir.stops import failed_check
from simplc.ir.types import Datum


def interpret(
    program: Program,
    function: str,
    args: Sequence[Datum],
    source: Source,
    options: Options,
    label_line: Callable[[int], str] = str,
) -> list[Datum]:
    """Raises Stopped."""
    tracer = None
    if options.trace:
        from simplc.cli.probes import add_probes
        from simplc.cli.tracing import Tracer

        def show(line: int, text: str) -> None:
            sys.stdout.flush()  # so that the two stay in order where they go to one place
            console.say(f"{label_line(line) if line else '':>4} | {text}\n")
            if sys.stderr is None:  # its reader has had enough, as `head` does
                raise stopping.Stopped([])

        tracer = Tracer(show)
        function = add_probes(program, function, tracer)
    interpreter: Interpreter
    if options.big or (reads_input(program) and options.action == "run" and not tracer):
        solves = options.optimize and options.action != "interpret" and not tracer
        interpreter = Runner(program, sys.stdout.write, big=options.big, optimize=solves)
    else:
        interpreter = Interpreter(program, sys.stdout.write, sys.stdin.readline)
    try:
        return interpreter.call(function, args, options.timeout)
    except BadInput as error:
        raise stopping.Stopped([failed_check(source, interpreter.stack, str(error))]) from None
    except stopping.CAUSES as cause:
        raise stopping.explain(cause, source, options.timeout, interpreter.stack) from None
    finally:
        if tracer:
            tracer.finish()
