"""`--strict`: reports each shorthand, and spells it in the core language."""

from collections.abc import Iterator
from itertools import count

from simplc.base.numbering import folded
from simplc.languages.fixes import Fix, insert, replace, write
from simplc.languages.loop import syntax
from simplc.languages.report import Report, Span
from simplc.languages.wording import quote

_FORMS = "only `x := 0`, `x := y + c` and `x := y - c` assign, for a number `c`"


def check_core(module: syntax.Module, report: Report) -> None:
    """The other notation has no shorthands."""
    if not module.is_textbook:
        return
    for scope in module.scopes:
        taken = {folded(each.name) for each in syntax.variables(scope)}
        fresh = (name for n in count(1) if (name := f"t{n}") not in taken)
        for statement in syntax.walk(scope.body):
            _check(statement, _CoreWriter(fresh), report)


def _check(statement: syntax.Statement, writer: "_CoreWriter", report: Report) -> None:
    def refuse(where: Span, what: str, rule: str, fix: Fix | str) -> None:
        report.error(where, f"{what} is not in the core language, where {rule}", fix)

    match statement:
        case syntax.Print(keyword=keyword):
            refuse(keyword, "`PRINT`", "the result is `x0`", "assign the result to `x0`")
        case syntax.Assignment(value=syntax.Input() as value):
            help = "use `x1`, `x2` and so on, and give their values after the file's name"
            refuse(value, "`INPUT`", "a program has only its arguments", help)
        case syntax.Assignment() if not _is_core(statement.value):
            writer.assign(statement.target.name, statement.value)
            refuse(statement, "this assignment", _FORMS, write(statement, writer.text()))
        case syntax.For(keyword=keyword) if not isinstance(statement.count, syntax.Variable):
            code = writer.text(f"LOOP {writer.variable(statement.count)}")
            fix = write(_header(keyword, statement.count, report), code)
            refuse(statement.count, "this count", "`LOOP` takes a variable", fix)
        case syntax.While(keyword=keyword) if not _is_core_test(statement.condition):
            flag = writer.truth(statement.condition)
            again, code = writer.text(), writer.text(f"WHILE {flag} != 0")
            edit = replace(_header(keyword, statement.condition, report), code)
            help = f"write {quote(code, whole=True)}, and set `{flag}` again before the `END`"
            fix = Fix(help, edit, insert(statement.end_word.start, f"{again} "))
            refuse(statement.condition, "this condition", "`WHILE` tests `x != 0`", fix)
        case syntax.If(keyword=keyword):
            flag = writer.truth(statement.condition)
            other = writer.excess("1", flag) if statement.else_word else ""
            code = writer.text(f"LOOP {flag} DO")
            fix = write(Span(keyword.start, statement.then_word.end), code)
            if statement.else_word:
                fix.help += f", and `END; LOOP {other} DO` for the `ELSE`"
                fix.edits.append(replace(statement.else_word, f"END; LOOP {other} DO"))
            refuse(keyword, "`IF`", "a loop that runs once or never does its work", fix)


def _header(keyword: Span, last: Span, report: Report) -> Span:
    """From a keyword to the end of its expression, with any parentheses around that."""
    text, end = report.source.text, last.end
    written = text[keyword.start : end]
    for _ in range(written.count("(") - written.count(")")):
        end = text.find(")", end) + 1 or end
    return Span(keyword.start, end)


def _is_core(value: syntax.Expression) -> bool:
    match value:
        case syntax.Chain(operands=[syntax.Variable(), syntax.Number()], operators=[operator]):
            return operator.kind in ("+", "-")
        case syntax.Application():
            return all(isinstance(arg, syntax.Operand) for arg in value.args)
    return isinstance(value, syntax.Number) and value.value == 0


def _is_core_test(condition: syntax.Expression) -> bool:
    match condition:
        case syntax.Chain(operands=[syntax.Variable(), syntax.Number(value=0)]):
            return condition.operators[0].kind == "!="
    return False


class _CoreWriter:
    """Gathers core statements. An operand is the text of a variable or a number."""

    def __init__(self, fresh: Iterator[str]) -> None:
        self._fresh = fresh
        self._statements: list[str] = []

    def text(self, *more: str) -> str:
        return "; ".join([*self._statements, *more])

    def assign(self, target: str, value: syntax.Expression) -> None:
        if isinstance(value, syntax.Application):
            args = ", ".join([self._operand(arg) for arg in value.args])
            self._statements.append(f"{target} := {value.callee.text}({args})")
        elif isinstance(value, syntax.Chain):
            left = self._operand(value.operands[0])
            for operator, operand in zip(value.operators, value.operands[1:], strict=True):
                right = self._operand(operand)
                result = target if operand is value.operands[-1] else next(self._fresh)
                self._operate(result, left, operator.kind, right)
                left = result
        else:
            self._copy(target, self._operand(value))

    def variable(self, value: syntax.Expression) -> str:
        return self._held(self._operand(value))

    def truth(self, condition: syntax.Expression) -> str:
        """A variable that is 1 if the condition holds, and otherwise 0."""
        assert isinstance(condition, syntax.Chain)
        (left, right), kind = map(self._operand, condition.operands), condition.operators[0].kind
        if kind in ("<", ">="):
            left, right = right, left
        pairs = [(left, right), (right, left)] if kind in ("=", "!=") else [(left, right)]
        gaps = [self.excess(a, b) for a, b in pairs if a != "0"]
        flag, holds_without_gap = next(self._fresh), kind in ("=", "<=", ">=")
        self._copy(flag, "1" if holds_without_gap else "0")
        change = f"{flag} := 0" if holds_without_gap else f"{flag} := 0; {flag} := {flag} + 1"
        self._statements += [f"LOOP {gap} DO {change} END" for gap in gaps]
        return flag

    def excess(self, left: str, right: str) -> str:
        if right == "0":
            return self._held(left)
        self._operate(result := next(self._fresh), left, "-", right)
        return result

    def _operand(self, value: syntax.Expression) -> str:
        if isinstance(value, syntax.Variable):
            return value.name
        if isinstance(value, syntax.Number):
            return syntax.spelling(value)
        self.assign(name := next(self._fresh), value)
        return name

    def _held(self, operand: str) -> str:
        """A variable with the operand's value."""
        if not operand.isdigit():
            return operand
        self._copy(name := next(self._fresh), operand)
        return name

    def _copy(self, target: str, operand: str) -> None:
        if not operand.isdigit():
            self._statements.append(f"{target} := {operand} + 0")
            return
        self._statements.append(f"{target} := 0")
        if operand != "0":
            self._statements.append(f"{target} := {target} + {operand}")

    def _operate(self, target: str, left: str, kind: str, right: str) -> None:
        if kind in ("+", "*") and (left.isdigit() or right == target):
            left, right = right, left
        if kind in ("+", "-") and right.isdigit():
            self._statements.append(f"{target} := {self._held(left)} {kind} {right}")
            return
        starts_as_left = kind in ("+", "-", "MOD")
        is_needed = target == right != left or (target in (left, right) and kind not in ("+", "-"))
        result = next(self._fresh) if is_needed else target
        if result != left:
            self._copy(result, left if starts_as_left else "0")
        if kind in ("+", "-"):
            self._statements.append(f"LOOP {right} DO {result} := {result} {kind} 1 END")
        elif kind == "*":
            times, body = self._held(left), _CoreWriter(self._fresh)
            body._operate(result, result, "+", right)
            self._statements.append(f"LOOP {times} DO {body.text()} END")
        else:
            self._divide(result, self._held(left), kind, self._held(right))
        if is_needed:
            self._copy(target, result)

    def _divide(self, result: str, dividend: str, kind: str, divisor: str) -> None:
        """Takes the divisor away while it fits. One of 0 counts as not fitting."""
        rest = result if kind == "MOD" else next(self._fresh)
        if kind == "DIV":
            self._copy(rest, dividend)
        body, fits = _CoreWriter(self._fresh), next(self._fresh)
        lack = body.excess(divisor, rest)
        step = f"LOOP {divisor} DO {rest} := {rest} - 1 END"
        if kind == "DIV":
            step += f"; {result} := {result} + 1"
        tests = [
            f"{fits} := 0; LOOP {divisor} DO {fits} := 0; {fits} := {fits} + 1 END",
            f"LOOP {lack} DO {fits} := 0 END; LOOP {fits} DO {step} END",
        ]
        self._statements.append(f"LOOP {dividend} DO {body.text(*tests)} END")
