"""Decides how to run a program.

A plain run uses compiled code if the cache has it. Otherwise it tries the interpreter for a moment,
and only if that is not enough does it build the program and start it again. In a browser, which can
start no C compiler, it interprets the optimised program.
"""

from __future__ import annotations

import sys
import time

from simplc.cli import compiled, console, stopping
from simplc.native import BuildError, NoCompilerError
from simplc.native.toolchain import Toolchain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from simplc.base.diagnostics import Diagnostic
    from simplc.cli.options import Options
    from simplc.cli.targets import Target
    from simplc.ir.nodes import Program
    from simplc.recipe import Recipe

TRIAL_SECONDS = 0.025  # of processor time; a tenth of what the quickest build takes
IN_BROWSER = sys.platform == "emscripten"


def run(recipe: Recipe, options: Options) -> None:
    may_compile = options.action != "interpret" and not options.trace and not options.big
    extension = compiled.find(recipe) if may_compile else None
    if extension and options.call is None:
        console.show(extension.warnings)
        compiled.run_entry(extension, recipe, options)
        return

    from simplc.cli.checking import check
    from simplc.cli.targets import Target

    program, warnings = check(recipe)
    target = Target(program, options)
    if recipe.language.has_naturals and "input" in recipe.source.text.lower():
        from simplc.driver.unbounded import reads_input

        if reads_input(program) and options.action == "native":
            raise BuildError("--native cannot do `INPUT`\n  help: leave out --native, or use --exe")
        may_compile &= not reads_input(program)
    if not (may_compile and _can_compile(target, options)):
        from simplc.cli.interpreting import interpret

        if IN_BROWSER and may_compile and options.optimize:
            from simplc.cli.optimised import optimised

            program = optimised(program, target.function)
        results = interpret(program, target.function, target.args, recipe.source, options)
        sys.stdout.write(target.format(results))
    elif extension:
        compiled.run_function(extension, target, recipe, options)
    else:
        _try_then_compile(program, target, warnings, recipe, options)


def _can_compile(target: Target, options: Options) -> bool:
    if not target.is_exported and options.action == "native":
        raise BuildError(f"only the interpreter can call `{options.call}` from outside")
    return target.is_exported and has_compiler(options)


def has_compiler(options: Options) -> bool:
    """Says why not, if the user could change that. Any other fault waits until there is a build."""
    insists = options.action == "native"
    if IN_BROWSER and not insists:
        return False
    obstacle = ""
    try:
        Toolchain()
    except BuildError as error:
        obstacle = str(error) if isinstance(error, NoCompilerError) else ""
    if options.call is not None and not compiled.has_runtime():
        obstacle = "--call cannot use compiled code without simplc's runtime extension"
    if obstacle and insists:
        raise BuildError(obstacle)
    if obstacle:
        cause, *advice = obstacle.split("\n")
        lines = [f"{cause}, so the program is interpreted, which is slower", *advice[:2]]
        console.complain("\n".join(lines), severity="note")
    return not obstacle


def _try_then_compile(
    program: Program, target: Target, shown: list[Diagnostic], recipe: Recipe, options: Options
) -> None:
    """The trial's output is held back, and dropped once compiled code is ready to write it."""
    from simplc.backends.python.interpreter import Interpreter

    held: list[str] = []
    interpreter = Interpreter(program, held.append, clock=time.process_time)
    try:
        if options.action != "native":
            try:
                results = interpreter.call(target.function, target.args, TRIAL_SECONDS)
            except TimeoutError:
                pass
            else:
                held.append(target.format(results))
                return
        start = _build(target, shown, recipe, options)
        held.clear()
    except stopping.CAUSES as cause:
        raise stopping.explain(cause, recipe.source, None, interpreter.stack) from None
    finally:
        sys.stdout.writelines(held)
    start()


def _build(
    target: Target, shown: list[Diagnostic], recipe: Recipe, options: Options
) -> Callable[[], None]:
    """Returns what runs the program."""
    if not compiled.has_runtime():
        from simplc.cli import standalone

        executable = standalone.build(recipe, shown)
        return lambda: standalone.run(executable, recipe, options)
    extension = compiled.build(recipe, shown)
    if options.call is None:
        return lambda: compiled.run_entry(extension, recipe, options)
    return lambda: compiled.run_function(extension, target, recipe, options)
