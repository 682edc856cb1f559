"""Bets that a comparison with k comes out the same way in every iteration.

A helper such as "shift left by n" must cope with a negative n, which its caller never passes. The
bet removes that case from the step, and is tested before the closed form is used.
"""

from simplc.ir import operations as op
from simplc.optimize.algebra.rewriting import agree_where, simplify
from simplc.optimize.algebra.rules import le, negate, ule
from simplc.optimize.algebra.terms import Node, Term, args_of, linear_in, subterms
from simplc.optimize.recurrences.derivation import Derivation

_MAX_BETS = 8
_TAKING_COUNTS = (op.SHL, op.SHR, op.POW, op.GEOMETRIC, op.CHOOSE)


def counts_in(d: Derivation, step: Term) -> list[Term]:
    """The varying terms that `step` uses as a shift count, an exponent or the like."""
    nodes = [n for n in subterms(step) if isinstance(n, Node) and n.operation in _TAKING_COUNTS]
    counts = [node.args[node.operation is not op.CHOOSE] for node in nodes]
    return [count for count in counts if d.varies(count)]


def speculate(d: Derivation, step: Term, everywhere: bool) -> Term:
    """`step` after betting on the choices inside its counts, or on all of its choices."""
    for _ in range(_MAX_BETS):
        places = [step] if everywhere else counts_in(d, step)
        bets = (_bet(d, part) for place in places for part in subterms(place))
        bet = next((bet for bet in bets if bet and d.facts.truth(bet) is None), None)
        if bet is None:
            break
        d.assume(bet)
        step = simplify(step, d.facts)
    return step


def _bet(d: Derivation, choice: Term) -> Term | None:
    """The condition under which `choice` takes its more interesting arm."""
    if not isinstance(choice, Node):
        return None
    if choice.operation is op.SPAN and _is_line(d, choice.args):
        return le(choice.args[0], choice.args[1])
    if choice.operation is op.MONUS and _is_line(d, choice.args):
        return ule(choice.args[1], choice.args[0])
    if choice.operation is not op.SELECT:
        return None
    test, then, otherwise = choice.args
    if not isinstance(test, Node) or test.operation not in (op.LT, op.ULT, op.EQ):
        return None
    if not _is_line(d, test.args):
        return None
    takes_then = then.size > otherwise.size and test.operation is not op.EQ
    if sides := args_of(test, op.LT):  # allow the boundary, if both arms agree there
        a, b = sides
        if takes_then and agree_where(a - b, then, otherwise):
            return le(a, b)
        if not takes_then and agree_where(a - b + 1, then, otherwise):
            return le(b - 1, a)
    return test if takes_then else negate(test)


def _is_line(d: Derivation, sides: tuple[Term, ...]) -> bool:
    return any(map(d.varies, sides)) and all(
        linear_in(side, d.k) and not side.mentions(d.variables) for side in sides
    )
