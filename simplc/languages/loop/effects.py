"""Which variables a procedure, a loop or an `IF` may change, leaving aliasing aside."""

from collections import defaultdict

from simplc.languages.checking import CarryLimit
from simplc.languages.loop import syntax
from simplc.languages.report import Report


class Effects:
    def __init__(self, procedures: list[syntax.Procedure], report: Report) -> None:
        message = "too many variables change in loops that are nested this deeply"
        self._limit = CarryLimit(report, message, "every outer loop")
        self._loops: dict[syntax.Compound, dict[str, None]] = {}
        self._changed: dict[str, set[int]] = {each.name.text: set() for each in procedures}
        # A parameter is a procedure's name and a position. A change spreads to those passed to it.
        pending: list[tuple[str, int]] = []
        passed_to = defaultdict(list)
        for procedure in procedures:
            params = {p.name: (procedure.name.text, i) for i, p in enumerate(procedure.params)}
            for statement in syntax.walk(procedure.body):
                if isinstance(statement, syntax.Update) and statement.target.name in params:
                    pending.append(params[statement.target.name])
                elif isinstance(statement, syntax.Call):
                    for position, arg in enumerate(statement.args):
                        if isinstance(arg, syntax.Variable) and arg.name in params:
                            passed_to[statement.callee.text, position].append(params[arg.name])
        while pending:
            name, position = param = pending.pop()
            self._changed[name].add(position)
            pending += passed_to.pop(param, [])

    def changed_positions(self, procedure: str) -> list[int]:
        return sorted(self._changed[procedure])

    def changed_arguments(self, call: syntax.Call) -> list[syntax.Variable]:
        args = [call.args[position] for position in self.changed_positions(call.callee.text)]
        return [arg for arg in args if isinstance(arg, syntax.Variable)]

    def changed_variables(self, loop: syntax.Compound) -> dict[str, None]:
        """An ordered set."""
        if loop not in self._loops:
            names: dict[str, None] = {}
            for statement in syntax.inner(loop):
                match statement:
                    case syntax.Update() | syntax.Assignment():
                        names[statement.target.name] = None
                    case syntax.For() | syntax.While() | syntax.If():
                        inner = self.changed_variables(statement)
                        self._limit.add(len(inner), statement.keyword)
                        names |= inner
                    case syntax.Call():
                        names |= {arg.name: None for arg in self.changed_arguments(statement)}
            self._loops[loop] = names
        return self._loops[loop]
