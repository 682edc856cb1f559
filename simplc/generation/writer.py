"""Writes random SimpLang expressions, loops and recursions, most of which have a closed form."""

import random

from simplc.generation.values import LARGE, constant

_BINARY_HELPERS = ["up", "down", "left", "over", "less", "most"]  # the caller defines these


def call_of(callee: str, args: list[str]) -> str:
    return " ".join([callee, *(f"({arg})" for arg in args)])


class Writer:
    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self._loops = 0

    def one_of(self, *choices: str) -> str:
        return self.rng.choice(choices)

    def atom(self, names: list[str]) -> str:
        return self.rng.choice(names) if self.rng.random() < 0.6 else constant(self.rng)

    def expression(self, names: list[str], depth: int) -> str:
        kind = self.rng.randrange(12) if depth else 0
        if kind < 2:
            return self.atom(names)
        if kind == 2:
            return self.condition(names, depth - 1)
        a, b = self.expression(names, depth - 1), self.expression(names, depth - 1)
        if kind < 6:
            return f"if {self.condition(names, depth // 3)} then {a} else {b} end"
        if kind == 6:
            return f"{self.one_of(*_BINARY_HELPERS)} ({a}) ({b})"
        if kind == 7:
            name = f"t{depth}"
            return f"let {name} = {a} in {self.expression([*names, name, name], depth - 1)} end"
        return f"({a} {self.one_of('+', '+', '+ -', '*')} {b})"

    def condition(self, names: list[str], depth: int) -> str:
        if depth and self.rng.random() < 0.3:
            a, b = self.condition(names, depth - 1), self.condition(names, depth - 1)
            return f"({a} {self.one_of('&&', '||')} {b})"
        return self.compare(self.expression(names, depth), self.expression(names, depth // 2))

    def compare(self, a: str, b: str) -> str:
        if self.rng.random() < 0.5:
            a, b = b, a
        return self.one_of(
            *[f"({a} < {b})", f"(!({a} < {b}))"] * 3,
            f"({a} == {b})",
            f"(!({a} == {b}))",
            f"({a} + -1 < {b})",
            f"({a} + -{b} < 0)",
            f"({a} < {b} || {a} == {b})",
        )

    def recursion(self, name: str, params: list[str]) -> str:
        n = params[0]

        def call() -> str:
            first = self.one_of(f"{n} + -1", f"{n} + -1", f"{n} + -2", f"{n} * 2")
            rest = [self.one_of(p, p, f"2 * {p}", f"{p} + {self.atom(params)}") for p in params[1:]]
            return call_of(name, [first, *rest])

        a, b, test = self.atom(params), self.expression(params, 1), self.condition(params, 0)
        step = self.one_of(
            call(),
            f"{a} * {call()} + {b}",
            f"{b} + -{call()}",
            f"{call()} + {call()} * {a}",
            f"if {test} then {a} + {call()} else {call()} * {b} end",
            f"{b} + if {test} then {a} else {call()} end",
            f"({test} {self.one_of('&&', '||')} {call()})",
            f"let r = {call()} in {self.expression([*params, 'r', 'r', 'r'], 2)} end",
        )
        stop = self.one_of(f"{n} < 1", f"{n} < 1", f"{n} == 0", self.compare(n, a))
        return f"if {stop} then {self.expression(params, 1)} else {step} end"

    def loop(self, outer: list[str], nesting: int) -> str:
        rng = self.rng
        self._loops += 1
        counter, *others = [f"{letter}{self._loops}" for letter in "ixyz"[: rng.randint(2, 4)]]
        first, stride, test = self.control(counter, outer)
        starts, steps = [first], [stride]
        for index, name in enumerate(others):
            starts.append(self.one_of("0", "0", "1", self.atom(outer), self.atom(outer)))
            earlier = [counter, *others[:index]] if rng.random() < 0.85 else others
            steps.append(self.step(name, earlier, outer, nesting))
        names = [counter, *others]
        if rng.random() < 0.2:
            test = f"({test} && {self.compare(rng.choice(names), self.atom(outer))})"
        if rng.random() < 0.05:  # the last variable becomes a flag that says when to stop
            starts[-1], steps[-1] = "0", self.one_of(f"!{test}", f"if {test} then 0 else 5 end")
            test = f"({others[-1]} == 0)"
        again = call_of("recur", steps)
        if rng.random() < 0.15:
            changed = rng.choice(names)
            other = [f"{n} + -{self.atom(outer)}" if n == changed else n for n in names]
            stays = self.compare(changed, self.atom(outer + names))
            again = f"if {stays} then {again} else {call_of('recur', other)} end"
        result = " + ".join(f"{name} * {2 * index + 1}" for index, name in enumerate(others))
        result = self.one_of(result, others[-1], f"{result} + {counter} * 11")
        bindings = " and ".join(f"{n} = {start}" for n, start in zip(names, starts, strict=True))
        body = self.one_of(
            f"if {test} then {again} else {result} end",
            f"if !{test} then {result} else {again} end",
        )
        return f"loop {bindings} in {body} end"

    def _line_in(self, name: str, outer: list[str]) -> str:
        offset = self.one_of("0", self.atom(outer), str(self.rng.choice(LARGE)))
        return f"({self.rng.randint(-2, 3)} * {name} + {offset})"

    def control(self, i: str, outer: list[str]) -> tuple[str, str, str]:
        """A loop's counter: its start, its step, and the test for going on."""
        a, b, c = self.atom(outer), self.rng.choice(outer), self.atom(outer)
        return self.rng.choice(
            [
                *[("0", f"{i} + 1", f"({i} < {b})")] * 3,
                ("1", f"{i} + 1", f"(!({b} < {i}))"),
                (b, f"{i} + -1", self.one_of(f"(0 < {i})", f"(!({i} == 0))", f"(!({i} < 0))")),
                ("0", f"{i} + 1", f"({i} < {self.one_of('5', '63', '64', '65', '70')})"),
                (self.one_of("62", "63", "64"), f"{i} + -1", f"(!({i} < {self.one_of('0', a)}))"),
                *[(a, f"{i} + {c}", self.compare(i, b))] * 3,
                (a, f"{i} + -{c}", self.compare(i, b)),
                (a, f"{i} + 1", self.compare(f"{i} * {self.one_of(i, c, '2')}", b)),
                (a, f"{i} + {c}", self.compare(i, f"({b} + -{i})")),
                (a, f"{i} * 2", self.compare(i, self.one_of("0", b, f"({b} + -{i})", f"2 * {i}"))),
                (b, f"{i} * 2", self.compare(self._line_in(i, outer), self._line_in(i, outer))),
                (b, f"{i} + {c}", self.compare(self._line_in(i, outer), self._line_in(i, outer))),
                (b, f"down ({i}) (1)", self.compare(i, self.one_of("0", a))),
            ]
        )

    def step(self, v: str, earlier: list[str], outer: list[str], nesting: int) -> str:
        a, b = self.atom(outer), self.atom(outer)
        e, f = self.one_of(*earlier), self.one_of(*earlier)
        if nesting and self.rng.random() < 0.15:
            inner = self.loop([*outer, e, e, v], nesting - 1)
            return self.one_of(f"{v} + {inner}", f"{v} + {inner}", inner)
        place = self.one_of(e, f"63 + -{e}", f"{a} + -{e}", f"{a} + {e}")
        bit = self.one_of(f"({e} < 0)", f"(up ({a}) ({place}) < 0)", f"({e} < 0 == ({f} < 0))")
        weight = self.one_of(a, f, f"two ({place})", f"up ({b}) ({place})")
        test = self.compare(e, a)
        otherwise = self.one_of(v, b, f"{v} * {b}")
        at_limit = self.one_of(v, "0", f"{v} + {b} + -{a}")
        return self.one_of(
            *[f"{v} * 2"] * 3,
            f"{v} + {a}",
            f"{v} + {e}",
            f"{v} + {e} * {f} * {a}",
            f"{v} + {weight}",
            f"{v} * {a}",
            f"{v} * {a} + {b}",
            f"{v} * {a} + {e}",
            f"{v} + {bit} * {weight}",
            f"{v} * 2 + {bit}",
            f"{v} * 2 + ({v} < 0)",
            f"if {bit} then {self.one_of(f'!{v}', f'{v} * {a}', f'{v} + {weight}')} else {v} end",
            f"if {test} then {v} + {self.one_of(a, f)} else {otherwise} end",
            f"if {self.compare(v, a)} then {v} + {b} else {at_limit} end",
            f"if {self.compare(f'{v} + 1', a)} then 0 else {v} + 1 end",
            f"if {self.compare(v, weight)} then {v} else {v} + -{weight} end",
            f"let t = 2 * {v} + {bit} in if {self.compare('t', a)} then t else t + -{a} end end",
            f"{self.one_of('less', 'most')} ({v}) ({self.one_of(a, e)})",
            f"!{v}",
            self.one_of(e, a, f"{e} + 1"),
            self.expression([v, *earlier, *outer], 2),
        )
