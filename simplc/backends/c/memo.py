"""Writes the functions that stand between a memoised function's callers and its body."""

from simplc.backends.c.functions import FileScope, plain_params, unpack
from simplc.backends.c.spelling import braced
from simplc.ir.nodes import Function


def write_recursive_call(function: Function, c_name: str, index: int, scope: FileScope) -> str:
    """What the body calls in place of the lookup, which is too large to inline."""
    assert function.plain_twin is not None
    params = plain_params(function)
    plain, lookup = (scope.call(name, params) for name in (function.plain_twin, function.name))
    choice = f"sl_table_rests(run, {index}) ? {plain} : {lookup}"
    return _returning(choice, scope.head(function, c_name, params, "inline"), function)


def write_out_of_line(function: Function, c_name: str, scope: FileScope) -> str:
    """A call of `function` that ends the C compiler's inlining of it."""
    params = plain_params(function)
    head = scope.head(function, c_name, params, "SL_NOINLINE")
    return _returning(scope.call(function.name, params), head, function)


def write_lookup(function: Function, body: str, index: int, count: int, scope: FileScope) -> str:
    """`body` is the C function that computes a result. This is table `index` of `count`."""
    assert function.plain_twin is not None
    arity, result_count = len(function.params), len(function.result_types)
    params = plain_params(function)
    slots = [f"entry[{1 + arity + position}]" for position in range(result_count)]
    head = scope.head(function, scope.names.function(function.name), params)
    plain = scope.call(function.plain_twin, params)
    computed = scope.call(function.name, params, body)
    if result_count:
        plain = f"return {plain};"
        computed = f"{scope.names.result_type(function.result_types)}fresh = {computed}"
    else:
        plain = f"{{ {plain}; return; }}"
    fields = unpack("fresh", result_count)
    hopeful = int(function.repeats_likely)
    lines = [
        f"static const sl_memo memo = {{{index}, {count}, {arity}, {result_count}, {hopeful}}};",
        f"int64_t entry[{1 + arity + result_count}] = {{{', '.join(['0', *params])}}};",
        f"if (!sl_table_is_on(run, &memo, entry)) {plain}",
        "if (!sl_recall(run, &memo, entry)) {",
        f"    {computed};",
        *(f"    {slot} = {field};" for slot, field in zip(slots, fields, strict=True)),
        "    sl_remember(run, &memo, entry);",
        "}",
        scope.return_statement(function, slots),
    ]
    return braced(head, lines)


def _returning(expression: str, head: str, function: Function) -> str:
    return braced(head, [f"return {expression};" if function.result_types else f"{expression};"])
