"""Random LOOP programs. Classic ones build on the usual procedures, with aliasing and overflow."""

import random
from dataclasses import replace
from pathlib import Path

from scripts.fuzzing import dialogues, near_misses, textbook_programs
from scripts.fuzzing.cases import (
    SPELLINGS,
    Batch,
    Call,
    catalogue,
    expand,
    needed_by,
    spellings_in,
)
from simplc.generation.values import LARGE, SMALL

_CALLS_PER_CASE = 16
_COMMON = ["plus", "copy", "pred", "positive", "zero", "minus"]
_SEARCHES = spellings_in(Path(__file__).with_name("searches.loop.txt").read_text())


def generate(rng: random.Random, cases: int) -> Batch:
    return rng.choice([_classic, _classic, _textbook, _dialogues, _dialogues, _dialogues])(
        rng, cases
    )


def _textbook(rng: random.Random, cases: int) -> Batch:
    names = [f"case{number}" for number in range(cases)]
    texts = [textbook_programs.definition(name, textbook_programs.program(rng)) for name in names]
    calls = [Call(name, _arguments(rng, 3)) for name in names for _ in range(_CALLS_PER_CASE)]
    return Batch("loop", "".join(texts), calls, cases)


def _dialogues(rng: random.Random, cases: int) -> Batch:
    names = [f"case{number}" for number in range(cases)]
    inputs = [dialogues.lines(rng) for _ in range(_CALLS_PER_CASE)]
    calls = [Call(name, _arguments(rng, 3), lines) for name in names for lines in inputs]
    return Batch("while", dialogues.definitions(rng, names), calls, cases)


def _classic(rng: random.Random, cases: int) -> Batch:
    spellings = catalogue(rng.choice(sorted(SPELLINGS.glob("*.loop"))))
    basics = [replace(s, text=expand(rng, s.text)) for s in _SEARCHES if not s.samples]
    callees = rng.choices(spellings, k=6) + basics
    arities = {spelling.name: len(spelling.params) for spelling in callees}
    text, calls = "", []
    for number in range(cases):
        name, kind = f"case{number}", rng.random()
        if kind < 0.4:
            models = _SEARCHES if kind < 0.2 else spellings
            model = rng.choice([each for each in models if each.samples]).renamed(name)
            case = expand(rng, model.text).replace("BASE", rng.choice(["2", "3", "10"]))
            text += case if kind < 0.1 else near_misses.of_procedure(rng, case)
            arity = len(model.params)
        else:
            arity = rng.randint(1, 4)
            text += _procedure(rng, name, arity, arities)
        calls += [Call(name, _arguments(rng, arity)) for _ in range(_CALLS_PER_CASE)]
    library = "".join(spelling.text for spelling in [*basics, *spellings])
    return Batch("loop", needed_by(text, library) + text, calls, cases)


def _arguments(rng: random.Random, arity: int) -> tuple[int, ...]:
    args = [rng.choice([*SMALL, rng.randrange(30)]) for _ in range(arity)]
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
