"""Checks that IR keeps the rules in `nodes.py`. A failure is a fault in simplc, not the user's."""

from collections.abc import Mapping, Sequence

from simplc.base.nesting import deep_recursion
from simplc.ir import nodes as ir
from simplc.ir.types import Type, wrap
from simplc.ir.walk import is_pure


class InvalidIR(Exception):
    pass


def verify(program: ir.Program) -> None:
    for name, function in program.functions.items():
        if name != function.name:
            raise InvalidIR(f"{function.name} is filed under {name}")
        verify_function(function, program.functions)
    for export in [*program.exports.values(), program.entry]:
        if export is None or export.function is None or program.machine_code:
            continue
        target = program.functions.get(export.function)
        declared = [p.kind.type for p in export.params], [kind.type for kind in export.results]
        if target is None or declared != (_types(target.params), target.result_types):
            raise InvalidIR(f"export {export.name} does not match function {export.function}")


@deep_recursion()
def verify_function(function: ir.Function, functions: Mapping[str, ir.Function]) -> None:
    try:
        _Verifier(functions).block(function.body, function.params, function.result_types, None)
    except InvalidIR as fault:
        raise InvalidIR(f"in {function.name}: {fault}") from None


def _types(values: Sequence[ir.Value]) -> list[Type]:
    return [value.type for value in values]


class _Verifier:
    def __init__(self, functions: Mapping[str, ir.Function]) -> None:
        self._functions = functions
        self._defined: set[ir.Var] = set()
        self._visible: set[ir.Var] = set()

    def block(
        self, block: ir.Block, params: list[ir.Var], yields: list[Type], repeats: list[Type] | None
    ) -> None:
        self._define(params)
        for instruction in block.instructions:
            self._instruction(instruction)
            self._define(instruction.results)
        exit = block.exit
        if isinstance(exit, ir.Branch):
            self._read([exit.condition], [Type.INT], "a branch")
            self.block(exit.then, [], yields, repeats)
            self.block(exit.otherwise, [], yields, repeats)
        elif isinstance(exit, ir.Yield):
            self._read(exit.values, yields, "a yield")
        elif repeats is None:
            raise InvalidIR("a repeat is not in the tail of a loop")
        else:
            self._read(exit.values, repeats, "a repeat")
        self._visible.difference_update(params)
        for instruction in block.instructions:
            self._visible.difference_update(instruction.results)

    def _instruction(self, node: ir.Instruction) -> None:
        results = _types(node.results)
        if isinstance(node, ir.Apply):
            operation = node.operation
            self._read(node.args, operation.params, operation.name)
            if results != ([operation.result] if operation.result else []):
                raise InvalidIR(f"{operation.name} has the wrong results")
            if is_pure(node) and node.results[0].natural:
                raise InvalidIR(f"the result of {operation.name} is marked as natural")
        elif isinstance(node, ir.Call):
            callee = self._functions.get(node.callee)
            if callee is None:
                raise InvalidIR(f"{node.callee} is called and does not exist")
            self._read(node.args, _types(callee.params), f"a call of {node.callee}")
            if results != callee.result_types:
                raise InvalidIR(f"a call of {node.callee} has the wrong results")
        elif isinstance(node, ir.Join):
            self.block(node.body, [], results, None)
        else:
            self._read(node.args, _types(node.params), "a loop")
            self.block(node.body, node.params, results, _types(node.params))

    def _define(self, variables: list[ir.Var]) -> None:
        for var in variables:
            if var in self._defined:
                raise InvalidIR(f"%{var.name} is defined twice")
            self._defined.add(var)
            self._visible.add(var)

    def _read(self, values: Sequence[ir.Value], expected: Sequence[Type], reader: str) -> None:
        if _types(values) != list(expected):
            raise InvalidIR(f"{reader} takes {list(expected)} and is given {_types(values)}")
        for value in values:
            if isinstance(value, ir.Var):
                if value not in self._visible:
                    raise InvalidIR(f"{reader} reads %{value.name} outside its scope")
            elif isinstance(n := value.value, int) and (isinstance(n, bool) or n != wrap(n)):
                raise InvalidIR(f"{reader} reads {n}, which does not fit a word")
