"""Settles what each name means, as far as the text of one function can tell.

Functions are found by where they are written. A variable is either declared in the function that
uses it or inherited from whichever function calls; `inheritance.py` follows those up.
"""

from simplc.languages.fixes import Fix, insert, respell
from simplc.languages.report import Report
from simplc.languages.scopes import Scopes
from simplc.languages.simpl import syntax, vocabulary
from simplc.languages.simpl.frames import Frame, Resolution, Site, Variable, carry_limit
from simplc.languages.simpl.syntax import BUILTINS, Block, Call, Declaration, Function, Module, Name
from simplc.languages.wording import quote

_Declared = dict[str, tuple[Name, Variable | None]]  # in one block, with the variable that it hides


def resolve(module: Module, report: Report) -> Resolution:
    resolver = _Resolver(Resolution(module, Frame(None), carry_limit(report)), report)
    resolver.block(module.body, resolver.resolved.top, [])
    resolver.guess_missing_names()
    resolver.report_unknown_functions()
    return resolver.resolved


class _Resolver:
    def __init__(self, resolved: Resolution, report: Report) -> None:
        self.resolved = resolved
        self._report = report
        self._index = report.index
        self._functions: Scopes[Frame] = Scopes()
        self._unknown_calls: list[Name] = []

    def block(self, block: Block, frame: Frame, params: list[Declaration]) -> None:
        declared: _Declared = {}
        with self._functions:
            self._define_functions(block)
            for statement in [*params, *block.statements]:
                self._visit(statement, frame)
                if isinstance(statement, Declaration):
                    self._declare(statement, frame, declared)
        for name, (_, hidden) in declared.items():
            frame.timelines[name].append((block.end, hidden))

    def _define_functions(self, block: Block) -> None:
        defined: dict[str, Function] = {}
        for function in block.statements:
            if isinstance(function, Function):
                name = function.name
                frame = self.resolved.frames[function] = Frame(function)
                first = defined.setdefault(name.text, function)
                if first is not function and name.text:
                    frame.ambiguous = True
                    message = f"the function {quote(name.text)} is defined twice in this block"
                    help = "give it another name; functions cannot be overloaded"
                    note = (first.name, "it is first defined here")
                    self._report.error(name, message, help, [note])
                self._functions.bind(name.text, frame)

    def _declare(self, node: Declaration, frame: Frame, declared: _Declared) -> None:
        name = node.name
        variable = self.resolved.variables[node] = Variable(name.text, node.type, node)
        first, _ = declared.setdefault(name.text, (name, frame.local(name.text, node.start)))
        if first is not name:
            message = f"{quote(name.text)} is declared twice in this block"
            fix = Fix("leave out the type to assign to it", (node.start, name.start, ""))
            help = fix if node.value else "give it another name"
            self._report.error(name, message, help, [(first, "it is first declared here")])
        frame.timelines.setdefault(name.text, []).append((node.end, variable))
        self.resolved.declared.setdefault(name.text, []).append((frame, name))

    def _visit(self, node: syntax.Statement, frame: Frame) -> None:
        if isinstance(node, Name):
            self._use(node, frame, assigns=False)
            return
        for operand in syntax.operands(node):
            self._visit(operand, frame)
        if isinstance(node, Call):
            self._call(node, frame)
        elif isinstance(node, syntax.Assignment):
            for target in node.targets:
                self._use(target, frame, assigns=True)
        elif isinstance(node, syntax.Return):
            frame.returns_value |= node.value is not None
        elif isinstance(node, Function):
            self.block(node.body, self.resolved.frames[node], node.params or [])
        for arm in syntax.arms(node):
            if arm.condition:
                self._visit(arm.condition, frame)
            self.block(arm.body, frame, [])

    def _use(self, name: Name, frame: Frame, assigns: bool) -> None:
        if not (variable := frame.local(name.text, name.start)):
            frame.free_uses.append((name, assigns))
        elif self._index:
            self._index.use(name, [variable], writes=assigns)

    def _call(self, call: Call, caller: Frame) -> None:
        name = call.name.text
        if name in self._functions:
            site = self.resolved.sites[call] = Site(call, caller, self._functions[name])
            caller.calls.append(site)
            site.callee.callers.append(site)
        elif name not in BUILTINS:
            self._unknown_calls.append(call.name)
        if self._index:
            self._index.use(call.name, [site.callee if name in self._functions else name])

    def guess_missing_names(self) -> None:
        """Take each definition that lacks its name to define the next name that lacks one."""
        resolved, doubtful = self.resolved, self.resolved.module.doubtful
        for gap in resolved.module.unnamed:
            uses = self._unknown_calls
            if gap.kind != "(":
                uses = [use for frame in resolved.all_frames for use, _ in frame.free_uses]
            uses = [u for u in uses if u.text not in doubtful and u.text not in resolved.declared]
            if uses:
                doubtful.add(min(uses, key=lambda use: (use.start < gap.start, use.start)).text)

    def report_unknown_functions(self) -> None:
        defined = {function.name.text: function.name for function in self.resolved.frames}
        unknown: dict[str, Name] = {}
        for use in self._unknown_calls:
            name = use.text
            self._report.repeat_fix(unknown.get(name), use)
            if name in self.resolved.module.doubtful or name in unknown:
                continue
            if name in defined:
                help = "a function is visible only in the block that defines it"
                note = (defined[name], "it is defined here")
                self._report.error(use, f"{quote(name)} cannot be called from here", help, [note])
            elif name in self.resolved.declared:
                product = Fix("a product needs `*`", insert(use.end, " * "))
                self._report.error(use, f"{quote(name)} is a variable, not a function", product)
            else:
                known = [*defined, *BUILTINS, "return"]
                fix = vocabulary.FUNCTIONS.get(name) or respell(use, name, known)
                self._report.error(use, f"unknown function {quote(name)}", fix)
                unknown[name] = use
