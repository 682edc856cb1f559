"""What a run calls, with which arguments, and how its results are printed."""

from collections.abc import Sequence

from simplc.base.numbering import RESULT, find
from simplc.cli.arguments import parse_arguments, parse_call
from simplc.cli.options import Options, UsageError
from simplc.cli.values import spell, spell_named
from simplc.ir.nodes import Kind, Program
from simplc.ir.types import Datum
from simplc.languages.wording import did_you_mean, listing, quote


class Target:
    """The program's entry, or else the function that `--call` names. Raises UsageError."""

    def __init__(self, program: Program, options: Options) -> None:
        self.args: Sequence[Datum]
        self.is_exported = True  # and so compiled code can be asked for it
        if options.call and any(p.name == RESULT for p in getattr(program.entry, "params", ())):
            options.call = find(options.call, program.exports)
        export = program.entry if options.call is None else program.exports.get(options.call)
        if export is None or export.function is None:
            self._aim_inside(program, options, export.refusal if export else "")
            return
        self.function = export.function
        names = [param.name for param in export.params]
        if options.call is None or export.by_name:
            self.args = parse_arguments(options, names, export.by_name)
        else:
            self.args = parse_call(options, [(p.name, p.kind.value) for p in export.params])
        labels = names if export.as_tuple else [""] * len(export.results)
        self._results = [(index, labels[index], kind) for index, kind in enumerate(export.results)]

    def _aim_inside(self, program: Program, options: Options, refusal: str) -> None:
        """A function that is nested, or that takes variables from its caller."""
        name, functions = str(options.call), program.functions.values()
        found = [each for each in functions if each.origin and each.origin.function == name]
        if not found:
            raise UsageError(_no_such_function(name, program, refusal))
        if len(found) > 1 and name not in program.functions:
            raise UsageError(f"several functions are named {quote(name)}\n  help: rename one")
        function = program.functions.get(name, found[0])
        legend = program.source_names[function]
        params = [(param, kind.value) for _, param, kind in legend.params]
        self.function, self.is_exported = function.name, False
        self.args = parse_call(options, params, legend.inherited)
        self._results = legend.results

    def format(self, results: Sequence[Datum]) -> str:
        """The result on a line, and then the variables that the call hands back."""
        lines = [spell(results[index], kind) for index, name, kind in self._results if not name]
        variables: list[tuple[int, str, Kind]] = [each for each in self._results if each[1]]
        if variables:
            lines.append(" ".join(spell_named(variables, results)))
        return "".join(f"{line}\n" for line in lines)


def _no_such_function(name: str, program: Program, refusal: str) -> str:
    if refusal:
        return f"{refusal}\n  help: call it anywhere in the program, or try it in --repl"
    names = list(program.exports)
    help = did_you_mean(name, names) or f"the program defines {listing(names) if names else 'none'}"
    return f"there is no function {quote(name)} to call\n  help: {help}"
