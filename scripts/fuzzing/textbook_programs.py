"""Random programs in LOOP's textbook notation, each with the same program in Python.

    python -m scripts.fuzzing.textbook_programs --count 500

compares `--big` with Python's own arithmetic, on arguments of up to a few thousand bits.
"""

import argparse
import random
import sys
from typing import Any, NamedTuple

from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.driver.unbounded import WideningInterpreter
from simplc.languages import LANGUAGES

_NAMES = ["x0", "x0", "x1", "x2", "x3", "t"]
_OPERATORS = {
    "+": "{} + {}",
    "-": "max({} - {}, 0)",
    "*": "{} * {}",
    "DIV": "div({}, {})",
    "MOD": "mod({}, {})",
}
_COMPARISONS = {"=": "==", "≠": "!=", "<": "<", "≤": "<=", ">": ">", ">=": ">="}
_MOST_STEPS, _MOST_BITS = 20_000, 20_000


class Code(NamedTuple):
    text: str
    python: str


class _TooLong(Exception):
    pass


def program(rng: random.Random, allows_while: bool = False) -> Code:
    """Statements that compute `x0` from `x1`, `x2` and `x3`."""

    def expression(depth: int) -> Code:
        if not depth or rng.random() < 0.3:
            atom = rng.choice(_NAMES) if rng.random() < 0.7 else str(rng.choice([0, 1, 2, 3, 10]))
            return Code(atom, atom)
        operator = rng.choice(["+", "-", *_OPERATORS])
        left, right = expression(depth - 1), expression(depth - 1)
        python = _OPERATORS[operator].format(left.python, right.python)
        return Code(f"({left.text} {operator} {right.text})", f"step({python})")

    def statement(depth: int, margin: str) -> Code:
        kind, name = rng.randrange(10) if depth else 9, rng.choice(_NAMES)
        value = expression(rng.choice([0, 1, 1, 2]))
        if kind > 4:
            return Code(f"{name} := {value.text}", f"{margin}{name} = {value.python}\n")
        body = statements(depth - 1, f"{margin} ")
        if kind < 2:
            head = f"{margin}for _ in map(step, range({value.python})):\n"
            return Code(f"LOOP {value.text} DO {body.text} END", head + body.python)
        if kind == 2 and allows_while:
            text = f"WHILE {name} > 1 DO {body.text}; {name} := {name} DIV 3 END"
            python = f"{margin}while step({name}) > 1:\n{body.python}{margin} {name} //= 3\n"
            return Code(text, python)
        sign, other = rng.choice(list(_COMPARISONS)), statements(depth - 1, f"{margin} ")
        text = f"IF {name} {sign} {value.text} THEN {body.text} ELSE {other.text} END"
        head = f"{margin}if {name} {_COMPARISONS[sign]} {value.python}:\n"
        return Code(text, f"{head}{body.python}{margin}else:\n{other.python}")

    def statements(depth: int, margin: str) -> Code:
        parts = [statement(depth, margin) for _ in range(rng.randint(1, 3))]
        return Code("; ".join(p.text for p in parts), "".join(p.python for p in parts))

    body = statements(2, "")
    return Code(f"{body.text}; x0 := x0 + t", f"{body.python}x0 += t\n")


def definition(name: str, code: Code) -> str:
    return f"PROGRAM {name}(x1, x2, x3) DO {code.text} END\n"


def evaluate(code: Code, args: list[int]) -> int | None:
    """What Python makes of it, or None if that takes too long."""
    steps = iter(range(_MOST_STEPS))

    def step(value: int) -> int:
        if next(steps, None) is None or value.bit_length() > _MOST_BITS:
            raise _TooLong
        return value

    scope: dict[str, Any] = dict(zip(["x1", "x2", "x3"], args, strict=True), x0=0, t=0, step=step)
    scope |= {"div": lambda a, b: a // b if b else 0, "mod": lambda a, b: a % b if b else a}
    try:
        exec(code.python, scope)
    except _TooLong:
        return None
    return int(scope["x0"])


def compare_big(seed: int) -> int:
    """Returns how many calls were compared. Raises AssertionError if one differs."""
    rng, compared = random.Random(seed), 0
    code = program(rng, allows_while=True)
    compiled = Compilation(Source("fuzzed", definition("f", code)), LANGUAGES["while"], big=True)
    runner = WideningInterpreter(
        compiled.ir, print, str, compiled.for_interpreter, True, tries_plain=False
    )
    for _ in range(8):
        args = [rng.getrandbits(rng.choice([1, 2, 3, 5, 62, 64, 500, 1500])) for _ in range(3)]
        if (expected := evaluate(code, args)) is not None:
            assert runner.call("f", args) == [expected], f"seed {seed}: {code.text} on {args}"
            compared += 1
    return compared


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=500)
    options = parser.parse_args()
    calls = sum(map(compare_big, range(options.seed, options.seed + options.count)))
    print(f"{calls} calls agree")
    return 0


if __name__ == "__main__":
    sys.exit(main())
