"""Writes SimpLang in which the optimiser's parts meet one another, or meet their limits."""

import random

from scripts.fuzzing.cases import Spelling
from simplc.generation.values import constant
from simplc.generation.writer import Writer, call_of


def _weighted_sum(names: list[str]) -> str:
    return " + ".join(f"{name} * {2 * index + 1}" for index, name in enumerate(names))


class Composer(Writer):
    """Each public method writes the body of the function `name`."""

    def __init__(self, rng: random.Random, name: str, helpers: list[Spelling]) -> None:
        super().__init__(rng)
        self._name, self._helpers = name, helpers

    def body(self, name: str, params: list[str]) -> str:
        kind = self.rng.randrange(10)
        if kind < 2:
            return self.expression(params, 4)
        return self.recursion(name, params) if kind < 4 else self.loop(params, nesting=1)

    def division(self) -> str:
        """Long division of `a` by `b`, with no care for where it starts or what overflows."""
        top = self.one_of("c", "c", "3", "31", "61", "62", "63", "63", "63", "64")
        divisor = self.one_of("b", "b", "b", "(b + 1)", constant(self.rng))
        doubling = self.one_of("0", "0", "c"), "2 * x", "2 * r + (x < 0)"
        picking = "0", "x", "r + r + (up (a) (63 + -i) < 0)"
        start, x, r = self.rng.choice([("a", "x", "r"), doubling, picking])
        part = divisor if r != "r" else self.one_of(f"up ({divisor}) (i)", f"{divisor} * two (i)")
        fits = self.one_of(
            *["!(t < d)"] * 3,
            *["d < t + 1", "d + -1 < t", "!(t + -d < 0)", "d < t", "t < 0 || !(t < d)"],
            *[f"!(down (t) (i) < {divisor})", "0 < d && !(t < d)"],
        )
        one, zero = self.rng.choice([("2 * q + 1", "2 * q"), ("q + two (i)", "q"), ("q + 1", "q")])
        last, result = self.one_of("0", "0", "0", "1", "c"), self.one_of("q", "r", "q * 3 + r")
        early = self.one_of("r == 0", "r < 1", f"r < {divisor}", self.compare("r", "c"))
        stop = self.one_of(*[f"i < {last}"] * 3, f"i < {last} || {early}", early)
        return (
            f"loop i = {top} and x = a and r = {start} and q = {self.one_of('0', '0', 'c')} in "
            f"if {stop} then {result} + i else let t = {r} and d = {part} in "
            f"if {fits} then recur (i + -1) ({x}) (t + -d) ({one}) "
            f"else recur (i + -1) ({x}) (t) ({zero}) end end end end"
        )

    def small_helper(self, params: list[str], k: str = "") -> str:
        """One variable and a counter, so that it is likely to be solved, often under a guard."""
        start, bound = params[0], params[-1]
        k = k or self.one_of("1", "1", "2", "2", "3", "7", self.rng.choice(params))
        if self.rng.random() < 0.3:
            test = self.one_of(f"!(v < {k})", f"{k} < v", self.compare("v", k))
            result = self.one_of("v", "v", "n", self.compare("v", "0"))
            again = f"recur (v + -{self.one_of(k, k, '2')}) (n + 1)"
            return f"loop v = {start} and n = 0 in if {test} then {again} else {result} end end"
        step = self.one_of(
            f"if {self.one_of('v', 'v + 1')} == {k} then 0 else v + 1 end",
            f"if {self.one_of('v', 'v + 1')} < {k} then v + 1 else {self.one_of('0', 'v')} end",
            f"if {self.one_of('v == 0', 'v < 1')} then {k} else v + -1 end",
            self.one_of("!v", f"{k} + -v", "v * 2", f"less (v) ({k})"),
            self.step("v", ["i"], params, nesting=0),
        )
        return self._looping({"i": ("0", "i + 1"), "v": (start, step)}, f"i < {bound}", "v")

    def around_helpers(self, params: list[str]) -> str:
        """Helpers in the exit test, in a flag or in a step, on arguments of any sign."""
        first, stride, test = self.control("i", params)
        if self.rng.random() < 0.6:
            first, stride, test = (
                self.one_of("0", "0", "1", params[0]),
                "i + 1",
                f"(i < {params[-1]})",
            )
        names = ["i", "i", *params]
        call, small = self._helper_call(names), self.one_of("0", "0", "1", "1", "2")
        variables = {"i": (first, stride)}
        place = self.rng.randrange(4)
        if place == 0:
            found = self.compare(call, self.one_of(small, self.atom(names)))
            test = self.one_of(found, f"({test} && {found})", f"(i < {call})")
        elif place == 1:
            step = self.one_of(call, call, call, self.compare(call, small), f"(f || {call})")
            variables["f"] = self.one_of("0", "0", "1"), step
            flag = self.one_of(
                "f", "!f", f"(f == {small})", f"!(f == {small})", self.compare("f", small)
            )
            test = self.one_of(flag, flag, f"({flag} && {test})")
        else:
            own = self._helper_call(["s", "s", *names])
            variables["s"] = (
                self.atom(params),
                self.one_of(
                    f"s + {call}",
                    f"s * {self.atom(params)} + {call}",
                    f"if {self.compare(call, small)} then s + {self.atom(names)} else s end",
                    own,
                    own,
                ),
            )
        if self.rng.random() < 0.4:
            variables["t"] = "0", self.step("t", list(variables), params, nesting=0)
        return self._looping(variables, test, _weighted_sum(list(variables)))

    def around_narrow_helper(self, params: list[str]) -> str:
        """The last helper sets a flag. It may be 0 or 1 only where that helper's guard holds."""
        call = call_of(self._helpers[-1].name, [params[0], "i"])
        first = self.one_of("0", "0", "1")
        test = self.one_of(f"f == {first}", f"!(f == {1 - int(first)})", "f < 1", "0 < f")
        return self._looping({"f": (first, call), "i": ("0", "i + 1")}, test, "i")

    def many_paths(self, params: list[str]) -> str:
        """Each path moves a few variables by others, and adds to a total."""
        rng = self.rng
        names = ["x", "y", "z"][: rng.choice([2, 2, 3])]
        starts = [*params, *map(str, range(3))][: len(names)]

        def path() -> str:
            steps = list(names)
            for index in rng.sample(range(len(names)), rng.choice([1, 1, 1, 2])):
                other = rng.choice([*names[:index], *names[index + 1 :]] * 3 + [self.atom(params)])
                steps[index] += self.one_of(*[f" + -{other}"] * 4, f" + {other}", " + -1", " * 2")
            gain = self.one_of("0", "1", self.atom(names), self._power(names), self._power(names))
            return call_of("recur", [*steps, f"s + {gain}"])

        def tree(paths: int) -> str:
            if paths == 1:
                return path() if rng.random() < 0.9 else "s"
            a, b = rng.sample(names, 2)
            test = self.one_of(f"{a} < {b}", f"{a} < {b}", self.compare(a, self.atom(params)))
            left = rng.choice([1, paths // 2])
            return f"if {test} then {tree(left)} else {tree(paths - left)} end"

        stop = self.one_of(
            "x == y", "x < 1 || y < 1", "x < y", self.compare("x", self.atom(params))
        )
        bindings = " and ".join(f"{n} = {start}" for n, start in zip(names, starts, strict=True))
        body = tree(rng.choice([2, 2, 2, 2, 3, 3, 4, 6, 9, 16]))
        return f"loop {bindings} and s = 0 in if {stop} then s + x else {body} end end"

    def ladder(self, params: list[str]) -> str:
        """A long `else if` chain, mostly of `==`, which has an arm for each of many variables."""
        subject = self.one_of("i", "i", "i", "s", params[0])
        chain = self.atom(params)
        for key in params[1:] * self.rng.choice([1, 1, 1, 2]):
            test = self.one_of(*[f"{subject} == {key}"] * 8, self.compare(key, self.atom(params)))
            value = self.one_of(key, f"{constant(self.rng)} * {key}", f"{key} + i", f"{key} * i")
            chain = f"if {test} then {value} else {chain} end"
        step = self.one_of(f"s + {chain}", f"s + {chain}", chain)
        return self._repeating(params, {"s": ("0", step)})

    def high_powers(self, params: list[str]) -> str:
        terms = [self._power(["i", "i", "i", *params]) for _ in range(self.rng.choice([1, 1, 2]))]
        factor = self.one_of("1", "1", "1", "1", "-1", "2", self.atom(params))
        return self._repeating(params, {"s": ("0", f"s * {factor} + {' + '.join(terms)}")})

    def linear_and_geometric(self, params: list[str]) -> str:
        variables: dict[str, tuple[str, str]] = {}
        for name in "wxyz"[: self.rng.randint(2, 4)]:
            other, more = (self.rng.choice(["i", *variables]) for _ in range(2))
            factor = self.one_of("1", "1", "2", "3", "-1", self.atom(params))
            term = self.one_of("0", self.atom(params), other, other, f"{other} * {more}")
            variables[name] = self.one_of("1", self.atom(params)), f"{name} * {factor} + {term}"
        if self.rng.random() < 0.6:
            return self._repeating(params, variables)
        first, second = self.rng.sample(list(variables), 2)
        test = self.compare(self.one_of(first, f"{first} + {second}", f"{first} + i"), params[0])
        return self._looping({"i": ("0", "i + 1"), **variables}, test, _weighted_sum(["i", second]))

    def _helper_call(self, names: list[str]) -> str:
        helper = self.rng.choice(self._helpers)
        args = []
        for _ in helper.params:
            name = self.rng.choice(names)
            shifted = f"{name} + {self.atom(names)}"
            args.append(
                self.one_of(*[name] * 5, shifted, f"-{name}", self.one_of("1", "2", "3", "10"))
            )
        return call_of(helper.name, args)

    def _power(self, names: list[str]) -> str:
        base = self.one_of(*[self.rng.choice(names)] * 4, f"({names[0]} + {self.atom(names)})")
        return " * ".join([base] * self.rng.choice([2, 3, 4, 6, 8, 9, 10, 11, 12, 16, 24]))

    def _looping(self, variables: dict[str, tuple[str, str]], test: str, result: str) -> str:
        bindings = " and ".join(f"{name} = {start}" for name, (start, _) in variables.items())
        again = call_of("recur", [step for _, step in variables.values()])
        return f"loop {bindings} in if {test} then {again} else {result} end end"

    def _repeating(self, params: list[str], variables: dict[str, tuple[str, str]]) -> str:
        """Steps the variables under a counter `i`, by a loop, or by recursion if there is one."""
        n = params[0]
        if len(variables) == 1 and self.rng.random() < 0.4:
            [(name, (start, step))] = variables.items()
            call = call_of(self._name, [f"{n} + -1", *params[1:]])
            stop = self.one_of(f"{n} < 1", f"{n} == 0")
            return f"if {stop} then {start} else let i = {n} and {name} = {call} in {step} end end"
        first, stride, test = "0", "i + 1", f"i < {n}"
        if self.rng.random() < 0.3:
            first, stride, test = self.control("i", params)
        return self._looping(
            {"i": (first, stride), **variables}, test, _weighted_sum(list(variables))
        )
