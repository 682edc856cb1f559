"""Takes a piece of code through the stages: trace, guess, observe, and prove."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations, islice

from simplc.base.records import dataclass
from simplc.ir import walk
from simplc.ir.builder import Builder
from simplc.ir.nodes import Block, Loop, Origin, Value, Var, Yield
from simplc.ir.types import Type
from simplc.optimize.algebra.conditional import Conditional
from simplc.optimize.algebra.describing import Names, describe_guard
from simplc.optimize.algebra.lowering import Lowering
from simplc.optimize.algebra.reading import promised_bounds
from simplc.optimize.algebra.rewriting import simplify
from simplc.optimize.algebra.rules import all_of, eq
from simplc.optimize.algebra.terms import Symbol, Term
from simplc.optimize.budget import OUT_OF_BUDGET, GaveUp, Unsolved, attempt
from simplc.optimize.context import Context
from simplc.optimize.invariants.candidates import CandidateFinder, counts_through_an_input
from simplc.optimize.invariants.families import LOGARITHM
from simplc.optimize.invariants.guessing import Guess, guesses, iterates, signed
from simplc.optimize.invariants.induction import Claim, prove
from simplc.optimize.invariants.preconditions import Precondition, as_term
from simplc.optimize.invariants.regions import MOST_INPUTS, Region
from simplc.optimize.invariants.sampling import Evidence, Sampler
from simplc.optimize.invariants.semantics import Unproved
from simplc.optimize.invariants.tracing import Tracer
from simplc.optimize.prover.polynomials import nth_unknown

_MOST_GUESSES = 2
_STEPS_FOR_OTHER_SIGNS = 30_000
_STEPS_FOR_A_PROOF = 130_000

Piece = Conditional[list[Term], Term]


@dataclass
class Solution:
    method: str
    origins: list[Origin | None]
    inputs: dict[Term, Value]
    pieces: list[Piece]
    operands: list[int]  # the inputs for which the first piece needs a sign
    negatives: list[int]  # those that are negative in some other piece

    def outcome(self, names: Names) -> str:
        guard = self.pieces[0].describe(partial(describe_guard, names=names))
        negative = [names(list(self.inputs)[index]) for index in sorted(set(self.negatives))]
        likewise = f", and likewise for negative {' and '.join(negative)}" if negative else ""
        return f"solved: {self.method}{guard}{likewise}"

    def lower(self, fallback: Block) -> Block:
        def from_piece(index: int, lowering: Lowering) -> Block:
            if index == len(self.pieces):
                return walk.copy(fallback, {})
            rest = partial(from_piece, index + 1)
            return lowering.close(lowering.guarded(self.pieces[index], _values, rest))

        return from_piece(0, Lowering(Builder(), dict(self.inputs)))

    def other_signs(self) -> list[list[int]]:
        """Those with fewer negatives come first, since code tends to reduce the others to them."""
        chosen = [c for count in (1, 2) for c in combinations(self.operands[:2], count)]
        return [[-1 if i in each else 1 for i in range(len(self.inputs))] for each in chosen]

    def extend(self, code: Block, signs: list[int], context: Context) -> None:
        """Adds a piece for these signs, if `code` gives some operation for them."""
        inputs = [var for var in self.inputs.values() if isinstance(var, Var)]

        def piece() -> Piece:
            return _Solver(Region(code, inputs, context), list(self.inputs)).piece(signs)[1]

        if found := attempt(piece, _STEPS_FOR_OTHER_SIGNS):
            self.pieces.append(found)
            self.negatives += [index for index, sign in enumerate(signs) if sign < 0]


def _values(terms: list[Term], lowering: Lowering) -> list[Value]:
    return [lowering.value(term) for term in terms]


def solve(code: Block, context: Context, zeros: Sequence[Var] = ()) -> Solution:
    """A closed form for natural inputs, and for other signs with which the code also iterates.

    Its guard requires that the `zeros` are 0.
    """
    inputs = [var for var in walk.free_variables(code) if var not in zeros]
    if not 0 < len(inputs) <= MOST_INPUTS or any(var.type is not Type.INT for var in inputs):
        raise Unsolved("it is no operation that is known")
    region = Region(code, inputs, context, zeros)
    symbols: list[Term] = [Symbol(v.name, promised_bounds(v), n + 1) for n, v in enumerate(inputs)]
    solver = _Solver(region, symbols)
    if solver.tracer.source in context.unrecognised:
        raise Unsolved("it has been tried")
    context.unrecognised.add(solver.tracer.source)
    guess, piece = solver.piece([1] * len(inputs))
    context.unrecognised.remove(solver.tracer.source)
    unknowns = [u for operand in guess.operands for u in operand.unknowns]
    indices = {nth_unknown(index): index for index, var in enumerate(inputs) if not var.natural}
    operands = [indices[u] for u in dict.fromkeys(unknowns) if u in indices]
    named = dict[Term, Value](zip(symbols, inputs, strict=True))
    for serial, var in enumerate(zeros, len(inputs) + 1):
        named[symbol := Symbol(var.name, promised_bounds(var), serial)] = var
        piece = piece.provided_that(lambda _: eq(symbol, 0))
    solution = Solution(guess.family.method, region.origins, named, [piece], operands, [])
    for signs in solution.other_signs():
        if not (region.functions or zeros) and iterates(solver.tracer, signs):
            solution.extend(code, signs, context)
    return solution


class _Solver:
    def __init__(self, region: Region, symbols: Sequence[Term]) -> None:
        self._region, self._symbols, self.tracer = region, symbols, Tracer(region)

    def piece(self, signs: Sequence[int]) -> tuple[Guess, Piece]:
        failure = GaveUp("it is no operation that is known")
        for guess in islice(guesses(self.tracer, signs, self._region.constants), _MOST_GUESSES):
            piece = attempt(partial(self._try, guess, signs))
            if not isinstance(piece, GaveUp):
                return guess, piece
            failure = piece
        raise Unsolved(failure.reason)

    def _try(self, guess: Guess, signs: Sequence[int]) -> Piece:
        for evidence in Sampler(self.tracer, guess, signs).evidence():
            piece = attempt(partial(self._prove, guess, signs, evidence), _STEPS_FOR_A_PROOF)
            if not isinstance(piece, GaveUp):
                return piece
            if piece.reason == OUT_OF_BUDGET or counts_through_an_input(evidence.runs):
                break  # a narrower domain is no cheaper, and `accelerate` does for most searches
        raise Unproved

    def _prove(self, guess: Guess, signs: Sequence[int], evidence: Evidence) -> Piece:
        region, runs = self._region, evidence.runs
        if not runs:
            raise Unproved
        if guess.family is LOGARITHM and counts_through_an_input(runs):
            raise Unsolved("it settles within a few iterations")
        for node in region.body.instructions:
            if isinstance(node, Loop) and not any(run.visits[region.cuts[node]] for run in runs):
                raise Unsolved("one of its loops runs only for other signs")
        inputs = [symbol * sign for symbol, sign in zip(self._symbols, signs, strict=True)]
        terms = {nth_unknown(index): x for index, x in enumerate(inputs)}
        values = guess.family.terms(*[as_term(operand, terms) for operand in guess.operands])
        outputs = [
            as_term(form.scale, terms) * values[form.index] + as_term(form.offset, terms)
            for form in guess.forms
        ]
        lowering = Lowering(Builder(), dict(zip(self._symbols, region.params, strict=True)))
        closed_form = lowering.close(Yield([lowering.value(output) for output in outputs]))
        finder, cuts = CandidateFinder(region, guess, signs, runs), region.cuts.values()
        claim = Claim(
            region,
            closed_form,
            guess.family is LOGARITHM,
            signs,
            {site for run in runs for site in run.wraps},
            {cut: finder.at_cut(cut) for cut in cuts},
            {cut: finder.at_return(cut) for cut in cuts},
        )
        samples = [signed(run.inputs, signs) for run in runs]
        precondition = Precondition(guess, evidence.domain, samples)
        prove(claim, precondition)
        return Conditional(outputs, [simplify(all_of(precondition.conditions(inputs, values[0])))])
