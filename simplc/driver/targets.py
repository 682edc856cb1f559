"""What a run calls, and how its arguments and results read outside the program."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from simplc.ir.nodes import Export, Program
    from simplc.ir.types import Datum


class Target:
    """A kind is the value of an `ir.nodes.Kind`, since a cached run has no IR.

    Attributes:
        name: As the source has it.
        function: In the IR, or "" if only compiled code knows it.
        params: The name and the kind of each.
        results: The position, the name and the kind of each. A function's own result is named "".
        is_exported: Compiled code can be asked for it.
        by_name, takes_any_number: As in `ir.nodes.Export`.
        inherited: How many of the last parameters no call in the source writes out.
    """

    def __init__(
        self,
        name: str,
        params: Sequence[tuple[str, str]],
        results: Sequence[tuple[int, str, str]],
        function: str = "",
        *,
        is_entry: bool = True,
        is_exported: bool = True,
        by_name: bool = False,
        takes_any_number: bool = False,
        inherited: int = 0,
    ) -> None:
        self.name = name
        self.function = function
        self.params = params
        self.names = [name for name, _ in params]
        self.results = results
        self.is_entry = is_entry
        self.is_exported = is_exported
        self.by_name = by_name
        self.takes_any_number = takes_any_number
        self.inherited = inherited

    def format(self, values: Sequence[Datum]) -> str:
        """The result on a line, and then the variables that the call hands back."""
        from simplc.driver.values import spell, spell_named

        lines = [spell(values[index], kind) for index, name, kind in self.results if not name]
        if variables := [each for each in self.results if each[1]]:
            lines.append(" ".join(spell_named(variables, values)))
        return "".join(f"{line}\n" for line in lines)


MACHINE_MAIN = Target("main", [], [(0, "", "integer")], takes_any_number=True)


def of_export(export: Export, is_entry: bool = False) -> Target:
    params = [(param.name, param.kind.value) for param in export.params]
    results = [
        (index, params[index][0] if export.as_tuple else "", kind.value)
        for index, kind in enumerate(export.results)
    ]
    return Target(
        export.name,
        params,
        results,
        export.function or "",
        is_entry=is_entry,
        by_name=export.by_name,
        takes_any_number=export.takes_any_number,
    )


def find_target(program: Program, name: str | None) -> Target:
    """The function that `--call` names, or else the entry. Raises UsageError."""
    from simplc.base.numbering import find, is_numbered
    from simplc.driver.options import UsageError
    from simplc.languages.wording import did_you_mean, listing, quote

    if name is None:
        assert program.entry is not None
        return of_export(program.entry, is_entry=True)
    if program.entry and is_numbered([param.name for param in program.entry.params]):
        name = find(name, program.exports)
    export = program.exports.get(name)
    if export and export.function:
        return of_export(export)

    # It may be nested, or take variables from its caller.
    found = [f for f in program.functions.values() if f.origin and f.origin.function == name]
    if not found and export:
        help = "call it anywhere in the program, or try it in --repl"
        raise UsageError(f"{export.refusal}\n  help: {help}")
    if not found:
        names = list(program.exports)
        help = f"the program defines {listing(names) if names else 'none'}"
        help = did_you_mean(name, names) or help
        raise UsageError(f"there is no function {quote(name)} to call\n  help: {help}")
    if len(found) > 1 and name not in program.functions:
        raise UsageError(f"several functions are named {quote(name)}\n  help: rename one")
    function = program.functions.get(name, found[0])
    spelt = program.source_names[function]
    return Target(
        name,
        [(param, kind.value) for _, param, kind in spelt.params],
        [(index, result, kind.value) for index, result, kind in spelt.results],
        function.name,
        is_entry=False,
        is_exported=False,
        inherited=spelt.inherited,
    )
