"""Each integer operation means the same in C, in Python, and to the optimiser's algebra."""

import ctypes
import itertools
import random
import shutil

import pytest
from conftest import ROOT, run

from simplc.ir import operations as op
from simplc.ir.types import INT_MAX, INT_MIN, unsigned, wrap
from simplc.optimize.algebra.facts import NO_FACTS
from simplc.optimize.algebra.intervals import UNSIGNED
from simplc.optimize.algebra.reading import is_integer_arithmetic
from simplc.optimize.algebra.rewriting import simplify
from simplc.optimize.algebra.rules import apply
from simplc.optimize.algebra.terms import Node, Number, Symbol
from simplc.optimize.budget import TooComplex

OPERATIONS = [operation for operation in op.OPERATIONS.values() if is_integer_arithmetic(operation)]
POSITIVE = [0, 1, 2, 3, 4, 5, 9, 63, 64, 65, 2**32, 3**39, 2**62, INT_MAX - 1, INT_MAX]
EDGES = POSITIVE + [~value for value in POSITIVE]


@pytest.mark.parametrize("variant", ["-O2", "-U__GNUC__"], ids=["builtins", "plain"])
def test_c_agrees_with_python(tmp_path, variant):
    hide_builtins = "" if variant == "-O2" else "#undef __GNUC__"
    lines = ["#include <stdint.h>", hide_builtins, '#include "integer.h"']
    for operation in OPERATIONS:
        names = list("abc"[: len(operation.params)])
        params = ", ".join(f"int64_t {name}" for name in names)
        lines.append(
            f"int64_t t_{operation.name}({params}) {{return {operation.c.format(*names)};}}"
        )
    (tmp_path / "t.c").write_text("\n".join(lines) + "\n")
    flags = ["-O2", "-fno-math-errno", "-shared", "-fPIC", "-I", ROOT / "csrc"]
    done = run(shutil.which("cc") or "gcc", *flags, tmp_path / "t.c", "-o", tmp_path / "t.so")
    assert done.returncode == 0, done.stderr
    library = ctypes.CDLL(str(tmp_path / "t.so"))
    for operation in OPERATIONS:
        function = library[f"t_{operation.name}"]
        function.restype = ctypes.c_int64
        for args in itertools.product(EDGES, repeat=len(operation.params)):
            actual = function(*map(ctypes.c_int64, args))
            assert actual == operation.evaluate(*args), (operation.name, args)
    rng = random.Random(0)
    for degree, bits in itertools.product(range(2, 8), range(1, 65)):
        root = rng.getrandbits(bits // degree) + 1
        for number, expected in (root**degree - 1, root - 1), (root**degree, root):
            if number < 2**64:
                found = library["t_root"]
                found.restype = ctypes.c_int64
                assert found(ctypes.c_uint64(number), ctypes.c_int64(degree)) == expected


def value_of(term, values):
    if isinstance(term, Symbol):
        return values[term]
    if isinstance(term, Node):
        return term.operation.evaluate(*[value_of(arg, values) for arg in term.args])
    total = 0
    for monomial, product in term.parts.items():
        for factor in monomial:
            product *= value_of(factor, values)
        total += product
    return wrap(total)


def random_term(rng, values, facts, depth, operations=None):
    """A term built through the rules, and its value computed without them."""
    if depth == 0 or (operations is None and rng.random() < 0.15):
        if rng.random() < 0.7:
            return rng.choice(list(values.items()))
        number = rng.choice(rng.choice([EDGES, [0, 1, 1, -1, 2]]))
        return Number(number), number
    common = [op.ADD, op.SUB, op.LT, op.EQ, op.SELECT, op.MUL]
    operation = rng.choice(operations or rng.choice([OPERATIONS, common]))
    args = [random_term(rng, values, facts, rng.randrange(depth)) for _ in operation.params]
    term = apply(operation, *[term for term, _ in args], facts=facts)
    return term, operation.evaluate(*[value for _, value in args])


def check_algebra(seed):
    rng = random.Random(seed)
    values = {}
    for name in "abc":
        near = rng.choice([*values.values(), rng.choice(EDGES), rng.choice(EDGES)])
        value = wrap(near + rng.choice([0, 0, 1, -1]))
        low = rng.choice([edge for edge in [INT_MIN, 0, value] if edge <= value])
        high = rng.choice(
            [edge for edge in [INT_MAX, 1, 64, value + 1] if value <= edge <= INT_MAX]
        )
        values[Symbol(name, rng.choice([None, (low, high)]))] = value
    facts = NO_FACTS
    for _ in range(rng.randrange(5)):
        test, holds = random_term(rng, values, facts, 3, [op.LT, op.LE, op.ULT, op.EQ])
        facts = facts.assume(test, bool(holds))
    for _ in range(6):
        term, expected = random_term(rng, values, rng.choice([facts, NO_FACTS]), 4)
        assert value_of(term, values) == expected
        assert value_of(simplify(term, facts), values) == expected
        low, high = facts.range(term)
        assert low <= expected <= high
        low, high = facts.range(term, UNSIGNED)
        assert low <= unsigned(expected) <= high


def test_rules_and_ranges_are_sound_under_true_facts():
    checked = 0
    for seed in range(1500):
        try:
            check_algebra(seed)
            checked += 1
        except TooComplex:
            pass
        except AssertionError as failure:
            failure.add_note(f"seed {seed}")
            raise
    assert checked > 1400
