"""The C of a standalone executable. It has no polls: the system stops it and guards its stack."""

from simplc.backends.c import machine
from simplc.backends.c.exports import write_export, write_main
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
    scope = unit.scope
    unit.add(write_export(entry, "entry", scope))
    lines = [
        f"sl_read_{'named' if entry.by_name else 'positional'}(argc, argv, &entry, args);",
        f"sl_prepare({scope.names.constant(source_name)}, &entry, args);",
    ]
    if scope.marks.line_table.is_used:
        lines.append("sl_locate_stops();")
        if on_alarm:
            lines.append(f"sl_catch_alarm({string(f': error: {on_alarm}')});")
    recurses = scope.summaries[entry.function].reaches_recursion
    is_deep = recurses or scope.stack_bounds[entry.function] > _STACK_THAT_MAIN_HAS
    unit.add(write_main(f"args[{max(len(entry.params), 1)}]", lines, is_deep))
    return unit.finish("-pthread") if is_deep else unit.finish()
