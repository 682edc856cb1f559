"""The stages: source -> IR -> optimised IR -> C -> native code."""

from dataclasses import dataclass

from simplc import emit
from simplc.diagnostics import CompileError, Diagnostic
from simplc.ir import call_graph
from simplc.ir.nodes import Origin, Program
from simplc.languages.wording import did_you_mean
from simplc.native import executable, extension
from simplc.native.toolchain import Toolchain
from simplc.optimize import Fault, Note, Report, optimize
from simplc.recipe import Recipe


@dataclass(frozen=True)
class Translation:
    name: str  # of the source
    program: Program
    warnings: list[Diagnostic]
    notes: list[Note]


def translate(recipe: Recipe) -> Translation:
    """Raises CompileError if the program is wrong."""
    name = recipe.source.name
    program, warnings = recipe.language.translate(recipe.source)
    if recipe.entry_only:
        if program.entry is None:
            raise CompileError([*warnings, _missing_entry(name, program)])
        _keep_only_entry(program)
    report = optimize(program) if recipe.optimize else Report([], [])
    warnings += [_fault_warning(name, fault) for fault in report.faults[:1]]
    return Translation(name, program, warnings, report.notes)


def emit_c(translation: Translation) -> str:
    """One self-contained C file, which has a `main` if the program can be run."""
    if translation.program.entry is None:
        return emit.emit_library(translation.program).text
    return emit.emit_executable(translation.program, translation.name).text


def build_executable(translation: Translation, toolchain: Toolchain) -> bytes:
    return executable.build(emit.emit_executable(translation.program, translation.name), toolchain)


def build_extension(translation: Translation, toolchain: Toolchain, module: str) -> bytes:
    """An extension for any machine like this one, which `import module` fills with functions."""
    code = emit.emit_extension(translation.program, module, translation.name, importable=True)
    return extension.build(code, toolchain, module, native=False)


def build_cached_extension(translation: Translation, toolchain: Toolchain, module: str) -> bytes:
    """An extension for this machine alone, whose functions the loader binds."""
    code = emit.emit_extension(translation.program, module)
    return extension.build(code, toolchain, module, native=True)


def _keep_only_entry(program: Program) -> None:
    program.exports = {}
    groups = call_graph.components(program.functions, call_graph.roots(program))
    reached = {name for group in groups for name in group}
    program.functions = {name: f for name, f in program.functions.items() if name in reached}


def _fault_warning(name: str, fault: Fault) -> Diagnostic:
    origin = fault.origin or Origin(0, 0, "a function")
    message = (
        f"the optimiser failed on {origin.label} ({fault.error} in {fault.stage}), "
        "which costs only speed; please report this, with the program"
    )
    return Diagnostic("warning", message, name, origin.line, origin.column)


def _missing_entry(name: str, program: Program) -> Diagnostic:
    help = did_you_mean("main", program.exports) or (
        "define one, such as `let main n = ... end`, or call the others through `simplc.load`"
    )
    return Diagnostic("error", "there is no function `main` to run", name, help=help)
