"""Proves that a region ends, and gives what its closed form does, wherever the guard holds.

The region is run symbolically, path by path. This is Floyd's method: at a cut point, the state is
replaced by any that keeps the conjectures there, and each arrival is noted. A recursive call
arrives at its function's cut point too, and has any results that keep those for returning.

That is an induction, once each conjecture that was used is shown to hold on every arrival, and
some measure falls from each arrival to the next. Showing that may use more conjectures, which are
then shown in turn. One that fails is struck out, as in Houdini, and the proof starts again.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from simplc.base.records import dataclass, field
from simplc.ir import nodes as ir
from simplc.ir import walk
from simplc.ir.types import word
from simplc.optimize.invariants.conjectures import Conjectures, Identity, Inequality, Phase
from simplc.optimize.invariants.features import SymbolicFeatures
from simplc.optimize.invariants.preconditions import Precondition
from simplc.optimize.invariants.regions import CutPoint, Region
from simplc.optimize.invariants.semantics import Path, Setting, Unproved
from simplc.optimize.invariants.termination import Step, always_ends
from simplc.optimize.invariants.tracing import Site
from simplc.optimize.prover.functions import THEORY, merge_powers
from simplc.optimize.prover.knowledge import Dependencies, Knowledge
from simplc.optimize.prover.polynomials import Poly, constant

_T = TypeVar("_T")

_MOST_STARTS = 8


@dataclass(frozen=True)
class Claim:
    region: Region
    closed_form: ir.Block  # over the region's parameters
    is_logarithm: bool
    signs: Sequence[int]
    wraps: set[Site]
    at_cuts: Mapping[CutPoint, Conjectures]
    at_returns: Mapping[CutPoint, Conjectures]


def prove(claim: Claim, precondition: Precondition) -> None:
    """Raises Unsolved if it cannot. Otherwise `precondition` holds the guard."""
    for _ in range(_MOST_STARTS):
        if _Proof(claim, precondition).stands():
            return
    raise Unproved


class _Arrival(NamedTuple):
    known: Knowledge
    state: list[Poly]


@dataclass(eq=False)
class _Hypothesis:
    """A cut's conjectures, as they are assumed in one place."""

    conjectures: Conjectures
    arrivals: dict[tuple[bool, ...], list[_Arrival]] = field(default_factory=dict)
    assumed: set[Identity] = field(default_factory=set)
    bits: dict[Inequality, int] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    state: list[Poly] = field(default_factory=list)  # from which the body is being run


class _Leaf(NamedTuple):
    path: Path
    exit: ir.Exit
    values: list[Poly]


class _Refuted(Exception):
    """An identity has been struck out, so what was derived from its hypothesis is void."""

    def __init__(self, hypothesis: _Hypothesis) -> None:
        self.hypothesis = hypothesis


class _Proof:
    def __init__(self, claim: Claim, precondition: Precondition) -> None:
        self._claim, self._precondition, self._dependencies = claim, precondition, Dependencies()
        definitions = claim.region.definitions | walk.applications(claim.closed_form)
        self._setting = Setting(definitions, claim.wraps, precondition.require)
        self._hypotheses: list[_Hypothesis] = []
        self._recursions: dict[ir.Function, tuple[_Hypothesis, _Hypothesis]] = {}
        self._bits = 0

    def stands(self) -> bool:
        """False if a conjecture has been struck out, and a new proof may do without it."""
        claim, inputs = self._claim, self._precondition
        for known, _ in Knowledge(self._dependencies, THEORY).cases(inputs.begin):
            args = [x * sign for x, sign in zip(inputs.inputs, claim.signs, strict=True)]
            values = dict(zip(claim.region.params, args, strict=True))
            for path, _, actual in self._run(claim.region.body, Path(self._setting, known, values)):
                for end, _, expected in self._run(claim.closed_form, self._with(path, values)):
                    self._require_same(end.known, actual, expected)
        for each in self._hypotheses:
            if not always_ends(each.conjectures, each.steps):
                raise Unproved
        return self._discharge()

    def _require_same(self, known: Knowledge, actual: list[Poly], expected: list[Poly]) -> None:
        def are_same(known: Knowledge) -> bool:
            modulus = constant(word().modulus)
            gaps = [a - b for a, b in zip(actual, expected, strict=True)]
            if not all(known.proves_multiple(gap, modulus) for gap in gaps):
                known.find_equations()
                if self._claim.is_logarithm:
                    merge_powers(known)
            if len(gaps) > 1:  # one may help to show another
                for gap in gaps:
                    if not known.proves_multiple(gap, modulus) and known.proves_zero(gap):
                        known.assume_zero(gap)
            return all(
                known.proves_multiple(gap, modulus) or known.proves_zero(gap) for gap in gaps
            )

        if not known.confirms(are_same):
            raise Unproved

    def _discharge(self) -> bool:
        checked, stands = 0, True
        while wanted := self._dependencies.used & ~checked:
            checked |= wanted
            for each in self._hypotheses:
                for key, phase in each.conjectures.phases.items():
                    for inequality in [*phase.bounds, *phase.inequalities]:
                        if each.bits.get(inequality, 0) & wanted:
                            stands &= self._weaken(inequality, each, each.arrivals.get(key, []))
        return stands

    def _weaken(self, inequality: Inequality, at: _Hypothesis, arrivals: list[_Arrival]) -> bool:
        """Strikes out the versions that fail, and says whether there was none."""
        count = len(inequality.versions)

        def holds(view: SymbolicFeatures) -> bool:
            return self._precondition.secures(view.known, view(inequality.versions[0]))

        while inequality.versions and not all(_check(at, each, holds) for each in arrivals):
            del inequality.versions[0]
        return len(inequality.versions) == count > 0

    def _with(self, path: Path, values: Mapping[ir.Var, Poly]) -> Path:
        return Path(self._setting, path.known, values)

    def _cases(self, path: Path, work: Callable[[Path], _T]) -> list[tuple[Path, _T]]:
        def in_case(known: Knowledge) -> tuple[Path, _T]:
            case = Path(self._setting, known, path.values)
            return case, work(case)

        return [outcome for _, outcome in path.known.cases(in_case)]

    def _run(self, block: ir.Block, path: Path) -> list[_Leaf]:
        leaves = []
        exit = block.exit
        for reached in self._through(block.instructions, path):
            if isinstance(exit, ir.Branch):
                for case, taken in self._branch(exit, reached):
                    leaves += self._run(exit.then if taken else exit.otherwise, case)
            else:
                cases = self._cases(reached, lambda case: [case.value(v) for v in exit.values])
                leaves += [_Leaf(case, exit, values) for case, values in cases]
        return leaves

    def _branch(self, branch: ir.Branch, path: Path) -> list[tuple[Path, bool]]:
        return self._cases(path, lambda case: case.is_true(branch.condition, branch))

    def _through(self, nodes: Sequence[ir.Instruction], path: Path) -> list[Path]:
        paths = [path]
        for node in nodes:
            if not walk.is_pure(node):
                paths = [after for before in paths for after in self._execute(node, before)]
        return paths

    def _execute(self, node: ir.Instruction, path: Path) -> list[Path]:
        if isinstance(node, ir.Apply):
            return [case for case, _ in self._cases(path, lambda case: case.require(node.args[0]))]
        if isinstance(node, ir.Join):
            leaves = self._run(node.body, path)
            return [self._bind(case, case, node.results, values) for case, _, values in leaves]
        region = self._claim.region
        owner = node if isinstance(node, ir.Loop) else region.functions[node.callee]
        wanted = [*node.args, *region.cuts[owner].outer]
        return [
            self._bind(after, case, node.results, results)
            for case, state in self._cases(path, lambda case: [case.value(v) for v in wanted])
            for after, results in self._enter(owner, case, state)
        ]

    def _bind(self, path: Path, scope: Path, names: Sequence[ir.Var], values: list[Poly]) -> Path:
        return self._with(path, scope.values | dict(zip(names, values, strict=False)))

    def _enter(
        self, owner: ir.Loop | ir.Function, path: Path, state: list[Poly]
    ) -> list[tuple[Path, list[Poly]]]:
        """The ways in which a loop or a call can end. `state` is its arguments and outer values."""
        cut = self._claim.region.cuts[owner]
        scope = path if isinstance(owner, ir.Loop) else self._with(path, {})
        before = path.known.copy()
        entries, ends = self._approach(cut, self._bind(path, scope, cut.params, state))
        state = self._precondition.inputs + state
        if isinstance(owner, ir.Function) and owner in self._recursions:
            calling, returning = self._recursions[owner]
            for entry in entries:
                self._arrive(calling, entry.known.copy(), state, is_step=True)
            return ends + self._returns(returning, entries, state, owner)
        if not entries:
            return ends
        start = Path(self._setting, entries[0].known if len(entries) == 1 else before, scope.values)
        while True:
            count = len(self._hypotheses)
            try:
                return ends + self._induct(owner, start, entries, state)
            except _Refuted as refuted:
                if refuted.hypothesis not in self._hypotheses[count : count + 2]:
                    raise
                del self._hypotheses[count:]
            finally:
                if isinstance(owner, ir.Function):
                    self._recursions.pop(owner, None)

    def _head(self, cut: CutPoint, path: Path) -> list[tuple[ir.Block, Path]]:
        """Each way to the cut or to a tail that leaves, and where it has got to."""
        found, pending = [], [(cut.body, path)]
        for block, before in pending:
            if block in cut.blocks or block in cut.leaving:
                found.append((block, before))
                continue
            branch = block.exit
            assert isinstance(branch, ir.Branch)
            for reached in self._through(block.instructions, before):
                for case, taken in self._branch(branch, reached):
                    pending.append((branch.then if taken else branch.otherwise, case))
        return found

    def _approach(
        self, cut: CutPoint, path: Path
    ) -> tuple[list[Path], list[tuple[Path, list[Poly]]]]:
        """The paths that reach the cut, and the ends of those that do not."""
        ways = self._head(cut, path)
        leaves = [leaf for way in ways if way[0] in cut.leaving for leaf in self._run(*way)]
        arrivals = [case for block, case in ways if block in cut.blocks]
        return arrivals, [(leaf.path, leaf.values) for leaf in leaves]

    def _induct(
        self, owner: ir.Loop | ir.Function, start: Path, entries: list[Path], first: list[Poly]
    ) -> list[tuple[Path, list[Poly]]]:
        cut = self._claim.region.cuts[owner]
        at_cut = _Hypothesis(self._claim.at_cuts[cut])
        at_return = _Hypothesis(self._claim.at_returns[cut])
        self._hypotheses += [at_cut, at_return]
        if isinstance(owner, ir.Function):
            self._recursions[owner] = at_cut, at_return
        inputs, count = self._precondition.inputs, len(cut.params)
        outer = first[len(inputs) + count :]
        general = start.known.copy()
        own = [general.fresh() for _ in cut.params]
        at_cut.state = inputs + own + outer
        states = self._assume(at_cut, general, at_cut.state)
        for entry in entries:
            self._arrive(at_cut, entry.known.copy(), first)
        ends = []
        for known in states:
            path = self._bind(Path(self._setting, known, {}), start, cut.params, own)
            ways = [way for way in self._head(cut, path) if way[0] in cut.blocks]
            for case, exit, values in (leaf for way in ways for leaf in self._run(*way)):
                if isinstance(owner, ir.Function):
                    self._arrive(at_return, case.known, at_cut.state + values)
                elif isinstance(exit, ir.Repeat):
                    again, left = self._approach(cut, self._bind(case, start, cut.params, values))
                    ends += left
                    for each in again:
                        self._arrive(at_cut, each.known, inputs + values + outer, is_step=True)
                else:
                    ends.append((case, values))
        if isinstance(owner, ir.Function):
            return self._returns(at_return, entries, first, owner)
        return ends

    def _returns(
        self, at_return: _Hypothesis, calls: list[Path], state: list[Poly], function: ir.Function
    ) -> list[tuple[Path, list[Poly]]]:
        ends = []
        for call in calls:
            known = call.known.copy()
            results = [known.fresh() for _ in function.result_types]
            for case in self._assume(at_return, known, state + results):
                ends.append((Path(self._setting, case, {}), results))
        return ends

    def _assume(self, at: _Hypothesis, known: Knowledge, state: list[Poly]) -> list[Knowledge]:
        """What is known in each phase. An identity that the others imply is left out."""

        def assume_all(inequalities: list[Inequality], view: SymbolicFeatures) -> None:
            for inequality in inequalities:
                if inequality.versions:
                    if inequality not in at.bits:
                        at.bits[inequality], self._bits = 1 << self._bits, self._bits + 1
                    view.known.assume(view(inequality.versions[0]), at.bits[inequality])

        def assume_phase(key: tuple[bool, ...], phase: Phase, known: Knowledge) -> None:
            view = SymbolicFeatures(at.conjectures.features, known, state)
            given = set(map(max, at.conjectures.features.given))
            plain = [b for b in phase.bounds if b.versions and set(b.versions[0].unknowns) <= given]
            for splitter, holds in zip(at.conjectures.splitters, key, strict=True):
                known.assume(view(splitter if holds else ~splitter))
            assume_all(plain, view)
            for identity in phase.identities:
                if not identity.is_plain(view):
                    at.assumed.add(identity)
                    identity.assume(view)
            assume_all([*phase.inequalities, *[b for b in phase.bounds if b not in plain]], view)

        cases = []
        for key, phase in at.conjectures.phases.items():
            cases += [case for case, _ in known.copy().cases(partial(assume_phase, key, phase))]
        return cases

    def _arrive(
        self, at: _Hypothesis, known: Knowledge, state: list[Poly], is_step: bool = False
    ) -> None:
        """Identities are checked at once, since all that follows is written in their terms."""
        conjectures, is_return = at.conjectures, not at.state

        def phase_of(known: Knowledge) -> tuple[bool, ...]:
            view = SymbolicFeatures(conjectures.features, known, state)
            return tuple(known.decide(view(splitter)) for splitter in conjectures.splitters)

        for case, key in known.cases(phase_of):
            arrival, phase = _Arrival(case, state), conjectures.phases.get(key)
            needed = [i for i in phase.identities if is_return or i in at.assumed] if phase else []
            failed: list[Identity] = []
            for identity in needed:  # after one has failed, the others are likely to as well
                if not _check(at, arrival, identity.is_plain if failed else identity.holds):
                    failed.append(identity)
            if (failed or not phase) and case.is_impossible():
                continue
            if not phase:
                raise Unproved
            if failed:
                phase.identities = [each for each in phase.identities if each not in failed]
                raise _Refuted(at)
            at.arrivals.setdefault(key, []).append(arrival)
            if is_step:
                at.steps.append(Step(case, at.state, state))


def _check(at: _Hypothesis, arrival: _Arrival, holds: Callable[[SymbolicFeatures], bool]) -> bool:
    def in_case(known: Knowledge) -> bool:
        return holds(SymbolicFeatures(at.conjectures.features, known, arrival.state))

    return arrival.known.confirms(in_case)
