"""Chooses the engine. No tool makes one for itself."""

from __future__ import annotations

from simplc.driver import libraries
from simplc.driver.native import Native
from simplc.native import BuildError, NoCompilerError
from simplc.native.forking import import_safely, without_forks
from simplc.native.toolchain import Toolchain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Literal

    from simplc.driver.compilation import Compilation
    from simplc.driver.engine import Engine, Host
    from simplc.driver.targets import Target
    from simplc.ir.nodes import Program

    Mode = Literal["run", "load", "native", "portable", "interpret", "trace"]


def choose_engine(
    compilation: Compilation,
    host: Host,
    mode: Mode,
    timeout: float | None = None,
    target: Target | None = None,
) -> Engine:
    """An engine for `target`, or without one for the entry and all exports.

    Raises CompileError or BuildError. The modes are:

        run        one call, answered as soon as can be
        load       many calls, in this process
        native     compiled code, or else a BuildError that says why there can be none
        portable   as `run`, but never with a C compiler
        interpret  the reference: the IR as the front end made it
        trace      the same, and the host hears of each call and iteration
    """
    limit = _limit_of_call(compilation, target)
    wants_code = mode in ("run", "load", "native")
    if wants_code and not limit and (library := libraries.find(compilation)):
        host.warn(library.warnings)
        return Native(library, compilation, timeout)

    host.warn(without_forks(lambda: compilation.warnings))
    import_safely("simplc.driver.interpreted")
    from simplc.driver.interpreted import Trial, interpreted

    if mode in ("interpret", "trace"):
        return interpreted(compilation, host, timeout, traced=mode == "trace")
    if without_forks(lambda: compilation.reads_input) and not limit:
        limit = "--native cannot do `INPUT`\n  help: leave out --native, or use --exe"
    obstacle = _obstacle(mode, target) if wants_code and not limit else ""
    if mode == "native" and (limit or obstacle):
        raise BuildError(limit or obstacle)
    if obstacle:
        cause, *advice = obstacle.split("\n")
        lines = [f"{cause}, so the program is interpreted, which is slower", *advice[:2]]
        host.warn_of_slowness("\n".join(lines))

    def fastest() -> Engine:
        if limit or obstacle or not wants_code:
            if not compilation.big:  # whose width is not known until it runs
                host.build(lambda: without_forks(lambda: _optimise(compilation, target)))
            return interpreted(compilation, host, timeout, optimised=True)
        if not libraries.has_runtime():
            from simplc.driver.executable import Executable

            return Executable(compilation, host, timeout)
        library = host.build(lambda: libraries.build(compilation))
        host.warn(library.warnings)
        return Native(library, compilation, timeout)

    # A trial cannot take back what it has read, and `--big` makes trials of its own.
    if mode in ("load", "native") or compilation.reads_input or compilation.big:
        return fastest()
    return Trial(compilation, host, fastest)


def _optimise(compilation: Compilation, target: Target | None) -> Program:
    """It is the interpreter's build, so it comes before the call and is outside its timeout."""
    return compilation.for_interpreter(target.function) if target else compilation.optimised


def _limit_of_call(compilation: Compilation, target: Target | None) -> str:
    """Why no compiled code could make this call, or ""."""
    if compilation.big:
        return "compiled code has only 64-bit numbers"
    if target and not target.is_exported:
        return f"only the interpreter can call `{target.name}` from outside"
    return ""


def _obstacle(mode: Mode, target: Target | None) -> str:
    """Why nothing can be built here, or "". A wrong CC or CFLAGS is the build's error."""
    if (mode == "load" or target) and not libraries.has_runtime():  # an executable will not do
        return libraries.why_no_runtime()
    try:
        Toolchain()
    except BuildError as error:
        return str(error) if isinstance(error, NoCompilerError) else ""
    return ""
