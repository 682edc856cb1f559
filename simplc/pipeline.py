"""The stages: source -> IR -> optimised IR -> C -> native code."""

from simplc.backends import c as emit
from simplc.backends.c import machine as translator
from simplc.base.diagnostics import Diagnostic
from simplc.base.records import dataclass
from simplc.ir.machine import Code
from simplc.ir.nodes import Origin, Program
from simplc.languages import MACHINE
from simplc.languages.sbc import parser as reader
from simplc.native import executable, extension, library
from simplc.native.toolchain import Toolchain
from simplc.optimize import Fault, Note, Report, optimize
from simplc.recipe import Recipe
from simplc.translation import lower


@dataclass(frozen=True)
class Translation:
    name: str  # of the source
    program: Program
    warnings: list[Diagnostic]
    notes: list[Note]
    entry_only: bool = False
    machine_code: Code | None = None  # in place of the program, which is then empty


def translate(recipe: Recipe) -> Translation:
    """Raises CompileError if the program is wrong."""
    name = recipe.source.name
    if recipe.language is MACHINE:
        code, warnings = reader.read(recipe.source, recipe.strict)
        return Translation(name, Program(), warnings, [], machine_code=code)
    program, warnings = lower(recipe)
    report = optimize(program) if recipe.optimize else Report([], [])
    warnings += [_fault_warning(name, fault) for fault in report.faults[:1]]
    return Translation(name, program, warnings, report.notes, recipe.entry_only)


def emit_c(translation: Translation) -> str:
    """One self-contained C file, which has a `main` if the program can be run."""
    if translation.program.entry is None and not translation.machine_code:
        return emit.emit_library(translation.program).text
    return _emit_executable(translation).text


def build_executable(translation: Translation, toolchain: Toolchain) -> bytes:
    return executable.build(_emit_executable(translation), toolchain)


def build_extension(translation: Translation, toolchain: Toolchain, module: str) -> bytes:
    """An extension for any machine like this one, which `import module` fills with functions."""
    code = emit.emit_extension(translation.program, module, translation.name, importable=True)
    return extension.build(code, toolchain, module, native=False)


def build_cached_extension(translation: Translation, toolchain: Toolchain, module: str) -> bytes:
    """Code for this machine alone, whose functions the loader binds."""
    if translation.machine_code:
        return library.build(translator.emit_library(translation.machine_code), toolchain)
    if translation.entry_only:
        return library.build(emit.emit_library(translation.program), toolchain)
    code = emit.emit_extension(translation.program, module)
    return extension.build(code, toolchain, module, native=True)


def _emit_executable(translation: Translation) -> emit.CSource:
    if translation.machine_code:
        return translator.emit_executable(translation.machine_code)
    return emit.emit_executable(translation.program, translation.name)


def _fault_warning(name: str, fault: Fault) -> Diagnostic:
    origin = fault.origin or Origin(0, 0, "a function")
    message = (
        f"the optimiser failed on {origin.label} ({fault.error} in {fault.stage}), "
        "which costs only speed; please report this, with the program"
    )
    return Diagnostic("warning", message, name, origin.line, origin.column)
