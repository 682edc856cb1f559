"""Unoptimised SimpLang IR as the C or Python that one would write by hand: the rivals' input."""

from collections.abc import Sequence

from simplc.ir import operations as op
from simplc.ir.nodes import (
    Apply,
    Block,
    Branch,
    Call,
    Const,
    Join,
    Loop,
    Program,
    Value,
    Var,
    Yield,
)

_SYMBOLS = {
    op.ADD: "+",
    op.SUB: "-",
    op.MUL: "*",
    op.EQ: "==",
    op.NE: "!=",
    op.LT: "<",
    op.LE: "<=",
}


def to_c(program: Program) -> str:
    writer = _Writer(is_c=True)
    text = "#include <inttypes.h>\n#include <stdio.h>\n#include <stdlib.h>\n" + writer.write(
        program
    )
    return text + 'int main(int n, char **v) { printf("%" PRId64 "\\n", f_main(atoll(v[1]))); }\n'


def to_numba(program: Program) -> str:
    return "from numba import int64, njit\n" + _Writer(is_c=False).write(program)


class _Writer:
    def __init__(self, is_c: bool) -> None:
        self._is_c = is_c
        self._names: dict[Var, str] = {}
        self._lines: list[str] = []
        self._depth = 0

    def write(self, program: Program) -> str:
        for name, function in program.functions.items():
            params = [self._name(param) for param in function.params]
            typed = ", ".join(f"int64_t {param}" for param in params)
            signature = f"@njit(int64({', '.join(['int64'] * len(params))}))"
            self._open(
                f"static int64_t f_{name}({typed})",
                f"{signature}\ndef f_{name}({', '.join(params)})",
            )
            self._block(function.body, None)
            self._close()
        return "".join(self._lines)

    def _name(self, value: Value) -> str:
        if isinstance(value, Const):
            return f"((int64_t){int(value.value) % 2**64}u)" if self._is_c else f"({value.value})"
        return self._names.setdefault(value, f"v{len(self._names)}")

    def _line(self, text: str) -> None:
        self._lines.append(f"{' ' * self._depth}{text}{';' * self._is_c}\n")

    def _open(self, c: str, python: str) -> None:
        self._lines.append(" " * self._depth + (f"{c} {{\n" if self._is_c else f"{python}:\n"))
        self._depth += 1

    def _close(self) -> None:
        self._depth -= 1
        self._lines.append("}\n" * self._is_c)

    def _define(self, var: Var, text: str) -> None:
        name = self._name(var)
        self._line(f"int64_t {name} = {text}" if self._is_c else f"{name} = int64({text})")

    def _assign(self, targets: Sequence[Var], values: Sequence[Value]) -> None:
        copies = [target.twin() for target in targets]
        for copy, value in zip(copies, values, strict=True):
            self._define(copy, self._name(value))
        for target, copy in zip(targets, copies, strict=True):
            self._line(f"{self._name(target)} = {self._name(copy)}")

    def _block(self, block: Block, owner: Join | Loop | None) -> None:
        for node in block.instructions:
            [result] = node.results
            args = [] if isinstance(node, Join) else [self._name(arg) for arg in node.args]
            if isinstance(node, Apply):
                is_negation = node.operation is op.NEG
                self._define(
                    result, f"-{args[0]}" if is_negation else _SYMBOLS[node.operation].join(args)
                )
            elif isinstance(node, Call):
                self._define(result, f"f_{node.callee}({', '.join(args)})")
            elif isinstance(node, Join):
                self._define(result, "0")
                self._block(node.body, node)
            else:
                for var, start in zip([result, *node.params], ["0", *args], strict=True):
                    self._define(var, start)
                self._open("for (;;)", "while True")
                self._block(node.body, node)
                self._close()
        exit = block.exit
        if isinstance(exit, Branch):
            test = self._name(exit.condition)
            for arm, c, python in (
                (exit.then, f"if ({test})", f"if {test}"),
                (exit.otherwise, "else", "else"),
            ):
                self._open(c, python)
                self._block(arm, owner)
                self._close()
        elif owner is None:
            self._line(f"return {self._name(exit.values[0])}")
        elif isinstance(owner, Loop) and not isinstance(exit, Yield):
            self._assign(owner.params, exit.values)
        else:
            self._assign(owner.results, exit.values)
            if isinstance(owner, Loop):
                self._line("break")
