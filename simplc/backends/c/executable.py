"""The C of a standalone executable. It has no polls: the system stops it and guards its stack."""

from simplc.backends.c import machine
from simplc.backends.c.exports import write_export
from simplc.backends.c.spelling import string
from simplc.backends.c.unit import CSource, Unit
from simplc.base.nesting import deep_recursion
from simplc.base.source import Source
from simplc.ir.nodes import Program

_STACK_THAT_MAIN_HAS = 64 * 1024


@deep_recursion()
def emit_executable(program: Program, source_name: str, on_alarm: str = "") -> CSource:
    """A program that runs `program.entry`. Its run-time errors start with `source_name`.

    With `on_alarm`, SIGALRM stops it with that message.
    """
    if program.machine_code:
        return machine.emit_executable(program.machine_code)
    entry = program.entry
    assert entry is not None and entry.function is not None
    source = Source(source_name, program.text)
    unit = Unit(program.functions, [entry.function], source, has_polls=False)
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
    ]
    if unit.scope.marks.line_table.is_used:
        lines.append("sl_locate_stops();")
        if on_alarm:
            lines.append(f"sl_catch_alarm({string(f': error: {on_alarm}')});")
    start = "sl_on_deep_stack(sl_run_and_exit, entry.stack_step);" if deep else "sl_run_and_exit();"
    lines += [start, "return 1;"]
    unit.add("\n    ".join(lines) + "\n}")
    return unit.finish("-pthread") if deep else unit.finish()
