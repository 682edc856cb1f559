"""The forms that an invariant can take, and how each is assumed and checked."""

from simplc.base.records import dataclass, field
from simplc.optimize.invariants.features import Features, SymbolicFeatures
from simplc.optimize.prover import functions
from simplc.optimize.prover.polynomials import ZERO, Poly, divide, factors, term


@dataclass(eq=False)
class Inequality:
    versions: list[Poly]
    """Each is at least 0 in the samples. If one cannot be proved, the next is tried."""


@dataclass(frozen=True, eq=False)
class Equation:
    poly: Poly  # is 0
    modulus: Poly = ZERO  # or else a multiple of this

    def assume(self, view: SymbolicFeatures) -> None:
        multiple = view(self.modulus) * view.known.fresh() if self.modulus else ZERO
        poly = view(self.poly)
        # Solve for a power if possible: eliminating a variable would complicate its bounds.
        powers = [max(p) for _, p in functions.applications(view.known, functions.power) if p]
        view.known.assume_zero(poly - multiple, powers if self.modulus else ())

    def is_plain(self, view: SymbolicFeatures) -> bool:
        """Whether it holds by normalising alone, without a search for a proof."""
        if self.modulus:
            return view.known.proves_multiple(view(self.poly), view(self.modulus))
        return not view.known.normal(view(self.poly))

    def holds(self, view: SymbolicFeatures) -> bool:
        return _is_plain_after_solving(self, view) or view.known.proves_zero(view(self.poly))


@dataclass(frozen=True, eq=False)
class Scaling:
    """`value` is `unit` times some power of `base`."""

    value: Poly
    unit: Poly
    base: Poly

    def assume(self, view: SymbolicFeatures) -> None:
        known, exponent = view.known, view.known.fresh()
        known.assume(exponent)
        power = functions.power(known, view(self.base), exponent)
        known.assume_zero(view(self.value) - view(self.unit) * power)

    def is_plain(self, view: SymbolicFeatures) -> bool:
        known = view.known
        value, unit, base = (known.normal(view(p)) for p in (self.value, self.unit, self.base))
        if not unit or not base:
            return False
        ratio, left = divide(value, unit)
        if left or len(ratio) != 1:
            return False
        # Powers of 4 are kept as powers of 2, so count in twos and divide at the end.
        twos = base.number.bit_length() - 1 if base.number and base.number.bit_count() == 1 else 0
        prime = functions.TWO if twos else base
        powers = functions.applications(known, functions.power)
        exponents = {power: exponent for (of, exponent), power in powers if of == prime}
        exponent = ZERO
        for unknown in factors(max(ratio)):
            if term(unknown) in exponents:
                exponent, ratio = exponent + exponents[term(unknown)], ratio.without(1, unknown)
        while ratio.number != 1 and prime.number not in (1, -1):
            ratio, left = divide(ratio, prime)
            if left:
                return False
            exponent += 1
        return ratio.number == 1 and all(c % (twos or 1) == 0 for c in exponent.values())

    def holds(self, view: SymbolicFeatures) -> bool:
        return _is_plain_after_solving(self, view)


Identity = Equation | Scaling


def _is_plain_after_solving(identity: Identity, view: SymbolicFeatures) -> bool:
    return identity.is_plain(view) or (view.known.find_equations() and identity.is_plain(view))


@dataclass
class Phase:
    """The conjectures for the states in which the splitters come out in one way."""

    bounds: list[Inequality]  # on one feature each; they put functions in their domains
    identities: list[Identity]
    inequalities: list[Inequality]  # the likeliest to be of use come last


@dataclass
class Conjectures:
    """What seems to hold at one cut. A proof strikes out what it cannot show."""

    features: Features
    splitters: list[Poly]
    phases: dict[tuple[bool, ...], Phase]  # by which splitters are at least 0
    steps: list[tuple[int, int]] = field(default_factory=list)  # rows that followed one another
    measures: list[Poly] = field(default_factory=list)  # of which some may show that it ends
