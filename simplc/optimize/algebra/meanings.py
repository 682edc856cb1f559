"""Reads straight-line and branching IR as terms."""

from collections import ChainMap
from collections.abc import Mapping, Sequence

from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.builder import Builder
from simplc.ir.nodes import (
    Apply,
    Block,
    Branch,
    Call,
    Const,
    Function,
    Instruction,
    Join,
    Value,
    Var,
)
from simplc.ir.types import Type, word
from simplc.optimize.algebra.facts import NO_FACTS
from simplc.optimize.algebra.intervals import everything
from simplc.optimize.algebra.lowering import Lowering
from simplc.optimize.algebra.rules import all_of, any_of, apply, negate, select, truthy
from simplc.optimize.algebra.terms import Interval, Number, Sum, Symbol, Term, TooComplex

_MOST_ASSUMPTIONS = 64


class Unsolved(Exception):
    """Its argument completes the sentence "left alone, because ..."."""


def promised_bounds(var: Var) -> Interval:
    return (0, word().max) if var.natural else everything()


def is_integer_arithmetic(operation: op.Operation) -> bool:
    return operation.result is Type.INT and set(operation.params) == {Type.INT}


class Surroundings:
    """The variables of a function, as seen from a piece of code that does not define them.

    Each is a symbol with a range, or a linear function of one. Knowing more would only make the
    terms larger.
    """

    def __init__(self, function: Function, functions: Mapping[str, Function]) -> None:
        self.functions = functions
        self._variables: dict[Term, Value] = {}
        self._terms: dict[Var, Term] = {}
        self._definitions = {
            instruction.results[0]: instruction
            for instruction in walk.instructions(function.body)
            if isinstance(instruction, Apply) and is_integer_arithmetic(instruction.operation)
        }

    def symbol(self, var: Var, bounds: Interval | None = None) -> Symbol:
        symbol = Symbol(var.name, bounds or promised_bounds(var), len(self._variables) + 1)
        self._variables[symbol] = var
        return symbol

    def lowering(self, builder: Builder) -> Lowering:
        return Lowering(builder, ChainMap({}, self._variables))

    def term(self, value: Value) -> Term:
        if value.type is not Type.INT:
            raise Unsolved("it computes with values that are not integers")
        if isinstance(value, Const):
            return Number(int(value.value))
        if value not in self._terms:
            self._terms[value] = self._describe(value)
        return self._terms[value]

    def _describe(self, var: Var) -> Term:
        definition = self._definitions.get(var)
        if definition is None:
            return self.symbol(var)
        term = apply(definition.operation, *[self.term(arg) for arg in definition.args])
        is_linear = isinstance(term, Sum) and term.size == 2
        return term if is_linear or term.size == 1 else self.symbol(var, NO_FACTS.range(term))


class Reader:
    """Evaluates instructions symbolically.

    The terms are right provided that all `assumptions` hold: that no overflow check fails, and that
    no closed form's guard sends the program to its fallback.
    """

    def __init__(self, surroundings: Surroundings, known: Mapping[Var, Term]) -> None:
        self._surroundings = surroundings
        self._terms = dict(known)
        self.assumptions: list[Term] = []

    def terms(self, values: Sequence[Value]) -> list[Term]:
        return [
            (isinstance(value, Var) and self._terms.get(value)) or self._surroundings.term(value)
            for value in values
        ]

    def condition(self, branch: Branch) -> Term:
        return truthy(self.terms([branch.condition])[0])

    def run(self, instructions: Sequence[Instruction], path: Term) -> None:
        """`path` is the condition under which these instructions are reached."""
        for node in instructions:
            if isinstance(node, Join):
                results = self.evaluate(node.body, path)
            elif isinstance(node, Apply):
                results = self._apply(node, path)
            elif isinstance(node, Call):
                origin = self._surroundings.functions[node.callee].origin
                raise Unsolved(f"it calls {origin.label if origin else 'a function'}")
            else:
                raise Unsolved("it contains a loop that remains")
            self._terms.update(zip(node.results, results, strict=True))

    def _apply(self, node: Apply, path: Term) -> list[Term]:
        if node.operation.effect is op.Effect.OUTPUT:
            raise Unsolved("it prints")
        if node.operation is op.REQUIRE:
            self._assume(truthy(self.terms(node.args[:1])[0]), path)
            return []
        return [apply(node.operation, *self.terms(node.args))]

    def _assume(self, condition: Term, path: Term) -> None:
        assumption = any_of([negate(path), condition])
        implied = NO_FACTS.assume(assumption)
        self.assumptions = [old for old in self.assumptions if not implied.truth(old)]
        self.assumptions.append(assumption)
        if len(self.assumptions) > _MOST_ASSUMPTIONS:
            raise TooComplex

    def evaluate(self, block: Block, path: Term) -> list[Term]:
        """The values that `block` yields."""
        self.run(block.instructions, path)
        branch = block.exit
        if not isinstance(branch, Branch):
            return self.terms(branch.values)
        condition = self.condition(branch)
        if self._falls_back(branch.otherwise):
            self._assume(condition, path)
            return self.evaluate(branch.then, path)
        then = self.evaluate(branch.then, all_of([path, condition]))
        otherwise = self.evaluate(branch.otherwise, all_of([path, negate(condition)]))
        return [select(condition, a, b) for a, b in zip(then, otherwise, strict=True)]

    def _falls_back(self, block: Block) -> bool:
        functions = self._surroundings.functions
        return any(isinstance(i, Call) and functions[i.callee].fallback for i in block.instructions)
