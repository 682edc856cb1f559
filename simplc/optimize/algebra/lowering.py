"""Turns terms back into instructions."""

from collections import ChainMap
from collections.abc import Callable, MutableMapping
from typing import TypeVar

from simplc.ir import operations as op
from simplc.ir.builder import Builder
from simplc.ir.nodes import Block, Branch, Const, Exit, Join, Value, Var, Yield
from simplc.ir.types import Type, word
from simplc.optimize.algebra import terms
from simplc.optimize.algebra.conditional import Conditional
from simplc.optimize.algebra.rules import all_of, negated
from simplc.optimize.algebra.terms import ONE, TRUE, Node, Number, Symbol, Term, args_of

_DIVIDING = {op.UDIV, op.UREM, op.MULMOD}
_SLOW = _DIVIDING | {op.POW, op.POWMOD, op.GEOMETRIC, op.CHOOSE, op.GCD, op.ROOT, op.LOG}

_T = TypeVar("_T")
_Application = tuple[op.Operation, tuple[Term, ...]]


class Lowering:
    """`values` must hold the symbols, and gains each term that is computed."""

    def __init__(self, builder: Builder, values: MutableMapping[Term, Value]) -> None:
        self.builder = builder
        self._values = values

    def nested(self, more: dict[Term, Value] | None = None) -> "Lowering":
        """Starts an inner block, whose values must not be seen after it."""
        return Lowering(Builder(), ChainMap(more or {}, self._values))

    def guarded(
        self,
        result: Conditional[_T, Term],
        use: Callable[[_T, "Lowering"], list[Value]],
        otherwise: Callable[["Lowering"], Block],
    ) -> Exit:
        """Test the conditions of `result`, and yield what `use` makes of it if they hold."""
        conditions: list[Term] = []
        value = result.accept(conditions.append)
        if (guard := all_of(conditions)) == TRUE:
            return Yield(use(value, self))
        test, inside = self.value(guard), self.nested()
        return Branch(test, inside.close(Yield(use(value, inside))), otherwise(self.nested()))

    def close(self, exit: Exit) -> Block:
        return self.builder.close(exit)

    def bind(self, symbol: Term, value: Value) -> None:
        self._values[symbol] = value

    def costs_at_most(self, term: Term, budget: int) -> bool:
        pending = [term]
        while pending:
            current = pending.pop()
            if not isinstance(current, Number) and current not in self._values:
                budget -= 1
                if budget < 0:
                    return False
                pending += _last_operation(current)[1]
        return True

    def value(self, term: Term, name: str = "") -> Value:
        if isinstance(term, Number):
            return Const(term.value)
        if term not in self._values:
            operation, args = _last_operation(term)
            if operation is op.SELECT and (self._is_slow(args[1]) or self._is_slow(args[2])):
                test = self.value(args[0])
                choice = Block([], Branch(test, self._arm(args[1]), self._arm(args[2])))
                [result] = self.builder.add(Join([Var(Type.INT, name)], choice))
            else:
                values = [self.value(arg) for arg in args]
                result = self.builder.apply(operation, *values, name=name)
            self._values[term] = result
        return self._values[term]

    def _is_slow(self, term: Term) -> bool:
        nodes = (part for part in terms.subterms(term) if isinstance(part, Node))
        return any(node.operation in _SLOW and node not in self._values for node in nodes)

    def _arm(self, term: Term) -> Block:
        inside = self.nested()
        return inside.close(Yield([inside.value(term)]))


def _last_operation(term: Term) -> _Application:
    """The last operation in computing `term`, and its arguments."""
    assert not isinstance(term, Symbol), f"{term} has no value here"
    if isinstance(term, Node):
        opposite = negated(term)
        if opposite and (args := args_of(opposite, op.LT)):
            return op.LE, args[::-1]
        if opposite and (args := args_of(opposite, op.EQ)):
            return op.NE, _sides(args[0], args[1])
        if term.operation is op.EQ:
            return op.EQ, _sides(term.args[0], term.args[1])
        return term.operation, term.args
    parts = term.parts
    if len(parts) == 1:
        [(monomial, coefficient)] = parts.items()
        for factor in monomial:
            if args := args_of(factor, op.SHL):
                rest = terms.without(monomial, factor)
                return op.SHL, (terms.from_parts({rest: coefficient}), args[1])
        if coefficient == -1:
            return op.NEG, (terms.product_of(monomial),)
        if coefficient != 1:
            return op.MUL, (terms.product_of(monomial), Number(coefficient))
        return op.MUL, (terms.product_of(monomial[:-1]), monomial[-1])
    if factored := _factor(term):
        return factored
    # Subtractions and the constant come last.
    last = max(parts, key=lambda monomial: (parts[monomial] < 0, not monomial))
    part = terms.from_parts({last: parts[last]})
    if word().min < parts[last] < 0:
        return op.SUB, (term - part, -part)
    return op.ADD, (term - part, part)


def _factor(term: Term) -> _Application | None:
    """Horner's rule: take out a factor that several products share, to multiply by it once."""
    for factor in term.children:
        users = {m: coefficient for m, coefficient in term.parts.items() if factor in m}
        if len(users) > 1:
            if len(users) < len(term.parts):
                return op.ADD, (terms.from_parts(users), term - terms.from_parts(users))
            rest = terms.from_parts({terms.without(m, factor): c for m, c in users.items()})
            if (args := args_of(factor, op.SHL)) and args[0] == ONE:
                return op.SHL, (rest, args[1])
            return op.MUL, (rest, factor)
    return None


def _sides(core: Term, constant: Term) -> tuple[Term, Term]:
    """Undoes the canonical a - b == 0."""
    subtracted = terms.from_parts({m: -c for m, c in core.parts.items() if c < 0})
    return core + subtracted, constant + subtracted
