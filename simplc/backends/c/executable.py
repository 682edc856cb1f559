"""The C of a standalone executable. It has no polls: the system stops it and guards its stack."""

from simplc.backends.c.exports import write_export
from simplc.backends.c.unit import CSource, Unit
from simplc.base.nesting import deep_recursion
from simplc.base.source import Source
from simplc.ir.nodes import Program
from simplc.transforms.deep_nests import with_shallow_nests
from simplc.transforms.runaway_checks import with_runaway_checks

_STACK_THAT_MAIN_HAS = 64 * 1024


@deep_recursion()
def emit_executable(program: Program, source_name: str) -> CSource:
    """A program that runs `program.entry`. Its run-time errors start with `source_name`."""
    entry = program.entry
    assert entry is not None and entry.function is not None
    functions = with_shallow_nests(with_runaway_checks(program.functions))
    unit = Unit(functions, [entry.function], Source(source_name, program.text), has_polls=False)
    summary = unit.scope.summaries[entry.function]
    deep = (
        summary.reaches_recursion or unit.scope.stack_bounds[entry.function] > _STACK_THAT_MAIN_HAS
    )
    unit.add(write_export(entry, "entry", unit.scope))
    lines = [
        "int SL_MAIN(int argc, char **argv) {",
        f"static sl_value args[{max(len(entry.params), 1)}];",
        "if (argc < 1) return 2;",
        "sl_spell_in_utf8(argc, argv);",
        "sl_answer_help(argc, argv, &entry);",
        f"sl_read_{'named' if entry.by_name else 'positional'}(argc, argv, &entry, args);",
        f"sl_prepare({unit.scope.names.constant(source_name)}, &entry, args);",
        *["sl_locate_stops();"] * unit.scope.marks.line_table.is_used,
        "sl_on_deep_stack(sl_run_and_exit, entry.stack_step);" if deep else "sl_run_and_exit();",
        "return 1;",
    ]
    unit.add("\n    ".join(lines) + "\n}")
    return unit.finish("-pthread") if deep else unit.finish()
