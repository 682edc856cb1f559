"""Random LOOP programs, built on the usual arithmetic procedures, with aliasing and overflow."""

import random
import re

from scripts.fuzzing import near_misses
from scripts.fuzzing.cases import LARGE, SMALL, SPELLINGS, Batch, Call, read_spellings

_CALLS_PER_CASE = 12
_COMMON = ["plus", "copy", "pred", "positive", "zero", "minus"]


def generate(rng: random.Random, cases: int) -> Batch:
    spellings = read_spellings(SPELLINGS / "arithmetic.loop")
    arities = {s.name: len(s.text.split("(")[0].split()) - 2 for s in spellings}
    text, calls = "", []
    for number in range(cases):
        name = f"case{number}"
        if rng.random() < 0.25:
            model = rng.choice([spelling for spelling in spellings if spelling.samples])
            text += near_misses.of_procedure(rng, model.text.replace(model.name, name, 1))
            arity = arities[model.name]
        else:
            arity = rng.randint(1, 4)
            text += _procedure(rng, name, arity, arities)
        calls += [Call(name, _arguments(rng, arity)) for _ in range(_CALLS_PER_CASE)]
    for spelling in reversed(spellings):
        if re.search(rf"\b{spelling.name} ", text):
            text = spelling.text + text
    return Batch("loop", text, calls, cases)


def _arguments(rng: random.Random, arity: int) -> tuple[int, ...]:
    args = [rng.choice(SMALL) for _ in range(arity)]
    if rng.random() < 0.4:  # counting to it would take for ever, but adding to it overflows
        args[rng.randrange(arity)] = rng.choice([LARGE[-1] - rng.randrange(40), rng.choice(LARGE)])
    return tuple(args)


def _procedure(rng: random.Random, name: str, arity: int, arities: dict[str, int]) -> str:
    params = list("abcd"[:arity])
    names = [*params, *params, "t", "u"]

    def value() -> str:
        if rng.random() < 0.85:
            return rng.choice(names)
        return str(rng.choice(SMALL if rng.random() < 0.9 else LARGE))

    def statement(depth: int) -> str:
        kind = rng.randrange(40)
        if kind < 11 and depth:
            return f"for {value()} ({statements(depth - 1)})"
        if kind < 20:
            return f"inc {rng.choice(names)}"
        if kind < 24:
            return f"stz {rng.choice(names)}"
        if kind == 24:
            return f'println "{name} " {value()} {value()}'
        callee = rng.choice(_COMMON if kind < 36 else list(arities))
        return f"{callee} {' '.join(value() for _ in range(arities[callee]))}"

    def statements(depth: int) -> str:
        return "; ".join([statement(depth) for _ in range(rng.choice([1, 1, 2, 2, 3, 4]))])

    body = f"{statement(1)}; for {value()} ({statements(2)}); {statement(0)}"
    if rng.random() < 0.05:
        rest = " ".join(value() for _ in params[1:])
        body += f"; positive more a; for more (pred a; {name} a {rest})"
    return f"def {name} {' '.join(params)} ({body}; plus a t)\n"
