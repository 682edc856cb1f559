"""Symbolic execution: reads straight-line and branching IR as terms.

The terms are right provided that no overflow check fails, and that no closed form's guard sends the
program to its fallback. So they leave this module only inside a `Conditional`.
"""

from collections import ChainMap
from collections.abc import Mapping, Sequence, Set
from enum import Enum, auto
from typing import NamedTuple

from simplc.ir import nodes as ir
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.builder import Builder
from simplc.ir.types import Type, word
from simplc.optimize.algebra.conditional import Conditional
from simplc.optimize.algebra.facts import NO_FACTS
from simplc.optimize.algebra.intervals import everything
from simplc.optimize.algebra.lowering import Lowering
from simplc.optimize.algebra.rules import all_of, any_of, apply, negate, select, truthy
from simplc.optimize.algebra.terms import FALSE, TRUE, ZERO, Interval, Number, Sum, Symbol, Term
from simplc.optimize.budget import TooComplex, Unsolved

_MOST_ASSUMPTIONS = 64
_Known = Mapping[ir.Var, Term]


def promised_bounds(var: ir.Var) -> Interval:
    return (0, word().max) if var.natural else everything()


def is_integer_arithmetic(operation: op.Operation) -> bool:
    return operation.result is Type.INT and set(operation.params) == {Type.INT}


class Environment:
    """The variables of a function, as seen from a piece of code that does not define them.

    Each is a symbol with a range, or a linear function of one. Knowing more would only make the
    terms larger.
    """

    def __init__(self, function: ir.Function, functions: Mapping[str, ir.Function]) -> None:
        self.functions = functions
        self.variables: dict[Term, ir.Value] = {}
        self._terms: dict[ir.Var, Term] = {}
        self._definitions = walk.applications(function.body)

    def symbol(self, var: ir.Var, bounds: Interval | None = None) -> Symbol:
        symbol = Symbol(var.name, bounds or promised_bounds(var), len(self.variables) + 1)
        self.variables[symbol] = var
        return symbol

    def lowering(self) -> Lowering:
        """Starts a block in which these symbols can be used."""
        return Lowering(Builder(), ChainMap({}, self.variables))

    def term(self, value: ir.Value) -> Term:
        if value.type is not Type.INT:
            raise Unsolved("it computes with values that are not integers")
        if isinstance(value, ir.Const):
            return Number(int(value.value))
        if value not in self._terms:
            self._terms[value] = self._describe(value)
        return self._terms[value]

    def _describe(self, var: ir.Var) -> Term:
        definition = self._definitions.get(var)
        if definition is None or not is_integer_arithmetic(definition.operation):
            return self.symbol(var)
        args = [self.term(arg) for arg in definition.args]
        term = apply(definition.operation, *args)
        is_linear = isinstance(term, Sum) and term.size == 2
        return term if is_linear or term.size == 1 else self.symbol(var, NO_FACTS.range(term))


class ReadMode(Enum):
    """What a reading may assume."""

    CONSERVATIVE = auto()  # nothing: the result of a call, loop or read is an unknown
    GUARDED = auto()  # that checks pass and guards hold
    SPECULATIVE = auto()  # also that loops leave at once, and no call, print or read is reached


class Iteration(NamedTuple):
    continues: Term
    values: list[Term]  # for the next iteration


class Assumption(NamedTuple):
    """A condition on a loop's variables, in each iteration that repeats."""

    condition: Term
    decides_exit: bool = False  # it must hold in the last iteration too


def read_block(
    block: ir.Block, known: _Known, environment: Environment
) -> Conditional[list[Term], Term]:
    """The values that `block` yields."""
    reader = _Reader(environment, known, ReadMode.GUARDED)
    return Conditional(reader.evaluate(block, TRUE), reader.assumptions)


def read_iteration(
    loop: ir.Loop,
    repeating: Set[ir.Block],
    variables: Sequence[Term],
    environment: Environment,
    mode: ReadMode,
) -> Conditional[Iteration, Assumption]:
    """Only the `repeating` tails are read. What the loop does on its way out is of no concern."""
    known = dict(zip(loop.params, variables, strict=True))
    reader = _Reader(environment, known, mode)
    before_exit: list[Term] = []

    def follow(block: ir.Block, path: Term) -> Iteration:
        reader.run(block.instructions, path)
        branch = block.exit
        if not isinstance(branch, ir.Branch):
            return Iteration(TRUE, reader.terms(branch.values))
        condition = reader.condition(branch)
        arms = [(condition, branch.then), (negate(condition), branch.otherwise)]
        for (taken, arm), (_, other) in arms, arms[::-1]:
            if other not in repeating:
                before_exit[:] = reader.assumptions
                continues, values = follow(arm, path)
                return Iteration(all_of([taken, continues]), values)
        (go_on, then), (or_go_on, otherwise) = [follow(arm, all_of([path, c])) for c, arm in arms]
        values = [select(condition, a, b) for a, b in zip(then, otherwise, strict=True)]
        return Iteration(select(condition, go_on, or_go_on), values)

    iteration = follow(loop.body, TRUE)
    assumptions = [Assumption(condition) for condition in reader.assumptions]
    return Conditional(iteration, assumptions + [Assumption(c, True) for c in before_exit])


class _Reader:
    """Evaluates instructions symbolically, and lists what it assumes."""

    def __init__(self, environment: Environment, known: _Known, mode: ReadMode) -> None:
        self._environment, self._mode = environment, mode
        self._terms = dict(known)
        self.assumptions: list[Term] = []

    def terms(self, values: Sequence[ir.Value]) -> list[Term]:
        return [
            (isinstance(value, ir.Var) and self._terms.get(value)) or self._environment.term(value)
            for value in values
        ]

    def condition(self, branch: ir.Branch) -> Term:
        return truthy(self.terms([branch.condition])[0])

    def run(self, instructions: Sequence[ir.Instruction], path: Term) -> None:
        """`path` is the condition under which these instructions are reached."""
        for node in instructions:
            self._terms.update(zip(node.results, self._results(node, path), strict=True))

    def _results(self, node: ir.Instruction, path: Term) -> list[Term]:
        if isinstance(node, ir.Join):
            return self.evaluate(node.body, path)
        if walk.is_pure(node):
            return [apply(node.operation, *self.terms(node.args))]
        if self._mode is ReadMode.CONSERVATIVE:
            # The terms then say what the values are if the code gets as far as them.
            return [self._environment.symbol(result) for result in node.results]
        if isinstance(node, ir.Apply) and node.operation is op.REQUIRE:
            self._assume(truthy(self.terms(node.args[:1])[0]), path)
            return []
        is_check = isinstance(node, ir.Apply) and node.operation.effect is op.Effect.CHECK
        if self._mode is ReadMode.SPECULATIVE and not is_check:
            return self._speculate(node, path)
        if isinstance(node, ir.Call):
            origin = self._environment.functions[node.callee].origin
            raise Unsolved(f"it calls {origin.label if origin else 'a function'}")
        if isinstance(node, ir.Loop):
            raise Unsolved("it contains a loop that remains")
        raise Unsolved("it has an effect")

    def _assume(self, condition: Term, path: Term) -> None:
        assumption = any_of([negate(path), condition])
        implied = NO_FACTS.assume(assumption)
        self.assumptions = [old for old in self.assumptions if not implied.truth(old)]
        self.assumptions.append(assumption)
        if len(self.assumptions) > _MOST_ASSUMPTIONS:
            raise TooComplex

    def evaluate(self, block: ir.Block, path: Term) -> list[Term]:
        """The values that `block` yields."""
        self.run(block.instructions, path)
        branch = block.exit
        if not isinstance(branch, ir.Branch):
            return self.terms(branch.values)
        condition = self.condition(branch)
        trusts_guards = self._mode is not ReadMode.CONSERVATIVE
        if trusts_guards and walk.falls_back(branch.otherwise, self._environment.functions):
            self._assume(condition, path)
            return self.evaluate(branch.then, path)
        then = self.evaluate(branch.then, all_of([path, condition]))
        otherwise = self.evaluate(branch.otherwise, all_of([path, negate(condition)]))
        return [select(condition, a, b) for a, b in zip(then, otherwise, strict=True)]

    def _speculate(self, node: ir.Instruction, path: Term) -> list[Term]:
        """Assumes that a loop leaves at once, and that anything else is not reached."""
        if isinstance(node, ir.Loop):
            self._terms.update(zip(node.params, self.terms(node.args), strict=True))
            leaving = walk.tails_reaching(ir.Yield, node.body)
            block = node.body
            while isinstance(branch := block.exit, ir.Branch):
                if (branch.then in leaving) == (branch.otherwise in leaving):
                    break
                self.run(block.instructions, path)
                test = self.condition(branch)
                self._assume(test if branch.then in leaving else negate(test), path)
                block = branch.then if branch.then in leaving else branch.otherwise
            if not walk.tails_reaching(ir.Repeat, block):
                return self.evaluate(block, path)
        self._assume(FALSE, path)
        return [ZERO] * len(node.results)
