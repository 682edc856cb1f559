"""Lists the candidate invariants: what held at a cut point in all the samples.

`equalities` and `inequalities` do the search. This chooses the features that they search over, and
the *splitters*: tests that divide the states into phases, each with invariants of its own.
"""

import random
from collections.abc import Sequence
from itertools import product
from typing import TypeVar

from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.nodes import Apply, Const, Value
from simplc.ir.types import word
from simplc.optimize.budget import spend
from simplc.optimize.invariants import equalities, families, inequalities
from simplc.optimize.invariants.conjectures import Conjectures, Equation, Phase
from simplc.optimize.invariants.features import Features, Vocabulary
from simplc.optimize.invariants.guessing import Guess, signed
from simplc.optimize.invariants.regions import CutPoint, Region
from simplc.optimize.invariants.semantics import RING
from simplc.optimize.invariants.tracing import Run, State
from simplc.optimize.prover import functions
from simplc.optimize.prover.polynomials import Poly, constant, factors, term

_T = TypeVar("_T")

_VISITS_FROM_A_RUN = 5
_MOST_SPLITTERS = 2
_COMPARISONS = (op.LT, op.LE, op.ULT, op.EQ, op.NE, op.MONUS, op.SPAN)
_DIVISIONS = (op.SHR, op.UDIV, op.UREM, op.AND)


def counts_through_an_input(runs: Sequence[Run]) -> bool:
    """Whether the code counts through one of its inputs, as a bounded search does."""
    long = [run for run in runs if min(map(abs, run.inputs)) > 4]
    is_steady = len({run.rounds for run in long}) == 1
    counting = sum(run.ran_out or run.rounds >= min(map(abs, run.inputs)) for run in long)
    return not is_steady and 8 * counting > 7 * len(long)


class CandidateFinder:
    def __init__(
        self, region: Region, guess: Guess, signs: Sequence[int], runs: Sequence[Run]
    ) -> None:
        self._region, self._guess, self._signs, self._runs = region, guess, signs, runs
        self._rng = random.Random(0)
        self._divides = any(node.operation in _DIVISIONS for node in region.definitions.values())
        self._shifts = any(
            node.operation in (op.SHL, op.SHR) and not isinstance(node.args[1], Const)
            for node in region.definitions.values()
        )

    def at_cut(self, cut: CutPoint) -> Conjectures:
        rows: dict[State, int] = {}
        steps: dict[tuple[int, int], None] = {}
        for run in self._runs:
            inputs = signed(run.inputs, self._signs)
            for before, state in self._sample(run.visits[cut]):
                row = rows.setdefault(inputs + state, len(rows))
                if before:
                    steps[rows.setdefault(inputs + before, len(rows)), row] = None
        if not rows:
            return Conjectures(Features([[0]]), [], {})
        features = Features(list(zip(*rows, strict=True)))
        own = features.given[len(self._signs) :][: len(cut.params)]
        vocabulary = self._vocabulary(features, own, own)
        vocabulary.is_call = any(cut.body is f.body for f in self._region.functions.values())
        self._add_sequences(vocabulary, list(steps))
        self._add_expressions(vocabulary, cut)
        conjectures = self._in_phases(vocabulary, self._splitters(vocabulary))
        conjectures.steps, conjectures.measures = list(steps), inequalities.measures(vocabulary)
        return conjectures

    def at_return(self, cut: CutPoint) -> Conjectures:
        rows = {
            signed(run.inputs, self._signs) + state: None
            for run in self._runs
            for state in self._sample(run.returns[cut])
        }
        if not rows:
            return Conjectures(Features([[0]]), [], {})
        features = Features(list(zip(*rows, strict=True)))
        rest = features.given[len(self._signs) :]
        params, results = rest[: len(cut.params)], rest[len(cut.params) :]
        vocabulary = self._vocabulary(features, results, params)
        vocabulary.divides = True
        return self._in_phases(vocabulary, [])

    def _sample(self, visits: list[_T]) -> list[_T]:
        if len(visits) <= _VISITS_FROM_A_RUN:
            return visits
        return [visits[0], *self._rng.sample(visits[1:-1], _VISITS_FROM_A_RUN - 2), visits[-1]]

    def _vocabulary(self, features: Features, own: list[Poly], operands: list[Poly]) -> Vocabulary:
        guess, inputs = self._guess, features.given[: len(self._signs)]
        function = guess.family.function
        result = function and features.apply(function, *guess.operands)
        largest = features.apply(functions.maximum, *guess.sizes) if len(guess.sizes) > 1 else None
        numbers = [n for n in map(abs, self._region.constants) if 2 < n <= 16]
        return Vocabulary(
            features,
            guess,
            inputs,
            own,
            operands,
            fixed=[x for x in features.given if x not in own],
            result=result,
            largest=largest,
            bases=[constant(n) for n in dict.fromkeys([2, *numbers])][:3],
            constants=list(map(abs, self._region.constants)),
            divides=self._divides,
        )

    def _add_sequences(self, vocabulary: Vocabulary, steps: list[tuple[int, int]]) -> None:
        """A variable that is scaled in each step is a power of one that counts."""
        features, bases, counters = vocabulary.features, [], []
        if not steps:
            return
        for variable in vocabulary.own:
            column = features.column(variable)
            if max(map(abs, column)) > word().max and any(run.wraps for run in self._runs):
                bases.append(constant(2))
                vocabulary.add(_wrap_count(features, variable))
            if len(strides := {column[new] - column[old] for old, new in steps}) == 1:
                if strides != {0}:
                    counters.append(variable)
                continue
            low, high = sorted(abs(column[row]) for row in steps[0])
            for base in [constant(max(high // (low or 1), 2)), *vocabulary.inputs]:
                spend(3)
                ratio = features.column(base)
                for pairs in steps, [step[::-1] for step in steps]:
                    if all(column[new] == column[old] * ratio[old] for old, new in pairs):
                        bases.append(base)
        if self._shifts:
            bases.append(constant(2))
        if vocabulary.guess.family is families.LOGARITHM:
            bases.append(vocabulary.guess.operands[1])
        vocabulary.counters = counters
        vocabulary.bases = list(dict.fromkeys([*bases, *vocabulary.bases]))
        for base, counter in product(dict.fromkeys(bases), counters):
            if power := features.apply(functions.power, base, counter):
                vocabulary.add(power)
                vocabulary.fixed += _first_power(vocabulary, base, counter)
                if vocabulary.guess.family is families.DIVISION and self._shifts:
                    vocabulary.products.append(power * vocabulary.guess.operands[1])

    def _add_expressions(self, vocabulary: Vocabulary, cut: CutPoint) -> None:
        """Shifts by a count that varies, and the products that the code compares."""
        features, definitions = vocabulary.features, self._region.definitions
        given = zip([*cut.params, *cut.outer], features.given[len(self._signs) :], strict=True)
        polys: dict[Value, Poly | None] = {
            var: next(x for x in features.given if features.column(x) == features.column(own))
            for var, own in given
        }

        def poly_of(value: Value) -> Poly | None:
            if isinstance(value, Const):
                return constant(int(value.value))
            if value not in polys:
                node = definitions.get(value)
                args = [poly_of(arg) for arg in node.args] if node else [None]
                known = [arg for arg in args if arg is not None]
                polys[value] = _read(node, known, vocabulary) if node and known == args else None
            return polys[value]

        wraps = {site for run in self._runs for site in run.wraps}
        unknowns = set(map(max, features.given))
        for node in walk.applications(cut.body).values():
            value = poly_of(node.results[0])
            if value and len(value) == 1 and node.operation in (op.MUL, op.SHL):
                vocabulary.products += [term(m) for m in value if len(factors(m)) == 2]
            if node.operation not in _COMPARISONS:
                continue
            for side in filter(None, map(poly_of, node.args)):
                vocabulary.compared += [term(m) for m in side if vocabulary.varies(term(m))]
                if node in wraps and not unknowns.issuperset(side.unknowns):
                    vocabulary.add(_wrap_count(features, side))
        vocabulary.compared = list(dict.fromkeys(vocabulary.compared))

    def _splitters(self, vocabulary: Vocabulary) -> list[Poly]:
        """Flags, signs that the code tests, and a count that goes on past the result."""
        splitters, limit = [], word().max
        for variable in vocabulary.own:
            column = vocabulary.features.column(variable)
            if set(column) == {0, 1} and vocabulary.guess.operands[-1] != constant(2):
                splitters.append(variable - 1)
            elif variable in vocabulary.compared and -limit < min(column) < 0 < max(column) < limit:
                splitters.append(variable)
        may_search = vocabulary.counters and not splitters
        if may_search and vocabulary.result and counts_through_an_input(self._runs):
            return self._before_and_after(vocabulary, vocabulary.result)
        return splitters[:_MOST_SPLITTERS]

    def _before_and_after(self, vocabulary: Vocabulary, result: Poly) -> list[Poly]:
        """Splits a search at the iteration that finds its result, unless equations cover it."""
        identities = equalities.find(vocabulary, in_phases=False)
        equations = [each.poly for each in identities if isinstance(each, Equation)]
        others = [variable for variable in vocabulary.own if variable not in vocabulary.counters]
        if all(any(max(variable) in poly for poly in equations) for variable in others):
            return []
        for variable in [*others, *reversed(vocabulary.counters)]:
            gaps = vocabulary.features.column(variable - result)
            may_split = variable in vocabulary.counters or max(gaps) == 0
            if may_split and len(gaps) // 20 < sum(gap >= 0 for gap in gaps) < len(gaps):
                return [variable - result]
        return []

    def _in_phases(self, vocabulary: Vocabulary, splitters: list[Poly]) -> Conjectures:
        features = vocabulary.features
        signs = [[value >= 0 for value in features.column(poly)] for poly in splitters]
        groups: dict[tuple[bool, ...], list[int]] = {}
        for row in range(features.rows):
            groups.setdefault(tuple(column[row] for column in signs), []).append(row)
        phases = {}
        for key, rows in groups.items():
            part = vocabulary.restricted(rows) if splitters else vocabulary
            found = equalities.find(part, in_phases=bool(splitters))
            phases[key] = Phase(
                inequalities.bounds(part, vocabulary), found, inequalities.between_features(part)
            )
        return Conjectures(features, splitters, phases)


def _wrap_count(features: Features, value: Poly) -> Poly | None:
    return features.apply(functions.quotient, value, constant(word().modulus))


def _first_power(vocabulary: Vocabulary, base: Poly, counter: Poly) -> list[Poly]:
    """`base` to the power of the value from which `counter` counts down, if the code has one."""
    features = vocabulary.features
    for start in vocabulary.fixed:
        if start not in vocabulary.inputs and min(features.column(start - counter)) == 0:
            return list(filter(None, [features.apply(functions.power, base, start)]))
    return []


def _read(node: Apply, args: list[Poly], vocabulary: Vocabulary) -> Poly | None:
    """Roughly what `node` computes. A feature need not be exact to be of use."""
    features, operation = vocabulary.features, node.operation
    if operation in RING:
        return RING[operation](*args)
    if operation in (op.SPAN, op.MONUS):
        return args[1] - args[0] if operation is op.SPAN else args[0] - args[1]
    if operation in (op.SHL, op.SHR, op.POW):
        base = args[0] if operation is op.POW else constant(2)
        if (count := args[1].number) is not None:
            return args[0] * 2**count if operation is op.SHL and 0 <= count < word().bits else None
        if (power := features.apply(functions.power, base, args[1])) is None:
            return None
        vocabulary.add(power)
        if operation is op.SHR and not vocabulary.varies(args[0]):
            vocabulary.add(features.apply(functions.quotient, args[0], power * 2))
        return {op.SHL: args[0] * power, op.POW: power}.get(operation)
    return None
