"""Terms, and their arithmetic.

Wrapping addition and multiplication form a commutative ring, so multiplying out and collecting like
terms is right for all values.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterator, Mapping, Sequence, Set
from operator import attrgetter

from simplc.ir.arithmetic import multiply
from simplc.ir.operations import SELECT, Operation
from simplc.ir.types import word, wrap
from simplc.optimize.budget import TooComplex, spend

# These bound the work on any one term, which keeps the optimiser linear in the program's size.
_MAX_EXTENT = 600
_MAX_DEPTH = 32
_MAX_PRODUCTS = 128
_MAX_DEGREE = 24

Interval = tuple[int, int]
"""Of true integers. A word is in it if it is congruent to a member."""

Monomial = tuple["Term", ...]
"""A product of symbols and nodes, sorted by rank. The empty product marks the constant part."""

Polynomial = dict[Monomial, int]


class Term:
    """Immutable. `rank` is a hash that is the same in every run, so the output is as well."""

    __slots__ = ("depth", "extent", "intervals", "rank", "size", "symbols")

    def _measure(self, rank: int, children: Sequence[Term]) -> None:
        spend(2 + len(children))
        size, extent, depth = 1, 1, 0
        symbols: frozenset[Symbol] = frozenset()
        previous = None
        for child in children:
            size += child.size
            if child is not previous:
                extent += child.extent
                depth = max(depth, child.depth)
                symbols = symbols | child.symbols if symbols else child.symbols
            previous = child
        if extent > _MAX_EXTENT or depth >= _MAX_DEPTH:
            raise TooComplex
        self.rank = rank
        self.size: int = size
        self.extent: int = extent  # the size, with a power counted as one factor
        self.depth: int = depth + 1
        self.symbols: frozenset[Symbol] = symbols
        self.intervals: dict[int, Interval] = {}  # a cache for `Facts`

    @property
    def parts(self) -> Polynomial:
        return {(self,): 1}

    @property
    def constant(self) -> int:
        return self.parts.get((), 0)

    @property
    def children(self) -> Sequence[Term]:
        return ()

    def mentions(self, symbols: Set[Symbol]) -> bool:
        return not self.symbols.isdisjoint(symbols)

    def __hash__(self) -> int:
        return self.rank

    def __add__(self, other: Term | int) -> Term:
        return from_parts(combine(self.parts, _parts(other), 1))

    def __sub__(self, other: Term | int) -> Term:
        return from_parts(combine(self.parts, _parts(other), -1))

    def __rsub__(self, other: int) -> Term:
        return from_parts(combine(_parts(other), self.parts, -1))

    def __neg__(self) -> Term:
        return self * -1

    def __invert__(self) -> Term:
        """Flips every bit, which reverses the order of all values without wrapping any."""
        return -1 - self

    def __mul__(self, other: Term | int) -> Term:
        left, right = self.parts, _parts(other)
        if len(left) * len(right) > _MAX_PRODUCTS:
            raise TooComplex
        spend(len(left) * len(right))
        product: Polynomial = {}
        for a, a_times in left.items():
            for b, b_times in right.items():
                monomial = tuple(sorted(a + b, key=by_rank)) if a and b else a or b
                if len(monomial) > _MAX_DEGREE:
                    raise TooComplex
                product[monomial] = product.get(monomial, 0) + a_times * b_times
        return from_parts(product)

    __radd__ = __add__
    __rmul__ = __mul__


by_rank = attrgetter("rank")


class Number(Term):
    __slots__ = ("value",)

    def __init__(self, value: int) -> None:
        self.value = wrap(value)
        self._measure(hash(2 * self.value), ())  # doubled, since hash(-1) == hash(-2)

    @property
    def parts(self) -> Polynomial:
        return {(): self.value} if self.value else {}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Number) and self.value == other.value

    __hash__ = Term.__hash__

    def __repr__(self) -> str:
        return str(self.value)


ZERO: Term = Number(0)
ONE: Term = Number(1)
FALSE, TRUE = ZERO, ONE


class Symbol(Term):
    """An unknown value within `bounds`. Equal only to itself."""

    __slots__ = ("bounds", "name", "serial")

    def __init__(self, name: str, bounds: Interval | None = None, serial: int = 0) -> None:
        self.name, self.serial = name, serial
        self.bounds = bounds or (word().min, word().max)
        self._measure(hash((serial or zlib.crc32(name.encode()), 1)), ())
        self.symbols = frozenset([self])

    def __repr__(self) -> str:
        return self.name or f"%{self.serial}"


class Node(Term):
    """An operation other than wrapping arithmetic. Build one through `rules`, not directly."""

    __slots__ = ("args", "operation")

    def __init__(self, operation: Operation, args: tuple[Term, ...]) -> None:
        self.operation, self.args = operation, args
        self._measure(hash((zlib.crc32(operation.name.encode()), *args)), args)

    @property
    def children(self) -> Sequence[Term]:
        return self.args

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Node)
            and self.rank == other.rank
            and (self.operation, self.args) == (other.operation, other.args)
        )

    __hash__ = Term.__hash__

    def __repr__(self) -> str:
        return f"{self.operation.name}({', '.join(map(repr, self.args))})"


class Sum(Term):
    """Any polynomial that is not just a number, a symbol or a node."""

    __slots__ = ("_parts", "oriented")

    def __init__(self, parts: Polynomial) -> None:
        self._parts = parts
        self.oriented: tuple[Term, int, int] | None = None  # a cache for `orient`
        self._measure(hash(frozenset((m, 2 * c) for m, c in parts.items())), self.children)

    @property
    def parts(self) -> Polynomial:
        return self._parts

    @property
    def children(self) -> Sequence[Term]:
        return [factor for monomial in self._parts for factor in monomial]

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Sum) and self.rank == other.rank and self._parts == other._parts
        )

    __hash__ = Term.__hash__

    def __repr__(self) -> str:
        products = [m if m and c == 1 else (c, *m) for m, c in self._parts.items()]
        return f"({' + '.join('*'.join(map(repr, factors)) for factors in products)})"


def _parts(value: Term | int) -> Polynomial:
    return {(): value} if isinstance(value, int) else value.parts


def as_term(value: Term | int) -> Term:
    return Number(value) if isinstance(value, int) else value


def combine(a: Polynomial, b: Polynomial, times: int) -> Polynomial:
    """a + times * b, without wrapping."""
    spend(1 + len(b) // 4)
    total = dict(a)
    for monomial, coefficient in b.items():
        if collected := total.get(monomial, 0) + times * coefficient:
            total[monomial] = collected
        else:
            total.pop(monomial, None)
    return total


def from_parts(parts: Polynomial) -> Term:
    wrapped = {monomial: c for monomial, exact in parts.items() if (c := wrap(exact))}
    if not wrapped:
        return ZERO
    if len(wrapped) == 1:
        [(monomial, coefficient)] = wrapped.items()
        if not monomial:
            return Number(coefficient)
        if coefficient == 1 and len(monomial) == 1:
            return monomial[0]
    return Sum(wrapped)


def product_of(monomial: Monomial) -> Term:
    return monomial[0] if len(monomial) == 1 else Sum({monomial: 1}) if monomial else ONE


def without(monomial: Monomial, factor: Term) -> Monomial:
    """`monomial` divided by one of its factors."""
    index = monomial.index(factor)
    return monomial[:index] + monomial[index + 1 :]


def args_of(term: Term, operation: Operation) -> tuple[Term, ...]:
    """The arguments of `term` if it applies `operation`, and otherwise the empty tuple."""
    return term.args if isinstance(term, Node) and term.operation is operation else ()


def subterms(term: Term) -> Iterator[Term]:
    """`term` and everything in it, once each, inner terms first."""
    seen: set[Term] = set()
    pending = [(term, False)]
    while pending:
        current, entered = pending.pop()
        if entered:
            yield current
        elif current not in seen:
            spend(1)
            seen.add(current)
            pending.append((current, True))
            pending += [(child, False) for child in current.children]


def evaluate(term: Term, values: Mapping[Symbol, int]) -> int:
    return evaluate_into({symbol: wrap(values[symbol]) for symbol in term.symbols}, term)


def evaluate_into(known: dict[Term, int], term: Term) -> int:
    """`known` has the values of the symbols, and gains those of the parts that are needed."""
    if term not in known:
        spend(1)
        if not isinstance(term, Node):
            total = 0
            for monomial, product in term.parts.items():
                for factor in monomial:
                    product = wrap(multiply(product, evaluate_into(known, factor)))
                total += product
            known[term] = wrap(total)
        elif term.operation is SELECT:
            test, then, otherwise = term.args
            known[term] = evaluate_into(known, then if evaluate_into(known, test) else otherwise)
        else:
            known[term] = term.operation.evaluate(*[evaluate_into(known, a) for a in term.args])
    return known[term]


def orient(term: Term) -> tuple[Term, int, int]:
    """(core, sign, offset) with term = sign * core + offset, and one core for all such terms."""
    if not isinstance(term, Sum):
        return term, 1, 0
    if term.oriented is None:
        varying = {monomial: c for monomial, c in term.parts.items() if monomial}
        sign = 1 if varying[min(varying, key=hash)] > 0 else -1
        if sign == 1 and not term.constant:
            return term, 1, 0
        term.oriented = from_parts(combine({}, varying, sign)), sign, term.constant
    return term.oriented


def collect(term: Term, symbols: Set[Symbol]) -> dict[Monomial, Term]:
    """Group `term` by the factors that mention `symbols`. The coefficients do not mention them."""
    groups: dict[Monomial, Polynomial] = {}
    for monomial, coefficient in term.parts.items():
        inside = tuple(factor for factor in monomial if factor.mentions(symbols))
        outside = tuple(factor for factor in monomial if not factor.mentions(symbols))
        groups.setdefault(inside, {})[outside] = coefficient
    return {monomial: from_parts(parts) for monomial, parts in groups.items()}


def linear_in(term: Term, symbol: Symbol) -> tuple[Term, Term] | None:
    """(slope, intercept) if term = slope * symbol + intercept."""
    groups = collect(term, symbol.symbols)
    slope, intercept = groups.pop((symbol,), ZERO), groups.pop((), ZERO)
    return None if groups else (slope, intercept)
