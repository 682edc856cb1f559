"""Warns of what is legal in a checked program, but surely a mistake."""

from simplc.languages.fixes import Fix, Help, insert, replace, write
from simplc.languages.parsing import preorder
from simplc.languages.report import Report
from simplc.languages.simpl import syntax
from simplc.languages.simpl.flow import Flows
from simplc.languages.simpl.frames import Frame, Resolution, Site, Variable
from simplc.languages.simpl.syntax import Function, Name, Statement
from simplc.languages.wording import listing

_COMPARISONS = ("==", "!=", "<", ">", "<=", ">=")
_CALL_MAIN = "a program runs from its first line to its last, so end it with a call of `main`"


def lint(resolved: Resolution, report: Report) -> None:
    _warn_of_idle_main(resolved, report)
    for frame in resolved.all_frames:
        _Linter(resolved, frame, report).run()


def _warn_of_idle_main(resolved: Resolution, report: Report) -> None:
    statements = resolved.module.body.statements
    if not all(isinstance(node, Function) for node in statements):
        return
    for function, frame in resolved.frames.items():
        if frame.name == "main" and not frame.callers:
            fix = Fix(_CALL_MAIN)
            if function in statements and not (function.params or frame.inherited):
                fix.edits.append(insert(len(report.source.text.rstrip()), "\n\nmain()"))
            report.warning(function.name, "`main` is never called", fix)


def _inner_statements(node: Statement) -> list[Statement]:
    """Those of a function are not among them."""
    return [each for arm in syntax.arms(node) for each in arm.body.statements]


class _Linter:
    def __init__(self, resolved: Resolution, frame: Frame, report: Report) -> None:
        self._resolved = resolved
        self._frame = frame
        self._report = report
        self._flows = Flows(resolved, frame)
        self._body = frame.function.body if frame.function else resolved.module.body

    def run(self) -> None:
        for node in preorder(self._body.statements, _inner_statements):
            if isinstance(node, syntax.Chain) and node.rest[0][0].kind in _COMPARISONS:
                self._warn_of_comparison(node)
            elif isinstance(node, syntax.While):
                self._warn_of_endless_loop(node)
        for site in self._frame.calls:
            if site.callee is self._frame and self._changes_nothing(site):
                message = "this recursive call changes nothing, so it repeats for ever"
                self._report.warning(site.call.name, message, "pass a value nearer to the end")

    def _variable(self, name: Name) -> Variable:
        return self._frame.variable(name.text, name.start)

    def _warn_of_comparison(self, node: syntax.Chain) -> None:
        operator = node.rest[0][0]
        help: Help = "use it as the condition of an `if`, or remove it"
        is_bare = node.start == node.first.start and len(node.rest) == 1
        if operator.kind == "==" and isinstance(node.first, Name) and is_bare:
            assignment = self._report.mended(node, [replace(operator, "=")])
            help = write(node, assignment, "to assign, write")
        self._report.warning(operator, "the result of this comparison is not used", help)

    def _warn_of_endless_loop(self, loop: syntax.While) -> None:
        parts = list(preorder(list[Statement]([loop.condition]), syntax.operands))
        tested = {self._variable(part): None for part in parts if isinstance(part, Name)}
        if not tested or any(isinstance(part, syntax.Call) for part in parts):
            return
        flow = self._flows.of(loop.body)
        if not flow.returns and not any(variable in flow.assigned for variable in tested):
            names = listing([variable.name for variable in tested])
            message = f"this loop does not change {names}, so once it starts it repeats for ever"
            help = "assign to a variable of the condition in the loop's block"
            self._report.warning(loop.condition, message, help)

    def _changes_nothing(self, site: Site) -> bool:
        frame = self._frame
        assert frame.function is not None
        if frame.written_back or any(site.supplies(name) for name in frame.inherited):
            return False
        assigned = self._flows.of(self._body).assigned
        params = [self._resolved.variables[param] for param in frame.function.params or []]
        return not any(param in assigned for param in params) and all(
            isinstance(arg, Name) and self._variable(arg) is param
            for param, arg in zip(params, site.call.args, strict=True)
        )
