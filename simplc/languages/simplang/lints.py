"""Warns of what is legal in a checked program, but surely a mistake.

The language is pure. So if a `recur` or a recursive call changes nothing that the conditions on
the way to it depend on, it will be reached again, for ever.
"""

import re

from simplc.languages.fixes import Fix, delete, insert, replace
from simplc.languages.report import Report, Span
from simplc.languages.scanning import Token
from simplc.languages.scopes import Scopes
from simplc.languages.simplang import syntax
from simplc.languages.simplang.syntax import COMPARISON, LEVELS, LOGIC
from simplc.languages.wording import listing, quote

_BITS = 256  # of a set of variables; any more share the last bit, which can only lose a warning
_GAP = re.compile(r"(?:#.*|[^#<=&|])*")
_LONGEST_SHOWN = 48  # characters of an operand
_NEUTRAL = {"+": 0, "*": 1}


def lint(module: syntax.Module, report: Report) -> None:
    for function in module.functions:
        _Linter(function, report).run()


def warn_of_wide_not(operator: Span, operand: syntax.Chain, report: Report) -> None:
    """The parser calls this, so that the warning is also given beside errors."""
    if all(kind in LEVELS for kind, _ in operand.rest):
        report.warning(operator, *explain_wide_not(report, operand))


def explain_wide_not(report: Report, operand: syntax.Chain) -> tuple[str, Fix]:
    """The course's own parser binds `!` tightly, so there the same text means something else."""
    whole, first = f"a {operand.rest[0][0]} b", "a"
    if operand.end - operand.start <= _LONGEST_SHOWN and "\n" not in report.text(operand):
        whole, first = report.text(operand), report.text(operand.first)
    theirs = f"(!{first}){whole[len(first) :]}"
    help = f"write `!({whole})` to keep this meaning, or `{theirs}` for theirs"
    return (
        f"`!` applies to the whole of `{whole}`, which other SimpLang compilers read differently",
        Fix(help, insert(operand.start, "("), insert(operand.end, ")")),
    )


class _Variable:
    def __init__(self, name: Token, depends: int, copies: "_Variable | None" = None) -> None:
        self.name = name
        self.depends = depends  # one bit for each parameter and loop variable that decides it
        self.original: _Variable = copies or self
        self.used = False


class _Cycle:
    """What a `recur` or a recursive call comes back to: a loop, or the function."""

    def __init__(self, variables: list[_Variable]) -> None:
        self.variables = variables
        self.tested = 0  # what the conditions on the way from its start depend on


class _Linter:
    def __init__(self, function: syntax.Function, report: Report) -> None:
        self._function = function
        self._report = report
        self._variables = Scopes[_Variable]()
        self._cycles: list[_Cycle] = []
        # `loop x = 0 in recur (x) end` is how one waits for ever on purpose.
        self._idle: syntax.Expression | None = None
        self._changing = 0  # how many parameters and loop variables are in scope

    def run(self) -> None:
        self._cycles.append(_Cycle([self._bind_changing(name) for name in self._function.params]))
        self._visit(self._function.body)
        name, params = self._function.name, self._cycles[0].variables
        if name.text == "rec" and len(params) > 1 and not params[0].used:
            message = (
                f"this defines a function `rec`, with {quote(params[0].name.text)} as a parameter"
            )
            fix = Fix("drop `rec`: any function may call itself", delete(name))
            self._report.warning(name, f"SimpLang has no `let rec`, so {message}", fix)

    def _bind_changing(self, name: Token) -> _Variable:
        variable = _Variable(name, 1 << min(self._changing, _BITS))
        self._changing += 1
        self._variables.bind(name.text, variable)
        return variable

    def _visit(self, node: syntax.Expression, is_operand: bool = False) -> int:
        """Returns what the value depends on."""
        match node:
            case syntax.Variable():
                variable = self._variables[node.name]
                variable.used = True
                return variable.depends
            case syntax.Group():
                return self._visit(node.inner)
            case syntax.Unary():
                return self._visit(node.operand, is_operand=True)
            case syntax.Chain():
                return self._chain(node, is_operand)
            case syntax.Call():
                return self._call(node)
            case syntax.If():
                condition = self._visit(node.condition)
                then = self._guarded(node.then, condition)
                return condition | then | self._guarded(node.otherwise, condition)
            case syntax.Let():
                return self._let(node)
        return 0

    def _guarded(self, node: syntax.Expression, condition: int, is_operand: bool = False) -> int:
        cycle = self._cycles[-1]
        outer, cycle.tested = cycle.tested, cycle.tested | condition
        depends = self._visit(node, is_operand)
        cycle.tested = outer
        return depends

    def _chain(self, chain: syntax.Chain, is_operand: bool) -> int:
        depends = self._visit(chain.first)
        for operator, operand in chain.rest:
            condition = depends if LEVELS[operator] == LOGIC else 0
            depends |= self._guarded(operand, condition, is_operand=operator == "||")
        if len(chain.rest) > 1:
            _warn_of_chained_comparison(chain, is_operand, self._report)
            _warn_of_mixed_logic(chain, self._report)
        return depends

    def _let(self, node: syntax.Let) -> int:
        is_loop, outer, depends = node.keyword.kind == "loop", self._changing, 0
        bound = []
        with self._variables:
            for binding in node.bindings:
                value = self._visit(binding.value)
                depends |= value
                if is_loop:
                    bound.append(self._bind_changing(binding.name))
                else:
                    bound.append(_Variable(binding.name, value, self._copied(binding.value)))
                    self._variables.bind(binding.name.text, bound[-1])
            self._idle = node.body if is_loop and len(bound) == 1 else None
            if is_loop:
                self._cycles.append(_Cycle(bound))
            depends |= self._visit(node.body)
        if is_loop:
            self._cycles.pop()
        self._changing = outer
        for index, variable in enumerate(bound):
            if not (variable.used or variable.name.text.startswith("_") or self._report.is_full):
                _warn_of_unused(node, index, self._report)
        return depends

    def _copied(self, node: syntax.Expression) -> _Variable | None:
        """The variable whose value `node` always has."""
        if isinstance(node, syntax.Group):
            return self._copied(node.inner)
        if isinstance(node, syntax.Chain) and all(_is_neutral(*step) for step in node.rest):
            return self._copied(node.first)
        return self._variables[node.name].original if isinstance(node, syntax.Variable) else None

    def _call(self, call: syntax.Call) -> int:
        depends, is_idle = 0, call is self._idle
        for arg in call.args:
            depends |= self._visit(arg)
        if call.callee.kind == "recur" and not is_idle:
            self._warn_if_endless(call, self._cycles[-1], "this `recur`")
        elif call.callee.text == self._function.name.text:
            self._warn_if_endless(call, self._cycles[0], "this recursive call")
        return depends

    def _warn_if_endless(self, call: syntax.Call, cycle: _Cycle, title: str) -> None:
        kept, changed = [], 0
        for variable, arg in zip(cycle.variables, call.args, strict=True):
            if self._copied(arg) is variable:
                kept.append(variable)
            else:
                changed |= variable.depends
        tested = [each.name.text for each in kept if each.depends & cycle.tested]
        if not changed:
            message = f"{title} changes nothing"
        elif cycle is self._cycles[-1] and cycle.tested and not cycle.tested & changed:
            message = f"{title} changes nothing that is tested on the way to it"
        else:
            return
        help = "test a variable that changes, and change it so that the test comes out otherwise"
        if tested:
            help = f"it passes {listing(tested)} on unchanged; pass a value nearer to the end"
        self._report.warning(call.callee, f"{message}, so it repeats for ever", help)


def _is_neutral(operator: str, operand: syntax.Expression) -> bool:
    return isinstance(operand, syntax.Integer) and operand.value == _NEUTRAL.get(operator)


def _operator_at(chain: syntax.Chain, index: int, report: Report) -> Span:
    left = chain.rest[index - 1][1] if index else chain.first
    gap = _GAP.match(report.source.text, left.end)
    assert gap is not None
    return Span(gap.end(), gap.end() + len(chain.rest[index][0]))


def _warn_of_chained_comparison(chain: syntax.Chain, is_operand: bool, report: Report) -> None:
    places = [i for i, (operator, _) in enumerate(chain.rest) if LEVELS[operator] == COMPARISON]
    suspect = next((i for i in places[1:] if not _compares_truths(chain, i)), None)
    if suspect is None:
        return
    whole = Span(chain.start, chain.rest[places[-1]][1].end)
    middles = [chain.rest[i][1] for i in places[:-1]]
    edits = [insert(middle.end, f" && {report.text(middle)}") for middle in middles]
    if is_operand:
        edits += [insert(whole.start, "("), insert(whole.end, ")")]
    first = quote(report.text(Span(chain.start, chain.rest[suspect - 1][1].end)))
    report.warning(
        _operator_at(chain, suspect, report),
        f"comparisons do not chain: this one compares the 0 or 1 that {first} gives",
        Fix(f"to test each pair, write {quote(report.mended(whole, edits), whole=True)}", *edits),
    )


def _compares_truths(chain: syntax.Chain, index: int) -> bool:
    """Whether a comparison's result may be compared on purpose, as in `a < b == 0`."""
    operator, operand = chain.rest[index]
    if operator != "==":
        return False
    if isinstance(operand, syntax.Integer):
        return operand.value <= 1
    return chain.rest[index - 1][0] == "<" or not isinstance(operand, syntax.Variable)


def _warn_of_mixed_logic(chain: syntax.Chain, report: Report) -> None:
    operators = [operator for operator, _ in chain.rest]
    starts = [i for i in range(1, len(operators)) if operators[i - 1 : i + 1] == ["||", "&&"]]
    if not starts:
        return
    edits = []
    for index in starts:
        last = index
        while operators[last + 1 : last + 2] == ["&&"]:
            last += 1
        edits += [insert(chain.rest[index - 1][1].start, "("), insert(chain.rest[last][1].end, ")")]
    kept = [insert(chain.start, "(" * len(starts))]
    kept += [insert(chain.rest[index - 1][1].end, ")") for index in starts]
    usual, actual = (quote(report.mended(chain, each), whole=True) for each in (edits, kept))
    report.warning(
        _operator_at(chain, starts[0], report),
        "`&&` binds no tighter than `||` here, so it applies to all that is on its left",
        Fix(f"write {usual} for the usual meaning, or {actual} to keep this one", *edits),
    )


def _warn_of_unused(node: syntax.Let, index: int, report: Report) -> None:
    bindings, name = node.bindings, node.bindings[index].name
    if node.keyword.kind == "loop" and len(bindings) == 1:
        return  # a `loop` cannot do without one
    hidden_by = next(
        (b.name for b in bindings[index + 1 :][:_BITS] if b.name.text == name.text), None
    )
    renamed = f"_{name.text}"
    fix = Fix(f"if that is meant, name it {quote(renamed)}", replace(name, renamed))
    if node.keyword.kind == "let":
        if index:
            edits = [delete(Span(bindings[index - 1].value.end, bindings[index].value.end))]
        elif len(bindings) > 1:
            edits = [delete(Span(name.start, bindings[1].name.start))]
        else:
            opening, closing = "()" if isinstance(node.body, syntax.Chain) else ("", "")
            edits = [(node.start, node.body.start, opening), (node.body.end, node.end, closing)]
        fix = Fix(f"remove the binding, or {fix.help}", *edits)
    notes = [(hidden_by, "this binding hides it")] if hidden_by else []
    report.warning(name, f"{quote(name.text)} is never used", fix, notes)
