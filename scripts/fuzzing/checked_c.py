"""Writes integer IR as instrumented C, for `checked_runner`.

The code proves that a call never ends by meeting a state again, and checks the IR's promises. At a
small width it looks every operation up in a table, and at 64 bits it uses their C.
"""

from collections.abc import Sequence
from pathlib import Path

from simplc.backends.c.headers import support_for
from simplc.base.nesting import deep_recursion
from simplc.ir import call_graph
from simplc.ir.behaviour import Behaviour, Summaries
from simplc.ir.failures import Failure
from simplc.ir.naturals import read_natural
from simplc.ir.nodes import (
    Apply,
    Block,
    Branch,
    Call,
    Const,
    Function,
    Join,
    Loop,
    Program,
    Value,
    Var,
    Yield,
)
from simplc.ir.operations import Effect, Operation
from simplc.ir.types import word
from simplc.ir.verifier import InvalidIR

WIDEST_TABLE = 8
TABLE_BIAS = 1 << WIDEST_TABLE
"""Is added to each result in a table, so that 0 can mean "not evaluated yet"."""

_RUNTIME = Path(__file__).resolve().with_name("checked_c.h")


def text_hash(text: str, total: int = 0) -> int:
    """Stands for a message, or for all that a call has printed. `total` is of what came before."""
    for byte in text.encode():
        total = (total * 257 + byte) % (2**53 - 111)
    return total


def located(place: tuple[int, int], message: str) -> str:
    """A stop as every runner reports it, so that its place is compared too."""
    return f"{place[0]}:{place[1]}: error: {message}"


def encoded(lines: Sequence[str]) -> list[int]:
    """Standard input as `read_line` in checked_c.h takes it."""
    values = map(_read, [*lines, ""])
    return [~_complaints().index(each) if isinstance(each, str) else each for each in values]


def _read(line: str) -> int | str:
    try:
        return read_natural(line)
    except Failure as failure:
        return str(failure)


def _complaints() -> list[str]:
    return [str(_read(line)) for line in ("", "?", str(word().modulus))]


class CheckedC:
    """`entries[name]` is the number by which `run` knows a function that is exported."""

    @deep_recursion()
    def __init__(self, program: Program) -> None:
        self.operations: dict[Operation, int] = {}
        self.messages = {text_hash(""): ""}
        self._numbers = {name: number for number, name in enumerate(program.functions)}
        self.entries = {name: number for number, name in enumerate(call_graph.roots(program))}
        self._lines: list[str] = []
        self._names: dict[Var, str] = {}
        self._labels = self._recursive = 0
        functions = program.functions
        self._summaries = Summaries(functions, self.entries)
        self._lines += [f"{self._signature(function)};" for function in functions.values()]
        for name in self._summaries:
            self._function(functions[name])
        for name, entry in self.entries.items():
            args = "".join(f", args[{index}]" for index in range(len(functions[name].params)))
            call = f"f{self._numbers[name]}(out{args});"
            self._lines.append(f"static void e{entry}(const word *args, word *out) {{ {call} }}")
        entries = ", ".join(f"e{entry}" for entry in self.entries.values())
        self._lines.append(f"entry *const entries[] = {{{entries}}};")
        head = [f"#define RECURSIVE_FUNCTIONS {self._recursive}", f'#include "{_RUNTIME}"']
        body = "\n".join(self._lines)
        self.text = "\n".join([support_for(body), *head, body, ""])

    def _signature(self, function: Function) -> str:
        params = "".join(f", word {self._value(param)}" for param in function.params)
        return f"static void f{self._numbers[function.name]}(word *out{params})"

    def _function(self, function: Function) -> None:
        self._names = {}
        summary = self._summaries[function.name]
        recursive, talks = summary.recursive, Behaviour.TALKS & summary.behaviour
        add, count, results = self._lines.append, len(function.params), len(function.result_types)
        add(f"{self._signature(function)} {{")
        self._check_signs(function.params)
        memo = f"memo, args, {count}, out, {results}"
        # At a small width, a function that calls itself twice must finish too. At 64 bits a call
        # that ends here is taken to be short enough for the other ways of running it.
        memoised = recursive and word().bits <= WIDEST_TABLE and not talks
        if recursive:
            add(f"struct frame frame; word args[] = {{{self._list(function.params)} 0}};")
            if memoised:
                add(f"static word memo[MEMO_ROWS * {1 + count + results}];")
                add(f"if (recall({memo})) return;")
            add(f"enter({self._recursive}, &frame, args, {count});")
        self._block(function.body, "done", [f"out[{index}]" for index in range(results)], None)
        add("done:;")
        if recursive:
            add(f"innermost[{self._recursive}] = frame.outer;")
            self._recursive += 1
        add(f"remember({memo}); }}" if memoised else "}")

    def _block(self, block: Block, end: str, results: list[str], loop: Loop | None) -> None:
        add = self._lines.append
        for node in block.instructions:
            if isinstance(node, Apply):
                self._apply(node)
                continue
            names = [self._value(result) for result in node.results]
            self._labels += 1
            label = f"l{self._labels}"
            if isinstance(node, Call):
                args = "".join(f", {self._value(arg)}" for arg in node.args)
                add(f"word {label}[{len(names) + 1}];")
                add(f"f{self._numbers[node.callee]}({label}{args});")
                self._lines += [f"word {name} = {label}[{i}];" for i, name in enumerate(names)]
            else:
                self._lines += [f"word {name};" for name in names]
                if isinstance(node, Join):
                    self._block(node.body, label, names, None)
                else:
                    self._loop(node, label, names)
                add(f"{label}:;")
            self._check_signs(node.results)
        exit = block.exit
        if isinstance(exit, Branch):
            add(f"if ({self._value(exit.condition)}) {{")
            self._block(exit.then, end, results, loop)
            add("}")
            self._block(exit.otherwise, end, results, loop)
        elif isinstance(exit, Yield):
            self._assign(results, exit.values)
            add(f"goto {end};")
        else:
            assert loop
            self._assign([f"next_{self._value(param)}" for param in loop.params], exit.values)
            add(f"goto {end}_again;")

    def _loop(self, loop: Loop, label: str, results: list[str]) -> None:
        """Brent's method: compare each state with the one at the last power of two."""
        add, params = self._lines.append, [self._value(param) for param in loop.params]
        for param, arg in zip(params, loop.args, strict=True):
            add(f"word {param} = {self._value(arg)}, marked_{param} = {param}, next_{param};")
        rounds = f"{label}_rounds"
        add(f"word {rounds} = 0, {label}_lines = state.lines_read; {label}_top:;")
        self._check_signs(loop.params)
        self._block(loop.body, label, results, loop)
        add(f"{label}_again: {rounds}++;")
        self._lines += [f"{param} = next_{param};" for param in params]
        if loop.brief:
            message = self._value(Const("a brief loop repeats more than once for each bit"))
            add(f"if ({rounds} > {word().bits}) stop(BROKE_PROMISE, {message});")
        else:
            marked = {f"marked_{param}": param for param in params}
            marked[f"{label}_lines"] = "state.lines_read"
            same = " && ".join(f"{mark} == {value}" for mark, value in marked.items())
            marks = " ".join(f"{mark} = {value};" for mark, value in marked.items())
            add(f"if ({same}) stop(ENDLESS, 0);")
            add(f"if (!({rounds} & ({rounds} - 1))) {{ {marks} }}")
        if loop.origin or not loop.brief:
            add("state.steps++;")
        add(f"if (--fuel < 0) stop(UNDECIDED, 0); goto {label}_top;")

    def _apply(self, node: Apply) -> None:
        operation, args = node.operation, [self._value(arg) for arg in node.args]
        if operation.effect is Effect.CHECK:
            message = node.args[1]
            assert isinstance(message, Const)
            line = f"if (!{args[0]}) stop(FAILED, {self._message(node, str(message.value))});"
        elif operation.effect is Effect.INPUT:
            result = self._value(node.results[0])
            messages = ", ".join(self._message(node, each) for each in _complaints())
            line = f"word {result}_stops[] = {{{messages}}}, {result} = read_line({result}_stops);"
        elif operation.effect is Effect.OUTPUT:
            line = f"{operation.name}({args[0]});"
        elif word().bits > WIDEST_TABLE:
            line = f"word {self._value(node.results[0])} = {operation.c.format(*args)};"
        else:
            result, bits, mask = self._value(node.results[0]), word().bits, word().unsigned_max
            number = self.operations.setdefault(operation, len(self.operations))
            index = " | ".join(f"({arg} & {mask}) << {i * bits}" for i, arg in enumerate(args))
            line = (
                f"word {result} = tables[{number}][{index}] - {TABLE_BIAS};"
                f"if ({result} == -{TABLE_BIAS})"
                f" {result} = evaluate({number}, {', '.join([*args, '0', '0'][:3])});"
            )
        self._lines.append(line)

    def _message(self, node: Apply, text: str) -> str:
        place = (node.origin.line, node.origin.column) if node.origin else (0, 0)
        return self._value(Const(located(place, text)))

    def _check_signs(self, variables: Sequence[Var]) -> None:
        for var in variables:
            if var.natural:
                message = self._value(Const(f"the natural number `{var.name}` is negative"))
                self._lines.append(f"if ({self._value(var)} < 0) stop(BROKE_PROMISE, {message});")

    def _assign(self, names: list[str], values: Sequence[Value]) -> None:
        self._lines += [f"{n} = {self._value(v)};" for n, v in zip(names, values, strict=True)]

    def _list(self, values: Sequence[Value]) -> str:
        return "".join(f"{self._value(value)}," for value in values)

    def _value(self, value: Value) -> str:
        if isinstance(value, Var):
            return self._names.setdefault(value, f"v{len(self._names)}")
        if isinstance(value.value, str):
            self.messages[text_hash(value.value)] = value.value
            escaped = "".join(f"\\{byte:03o}" for byte in value.value.encode())
            return f'(intptr_t)"{escaped}"'
        if not (isinstance(value.value, int) and word().min <= value.value <= word().max):
            raise InvalidIR(f"the constant {value.value} is not a word of {word().bits} bits")
        return f"(~{~value.value}LL)" if value.value < 0 else f"{value.value}LL"
