"""Random SimpLang functions, rich in the loops that the optimiser solves and in near misses."""

import random
import re

from scripts.fuzzing import near_misses
from scripts.fuzzing.cases import (
    LARGE,
    SPELLINGS,
    Batch,
    Call,
    Spelling,
    constant,
    integer,
    read_spellings,
)

_CALLS_PER_CASE = 12
_HELPERS = """
let up x n = loop x = x and i = 0 in if i < n then recur (x * 2) (i + 1) else x end end end
let two n = if n == 0 then 1 else 2 * two (n + -1) end end
let down x n =
  loop x = x and r = 0 and n = n in
    if n < 64 then recur (x + x) (r + r + (x < 0)) (n + 1) else r end
  end
end
let left a b = if a < b then a else left (a + -b) (b) end end
let over a b = if a < b then 0 else 1 + over (a + -b) (b) end end
let less a b = if a < b then 0 else a + -b end end
let most a b = if a < b then b else a end end
"""
_BINARY_HELPERS = ["up", "down", "left", "over", "less", "most"]


def generate(rng: random.Random, cases: int) -> Batch:
    spellings = read_spellings(rng.choice(sorted(SPELLINGS.glob("*.sl"))))
    pieces: list[tuple[str, str, list[list[int]]]] = []
    for number in range(cases):
        name = f"case{number}"
        if rng.random() < 0.4:
            model = rng.choice([spelling for spelling in spellings if spelling.samples])
            text = near_misses.of_function(rng, re.sub(rf"\b{model.name}\b", name, model.text))
            pieces.append((name, text, model.samples))
        elif rng.random() < 0.15:
            body = _Writer(rng).division()
            pieces.append((name, f"let {name} a b c = {body} end\n", [[1000, 77, 9]]))
        else:
            params = ["a", "b", "c"][: rng.randint(1, 3)]
            body = _Writer(rng).body(name, params)
            pieces.append(
                (name, f"let {name} {' '.join(params)} = {body} end\n", [[9] * len(params)])
            )
    text = "".join(text for _, text, _ in pieces)
    calls = [
        Call(name, _arguments(rng, rng.choice(samples)))
        for name, _, samples in pieces
        for _ in range(_CALLS_PER_CASE)
    ]
    return Batch("simplang", _HELPERS + _needed(spellings, text) + text, calls, cases)


def _needed(spellings: list[Spelling], text: str) -> str:
    needed = ""
    for spelling in reversed(spellings):
        if re.search(rf"\b{spelling.name} \(", needed + text):
            needed = spelling.text + needed
    return needed


def _arguments(rng: random.Random, sample: list[int]) -> tuple[int, ...]:
    if rng.random() < 0.15:  # some guards matter only when several arguments are extreme at once
        return tuple(rng.choice(LARGE) ^ _sign(rng) for _ in sample)
    if rng.random() < 0.2:  # or when the data fill their words, while counts stay as they were
        return tuple(n if 0 <= n <= 64 else rng.getrandbits(63) ^ _sign(rng) for n in sample)
    args: list[int] = []
    for usual in sample:
        args.append(rng.choice([usual, usual % 50]) if rng.random() < 0.25 else integer(rng, args))
    return tuple(args)


def _sign(rng: random.Random) -> int:
    return rng.choice([0, -1])


class _Writer:
    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self._loops = 0

    def body(self, name: str, params: list[str]) -> str:
        kind = self._rng.randrange(10)
        if kind < 2:
            return self._expression(params, 4)
        return self._recursion(name, params) if kind < 4 else self._loop(params, nesting=1)

    def division(self) -> str:
        """Long division of `a` by `b`, with no care for where it starts or what overflows."""
        top = self._one_of("c", "c", "3", "31", "61", "62", "63", "63", "63", "64")
        divisor = self._one_of("b", "b", "b", "(b + 1)", constant(self._rng))
        start, x, r = self._rng.choice(
            [
                ("a", "x", "r"),
                (self._one_of("0", "0", "c"), "2 * x", "2 * r + (x < 0)"),
                ("0", "x", "r + r + (up (a) (63 + -i) < 0)"),
            ]
        )
        part = divisor if r != "r" else self._one_of(f"up ({divisor}) (i)", f"{divisor} * two (i)")
        fits = self._one_of(
            *["!(t < d)"] * 3,
            *["d < t + 1", "d + -1 < t", "!(t + -d < 0)", "d < t", "t < 0 || !(t < d)"],
            *[f"!(down (t) (i) < {divisor})", "0 < d && !(t < d)"],
        )
        one, zero = self._rng.choice([("2 * q + 1", "2 * q"), ("q + two (i)", "q"), ("q + 1", "q")])
        last, result = self._one_of("0", "0", "0", "1", "c"), self._one_of("q", "r", "q * 3 + r")
        early = self._one_of("r == 0", "r < 1", f"r < {divisor}", self._compare("r", "c"))
        stop = self._one_of(*[f"i < {last}"] * 3, f"i < {last} || {early}", early)
        return (
            f"loop i = {top} and x = a and r = {start} and q = {self._one_of('0', '0', 'c')} in "
            f"if {stop} then {result} + i else let t = {r} and d = {part} in "
            f"if {fits} then recur (i + -1) ({x}) (t + -d) ({one}) "
            f"else recur (i + -1) ({x}) (t) ({zero}) end end end end"
        )

    def _one_of(self, *choices: str) -> str:
        return self._rng.choice(choices)

    def _atom(self, names: list[str]) -> str:
        return self._rng.choice(names) if self._rng.random() < 0.6 else constant(self._rng)

    def _expression(self, names: list[str], depth: int) -> str:
        kind = self._rng.randrange(12) if depth else 0
        if kind < 2:
            return self._atom(names)
        if kind == 2:
            return self._condition(names, depth - 1)
        a, b = self._expression(names, depth - 1), self._expression(names, depth - 1)
        if kind < 6:
            return f"if {self._condition(names, depth // 3)} then {a} else {b} end"
        if kind == 6:
            return f"{self._one_of(*_BINARY_HELPERS)} ({a}) ({b})"
        if kind == 7:
            name = f"t{depth}"
            return f"let {name} = {a} in {self._expression([*names, name, name], depth - 1)} end"
        return f"({a} {self._one_of('+', '+', '+ -', '*')} {b})"

    def _condition(self, names: list[str], depth: int) -> str:
        if depth and self._rng.random() < 0.3:
            a, b = self._condition(names, depth - 1), self._condition(names, depth - 1)
            return f"({a} {self._one_of('&&', '||')} {b})"
        return self._compare(self._expression(names, depth), self._expression(names, depth // 2))

    def _compare(self, a: str, b: str) -> str:
        if self._rng.random() < 0.5:
            a, b = b, a
        return self._one_of(
            *[f"({a} < {b})", f"(!({a} < {b}))"] * 3,
            f"({a} == {b})",
            f"(!({a} == {b}))",
            f"({a} + -1 < {b})",
            f"({a} + -{b} < 0)",
            f"({a} < {b} || {a} == {b})",
        )

    def _recursion(self, name: str, params: list[str]) -> str:
        n = params[0]

        def call() -> str:
            first = self._one_of(f"{n} + -1", f"{n} + -1", f"{n} + -2", f"{n} * 2")
            rest = [
                self._one_of(p, p, f"2 * {p}", f"{p} + {self._atom(params)}") for p in params[1:]
            ]
            return f"{name} {' '.join(f'({arg})' for arg in [first, *rest])}"

        a, b, test = self._atom(params), self._expression(params, 1), self._condition(params, 0)
        step = self._one_of(
            call(),
            f"{a} * {call()} + {b}",
            f"{b} + -{call()}",
            f"{call()} + {call()} * {a}",
            f"if {test} then {a} + {call()} else {call()} * {b} end",
            f"{b} + if {test} then {a} else {call()} end",
            f"({test} {self._one_of('&&', '||')} {call()})",
            f"let r = {call()} in {self._expression([*params, 'r', 'r', 'r'], 2)} end",
        )
        stop = self._one_of(f"{n} < 1", f"{n} < 1", f"{n} == 0", self._compare(n, a))
        return f"if {stop} then {self._expression(params, 1)} else {step} end"

    def _loop(self, outer: list[str], nesting: int) -> str:
        rng = self._rng
        self._loops += 1
        counter, *others = [f"{letter}{self._loops}" for letter in "ixyz"[: rng.randint(2, 4)]]
        first, stride, test = self._control(counter, outer)
        starts, steps = [first], [stride]
        for index, name in enumerate(others):
            starts.append(self._one_of("0", "0", "1", self._atom(outer), self._atom(outer)))
            earlier = [counter, *others[:index]] if rng.random() < 0.85 else others
            steps.append(self._step(name, earlier, outer, nesting))
        names = [counter, *others]
        if rng.random() < 0.2:
            test = f"({test} && {self._compare(rng.choice(names), self._atom(outer))})"
        if rng.random() < 0.05:  # the last variable becomes a flag that says when to stop
            starts[-1], steps[-1] = "0", self._one_of(f"!{test}", f"if {test} then 0 else 5 end")
            test = f"({others[-1]} == 0)"
        again = f"recur {' '.join(f'({step})' for step in steps)}"
        if rng.random() < 0.15:
            changed = rng.choice(names)
            other = [f"{n} + -{self._atom(outer)}" if n == changed else n for n in names]
            detour = f"recur {' '.join(f'({step})' for step in other)}"
            stays = self._compare(changed, self._atom(outer + names))
            again = f"if {stays} then {again} else {detour} end"
        result = " + ".join(f"{name} * {2 * index + 1}" for index, name in enumerate(others))
        result = self._one_of(result, others[-1], f"{result} + {counter} * 11")
        bindings = " and ".join(f"{n} = {start}" for n, start in zip(names, starts, strict=True))
        body = self._one_of(
            f"if {test} then {again} else {result} end",
            f"if !{test} then {result} else {again} end",
        )
        return f"loop {bindings} in {body} end"

    def _line_in(self, name: str, outer: list[str]) -> str:
        offset = self._one_of("0", self._atom(outer), str(self._rng.choice(LARGE)))
        return f"({self._rng.randint(-2, 3)} * {name} + {offset})"

    def _control(self, i: str, outer: list[str]) -> tuple[str, str, str]:
        """A loop's counter: its start, its step, and the test for going on."""
        a, b, c = self._atom(outer), self._rng.choice(outer), self._atom(outer)
        return self._rng.choice(
            [
                *[("0", f"{i} + 1", f"({i} < {b})")] * 3,
                ("1", f"{i} + 1", f"(!({b} < {i}))"),
                (b, f"{i} + -1", self._one_of(f"(0 < {i})", f"(!({i} == 0))", f"(!({i} < 0))")),
                ("0", f"{i} + 1", f"({i} < {self._one_of('5', '63', '64', '65', '70')})"),
                (self._one_of("62", "63", "64"), f"{i} + -1", f"(!({i} < {self._one_of('0', a)}))"),
                *[(a, f"{i} + {c}", self._compare(i, b))] * 3,
                (a, f"{i} + -{c}", self._compare(i, b)),
                (a, f"{i} + 1", self._compare(f"{i} * {self._one_of(i, c, '2')}", b)),
                (a, f"{i} + {c}", self._compare(i, f"({b} + -{i})")),
                (
                    a,
                    f"{i} * 2",
                    self._compare(i, self._one_of("0", b, f"({b} + -{i})", f"2 * {i}")),
                ),
                (b, f"{i} * 2", self._compare(self._line_in(i, outer), self._line_in(i, outer))),
                (b, f"{i} + {c}", self._compare(self._line_in(i, outer), self._line_in(i, outer))),
                (b, f"down ({i}) (1)", self._compare(i, self._one_of("0", a))),
            ]
        )

    def _step(self, v: str, earlier: list[str], outer: list[str], nesting: int) -> str:
        rng = self._rng
        a, b = self._atom(outer), self._atom(outer)
        e, f = rng.choice(earlier), rng.choice(earlier)
        if nesting and rng.random() < 0.15:
            inner = self._loop([*outer, e, e, v], nesting - 1)
            return self._one_of(f"{v} + {inner}", f"{v} + {inner}", inner)
        place = self._one_of(e, f"63 + -{e}", f"{a} + -{e}", f"{a} + {e}")
        bit = self._one_of(f"({e} < 0)", f"(up ({a}) ({place}) < 0)", f"({e} < 0 == ({f} < 0))")
        weight = self._one_of(a, f, f"two ({place})", f"up ({b}) ({place})")
        test = self._compare(e, a)
        otherwise = self._one_of(v, b, f"{v} * {b}")
        at_limit = self._one_of(v, "0", f"{v} + {b} + -{a}")
        return self._one_of(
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
            f"if {bit} then {self._one_of(f'!{v}', f'{v} * {a}', f'{v} + {weight}')} else {v} end",
            f"if {test} then {v} + {self._one_of(a, f)} else {otherwise} end",
            f"if {self._compare(v, a)} then {v} + {b} else {at_limit} end",
            f"if {self._compare(f'{v} + 1', a)} then 0 else {v} + 1 end",
            f"if {self._compare(v, weight)} then {v} else {v} + -{weight} end",
            f"let t = 2 * {v} + {bit} in if {self._compare('t', a)} then t else t + -{a} end end",
            f"{self._one_of('less', 'most')} ({v}) ({self._one_of(a, e)})",
            f"!{v}",
            self._one_of(e, a, f"{e} + 1"),
            self._expression([v, *earlier, *outer], 2),
        )
