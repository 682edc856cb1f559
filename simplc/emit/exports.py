"""Describes an export to the program's host, as an `sl_export` of `csrc/interface.h`."""

from simplc.emit.functions import Context, unpack
from simplc.emit.spelling import declaration
from simplc.ir.nodes import Export
from simplc.ir.types import Type

_FIELDS = {Type.INT: "integer", Type.FLOAT: "number", Type.TEXT: "text"}


def write_export(
    export: Export, name: str, context: Context, cost: int = 0, with_rows: bool = False
) -> str:
    """Define the variable `name`. `with_rows` adds a loop that the C compiler can vectorise."""
    text = context.names.constant
    parts = []
    fields = {"name": text(export.name)}
    flags = {"SL_AS_TUPLE": export.as_tuple, "SL_BY_NAME": export.by_name}
    if export.params:
        params = ", ".join(f"{{{text(p.name)}, SL_{p.kind.name}}}" for p in export.params)
        parts.append(f"static const sl_parameter {name}_params[] = {{{params}}};")
        fields |= {"params": f"{name}_params", "param_count": str(len(export.params))}
    if export.results:
        kinds = ", ".join(f"SL_{kind.name}" for kind in export.results)
        parts.append(f"static const int {name}_results[] = {{{kinds}}};")
        fields |= {"result_kinds": f"{name}_results", "result_count": str(len(export.results))}
    if export.function is None:
        fields["refusal"] = text(export.refusal)
    else:
        needs = context.needs[export.function]
        flags |= {"SL_NEEDS_RUN": needs.run, "SL_PRINTS": needs.prints}
        parts.append(_write_call(export, f"{name}_call", context))
        fields |= {"call": f"{name}_call", "cost": str(cost), "stack_step": str(needs.stack)}
        if with_rows:
            parts.append(_write_rows(export, f"{name}_rows", context))
            fields["call_rows"] = f"{name}_rows"
    fields["flags"] = " | ".join(flag for flag, is_set in flags.items() if is_set) or "0"
    initialisers = "".join(f"    .{field} = {value},\n" for field, value in fields.items())
    return "\n".join([*parts, f"static const sl_export {name} = {{\n{initialisers}}};"])


def _write_call(export: Export, name: str, context: Context) -> str:
    args = [f"args[{i}].{_FIELDS[param.kind.type]}" for i, param in enumerate(export.params)]
    results = [f"results[{i}].{_FIELDS[kind.type]}" for i, kind in enumerate(export.results)]
    lines = ["(void)run, (void)args, (void)results;", *_transfer(export, args, results, context)]
    head = f"static void {name}(sl_run *run, const sl_value *args, sl_value *results) {{"
    return "\n    ".join([head, *lines]) + "\n}"


def _write_rows(export: Export, name: str, context: Context) -> str:
    args = {f"in_{i}": param.kind.type for i, param in enumerate(export.params)}
    results = {f"out_{i}": kind.type for i, kind in enumerate(export.results)}
    lines = [
        f"{declaration(type, f'*{column}')} = {source}[{index}];"
        for source, columns in (("args", args), ("results", results))
        for index, (column, type) in enumerate(columns.items())
    ]
    row = _transfer(export, [f"{c}[i]" for c in args], [f"{c}[i]" for c in results], context)
    lines += ["for (size_t i = 0; i < count; i++) {", *(f"    {line}" for line in row), "}"]
    head = f"static void {name}(void *const *args, void *const *results, size_t count) {{"
    return "\n    ".join([head, *lines]) + "\n}"


def _transfer(export: Export, args: list[str], results: list[str], context: Context) -> list[str]:
    """Statements that call the function on `args` and store what it returns in `results`."""
    assert export.function is not None
    call = context.call(export.function, args)
    if not results:
        return [f"{call};"]
    type = context.names.result_type([kind.type for kind in export.results])
    fields = unpack("returned", len(results))
    stores = [f"{result} = {field};" for result, field in zip(results, fields, strict=True)]
    return [f"{type}returned = {call};", *stores]
