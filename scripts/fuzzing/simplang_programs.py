"""Random SimpLang functions, rich in the loops that the optimiser solves and in near misses."""

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from scripts.fuzzing import near_misses
from scripts.fuzzing.cases import (
    SPELLINGS,
    Batch,
    Call,
    Spelling,
    catalogue,
    expand,
    needed_by,
    spellings_in,
)
from scripts.fuzzing.compositions import Composer
from simplc.generation.values import LARGE, integer

_CALLS_PER_CASE = 16
_CATALOGUE_HELPERS = 4
_ALGORITHMS = spellings_in(Path(__file__).with_name("algorithms.sl.txt").read_text())


def generate(rng: random.Random, cases: int) -> Batch:
    writer = _CaseWriter(rng)
    kinds = rng.choices(list(_KINDS), list(_KINDS.values()), k=cases)
    written = [kind(writer, f"case{number}") for number, kind in enumerate(kinds)]
    text = "".join(case.text for case in written)
    calls = [
        Call(case.name, _arguments(rng, rng.choice(case.samples)))
        for case in written
        for _ in range(_CALLS_PER_CASE)
    ]
    return Batch("simplang", needed_by(text, writer.library) + text, calls, cases)


class _CaseWriter:
    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        spellings = catalogue(rng.choice(sorted(SPELLINGS.glob("*.sl"))))
        basics = [replace(s, text=expand(rng, s.text)) for s in _ALGORITHMS if not s.samples]
        self.library = "".join(spelling.text for spelling in [*basics, *spellings])
        self._models = [spelling for spelling in spellings if spelling.samples]
        self._helpers = rng.sample(basics, 2) + rng.choices(self._models, k=_CATALOGUE_HELPERS)

    def near_miss(self, name: str) -> Spelling:
        model = self._rng.choice(self._models).renamed(name)
        return replace(model, text=near_misses.of_function(self._rng, model.text))

    def algorithm(self, name: str) -> Spelling:
        rng = self._rng
        model = rng.choice([each for each in _ALGORITHMS if each.samples]).renamed(name)
        text = expand(rng, model.text).replace("BASE", rng.choice(["2", "2", "3", "4", "10", "16"]))
        if rng.random() < 0.25:
            text = _with_signs(rng, replace(model, text=text))
        return replace(
            model, text=near_misses.of_function(rng, text) if rng.random() < 0.5 else text
        )

    def division(self, name: str) -> Spelling:
        body = Composer(self._rng, name, []).division()
        return Spelling(name, f"let {name} a b c = {body} end\n", [[1000, 77, 9]])

    def recurrence(self, name: str) -> Spelling:
        return self.composed(name, lambda composer, params: composer.body(name, params))

    def helper(self, name: str) -> Spelling:
        self._helpers.append(self.composed(name, Composer.small_helper, self._rng.randint(1, 2)))
        return self._helpers[-1]

    def flag_from_helper(self, name: str) -> Spelling:
        helper = self.composed(f"{name}_flag", partial(Composer.small_helper, k="1"), 2)
        self._helpers.append(helper)
        user = self.composed(name, Composer.around_narrow_helper)
        return replace(user, text=helper.text + user.text)

    def ladder(self, name: str) -> Spelling:
        return self.composed(name, Composer.ladder, self._rng.choice([3, 4, 6, 9, 13, 18, 25]))

    def composed(
        self, name: str, write: Callable[[Composer, list[str]], str], arity: int = 0
    ) -> Spelling:
        params = [f"p{number}" for number in range(arity or self._rng.randint(1, 3))]
        body = write(Composer(self._rng, name, self._helpers), params)
        sample = [30, *(self._rng.randrange(1, 30) for _ in params[1:])]
        return Spelling(name, f"let {name} {' '.join(params)} = {body} end\n", [sample])


_KINDS: dict[Callable[[_CaseWriter, str], Spelling], int] = {
    _CaseWriter.near_miss: 22,
    _CaseWriter.recurrence: 22,
    _CaseWriter.division: 6,
    _CaseWriter.algorithm: 12,
    _CaseWriter.helper: 7,
    _CaseWriter.ladder: 1,
    lambda writer, name: writer.composed(name, Composer.around_helpers): 15,
    _CaseWriter.flag_from_helper: 3,
    lambda writer, name: writer.composed(name, Composer.many_paths): 5,
    lambda writer, name: writer.composed(name, Composer.high_powers): 3,
    lambda writer, name: writer.composed(name, Composer.linear_and_geometric): 4,
}
"""Each kind of case, with its share in a hundred."""


def _with_signs(rng: random.Random, model: Spelling) -> str:
    """Deals with negative arguments first, in one of the usual ways, and not always fully."""
    head, body = model.text.rstrip().removesuffix("end").split("=", 1)
    a, b = model.params[0], model.params[:2][-1]
    flipped = " ".join(f"(-{param})" if param == a else f"({param})" for param in model.params)
    before, after = rng.choice(
        [
            (f"if {a} < 0 {{|| {b} < 1 | || {b} == 0 | || 0}} then {{0 | -1}} else", "end"),
            (f"if {a} < 0 then {{- | -1 + - | 0 + }}{model.name} {flipped} else", "end"),
            (
                f"let sign = {{1 | 1 + -2 * ({a} < 0) | 2 * (({a} < 0) == ({b} < 0)) + -1}}"
                f" and {a} = size ({a}) and {b} = {{size ({b}) | {b}}} in sign * (",
                ") end",
            ),
        ]
    )
    return f"{head}= {expand(rng, before)} {body.strip()} {after} end\n"


def _arguments(rng: random.Random, sample: list[int]) -> tuple[int, ...]:
    kind = rng.random()
    if kind < 0.12:  # some guards matter only when several arguments are extreme at once
        return tuple(rng.choice(LARGE) ^ _sign(rng) for _ in sample)
    if kind < 0.27:  # or when the data fill their words, while counts stay as they were
        return tuple(n if 0 <= n <= 64 else rng.getrandbits(63) ^ _sign(rng) for n in sample)
    if kind < 0.42:  # small numbers of either sign meet one another, and keep nested loops short
        return tuple(rng.randint(-6, 12) for _ in sample)
    if kind < 0.52:
        return tuple(rng.randint(0, abs(n)) for n in sample)
    if kind < 0.6:  # some rules act only once a loop has run for a while
        return tuple(rng.choice([rng.randint(500, 4000), rng.randint(-3, 9)]) for _ in sample)
    args: list[int] = []
    for usual in sample:
        args.append(rng.choice([usual, usual % 50]) if rng.random() < 0.25 else integer(rng, args))
    return tuple(args)


def _sign(rng: random.Random) -> int:
    return rng.choice([0, -1])
