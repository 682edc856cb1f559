"""What to do about a call of a function that is defined further down."""

import re

from simplc.languages.fixes import Edit, Fix, insert
from simplc.languages.report import Report, Span
from simplc.languages.simplang.syntax import Call, Function
from simplc.languages.wording import listing, quote

_MOST_FIXED = 200  # functions that one fix may move


class Order:
    def __init__(self, functions: list[Function], report: Report) -> None:
        self._functions = {function.name.text: function for function in reversed(functions)}
        self._report = report
        self._rank = {function: index for index, function in enumerate(functions)}
        self._explained: set[str] = set()

    def report(self, caller: Function, call: Call) -> None:
        callee = self._functions[call.callee.text]
        if callee.name.text in self._explained:
            return
        needed = self._needed(callee, caller)
        cycle = self._cycle(caller, needed)
        self._explained.update(function.name.text for function in needed)
        name = quote(callee.name.text)
        rule = "a function can call only itself and those above it"
        if callee in cycle:
            message = f"{listing([each.name.text for each in cycle])} call each other, but {rule}"
            fix = Fix("merge them into one function, with a parameter that says which is meant")
        else:
            message = f"{name} is called before it is defined"
            ahead = [function for function in needed if function not in cycle]
            names = listing([function.name.text for function in ahead])
            help = f"{rule}, so move {names} above {quote(caller.name.text)}"
            fix = Fix(help, *self._move(ahead, caller))
        note = (callee.name, f"{name} is defined here, later in the file")
        self._report.error(
            call.callee, message, fix if len(needed) < _MOST_FIXED else fix.help, [note]
        )

    def _callees(self, function: Function) -> list[Function]:
        names = dict.fromkeys(call.callee.text for call in function.calls)
        return [self._functions[name] for name in names if name in self._functions]

    def _needed(self, callee: Function, caller: Function) -> list[Function]:
        """The functions below `caller` that `callee` cannot do without, each after its own."""
        seen, order = {caller}, []

        def visit(function: Function) -> None:
            if function not in seen and self._rank[function] > self._rank[caller]:
                seen.add(function)
                for other in self._callees(function):
                    visit(other)
                order.append(function)

        visit(callee)
        return order

    def _cycle(self, caller: Function, needed: list[Function]) -> list[Function]:
        """`caller`, and those of `needed` that lead back to it."""
        callers: dict[Function, list[Function]] = {}
        for function in needed:
            for other in self._callees(function):
                callers.setdefault(other, []).append(function)
        cycle, pending = set[Function](), [caller]
        while pending:
            cycle.add(function := pending.pop())
            pending += callers.pop(function, [])
        return sorted(cycle, key=self._rank.__getitem__)

    def _with_comments(self, function: Function) -> Span:
        """A function, the comments right above it, and the one that ends its last line."""
        text, start = self._report.source.text, function.span.start
        while start and text[start - 1] == "\n":
            above = text.rfind("\n", 0, start - 1) + 1
            if not text.startswith("#", above):
                break
            start = above
        return Span(start, _past(r"[ \t]*#.*|", text, function.span.end))

    def _removal(self, function: Function) -> Edit:
        whole = self._with_comments(function)
        return whole.start, _past(r"\s*", self._report.source.text, whole.end), ""

    def _move(self, functions: list[Function], above: Function) -> list[Edit]:
        moved = "".join(f"{self._report.text(self._with_comments(f))}\n\n" for f in functions)
        return [insert(self._with_comments(above).start, moved), *map(self._removal, functions)]


def _past(pattern: str, text: str, offset: int) -> int:
    match = re.compile(pattern).match(text, offset)
    return match.end() if match else offset
