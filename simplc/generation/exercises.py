"""Writes SimpLang that exposes the mistakes in a student's implementation.

The fuzzer's writer aims at what an optimiser gets wrong. This adds what a beginner does: scope,
precedence, truth values, wraparound and the spelling of tokens. What it writes may be invalid or
endless, so the caller tries it first.
"""

import random
import re
from collections.abc import Callable

from simplc.generation.values import LARGE, SMALL, constant
from simplc.generation.writer import Writer, call_of
from simplc.ir.types import INT_MAX

EXPRESSIONS, LET, LOOPS, FUNCTIONS = range(4)
LONG_LOOP = 30_000
"""Iterations, enough to overflow the stack of most implementations whose `recur` is a call."""

_NAMES = ["a", "b", "c", "x"]  # few, so that they hide one another
_ODD_NAMES = [
    "a A _t x1",
    "a b the_total_of_all_the_values_so_far_1 the_total_of_all_the_values_so_far_2",
    "x1 x2 _ a_b",
    "n N iffy End",
    "letter in2 _ends loop_",
    "a A then1 _a",
]
_OPERATORS = ["+", "+", "*", "*", "<", "<", "==", "==", "&&", "||"]
_FUZZERS_HELPERS = re.compile(r"\b(?:up|down|two|less|most) \(")
_MOST_LOOPS = 3


class ExerciseWriter(Writer):
    """For one program, which uses the features up to `level`.

    Each method gives an operand, which can stand beside any operator.
    """

    def __init__(self, rng: random.Random, level: int) -> None:
        super().__init__(rng)
        self._level = level
        self._topics = [topic for first, topic in _TOPICS if first <= level]
        self._names = _NAMES if rng.random() < 0.6 else rng.choice(_ODD_NAMES).split()
        self._arities: dict[str, int] = {}
        self._recursive: set[str] = set()

    def program(self, number: int) -> str:
        """Programs with consecutive numbers take the topics in turn."""
        if self._level >= LOOPS and self.is_long(number):
            return self._main([], self._long_loop)
        if self._level >= LOOPS and number % 25 == 12:  # rare, since a failure costs a timeout
            return self._main([], self._shortcuts)
        topic = self._topics[number % len(self._topics)]
        count = self.rng.randint(1, 3) if topic is ExerciseWriter._call else self.rng.randint(0, 1)
        functions = [self._function() for _ in range(count)] if self._level >= FUNCTIONS else []

        def body(names: list[str]) -> str:
            parts = [topic(self, names, 2), topic(self, names, 1), self.expression(names, 2)]
            return " + ".join(f"{3**place} * {part}" for place, part in enumerate(parts))

        return self._main(functions, body)

    @staticmethod
    def is_long(number: int) -> bool:
        return number % 100 == 49

    def _main(self, functions: list[str], body: Callable[[list[str]], str]) -> str:
        if self._level < FUNCTIONS:
            return body([]) + "\n"
        params = self.rng.sample(self._names, self.rng.randint(1, 3))
        return "".join(functions) + f"let main {' '.join(params)} = {body(params)} end\n"

    def _function(self) -> str:
        choices = self._names if self.rng.random() < 0.2 else ["f", "g", "h2", "main_"]
        name = self.rng.choice([each for each in choices if each not in self._arities])
        params = self.rng.sample(self._names, self.rng.randint(1, 4))
        if self.rng.random() < 0.1:
            params += self.rng.choices(params, k=self.rng.randint(1, 4))
        if self.rng.random() < 0.5:
            body = self.recursion(name, params)
            self._recursive.add(name)
        else:
            body = self.expression(params, 2)
        self._arities[name] = len(params)
        return f"let {name} {' '.join(params)} = {body} + {self._fingerprint(params)} end\n"

    def atom(self, names: list[str]) -> str:
        kind = self.rng.random()
        if names and kind < 0.6:
            return self.rng.choice(names)
        if kind > 0.98:
            return f"0{self.rng.randint(8, 20)}"
        # The literal 2^63 is not in the course's language.
        return constant(self.rng).replace(str(INT_MAX + 1), f"{INT_MAX} + -1")

    def expression(self, names: list[str], depth: int) -> str:
        if depth <= 0 or self.rng.random() < 0.25:
            return self.atom(names)
        return self.rng.choice(self._topics)(self, names, depth - 1)

    def control(self, i: str, outer: list[str]) -> tuple[str, str, str]:
        count = self.rng.randint(1, 5)
        if self.rng.random() < 0.5:
            return "0", f"{i} + 1", f"({i} < {count})"
        return str(count), f"{i} + -1", self.one_of(i, f"(0 < {i})", f"(!({i} == 0))")

    def step(self, v: str, earlier: list[str], outer: list[str], nesting: int) -> str:
        while _FUZZERS_HELPERS.search(step := super().step(v, earlier, outer, nesting)):
            pass
        return step

    def _fingerprint(self, names: list[str]) -> str:
        """A weighted sum, which changes if any of the variables does, or if two are swapped."""
        distinct = dict.fromkeys(names)
        return " + ".join(f"{2 * n + 3} * {name}" for n, name in enumerate(distinct)) or "1"

    def _small(self, names: list[str]) -> str:
        return self.atom(names) if self.rng.random() < 0.2 else self.one_of(*"0011223", "-1", "-2")

    def _precedence(self, names: list[str], depth: int) -> str:
        chains = []
        for _ in range(4):
            text = self._small(names)
            for _ in range(self.rng.choice([2, 2, 3])):
                text += f" {self.rng.choice(_OPERATORS)} {self._small(names)}"
            chains.append(f"({text})")
        return f"({self._fingerprint(chains)})"

    def _grouping(self, names: list[str], depth: int) -> str:
        """Operators of one level, and those of neighbouring levels, in either order."""
        chains = []
        last = self.one_of("== ==", "&& ==", "|| <", "< +")
        for pair in [*["&& ||", "< =="] * depth, "< <", last]:
            first, second = self.rng.sample(pair.split(), 2)
            a, b, c = (self.one_of(*"00112") for _ in range(3))
            chains.append(f"({a} {first} {b} {second} {c})")
        return f"({self._fingerprint(chains)})"

    def _truth(self, names: list[str], depth: int) -> str:
        a, b = self._small(names), self.expression(names, depth)
        c = self.one_of("2", "-1", str(2**32), "0", self.atom(names))
        tests = [f"({a} && {c})", f"({a} || {c})", f"({c} || {a})", f"(!!{c})"]
        tests.append(f"(!{a} {self.one_of('&&', '||')} {c})")
        last = self.one_of(
            f"({a} {self.one_of('&&', '||')} {b})",
            f"({self.one_of('!', '-!', '!-', '--', '- -')}{b})",
            f"({b} * !{a} + 1)",
        )
        return f"({self._fingerprint([*self.rng.sample(tests, 1 + depth), last])})"

    def _choice(self, names: list[str], depth: int) -> str:
        number = self.one_of("0", "2", "-1", "-3", str(2**32))
        test = self.one_of(number, number, self.atom(names), self.condition(names, depth // 2))
        then, otherwise = self.expression(names, depth), self.expression(names, depth)
        return f"if {test} then {then} else {otherwise} end"

    def _arithmetic(self, names: list[str], depth: int) -> str:
        a, b = self.expression(names, depth), self.expression(names, depth)
        return f"({self.one_of('', '', '-')}{a} {self.one_of('+', '+ -', '*')} {b})"

    def _extremes(self, names: list[str], depth: int) -> str:
        """Compares values that wrap, which catches an implementation that wraps only its result."""
        a, b = self.rng.choice(LARGE), self.rng.choice(LARGE)
        tests = [
            f"({INT_MAX - self.rng.choice(SMALL)} * {self.one_of('2', '-4', str(b))} < 0)",
            self.compare(f"{INT_MAX} + {self.rng.choice(SMALL)}", self._small(names)),
            self.compare(f"-{INT_MAX} + -{b}", self._small(names)),
            self.compare(f"-(-{INT_MAX} + -1)", self._small(names)),
            f"({a} {self.one_of('==', '==', '<')} {a - 1})",
            self.compare(f"-{a}", str(b)),
            f"({2**32 + 1} == 1)",
        ]
        return f"({self._fingerprint(self.rng.sample(tests, 2 + 2 * depth))})"

    def _bindings(self, names: list[str], depth: int) -> tuple[list[str], str]:
        bound: list[str] = []
        bindings = []
        for _ in range(self.rng.randint(1, 3)):
            value = self.expression([*names, *bound], depth - 1)
            if seen := bound or names:
                value = self.one_of(value, f"{self.rng.choice(seen)} + {value}")
            bound.append(self.rng.choice(self._names))
            bindings.append(f"{bound[-1]} = {value}")
        return bound, " and ".join(bindings)

    def _let(self, names: list[str], depth: int) -> str:
        bound, bindings = self._bindings(names, depth)
        inner = [*names, *bound]
        body = self._let(inner, depth - 1) if depth > 1 else self.expression(inner, depth)
        return f"let {bindings} in {body} + {self._fingerprint(inner)} end"

    def _counted_loop(self, names: list[str], depth: int) -> str:
        if self._loops >= _MOST_LOOPS or not depth:
            return self.atom(names)
        return self.loop(names, nesting=depth - 1)

    def _scoped_loop(self, names: list[str], depth: int) -> str:
        """A loop whose variables shadow others, are shadowed at `recur`, and swap values."""
        if self._loops >= _MOST_LOOPS:
            return self.atom(names)
        if not names:
            name = self.rng.choice(self._names)
            return f"let {name} = {self.atom([])} in {self._scoped_loop([name], depth)} end"
        self._loops += 1
        counter = f"i{self._loops}"
        first, stride, test = self.control(counter, names)
        bound, bindings = self._bindings(names, depth)
        inner = [*names, *bound, counter]
        steps = [f"{self.rng.choice(inner)} + {self.expression(inner, depth - 1)}" for _ in bound]
        if depth > 1 and self.rng.random() < 0.4:
            steps[0] += f" + loop j = {counter} in if j < 3 then recur (j + 2) else j end end"
        again = call_of("recur", [stride, *steps])
        hidden = self.rng.choice([*names, *bound])
        hiding = f"let {hidden} = {hidden} + 1 in {again} end"
        again = self.one_of(again, f"({again})", hiding, hiding)
        result = self._fingerprint(inner)
        if depth > 1 and self.rng.random() < 0.3:
            result = self._counted_loop(inner, 1)
        body = f"if {test} then {again} else {result} end"
        loop = f"loop {counter} = {first} and {bindings} in {body} end"
        return f"({loop} + {self._fingerprint(names)})"

    def _call(self, names: list[str], depth: int) -> str:
        if not self._arities:
            return self.atom(names)
        name = self.rng.choice(list(self._arities))
        args = [self.expression(names, depth - 1) for _ in range(self._arities[name])]
        if depth > 1 and self.rng.random() < 0.5:
            args[-1] = self._call(names, 1)
        if name in self._recursive:
            args[0] = str(self.rng.randint(1, 4))
        return f"({self.one_of('', '', '-')}{call_of(name, args)} + {self._fingerprint(names)})"

    def _shortcuts(self, names: list[str]) -> str:
        forever = "loop n = 0 in recur (n) end"
        true = self.one_of("1", "2", "-1")
        choice = f"if {true} then {self.atom(names)} else {forever} end"
        return f"(0 && {forever}) + 2 * ({true} || {forever}) + {choice}"

    def _long_loop(self, names: list[str]) -> str:
        again = f"recur (i + 1) (s * 3 + {self.atom(['i', *names])})"
        return f"loop i = 0 and s = 1 in if i < {LONG_LOOP} then {again} else s end end"


_TOPICS: list[tuple[int, Callable[[ExerciseWriter, list[str], int], str]]] = [
    (EXPRESSIONS, ExerciseWriter._arithmetic),
    (EXPRESSIONS, ExerciseWriter._choice),
    (EXPRESSIONS, ExerciseWriter._truth),
    (EXPRESSIONS, ExerciseWriter._precedence),
    (EXPRESSIONS, ExerciseWriter._grouping),
    (EXPRESSIONS, ExerciseWriter._extremes),
    *[(LET, ExerciseWriter._let)] * 2,
    (LOOPS, ExerciseWriter._counted_loop),
    *[(LOOPS, ExerciseWriter._scoped_loop)] * 2,
    *[(FUNCTIONS, ExerciseWriter._call)] * 3,
]
"""Each with the first level that has it."""
