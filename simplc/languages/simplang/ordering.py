"""What to do about a call of a function that is defined further down."""

import re

from simplc.languages.fixes import Edit, Fix, insert, spliced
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
        circle = self._circle(caller, needed)
        ahead = [function for function in needed if function not in circle]
        self._explained.update(function.name.text for function in needed)
        name = quote(callee.name.text)
        rule = "a function can call only itself and those above it"
        if callee in circle:
            message = f"{listing([each.name.text for each in circle])} call each other, but {rule}"
            fix = self._merge(circle, ahead)
        else:
            message = f"{name} is called before it is defined"
            ahead = needed if len(circle) == 1 else ahead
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

    def _circle(self, caller: Function, needed: list[Function]) -> list[Function]:
        """`caller`, and those of `needed` that lead back to it."""
        callers: dict[Function, list[Function]] = {}
        for function in needed:
            for other in self._callees(function):
                callers.setdefault(other, []).append(function)
        circle, pending = set[Function](), [caller]
        while pending:
            circle.add(function := pending.pop())
            pending += callers.pop(function, [])
        return sorted(circle, key=self._rank.__getitem__)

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

    def _merge(self, circle: list[Function], ahead: list[Function]) -> Fix:
        """One function does the work of all, and each of them stays as a way in."""
        text, numbers = self._report.source.text, {f.name.text: i for i, f in enumerate(circle)}
        taken = set(re.findall(r"\w+", text))
        merged = _fresh("_or_".join([*numbers][:3]), taken)
        which, params = _fresh("which", taken), [param.text for param in circle[0].params]
        if any([param.text for param in each.params] != params for each in circle):
            most = max(len(each.params) for each in circle)
            params = [_fresh(f"arg{i + 1}", taken) for i in range(most)]

        def padding(name: str) -> str:
            return " (0)" * (len(params) - len(self._functions[name].params))

        arms, entries = [], []
        for number, function in enumerate(circle):
            name, own = function.name.text, [param.text for param in function.params]
            edits: list[Edit] = []
            for call in function.calls:
                if (other := call.callee.text) in numbers:
                    edits.append((call.start, call.callee.end, f"{merged} ({numbers[other]})"))
                    edits.append(insert(call.end, padding(other)))
            body = spliced(text, sorted(edits), function.body.start, function.body.end)
            if own != params:
                pairs = zip(own, params, strict=False)
                body = f"let {' and '.join(f'{a} = {b}' for a, b in pairs)} in {body} end"
            arms.append(
                f"if {which} == {number} then {body}" if function is not circle[-1] else body
            )
            args = "".join(f" ({param})" for param in own) + padding(name)
            entries.append(f"let {name} {' '.join(own)} = {merged} ({number}){args} end")
        header = f"let {merged} {which} {' '.join(params)} ="
        cases = "\n  else ".join(arms) + " end" * (len(arms) - 1)
        definitions = "\n\n".join([f"{header}\n  {cases}\nend", *entries])
        edits = [(circle[0].span.start, circle[0].span.end, definitions)]
        edits += [(f.span.start, _past(r"\s*", text, f.span.end), "") for f in circle[1:]]
        help = (
            "no order works, so merge them into one function, with a parameter that says which is "
            f"meant: `{header} if {which} == 0 then ... else ... end end`, "
            f"and call `{merged} (0) ...` for {quote(circle[0].name.text)}"
        )
        return Fix(help, *edits, *(self._move(ahead, circle[0]) if ahead else []))


def _past(pattern: str, text: str, offset: int) -> int:
    match = re.compile(pattern).match(text, offset)
    return match.end() if match else offset


def _fresh(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    return name
