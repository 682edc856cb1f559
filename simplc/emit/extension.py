"""The C of a Python extension: the program with its guards, and a table of its exports."""

from simplc.emit.deep_nests import with_shallow_nests
from simplc.emit.exports import write_export
from simplc.emit.guards import add_guards
from simplc.emit.unit import CSource, Unit
from simplc.ir.call_graph import roots
from simplc.ir.nodes import Export, Kind, Program
from simplc.nesting import deep_recursion

CDEF = "const void *simplc_module(void);"
"""What the extension declares to cffi: the address of its `sl_module`."""

# The loops for `map` take long to compile, and matter only where a call does little work.
_DEAREST_CALL_TO_VECTORISE = 200
_MOST_VECTOR_LOOPS = 32


@deep_recursion()
def emit_library(program: Program) -> CSource:
    """The extension's C without the part that needs Python."""
    return _library(program).finish()


@deep_recursion()
def emit_extension(
    program: Program, module_name: str, source_name: str = "", importable: bool = False
) -> CSource:
    """The source to give to cffi. An `importable` module has the functions as its attributes."""
    unit = _library(program)
    name = unit.context.names.constant(source_name) if importable else "NULL"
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


def _library(program: Program) -> Unit:
    starts = roots(program)
    functions, costs = add_guards(with_shallow_nests(program.functions), starts)
    unit = Unit(functions, starts)
    exports = list(program.exports.values())
    variables: dict[Export, str] = {}
    vector_loops = 0
    for export in [*exports, program.entry]:
        if export is None or export in variables:
            continue
        variables[export] = f"export_{len(variables) + 1}"
        cost = costs[export.function] if export.function else 0
        with_rows = vector_loops < _MOST_VECTOR_LOOPS and _is_vectorisable(export, cost, unit)
        vector_loops += with_rows
        unit.add(write_export(export, variables[export], unit.context, cost, with_rows))
    listed = "".join(f"&{variables[export]}, " for export in exports)
    entry = f"&{variables[program.entry]}" if program.entry else "NULL"
    unit.add(
        f"static const sl_export *const exports[] = {{{listed}NULL}};\n"
        "static const sl_module module = "
        f"{{SL_INTERFACE_VERSION, {len(exports)}, exports, {entry}}};"
    )
    unit.add("const void *simplc_module(void) { return &module; }")
    return unit


def _is_vectorisable(export: Export, cost: int, unit: Unit) -> bool:
    if export.function is None or not export.params or not export.results:
        return False
    kinds = {*export.results, *(param.kind for param in export.params)}
    needs_run = unit.context.needs[export.function].run
    return Kind.TEXT not in kinds and not needs_run and cost <= _DEAREST_CALL_TO_VECTORISE
