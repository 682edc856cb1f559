"""How control leaves a statement, and which variables it may have changed by then."""

from simplc.languages.simpl import syntax
from simplc.languages.simpl.frames import Flow, Frame, Resolution
from simplc.languages.simpl.syntax import Block, Statement
from simplc.languages.wording import closest

_PLAIN = Flow({})


class Flows:
    """Works out the flow of each part of one function at most once."""

    def __init__(self, resolved: Resolution, frame: Frame) -> None:
        self._sites = resolved.sites
        self._limit = resolved.limit
        self._frame = frame
        self._known = resolved.flows

    def of(self, node: Statement | Block) -> Flow:
        if isinstance(node, syntax.Name | syntax.Literal):
            return _PLAIN
        if node not in self._known:
            self._known[node] = self._work_out(node)
            if isinstance(node, syntax.If | syntax.While | syntax.Call):
                self._limit.add(len(self._known[node].assigned), node)
        return self._known[node]

    def _work_out(self, node: Statement | Block) -> Flow:
        if isinstance(node, Block):
            flow = self._all([*node.statements])
            flow.assigned = {
                variable: None
                for variable in flow.assigned
                if not variable.declaration or variable.declaration.start < node.start
            }
        elif isinstance(node, syntax.If):
            flow = self._all([p for arm in node.arms for p in (arm.condition, arm.body) if p])
            lacks_else = node.arms[-1].condition is not None
            flow.completes = lacks_else or any(self.of(arm.body).completes for arm in node.arms)
        elif isinstance(node, syntax.Function):
            flow = Flow({}, completes=bool(node.name.text))  # a stray block may have returned
        elif isinstance(node, syntax.While):
            flow = self._all([node.condition, node.body])
            flow.completes = not (is_endless(node) or isinstance(node.condition, syntax.Invalid))
        else:
            flow = self._all([*syntax.operands(node)])
            flow.returns = isinstance(node, syntax.Return)
            # What could not be read may have been a `return`.
            flow.completes = not isinstance(node, syntax.Return | syntax.Invalid)
            if isinstance(node, syntax.Call) and node not in self._sites:
                flow.completes = closest(node.name.text, ["return"]) is None
            for name in self._targets(node):
                flow.assigned[self._frame.variable(name, node.start)] = None
        return flow

    def _all(self, parts: list[Statement | Block]) -> Flow:
        whole = Flow({})
        for part in parts:
            flow = self.of(part)
            whole.assigned.update(flow.assigned)
            whole.returns |= flow.returns
            whole.completes &= flow.completes
        return whole

    def _targets(self, node: Statement) -> list[str]:
        if isinstance(node, syntax.Assignment):
            return [target.text for target in node.targets]
        if isinstance(node, syntax.Call) and node in self._sites:
            return self._sites[node].callee.written_back
        return []


def is_endless(loop: syntax.While) -> bool:
    """Whether only a `return` can end it."""
    condition = loop.condition
    return isinstance(condition, syntax.Literal) and condition.value is True
