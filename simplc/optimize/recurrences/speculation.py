"""Speculates that a comparison with k comes out the same way in every iteration.

A helper such as "shift left by n" must cope with a negative n, which its caller never passes. The
assumption removes that case from the step, and is tested before the closed form is used.
"""

from simplc.ir import operations as op
from simplc.optimize.algebra.rewriting import agree_where, simplify
from simplc.optimize.algebra.rules import le, negate, ule
from simplc.optimize.algebra.terms import Node, Term, args_of, linear_in, subterms
from simplc.optimize.recurrences.derivation import Derivation

_MAX_ASSUMPTIONS = 8
_TAKING_COUNTS = (op.SHL, op.SHR, op.POW, op.GEOMETRIC, op.CHOOSE)


def counts_in(derivation: Derivation, step: Term) -> list[Term]:
    """The varying terms that `step` uses as a shift count, an exponent or the like."""
    nodes = [n for n in subterms(step) if isinstance(n, Node) and n.operation in _TAKING_COUNTS]
    counts = [node.args[0] if node.operation is op.CHOOSE else node.args[1] for node in nodes]
    return [count for count in counts if derivation.varies(count)]


def speculate(derivation: Derivation, step: Term, everywhere: bool) -> Term:
    """`step` after speculating on the choices inside its counts, or on all of its choices."""
    for _ in range(_MAX_ASSUMPTIONS):
        places = [step] if everywhere else counts_in(derivation, step)
        likely = (_likely_condition(derivation, p) for place in places for p in subterms(place))
        assumption = next((c for c in likely if c and derivation.facts.truth(c) is None), None)
        if assumption is None:
            break
        derivation.assume(assumption)
        step = simplify(step, derivation.facts)
    return step


def _likely_condition(derivation: Derivation, choice: Term) -> Term | None:
    """The condition under which `choice` takes its larger arm, or for `==` its unequal one."""
    if not isinstance(choice, Node):
        return None
    if choice.operation is op.SPAN and _is_line(derivation, choice.args):
        return le(choice.args[0], choice.args[1])
    if choice.operation is op.MONUS and _is_line(derivation, choice.args):
        return ule(choice.args[1], choice.args[0])
    if choice.operation is not op.SELECT:
        return None
    test, then, otherwise = choice.args
    compared = args_of(test, op.LT) or args_of(test, op.ULT) or args_of(test, op.EQ)
    if not _is_line(derivation, compared):
        return None
    takes_then = then.size > otherwise.size and not args_of(test, op.EQ)
    if sides := args_of(test, op.LT):  # allow the boundary, if both arms agree there
        a, b = sides
        if takes_then and agree_where(a - b, then, otherwise):
            return le(a, b)
        if not takes_then and agree_where(a - b + 1, then, otherwise):
            return le(b - 1, a)
    return test if takes_then else negate(test)


def _is_line(derivation: Derivation, sides: tuple[Term, ...]) -> bool:
    return any(map(derivation.varies, sides)) and all(
        linear_in(side, derivation.k) and not side.mentions(derivation.variables) for side in sides
    )
