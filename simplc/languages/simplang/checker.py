"""Checks names, the order of definitions, numbers of arguments, and where `recur` stands."""

from functools import cached_property
from typing import TYPE_CHECKING

from simplc.languages.checking import finish_check, report_miscount
from simplc.languages.fixes import Edit, Fix, Help, insert, replace, respell
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME, Token
from simplc.languages.scopes import Scopes
from simplc.languages.simplang import syntax
from simplc.languages.simplang.lints import lint
from simplc.languages.simplang.parser import parse
from simplc.languages.simplang.vocabulary import advice_on
from simplc.languages.wording import closest, listing, plural, quote

if TYPE_CHECKING:
    from simplc.languages.simplang.ordering import Order

_TAIL = ""
_MOST_GUESSED = 20
_STRUCTURE = ("let", "and", "in", "if", "then", "else", "end", "loop", "(", ")", "=")


def check(module: syntax.Module, report: Report) -> syntax.Module:
    if report.index:
        from simplc.languages.simplang.indexing import record

        record(module, report, report.index)
    _Checker(module, report).check()
    finish_check(
        report, lambda trial: check(parse(trial), trial), _STRUCTURE, lambda: lint(module, report)
    )
    return module


class _Checker:
    def __init__(self, module: syntax.Module, report: Report) -> None:
        self._module = module
        self._report = report
        self._index = report.index
        named = [function for function in module.functions if function.name.text]
        # A bare expression is no function, and cannot call itself.
        self._all = {f.name.text: f for f in reversed(named[1:] if module.is_expression else named)}
        self._defined: dict[str, syntax.Function] = {}
        self._doubtful = set(module.skipped_names)  # functions about which nothing can be said
        self._variables = Scopes[Token]()
        self._loops: list[syntax.Let] = []
        self._unknown_calls: dict[str, Span] = {}
        self._miscounted: dict[syntax.Function, syntax.Call] = {}
        self._unknown: dict[syntax.Function, dict[str, Span]] = {}  # the first use of each name
        self._nameless = sum(not f.name.text or f.name.kind != NAME for f in module.functions)
        self._lets: list[syntax.Let] = []
        self._constants: dict[str, list[Edit]] = {}  # what the uses of each need, once it is called

    @cached_property
    def _order(self) -> "Order":
        from simplc.languages.simplang.ordering import Order

        return Order(self._module.functions, self._report)

    def check(self) -> None:
        for function in self._module.functions:
            self._define(function)
            self._function = function
            # One error for each wrong name in a function is enough.
            self._excused = set(function.skipped_names)
            self._unknown[function] = {}
            with self._variables:
                for param in function.params:
                    self._variables.bind(param.text, param)
                self._expression(function.body, _TAIL)
        for name, edits in self._constants.items():
            self._report.extend_fix(self._all[name].name, edits)
        for function, call in self._miscounted.items():
            self._advise_on_parameter(function, call)

    def _advise_on_parameter(self, function: syntax.Function, call: syntax.Call) -> None:
        """One argument too many and one unknown variable point to a forgotten parameter."""
        if len(self._unknown[function]) == 1 == len(call.args) - len(function.params):
            [(name, use)] = self._unknown[function].items()
            header = [function.name, *function.params]
            passed = [self._report.text(arg) for arg in call.args]
            edit = insert(header[passed.index(name) if name in passed else -1].end, f" {name}")
            help = (
                f"add it to the parameters, since a call passes {plural(len(passed), 'argument')}"
            )
            self._report.advise(use, Fix(help, edit))

    def _define(self, function: syntax.Function) -> None:
        name = function.name.text
        if name not in self._all or (
            self._module.is_expression and function is self._module.functions[0]
        ):
            return
        if name in self._defined and self._defined[name].params and function.params:
            self._report.error(
                function.name,
                f"the function {quote(name)} is defined twice",
                "give each function its own name",
                [(self._defined[name].name, "the first definition is here")],
            )
        if name in self._defined or not function.params:
            self._doubtful.add(name)
        self._defined.setdefault(name, function)

    def _expression(self, node: syntax.Expression, role: str) -> None:
        """`role` is what keeps `node` from being in the tail of the innermost loop, or _TAIL."""
        match node:
            case syntax.Variable():
                if node.name not in self._variables:
                    self._report_unknown(node)
                elif self._index:
                    self._index.use(node, [self._variables[node.name]])
            case syntax.Chain():
                self._expression(node.first, f"an operand of `{node.rest[0][0]}`")
                for operator, operand in node.rest:
                    self._expression(operand, f"an operand of `{operator}`")
            case syntax.Call():
                if node.callee.kind == "recur":
                    self._recur(node, role)
                else:
                    self._call(node)
                for arg in node.args:
                    self._expression(arg, "an argument")
            case syntax.Unary():
                self._expression(node.operand, f"the operand of `{node.operator}`")
            case syntax.Group():
                self._expression(node.inner, role)
            case syntax.If():
                self._expression(node.condition, "the condition of an `if`")
                self._expression(node.then, role)
                self._expression(node.otherwise, role)
            case syntax.Let():
                self._let(node, role)

    def _let(self, node: syntax.Let, role: str) -> None:
        with self._variables:
            for binding in node.bindings:
                self._expression(binding.value, "the value of a binding")
                self._variables.bind(binding.name.text, binding.name)
            if node.keyword.kind == "let":
                self._lets.append(node)
                self._expression(node.body, role)
                self._lets.pop()
            else:
                self._loops.append(node)
                self._expression(node.body, _TAIL)
                self._loops.pop()

    def _recur(self, node: syntax.Call, role: str) -> None:
        if self._index:
            self._index.use(node.callee, self._loops[-1:])
        if self._function.garbled:
            return
        if not self._loops:
            name = self._function.name.text
            help: Help = "write `loop NAME = VALUE in ... recur (NEXT) ... end`"
            if len(node.args) == len(self._function.params):
                advice = f"to call the function again, write its name: {quote(f'{name} (...)')}"
                help = Fix(advice, replace(node.callee, name))
            if self._lets and len(node.args) == len(self._lets[-1].bindings) and role == _TAIL:
                help = Fix(
                    "write `loop` for the `let` round it", replace(self._lets[-1].keyword, "loop")
                )
            self._report.error(node.callee, "`recur` is not in the body of a `loop`", help)
            return
        loop = self._loops[-1]
        if role != _TAIL:
            self._report.error(
                node.callee,
                f"`recur` must be in tail position, but here it is in {role}",
                "`recur` jumps back and gives no value; carry the result in a variable of the loop",
            )
        names = [binding.name.text for binding in loop.bindings]
        if len(node.args) != len(names) and not node.guessed:
            self._report.error(
                node.callee if role == _TAIL else node.args[0],
                f"`recur` has {plural(len(node.args), 'argument')}, "
                f"but its `loop` has {plural(len(names), 'variable')}",
                f"give a new value for {listing(names)}{', in that order' if names[1:] else ''}",
                [(loop.keyword, "the innermost `loop` is here")],
            )

    def _call(self, node: syntax.Call) -> None:
        name = node.callee.text
        if self._index:
            self._index.use(node.callee, [self._all.get(name)])
        if name in self._doubtful:
            return
        if name not in self._defined:
            self._report_uncallable(node)
            return
        function, given = self._defined[name], len(node.args)
        if given != len(function.params) and not node.guessed:
            self._miscounted.setdefault(function, node)
            wanted, help = len(function.params), f"call it as {_usage(function)}"
            report_miscount(self._report, node.callee, function.name, wanted, given, help)

    def _report_uncallable(self, call: syntax.Call) -> None:
        callee, name, report = call.callee, call.callee.text, self._report
        if name in self._unknown_calls:
            report.repeat_fix(self._unknown_calls[name], callee)
        elif name in self._all:
            self._order.report(self._function, call)
        elif name in self._variables:
            help = f"to multiply, write {quote(f'{name} * (...)')}"
            fix = Fix(help, insert(callee.end, " *")) if len(call.args) == 1 else help
            report.error(callee, f"{quote(name)} is a variable, not a function", fix)
        elif self._nameless and report.error_count and not closest(name, self._all):
            self._unknown_calls[name] = callee
            self._nameless -= 1  # most likely it is the function whose name could not be read
        else:
            self._unknown_calls[name] = callee
            fix = (
                advice_on(name, callee)
                or respell(callee, name, [*self._defined, *self._all, "recur"])
                or "SimpLang has no built-in functions; define it above this call"
            )
            report.error(callee, f"unknown function {quote(name)}", fix)

    def _advise_on_header(self, use: syntax.Variable) -> None:
        """The function has no parameters, and most likely needs those that it uses."""
        name, unknown = self._function.name, self._unknown[self._function]
        unknown.setdefault(use.name, use)
        fix = self._report.fixes.get(name.start)
        if fix and fix.edits and fix.edits[0][0] == name.end and len(unknown) < _MOST_GUESSED:
            params = "".join(f" {each}" for each in unknown)
            help = f"write {quote(f'let {name.text}{params} =')}"
            self._report.advise(name, Fix(help, (name.end, fix.edits[0][1], params)))

    def _report_unknown(self, node: syntax.Variable) -> None:
        name = node.name
        self._report.repeat_fix(self._unknown[self._function].get(name), node)
        lacks_parameters = not (self._function.params or self._module.is_expression)
        if name in self._all and not self._all[name].params:
            self._constants.setdefault(name, []).append(insert(node.end, " (0)"))
        elif lacks_parameters and name not in self._excused and name not in self._all:
            self._advise_on_header(node)
        if name in self._excused or name in self._doubtful or lacks_parameters:
            return
        self._excused.add(name)
        if name in self._all:
            help = f"functions are not values; call it as {_usage(self._all[name])}"
            self._report.error(node, f"the function {quote(name)} needs its arguments", help)
        elif binder := _nearest_binder(self._function, node):
            help = "a binding is visible from the next binding to the `end` of its `let` or `loop`"
            note = (binder, f"{quote(name)} is bound here")
            self._report.error(node, f"{quote(name)} is not in scope here", help, [note])
        else:
            visible = list(self._variables)
            fix = advice_on(name, node) or respell(node, name, visible)
            if visible and not fix:
                fix = f"in scope here: {listing(visible)}"
            self._report.error(node, f"unknown variable {quote(name)}", fix)
            self._unknown[self._function][name] = node


def _nearest_binder(function: syntax.Function, use: syntax.Variable) -> Token | None:
    binders = (binder for binder in function.binders if binder.text == use.name)
    return min(binders, key=lambda binder: abs(binder.start - use.start), default=None)


def _usage(function: syntax.Function) -> str:
    return quote(" ".join([function.name.text, *(f"({param.text})" for param in function.params)]))
