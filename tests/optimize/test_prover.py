"""The prover never proves what some small integers refute, and does prove what loops need."""

import itertools
import random

import pytest
from test_optimiser import call, optimised, translate

from simplc.optimize.budget import TooComplex
from simplc.optimize.prover import functions
from simplc.optimize.prover.knowledge import Dependencies, Knowledge
from simplc.optimize.prover.polynomials import ZERO, constant, divide


def proves(claim):
    """`claim` takes a `Knowledge`, assumes what it likes, and gives what is to be at least 0."""
    known = Knowledge(Dependencies(), functions.THEORY)
    return all(holds for _, holds in known.cases(lambda case: case.proves(claim(case))))


def test_two_quotients_that_both_fit_are_equal():
    def claim(known):
        a, b, q = known.fresh(), known.fresh(), known.fresh()
        for fact in a, b - 1, q, a - q * b, q * b + b - 1 - a:
            known.assume(fact)
        return functions.quotient(known, a, b) - q

    assert proves(claim)
    assert not proves(lambda known: claim(known) - 1)


def test_a_false_goal_is_not_proved_when_nothing_is_known():
    assert not proves(lambda known: constant(-1))
    assert proves(lambda known: constant(0))


def test_a_tower_of_powers_is_given_up_before_its_degree_explodes():
    def tower(height):
        def claim(known):
            top = bottom = known.fresh()
            known.assume(bottom)
            for _ in range(height):
                below, top = top, known.fresh()
                known.assume_zero(top - below**4)
            return top

        return claim

    assert proves(tower(2))
    with pytest.raises(TooComplex):
        proves(tower(4))  # of degree 256


class Numbers:
    """The same functions on integers."""

    quotient = staticmethod(lambda _, a, b: a // b)
    gcd = staticmethod(lambda _, a, b: max(d for d in range(1, b + 1) if a % d == b % d == 0))
    root = staticmethod(lambda _, a, k: max(r for r in range(a + 1) if r**k <= a))
    power = staticmethod(lambda _, base, n: base**n)


def combinations(weights, theory, known, x, y, two):
    features = [x, y, x * y, x * x, theory.quotient(known, x, y), theory.gcd(known, x, y)]
    features += [theory.root(known, x, two), theory.power(known, two, y)]
    return [sum((features[i] * times for i, times in row), x * 0) + shift for row, shift in weights]


def test_nothing_false_is_proved():
    rng, proved = random.Random(0), 0
    for _ in range(300):
        weights = [
            ([(rng.randrange(8), rng.choice([-2, -1, 1, 2])) for _ in range(2)], rng.randint(-2, 2))
            for _ in range(3)
        ]

        def claim(known, weights=weights):
            x, y = known.fresh(), known.fresh()
            known.assume(x)
            known.assume(y - 1)
            *facts, goal = combinations(weights, functions, known, x, y, constant(2))
            for fact in facts:
                known.assume(fact)
            return goal

        if proves(claim):
            proved += 1
            for x, y in itertools.product(range(14), range(1, 14)):
                *facts, goal = combinations(weights, Numbers, None, x, y, 2)
                assert min(facts) < 0 or goal >= 0, (weights, x, y)
    assert 50 < proved < 250


def test_a_divisor_may_be_zero_on_a_path_that_cannot_be_taken():
    assert divide(constant(7), ZERO) == (ZERO, constant(7))
    text = """PROGRAM f(a, b, c) DO x0 := a
        LOOP a DO LOOP x0 DO c := 3 MOD c - x0 MOD b END END
        x0 := x0 + c + c END"""
    assert call(optimised(text, "loop"), "f", 2, 1, 5) == call(
        translate(text, "loop"), "f", 2, 1, 5
    )
