"""The current values of a procedure's variables, some of which may share a cell."""

from collections.abc import Iterable, Sequence
from functools import partial

from simplc.ir import nodes as ir
from simplc.ir.builder import Builder
from simplc.ir.operations import ADD, EQ, SELECT
from simplc.ir.types import Type

ZERO = ir.Const(0)


def natural(name: str) -> ir.Var:
    return ir.Var(Type.INT, name, natural=True)


class Variables:
    """Aliasing that is known when compiling: `aliases` maps a name to that of its cell."""

    def __init__(self, aliases: dict[str, str]) -> None:
        self._aliases = aliases
        self.values: dict[str, ir.Value] = {}
        """By cell. One that is missing is still 0."""

    def cell(self, name: str) -> str:
        return self._aliases.get(name, name)

    def cells(self, names: Iterable[str]) -> list[str]:
        """The cells that a change of `names` may reach."""
        return list(dict.fromkeys(map(self.cell, names)))

    def declare(self, cells: Iterable[str]) -> list[ir.Var]:
        """Give each cell a new variable, for a parameter or a result to define."""
        fresh = {cell: natural(cell) for cell in cells}
        self.values.update(fresh)
        return list(fresh.values())

    def load(self, name: str) -> ir.Value:
        return self.values.get(self.cell(name), ZERO)

    def store(self, name: str, value: ir.Value) -> None:
        self.values[self.cell(name)] = value

    def may_alias(self, cells: Iterable[str]) -> bool:
        """Whether two of these cells might turn out to be one when the program runs."""
        return False

    def addresses(self, cells: Sequence[str]) -> list[ir.Value]:
        """What `AddressedVariables` needs: a number for each cell, and one above them all."""
        first = {cell: index for index, cell in reversed(list(enumerate(cells)))}
        return [*(ir.Const(first[cell]) for cell in cells), ir.Const(len(cells))]


class AddressedVariables(Variables):
    """Aliasing that is known only at run time: parameters with equal addresses change together."""

    def __init__(self, params: Sequence[str], builder: Builder) -> None:
        super().__init__({})
        self._builder = builder
        self._addresses = {name: natural(f"{name}_at") for name in params}
        self._free_address = natural("free")
        self.address_params = [*self._addresses.values(), self._free_address]

    def cells(self, names: Iterable[str]) -> list[str]:
        cells = super().cells(names)
        if self._addresses.keys().isdisjoint(cells):
            return cells
        return super().cells([*self._addresses, *cells])

    def store(self, name: str, value: ir.Value) -> None:
        for other in self.cells([name]):
            if other != name:
                same = self._builder.apply(EQ, self._addresses[name], self._addresses[other])
                kept = self.load(other)
                self.values[other] = self._builder.apply(SELECT, same, value, kept, name=other)
        self.values[name] = value

    def may_alias(self, cells: Iterable[str]) -> bool:
        return len(self._addresses.keys() & cells) > 1

    def addresses(self, cells: Sequence[str]) -> list[ir.Value]:
        fresh = partial(self._builder.apply, ADD, self._free_address)
        *offsets, count = super().addresses(cells)
        pairs = zip(cells, offsets, strict=True)
        addresses = [self._addresses.get(cell) or fresh(offset) for cell, offset in pairs]
        return [*addresses, fresh(count)]
