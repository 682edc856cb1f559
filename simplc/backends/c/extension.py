"""The C of a Python extension: the program with its fuel checks, and a table of its exports."""

from simplc.backends.c import machine
from simplc.backends.c.exports import kinds_of, write_export
from simplc.backends.c.frames import takes_run
from simplc.backends.c.unit import CSource, Unit
from simplc.base.nesting import deep_recursion
from simplc.base.source import Source
from simplc.ir import walk
from simplc.ir.behaviour import Behaviour
from simplc.ir.call_graph import roots
from simplc.ir.nodes import Export, Kind, Program

CDEF = "const void *simplc_module(void);"
"""What the extension declares to cffi: the address of its `sl_module`."""

# The loops over arrays take long to compile, and matter only where a call does little work.
_DEAREST_CALL_TO_INLINE = 200
_LARGEST_METERED_BODY_TO_INLINE = 40
_MOST_EXPORTS_WITH_LOOPS = 32


@deep_recursion()
def emit_library(program: Program) -> CSource:
    """The extension's C without the part that needs Python."""
    if program.machine_code:
        return machine.emit_library(program.machine_code)
    return _library(program).finish()


@deep_recursion()
def emit_extension(
    program: Program, module_name: str, source_name: str = "", importable: bool = False
) -> CSource:
    """The source to give to cffi.

    An `importable` module has the functions as its attributes. Any other is for the runtime to open
    as a library, which it can close again.
    """
    unit = _library(program, source_name, "" if importable else "Py_EXPORTED_SYMBOL ")
    if not importable:
        return unit.finish()
    name = unit.scope.names.constant(source_name)
    unit.add(
        f"PyMODINIT_FUNC PyInit_{module_name}(void) {{\n"
        f'    PyObject *made = sl_init_unlisted("{module_name}", "{module_name}.lib");\n'
        f"    return sl_adopt(made, &module, {name});\n"
        "}\n"
        "#undef PyMODINIT_FUNC\n"
        "#define PyMODINIT_FUNC static PyObject *\n"
        f"#define PyInit_{module_name} sl_init_cffi_module"
    )
    return unit.finish()


def _library(program: Program, source_name: str = "", linkage: str = "") -> Unit:
    """Code for the cache gets no `source_name`, since all copies of a source share it."""
    source = Source(source_name, program.text)
    unit = Unit(program.functions, roots(program), source, has_polls=True)
    exports = list(program.exports.values())
    variables: dict[Export, str] = {}
    loops_left = _MOST_EXPORTS_WITH_LOOPS
    for export in dict.fromkeys(filter(None, [*exports, program.entry])):
        variables[export] = f"export_{len(variables) + 1}"
        cost = program.functions[export.function].unpaid_cost if export.function else 0
        with_loops = loops_left > 0 and _is_worth_inlining(export, cost, unit)
        if with_loops:
            loops_left -= 1
        unit.add(write_export(export, variables[export], unit.scope, cost, with_loops))
    listed = "".join(f"&{variables[export]}, " for export in exports)
    entry = f"&{variables[program.entry]}" if program.entry else "NULL"
    table = f"static const sl_export *const exports[] = {{{listed}NULL}};"
    fields = f"SL_INTERFACE_VERSION, {len(exports)}, exports, {entry}"
    unit.add(f"{table}\nstatic const sl_module module = {{{fields}}};")
    unit.add(linkage + "const void *simplc_module(void) { return &module; }")
    return unit


def _is_worth_inlining(export: Export, cost: int, unit: Unit) -> bool:
    if export.function is None or not export.params or not export.results:
        return False
    summary = unit.scope.summaries[export.function]
    if Kind.TEXT in kinds_of(export) or Behaviour.PRINTS in summary.behaviour:
        return False
    if summary.reaches_recursion or cost > _DEAREST_CALL_TO_INLINE:
        return False
    body = unit.scope.functions[export.function].body
    return not takes_run(summary) or walk.size(body) <= _LARGEST_METERED_BODY_TO_INLINE
