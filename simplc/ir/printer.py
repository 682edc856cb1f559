"""The IR as text, for `--emit ir`."""

from collections import Counter
from collections.abc import Sequence

from simplc.base.nesting import deep_recursion
from simplc.ir import nodes as ir

_DEEPEST_INDENT = 40  # keeps the text linear in the size of the program


@deep_recursion()
def format_program(program: ir.Program) -> str:
    return "\n".join([_Printer().function(function) for function in program.functions.values()])


class _Printer:
    def __init__(self) -> None:
        self._lines: list[str] = []
        self._names: dict[ir.Var, str] = {}
        self._uses_of_hint: Counter[str] = Counter()

    def function(self, function: ir.Function) -> str:
        params = ", ".join(f"{self._name(param)}: {param.type.value}" for param in function.params)
        results = ", ".join(result.value for result in function.result_types)
        marks = "fallback " if function.fallback else "memoised " if function.plain_twin else ""
        self._nested(f"{marks}function {function.name}({params}) -> ({results})", function.body, 0)
        return "".join(self._lines)

    def _nested(self, heading: str, body: ir.Block, depth: int) -> None:
        self._line(f"{heading} {{", depth)
        self._block(body, depth + 1)
        self._line("}", depth)

    def _block(self, block: ir.Block, depth: int) -> None:
        for instruction in block.instructions:
            self._instruction(instruction, depth)
        exit = block.exit
        if isinstance(exit, ir.Branch):
            self._line(f"if {self._name(exit.condition)} {{", depth)
            self._block(exit.then, depth + 1)
            self._nested("} else", exit.otherwise, depth)
        else:
            keyword = "yield" if isinstance(exit, ir.Yield) else "repeat"
            self._line(f"{keyword} {self._list(exit.values)}".rstrip(), depth)

    def _instruction(self, node: ir.Instruction, depth: int) -> None:
        target = f"{self._list(node.results)} = " if node.results else ""
        if isinstance(node, ir.Apply):
            self._line(f"{target}{node.operation.name} {self._list(node.args)}", depth)
        elif isinstance(node, ir.Call):
            self._line(f"{target}call {node.callee}({self._list(node.args)})", depth)
        elif isinstance(node, ir.Join):
            self._nested(f"{target}join", node.body, depth)
        else:
            pairs = zip(node.params, node.args, strict=True)
            bindings = ", ".join(f"{self._name(param)} = {self._name(arg)}" for param, arg in pairs)
            self._nested(f"{target}loop ({bindings})", node.body, depth)

    def _line(self, text: str, depth: int) -> None:
        self._lines.append(f"{'  ' * min(depth, _DEEPEST_INDENT)}{text}\n")

    def _list(self, values: Sequence[ir.Value]) -> str:
        return ", ".join(self._name(value) for value in values)

    def _name(self, value: ir.Value) -> str:
        if isinstance(value, ir.Const):
            return repr(value.value)
        if value not in self._names:
            earlier = self._uses_of_hint[value.name]
            self._uses_of_hint[value.name] += 1
            suffix = f".{earlier}" if earlier else ""
            self._names[value] = f"%{value.name}{suffix}" if value.name else f"%{earlier}"
        return self._names[value]
