"""Which variables a procedure, a loop or an `IF` may change, leaving aliasing aside."""

from collections import defaultdict

from simplc.languages.loop import syntax
from simplc.languages.report import Report

MAX_CARRIED = 2_500_000
"""A loop carries all that its inner loops change, so deep and wide nests could fill the memory."""


class Effects:
    def __init__(self, procedures: list[syntax.Procedure], report: Report) -> None:
        self._report = report
        self._carried = 0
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

    def changed_variables(self, loop: syntax.Compound) -> dict[str, None]:
        """An ordered set."""
        if loop not in self._loops:
            names: dict[str, None] = {}
            for statement in syntax.inner(loop):
                match statement:
                    case syntax.Update() | syntax.Assignment():
                        names[statement.target.name] = None
                    case syntax.For() | syntax.While() | syntax.If():
                        names |= self._carry(statement)
                    case syntax.Call():
                        args = [
                            statement.args[i] for i in self.changed_positions(statement.callee.text)
                        ]
                        names |= {
                            arg.name: None for arg in args if isinstance(arg, syntax.Variable)
                        }
            self._loops[loop] = names
        return self._loops[loop]

    def _carry(self, inner: syntax.Compound) -> dict[str, None]:
        names = self.changed_variables(inner)
        self._carried += len(names)
        if self._carried > MAX_CARRIED:
            message = "too many variables change in loops that are nested this deeply"
            help = f"the limit is {MAX_CARRIED:,}, counting each once for every outer loop"
            self._report.fatal(inner.keyword, message, help)
        return names
