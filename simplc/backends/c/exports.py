"""What the program's host calls: an `sl_export` of `csrc/interface.h`, or `main`."""

from simplc.backends.c.frames import takes_run
from simplc.backends.c.functions import FileScope, unpack
from simplc.backends.c.spelling import braced, declaration
from simplc.ir.behaviour import Behaviour
from simplc.ir.nodes import Export, Kind
from simplc.ir.types import Type

_FIELDS = {Type.INT: "integer", Type.FLOAT: "number", Type.TEXT: "text"}
_WORDS = (Kind.INTEGER, Kind.NUMBER)  # an array holds them just as a program does


def write_main(arguments: str, preparation: list[str], is_deep: bool) -> str:
    """It runs the export `entry`. `arguments` declares the variable that `preparation` fills."""
    lines = [
        f"static sl_value {arguments};",
        "if (argc < 1) return 2;",
        "sl_spell_in_utf8(argc, argv);",
        "sl_answer_help(argc, argv, &entry);",
        *preparation,
        "sl_on_deep_stack(sl_run_and_exit, entry.stack_step);" if is_deep else "sl_run_and_exit();",
    ]
    return braced("int SL_MAIN(int argc, char **argv)", [*lines, "return 1;"])


def write_export(
    export: Export, name: str, scope: FileScope, cost: int = 0, with_loops: bool = False
) -> str:
    """Define the variable `name`. `with_loops` adds loops over arrays, in which it is inlined."""
    text = scope.names.constant
    parts = []
    fields: dict[str, object] = {"name": text(export.name)}
    flags = {"SL_AS_TUPLE": export.as_tuple, "SL_BY_NAME": export.by_name}
    if export.params:
        params = ", ".join(f"{{{text(p.name)}, SL_{p.kind.name}}}" for p in export.params)
        parts.append(f"static const sl_parameter {name}_params[] = {{{params}}};")
        fields |= {"params": f"{name}_params", "param_count": len(export.params)}
    if export.results:
        kinds = ", ".join(f"SL_{kind.name}" for kind in export.results)
        parts.append(f"static const int {name}_results[] = {{{kinds}}};")
        fields |= {"result_kinds": f"{name}_results", "result_count": len(export.results)}
    if export.function is None:
        fields["refusal"] = text(export.refusal)
    else:
        summary = scope.summaries[export.function]
        flags["SL_NEEDS_RUN"] = takes_run(summary)
        flags["SL_PRINTS"] = Behaviour.PRINTS in summary.behaviour
        flags["SL_SHALLOW"] = not summary.reaches_recursion
        parts.append(_write_call(export, f"{name}_call", scope))
        stack_step = scope.stack_bounds[export.function]
        fields |= {"call": f"{name}_call", "cost": cost, "stack_step": stack_step}
        if site := scope.marks.start(export.function):
            fields |= {"line_table": "&line_table", "site": site}
            flags["SL_LOCATED"] = True
        if with_loops and not takes_run(summary):
            parts.append(_write_rows(export, f"{name}_rows", scope))
            fields["call_rows"] = f"{name}_rows"
        if with_loops and all(kind in _WORDS for kind in kinds_of(export)):
            parts.append(_write_strided(export, f"{name}_strided", scope))
            fields["call_strided"] = f"{name}_strided"
            flags["SL_STRIDED"] = True
    fields["flags"] = " | ".join(flag for flag, is_set in flags.items() if is_set) or "0"
    initialisers = [f".{field} = {value}," for field, value in fields.items()]
    return "\n".join([*parts, braced(f"static const sl_export {name} =", initialisers) + ";"])


def _write_call(export: Export, name: str, scope: FileScope) -> str:
    args = [f"args[{i}].{_FIELDS[param.kind.type]}" for i, param in enumerate(export.params)]
    results = [f"results[{i}].{_FIELDS[kind.type]}" for i, kind in enumerate(export.results)]
    lines = ["(void)run, (void)args, (void)results;", *_transfer(export, args, results, scope)]
    return braced(
        f"static void {name}(sl_run *run, const sl_value *args, sl_value *results)", lines
    )


def _write_rows(export: Export, name: str, scope: FileScope) -> str:
    args = {f"in_{i}": param.kind.type for i, param in enumerate(export.params)}
    results = {f"out_{i}": kind.type for i, kind in enumerate(export.results)}
    lines = [
        f"{declaration(type, f'*{column}')} = {source}[{index}];"
        for source, columns in (("args", args), ("results", results))
        for index, (column, type) in enumerate(columns.items())
    ]
    row = _transfer(export, [f"{c}[i]" for c in args], [f"{c}[i]" for c in results], scope)
    lines += ["for (size_t i = 0; i < count; i++) {", *(f"    {line}" for line in row), "}"]
    params = "void *const *args, void *const *results, size_t count"
    return braced(f"static void {name}({params})", lines)


def _write_strided(export: Export, name: str, scope: FileScope) -> str:
    """The steps are copied, since for all the C compiler knows each store could change them."""
    types = [kind.type for kind in kinds_of(export)]
    lines = ["(void)run;"]
    for i in range(len(types)):
        lines.append(f"char *at_{i} = data[{i}]; ptrdiff_t step_{i} = steps[{i}];")
    places = [f"*({declaration(type, '*')})at_{i}" for i, type in enumerate(types)]
    row = _transfer(export, places[: len(export.params)], places[len(export.params) :], scope)
    row += [f"at_{i} += step_{i};" for i in range(len(types))]
    lines += ["while (count--) {", *(f"    {line}" for line in row), "}"]
    params = "sl_run *restrict run, char *const *data, const ptrdiff_t *steps, size_t count"
    return braced(f"static void {name}({params})", lines)


def kinds_of(export: Export) -> list[Kind]:
    return [*(param.kind for param in export.params), *export.results]


def _transfer(export: Export, args: list[str], results: list[str], scope: FileScope) -> list[str]:
    """Statements that call the function on `args` and store what it returns in `results`."""
    assert export.function is not None
    call = scope.call(export.function, args)
    if not results:
        return [f"{call};"]
    type = scope.names.result_type([kind.type for kind in export.results])
    fields = unpack("returned", len(results))
    stores = [f"{result} = {field};" for result, field in zip(results, fields, strict=True)]
    return [f"{type}returned = {call};", *stores]
