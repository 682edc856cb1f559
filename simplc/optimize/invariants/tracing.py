"""Runs a region on samples, and records its variables each time that it passes a cut.

Sums and products are kept exact, as in a proof, and are wrapped only where an operation looks at
the word. The region is translated to Python, since the interpreter would take ten times as long.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from simplc.base.records import dataclass, field
from simplc.ir import nodes as ir
from simplc.ir import operations as op
from simplc.ir.types import unsigned, word, wrap
from simplc.optimize.budget import TooComplex, spend
from simplc.optimize.invariants.regions import CutPoint, Region

State = tuple[int, ...]
Site = ir.Apply | ir.Branch

_FUEL = 300
_DEEPEST = 18  # Python refuses to nest blocks further
_RING = {op.ADD: "{} + {}", op.SUB: "{} - {}", op.NEG: "-{}", op.MUL: "{} * {}"}
_SIGNED = {
    op.LT: "1 if {} < {} else 0",
    op.LE: "1 if {} <= {} else 0",
    op.SPAN: "max({1} - {0}, 0)",
}
_UNSIGNED = {
    op.ULT: "1 if {} < {} else 0",
    op.SHR: "{} >> {}",
    op.UDIV: "{} // ({} or BIG)",
    op.UREM: "{} % ({} or BIG)",
    op.MONUS: "max({} - {}, 0)",
}


@dataclass
class Run:
    inputs: State
    outputs: State | None = None  # None if it did not finish
    ran_out: bool = False
    rounds: int = 0
    wraps: set[Site] = field(default_factory=set)  # where an operand had left the word
    visits: dict[CutPoint, list[tuple[State | None, State]]] = field(default_factory=dict)
    """The cut's parameters and then its outer values, each time with those of the time before."""
    returns: dict[CutPoint, list[State]] = field(default_factory=dict)  # parameters, then results


class _Stop(Exception):
    pass


class Tracer:
    def __init__(self, region: Region) -> None:
        self._region = region
        self._lines: list[str] = []
        self._names: dict[ir.Var | CutPoint | str, str] = {}
        self._sites: list[Site] = []
        self._run = Run(())
        self._current: ir.Function | None = None
        self._line(0, "def main({}):", self._list(region.params))
        self._line(1, "global fuel")
        self._block(region.body, 1, "return ({})", None)
        for function in region.functions.values():
            self._function(function)
        self.source = "\n".join(self._lines)
        spend(3 * len(self._lines))
        self._steps_a_round = 1 + len(self._lines) // (25 * len(region.cuts) or 1)

    @cached_property
    def _scope(self) -> dict[str, Any]:
        spend(17 * len(self._lines))
        current = word()
        scope: dict[str, Any] = {
            **{"MIN": current.min, "MAX": current.max, "MASK": current.unsigned_max},
            **{"BIG": current.modulus**4, "Stop": _Stop, "wrap": wrap, "note": self._note_wrap},
            **{f"op_{name}": operation.evaluate for name, operation in op.OPERATIONS.items()},
        }
        exec(self.source, scope)  # only our own names and numbers are in it
        return scope

    def run(self, inputs: Sequence[int]) -> Run:
        run = self._run = Run(tuple(inputs))
        for cut in self._region.cuts.values():
            run.visits[cut] = self._scope[f"visits_{self._name(cut)}"] = []
            run.returns[cut] = self._scope[f"returns_{self._name(cut)}"] = []
        self._scope["fuel"] = _FUEL
        main: Callable[..., State] = self._scope["main"]
        try:
            run.outputs = tuple(map(wrap, main(*inputs)))
        except _Stop:
            run.ran_out = self._scope["fuel"] < 0
        run.rounds = _FUEL - self._scope["fuel"]
        spend(8 + run.rounds * self._steps_a_round)
        return run

    def _note_wrap(self, site: int, value: int, is_signed: bool) -> int:
        self._run.wraps.add(self._sites[site])
        return wrap(value) if is_signed else unsigned(value)

    def _function(self, function: ir.Function) -> None:
        self._current, cut = function, self._region.cuts[function]
        name = self._name(cut)
        params = self._list(cut.params)
        self._line(0, "def {}(last_{}, {}):", self._name(function.name), name, params)
        self._line(1, "global fuel; reached = False")
        self._block(function.body, 1, "results = ({})", function)
        self._line(1, "if reached: returns_{0}.append(last_{0} + results)", name)
        self._line(1, "return results")

    def _block(
        self, block: ir.Block, depth: int, on_yield: str, owner: ir.Loop | ir.Function | None
    ) -> None:
        if depth > _DEEPEST:
            raise TooComplex
        cut = owner and self._region.cuts[owner]
        if cut and block in cut.blocks:
            self._line(depth, "state = ({}); fuel -= 1", self._list([*cut.params, *cut.outer]))
            self._line(depth, "if fuel < 0: raise Stop")
            name = self._name(cut)
            self._line(depth, "visits_{0}.append((last_{0}, state)); last_{0} = state", name)
            if isinstance(owner, ir.Function):
                self._line(depth, "reached = True")
        for node in block.instructions:
            results = f"({self._list(node.results)})"
            if isinstance(node, ir.Apply):
                self._apply(node, depth)
            elif isinstance(node, ir.Call):
                callee = self._region.functions[node.callee]
                last = f"last_{self._name(self._region.cuts[callee])}"
                caller = last if callee is self._current else None
                call = f"{self._name(node.callee)}({caller}, {self._list(node.args)})"
                self._line(depth, "{} = {}", results, call)
            elif isinstance(node, ir.Join):
                self._block(node.body, depth, f"{results} = ({{}})", None)
            else:
                self._line(depth, "({}) = ({})", self._list(node.params), self._list(node.args))
                self._line(depth, "last_{} = None", self._name(self._region.cuts[node]))
                self._line(depth, "while True:")
                self._block(node.body, depth + 1, f"{results} = ({{}}); break", node)
        exit = block.exit
        if isinstance(exit, ir.Branch):
            self._line(depth, "if {}:", self._is_not_zero(self._value(exit.condition), exit))
            self._block(exit.then, depth + 1, on_yield, owner)
            self._line(depth, "else:")
            self._block(exit.otherwise, depth + 1, on_yield, owner)
        elif isinstance(exit, ir.Repeat):
            assert cut
            self._line(depth, "({}) = ({})", self._list(cut.params), self._list(exit.values))
        else:
            self._line(depth, on_yield, self._list(exit.values))

    def _apply(self, node: ir.Apply, depth: int) -> None:
        operation = node.operation
        if operation is op.REQUIRE:
            self._line(depth, "if not {} & MASK: raise Stop", self._value(node.args[0]))
            return
        result, args = self._name(node.results[0]), [self._value(arg) for arg in node.args]
        signed = [f"({a} if MIN <= {a} <= MAX else note({self._site(node)}, {a}, 1))" for a in args]
        natural = [f"({a} if 0 <= {a} <= MASK else note({self._site(node)}, {a}, 0))" for a in args]
        if operation in _RING:
            value = _RING[operation].format(*args)
        elif operation in _SIGNED:
            value = _SIGNED[operation].format(*signed)
        elif operation in _UNSIGNED:
            value = _UNSIGNED[operation].format(*natural)
        elif operation in (op.EQ, op.NE):
            differs = self._is_not_zero(f"({args[0]} - {args[1]})", node)
            value = f"{int(operation is op.NE)} if {differs} else {int(operation is op.EQ)}"
        elif operation is op.SELECT:
            value = f"{args[1]} if {self._is_not_zero(args[0], node)} else {args[2]}"
        elif operation is op.SHL:
            value = f"{args[0]} << min({natural[1]}, {4 * word().bits})"
        elif operation is op.AND:
            value = f"{args[0]} & {args[1]}"
        else:
            operands = [args[0], natural[1]] if operation is op.POW else natural
            value = f"op_{operation.name}({', '.join(f'wrap({a})' for a in operands)}) & MASK"
        self._line(depth, "{} = {}", result, value)
        if operation in (op.MUL, op.SHL) and isinstance(node.args[1], ir.Var):
            self._line(depth, "if not -BIG < {0} < BIG: {0} %= BIG", result)

    def _is_not_zero(self, value: str, site: Site) -> str:
        return f"({value} and ({value} & MASK or note({self._site(site)}, 0, 0)))"

    def _site(self, site: Site) -> int:
        self._sites.append(site)
        return len(self._sites) - 1

    def _line(self, depth: int, template: str, *parts: str) -> None:
        self._lines.append(" " * depth + template.format(*parts))

    def _list(self, values: Sequence[ir.Value]) -> str:
        return "".join(f"{self._value(value)}, " for value in values)

    def _value(self, value: ir.Value) -> str:
        return f"({int(value.value)})" if isinstance(value, ir.Const) else self._name(value)

    def _name(self, thing: ir.Var | CutPoint | str) -> str:
        return self._names.setdefault(thing, f"v{len(self._names)}")
