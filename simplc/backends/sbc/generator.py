"""`--emit sbc`: SimpLang's unoptimised IR to machine code.

The optimiser's closed forms need division and shifts, which the machine lacks, so it is left out.
A function finds its arguments just below the base, and may overwrite them. A variable has a slot
only while it is live, and is computed in the slot where it is wanted next if that is free. No slot
is read before it is written.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import count

from simplc.backends.sbc.liveness import Liveness
from simplc.base.nesting import deep_recursion
from simplc.base.records import dataclass
from simplc.ir import call_graph, walk
from simplc.ir import nodes as ir
from simplc.ir import operations as op
from simplc.ir.machine import Instruction

_NAMES = {op.ADD: "Add", op.MUL: "Multiply", op.NEG: "Negate", op.LT: "LessThan"}
_ZERO = ir.Const(0)

_Slots = dict[ir.Var, int]


class _Label:
    position = 0


_Line = tuple[str, tuple[int | _Label, ...]]


@deep_recursion()
def generate(program: ir.Program, entry: str) -> str:
    """The text of code that runs the function `entry`."""
    reached = call_graph.reached(program.functions, [entry])
    labels = {name: _Label() for name in [entry, *program.functions] if name in reached}
    items: list[_Line | _Label] = []
    for name, label in labels.items():
        items += [label, *_FunctionWriter(program.functions[name], labels).items]
    return _assemble(items)


def _assemble(items: list[_Line | _Label]) -> str:
    lines: list[_Line] = []
    for index, item in enumerate(items):
        if isinstance(item, _Label):
            item.position = len(lines)
        elif item not in [("Jump", (label,)) for label in _labels_at(index + 1, items)]:
            lines.append(item)
    width = len(str(len(lines) - 1))
    text = []
    for at, (name, operands) in enumerate(lines):
        numbers = tuple(each.position if isinstance(each, _Label) else each for each in operands)
        text.append(f"{at:<{width}} {Instruction(name, numbers)}\n")
    return "".join(text)


def _labels_at(index: int, items: list[_Line | _Label]) -> Iterator[_Label]:
    while index < len(items) and isinstance(label := items[index], _Label):
        yield label
        index += 1


def _simplified(function: ir.Function) -> ir.Function:
    """A copy in which constants such as `-1` are folded, and truths are not tested again.

    The operations that this makes needless stay, for `Liveness` to find.
    """
    function = walk.copy_function(function)
    known: dict[ir.Value, ir.Value] = {}
    truths: set[ir.Value] = set()
    for block in walk.blocks(function.body):
        for node in block.instructions:
            if isinstance(node, ir.Join):
                continue
            args = node.args = [known.get(arg, arg) for arg in node.args]
            if not isinstance(node, ir.Apply):
                continue
            constants = [arg.value for arg in args if isinstance(arg, ir.Const)]
            if len(constants) == len(args):
                known[node.results[0]] = ir.Const(node.operation.evaluate(*constants))
            elif node.operation is op.NE and args[0] in truths and args[1] == _ZERO:
                known[node.results[0]] = args[0]
            elif node.operation in (op.LT, op.EQ, op.NE):
                truths.add(node.results[0])
        if isinstance(exit := block.exit, ir.Branch):
            exit.condition = known.get(exit.condition, exit.condition)
        else:
            exit.values = [known.get(value, value) for value in exit.values]
    return function


@dataclass(frozen=True, slots=True)
class _Destination:
    """Where an exit puts its values, and where it then goes."""

    slots: list[int]
    label: _Label


class _FunctionWriter:
    def __init__(self, function: ir.Function, functions: dict[str, _Label]) -> None:
        self.items: list[_Line | _Label] = []
        function = _simplified(function)
        self._functions = functions
        self._liveness = Liveness(function.body)
        self._lowest = -len(function.params)
        self._wanted_in: _Slots = {}
        calls = walk.calls(function.body)
        self._passed_to = {arg: (call, at) for call in calls for at, arg in enumerate(call.args)}
        self._block(function.body, dict(zip(function.params, count(self._lowest))), None, None)

    def _block(
        self,
        block: ir.Block,
        outer: _Slots,
        on_yield: _Destination | None,
        on_repeat: _Destination | None,
    ) -> None:
        """Without a destination, a `Yield` returns."""
        held = {var: outer[var] for var in self._liveness.on_entry[block]}
        exit = block.exit
        destination = on_repeat if isinstance(exit, ir.Repeat) else on_yield
        if destination and not isinstance(exit, ir.Branch):
            pairs = zip(exit.values, destination.slots, strict=True)
            self._wanted_in |= {var: slot for var, slot in pairs if isinstance(var, ir.Var)}
        for instruction in block.instructions:
            if isinstance(instruction, ir.Apply):
                self._apply(instruction, held)
                continue
            [result] = instruction.results
            after = self._liveness.after[instruction]
            kept = {var: held[var] for var in after if var is not result}
            if isinstance(instruction, ir.Call):
                slot = self._call(instruction, held, kept)
            elif instruction is block.instructions[-1] and _only_yields(exit, result):
                self._nest(instruction, held, on_yield)
                return
            else:
                slot, end = self._choose(result, kept), _Label()
                self._nest(instruction, held, _Destination([slot], end))
                self.items.append(end)
            held = kept | ({result: slot} if result in after else {})
        if isinstance(exit, ir.Branch):
            otherwise = _Label()
            self._add("JumpIfZero", *self._read([exit.condition], held), otherwise)
            self._block(exit.then, held, on_yield, on_repeat)
            self.items.append(otherwise)
            self._block(exit.otherwise, held, on_yield, on_repeat)
        elif destination:
            self._move(exit.values, destination.slots, held)
            self._add("Jump", destination.label)
        else:
            self._add("Return", *self._read(exit.values, held))

    def _apply(self, apply: ir.Apply, held: _Slots) -> None:
        if apply in self._liveness.needless:
            return
        is_test = apply.operation in (op.EQ, op.NE)
        args = apply.args
        if is_test and _ZERO in args:
            args = [args[1] if args[0] == _ZERO else args[0]]
        sources = self._read(args, held)
        for var in self._liveness.dying[apply]:
            del held[var]
        [result] = apply.results
        slot = held[result] = self._choose(result, held)
        test = "Not" if len(args) == 1 else "Equals"
        self._add(test if is_test else _NAMES[apply.operation], slot, *sources)
        if apply.operation is op.NE:
            self._add("Not", slot, slot)

    def _call(self, call: ir.Call, held: _Slots, kept: _Slots) -> int:
        first = _above(kept.values())
        self._move(call.args, range(first, first + len(call.args)), held)
        slot = self._choose(call.results[0], kept)
        self._add("Call", self._functions[call.callee], first + len(call.args), slot)
        return slot

    def _nest(self, nest: ir.Join | ir.Loop, held: _Slots, on_yield: _Destination | None) -> None:
        if isinstance(nest, ir.Join):
            self._block(nest.body, held, on_yield, None)
            return
        inside = {var: held[var] for var in self._liveness.throughout[nest]}
        for param, arg in zip(nest.params, nest.args, strict=True):
            if isinstance(arg, ir.Var) and held[arg] not in inside.values():
                inside[param] = held[arg]
        for param in nest.params:
            if param not in inside:
                inside[param] = self._free(inside.values())
        start = _Destination([inside[param] for param in nest.params], _Label())
        self._move(nest.args, start.slots, held)
        self.items.append(start.label)
        self._block(nest.body, inside, on_yield, start)

    def _choose(self, var: ir.Var, held: _Slots) -> int:
        wanted = self._wanted_in.get(var)
        if wanted is None and var in self._passed_to:
            call, position = self._passed_to[var]
            kept = self._liveness.after[call]
            wanted = _above(slot for each, slot in held.items() if each in kept) + position
        return self._free(held.values()) if wanted is None or wanted in held.values() else wanted

    def _free(self, taken: Collection[int]) -> int:
        taken = set(taken)
        return next(slot for slot in count(self._lowest) if slot not in taken)

    def _read(self, values: Sequence[ir.Value], held: _Slots) -> list[int]:
        """Their slots. That of a constant is good for the next instruction only."""
        slots: list[int] = []
        for value in values:
            if isinstance(value, ir.Var):
                slots.append(held[value])
            else:
                slots.append(self._free([*held.values(), *slots]))
                self._add("Set", slots[-1], int(value.value))
        return slots

    def _move(self, values: Sequence[ir.Value], slots: Sequence[int], held: _Slots) -> None:
        """All at once: no slot is written while another still needs what it holds."""
        pairs = list(zip(slots, values, strict=True))
        moves = {to: held[v] for to, v in pairs if isinstance(v, ir.Var) and held[v] != to}
        while moves:
            needed = set(moves.values())
            if ready := [to for to in moves if to not in needed]:
                for to in ready:
                    self._add("Move", to, moves.pop(to))
            else:  # only cycles are left
                to, spare = next(iter(moves)), self._free([*held.values(), *slots])
                self._add("Move", spare, moves[to])
                moves[to] = spare
        for to, value in pairs:
            if isinstance(value, ir.Const):
                self._add("Set", to, int(value.value))

    def _add(self, name: str, *operands: int | _Label) -> None:
        self.items.append((name, operands))


def _only_yields(exit: ir.Exit, var: ir.Var) -> bool:
    return isinstance(exit, ir.Yield) and exit.values == [var]


def _above(slots: Iterable[int]) -> int:
    return max([-1, *slots]) + 1
