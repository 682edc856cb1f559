"""Constant folding, canonical forms, common subexpressions and ranges, in one walk.

Each integer value gets a canonical term, built under the facts that the enclosing branches and
earlier checks give. A value whose term is already at hand is not computed again, and one whose term
takes a single operation is computed that way. Anything else stays as it was written, because a
multiplied-out polynomial is often slower. Branches that the facts decide are dropped, as are joins
and loops that have become straight code. It leaves dead code behind.

Terms wrap just as words do, so equal terms have equal values. A fact is used only in the code that
its branch or check dominates, and prints and reads are never merged or moved.
"""

from collections.abc import Hashable, Sequence
from functools import partial, reduce

from simplc.ir import nodes as ir
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.behaviour import Behaviour
from simplc.ir.builder import Builder
from simplc.ir.types import Type
from simplc.optimize.algebra import intervals, rewriting
from simplc.optimize.algebra.facts import NO_FACTS, Facts
from simplc.optimize.algebra.lowering import Lowering
from simplc.optimize.algebra.reading import is_integer_arithmetic, promised_bounds
from simplc.optimize.algebra.rules import apply, le, select
from simplc.optimize.algebra.terms import Interval, Number, Sum, Symbol, Term, args_of, subterms
from simplc.optimize.budget import GaveUp, attempt
from simplc.optimize.context import Context

_LARGEST_TERM = 24
_MOST_ARMS = 6
_STEPS_FOR_A_CHOICE = 10_000

_Leaves = list[tuple[ir.Yield | ir.Repeat, Facts]]


def run(function: ir.Function, context: Context) -> bool:
    for _ in range(2):  # what a loop's back edges prove is of use only on another walk
        simplifier = _Simplifier(context)
        for param in function.params:
            simplifier.introduce(param)
        function.body = simplifier.block(function.body, NO_FACTS, [])
        if not simplifier.learnt_about_loop:
            break
    return True


class _Simplifier:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._builder = Builder()
        self._replaced: dict[ir.Var, ir.Value] = {}
        self._terms: dict[ir.Var, Term] = {}
        # What is in scope. Entries are only ever appended, so leaving a block pops its own.
        self._values: dict[Term, ir.Value] = {}
        self._computed: dict[Hashable, list[ir.Var]] = {}
        self._lowering = Lowering(self._builder, self._values)
        self._serial = 0
        self.learnt_about_loop = False

    def introduce(self, var: ir.Var, bounds: Interval | None = None) -> None:
        """Give `var` a symbol of its own."""
        if var.type is Type.INT:
            self._serial += 1
            bounds = intervals.narrow(bounds or intervals.everything(), promised_bounds(var))
            self._terms[var] = symbol = Symbol(var.name, bounds, self._serial)
            self._values[symbol] = var

    def block(
        self, block: ir.Block, facts: Facts, leaves: _Leaves, fresh: Sequence[ir.Var] = ()
    ) -> ir.Block:
        """`leaves` receives each yield and repeat of the result, with the facts that hold there."""
        values, computed = len(self._values), len(self._computed)
        self._builder.open()
        for var in fresh:
            self.introduce(var)
        exit, facts = self._straight_part(block, facts)
        result = self._builder.close(self._exit(exit, facts, leaves))
        while len(self._values) > values:
            self._values.popitem()
        while len(self._computed) > computed:
            self._computed.popitem()
        return result

    def _straight_part(self, block: ir.Block, facts: Facts) -> tuple[ir.Exit, Facts]:
        """Emit `block` up to an exit that is not a decided branch."""
        while True:
            for node in block.instructions:
                if isinstance(node, ir.Apply):
                    facts = self._apply(node, facts)
                elif isinstance(node, ir.Call):
                    self._call(node)
                elif isinstance(node, ir.Join):
                    facts = self._join(node, facts)
                else:
                    facts = self._loop(node, facts)
            exit = block.exit
            if not isinstance(exit, ir.Branch):
                return exit, facts
            taken = facts.truth(self._term(exit.condition))
            if taken is None:
                return exit, facts
            block, dropped = (exit.then, exit.otherwise) if taken else (exit.otherwise, exit.then)
            self._context.effects.unreachable.append(dropped)

    def _exit(self, exit: ir.Exit, facts: Facts, leaves: _Leaves) -> ir.Exit:
        if isinstance(exit, ir.Branch):
            test = self._term(exit.condition)
            then = self.block(exit.then, facts.assume(test), leaves)
            otherwise = self.block(exit.otherwise, facts.assume(test, False), leaves)
            return ir.Branch(self._read([exit.condition])[0], then, otherwise)
        leaf = type(exit)(self._read(exit.values))
        leaves.append((leaf, facts))
        return leaf

    def _read(self, values: Sequence[ir.Value]) -> list[ir.Value]:
        return walk.renamed(values, self._replaced)

    def _term(self, value: ir.Value) -> Term:
        return Number(int(value.value)) if isinstance(value, ir.Const) else self._terms[value]

    def _replace(self, variables: Sequence[ir.Var], values: Sequence[ir.Value]) -> None:
        for var, value in zip(variables, values, strict=True):
            self._replaced[var] = value
            if var.type is Type.INT:
                self._terms[var] = self._term(value)

    def _apply(self, node: ir.Apply, facts: Facts) -> Facts:
        operation, args = node.operation, self._read(node.args)
        updated = ir.Apply(node.results, operation, args, node.origin)
        self._builder.origin = node.origin
        constants = [arg.value for arg in args if isinstance(arg, ir.Const)]
        if operation is op.REQUIRE:
            holds = self._term(node.args[0])
            if not facts.truth(holds):
                self._emit(updated)
                return facts.assume(holds)
            self._context.effects.passing.append(node)
        elif not walk.is_pure(node):
            self._emit(updated)
        elif len(constants) == len(args):
            self._replace(node.results, [ir.Const(operation.evaluate(*constants))])
        elif is_integer_arithmetic(operation):
            self._arithmetic(updated, facts)
        else:
            self._once(updated, operation)
        return facts

    def _arithmetic(self, node: ir.Apply, facts: Facts) -> None:
        operands = [self._term(arg) for arg in node.args]
        term = attempt(lambda: apply(node.operation, *operands, facts=facts))
        if isinstance(term, GaveUp):
            self._once(node, node.operation)
        elif not self._use_term(node.results[0], term, facts):
            self._builder.add(node)
            self._remember(node.results[0], term, facts)

    def _use_term(self, var: ir.Var, term: Term, facts: Facts) -> bool:
        """Compute `var` from `term`, if that is cheap."""
        is_line = isinstance(term, Sum) and term.size == 2  # so a * x + b absorbs further steps
        if not self._lowering.costs_at_most(term, 2 if is_line else 1):
            return False
        value = self._lowering.value(term, var.name)
        if isinstance(value, ir.Var) and value not in self._terms:
            self._remember(value, term, facts)
        self._replace([var], [value])
        return True

    def _remember(self, var: ir.Var, term: Term, facts: Facts) -> None:
        self._values[term] = var
        self._terms[var] = term
        if term.size > _LARGEST_TERM:
            self.introduce(var, facts.range(term))

    def _once(self, node: ir.Apply | ir.Call, what: Hashable) -> None:
        """Emit `node`, unless the same was computed before."""
        key = what, *node.args
        if key in self._computed:
            self._replace(node.results, self._computed[key])
        else:
            self._computed[key] = node.results
            self._emit(node)

    def _emit(self, node: ir.Apply | ir.Call) -> None:
        for result in self._builder.add(node):
            self.introduce(result)

    def _call(self, node: ir.Call) -> None:
        call = ir.Call(node.results, node.callee, self._read(node.args), node.origin)
        if Behaviour.TALKS & self._context.summaries.of(call):
            self._emit(call)
        else:  # if it fails or never ends, the first call has already done so
            self._once(call, call.callee)

    def _join(self, node: ir.Join, facts: Facts) -> Facts:
        exit, facts = self._straight_part(node.body, facts)
        if not isinstance(exit, ir.Branch):
            self._replace(node.results, self._read(exit.values))
            return facts
        last_outer = self._serial
        leaves: _Leaves = []
        body = ir.Block([], self._exit(exit, facts, leaves))
        self._builder.add(ir.Join(node.results, body))
        for index, result in enumerate(node.results):
            if len(yielded := {leaf.values[index] for leaf, _ in leaves}) == 1:
                self._replace([result], list(yielded))
            elif result.type is Type.INT:
                choice = partial(self._choice, body, index, facts)
                term = attempt(choice, _STEPS_FOR_A_CHOICE) if len(leaves) <= _MOST_ARMS else None
                if not term or any(symbol.serial > last_outer for symbol in term.symbols):
                    self.introduce(result, self._range_of_result(leaves, index))
                elif not self._use_term(result, term, facts):
                    self._remember(result, term, facts)
        return facts

    def _choice(self, body: ir.Block, index: int, facts: Facts) -> Term:
        """The term for one of the values that `body` yields."""

        def term_of(block: ir.Block) -> Term:
            exit = block.exit
            if isinstance(exit, ir.Branch):
                test = self._term(exit.condition)
                return select(test, term_of(exit.then), term_of(exit.otherwise))
            return self._term(exit.values[index])

        term = rewriting.simplify(term_of(body), facts)
        # Counting zeros usually comes with special cases that the instruction already has.
        counts = [part for part in subterms(term) if args_of(part, op.CLZ)]
        return next((count for count in counts if rewriting.same(term, count, facts)), term)

    def _range_of_result(self, leaves: _Leaves, index: int) -> Interval:
        yields = [(leaf, facts) for leaf, facts in leaves if isinstance(leaf, ir.Yield)]
        ranges = [facts.range(self._term(leaf.values[index])) for leaf, facts in yields]
        return reduce(intervals.hull, ranges) if ranges else intervals.everything()

    def _loop(self, node: ir.Loop, facts: Facts) -> Facts:
        repeats = [repeat.values for repeat in walk.repeats(node.body)]
        args = self._read(node.args)
        changing = []
        for index, (param, arg) in enumerate(zip(node.params, args, strict=True)):
            if all(values[index] in (param, node.args[index]) for values in repeats):
                self._replace([param], [arg])
            else:
                changing.append(index)
        if not repeats:
            return self._join(ir.Join(node.results, node.body), facts)
        params = [node.params[index] for index in changing]
        leaves: _Leaves = []
        body = self.block(node.body, facts, leaves, params)
        rounds = [(leaf, known) for leaf, known in leaves if isinstance(leaf, ir.Repeat)]
        for leaf, _ in rounds:
            leaf.values = [leaf.values[index] for index in changing]
        args = [args[index] for index in changing]
        for index, param in enumerate(params):
            nexts = [(leaf.values[index], known) for leaf, known in rounds]
            if all(value is param for value, _ in nexts):
                self.learnt_about_loop = True
            elif not param.natural and self._stays_natural(param, [(args[index], facts), *nexts]):
                param.natural = self.learnt_about_loop = True
        self._builder.add(ir.Loop(node.results, params, args, body, node.origin, node.brief))
        for index, result in enumerate(node.results):
            if result.type is Type.INT:
                self.introduce(result, self._range_of_result(leaves, index))
        return facts

    def _stays_natural(self, param: ir.Var, values: list[tuple[ir.Value, Facts]]) -> bool:
        """Proves by induction that `param` is natural. `values` are its start and its steps."""
        if param.type is not Type.INT:
            return False
        hypothesis = le(0, self._terms[param])
        return all(known.assume(hypothesis).is_natural(self._term(v)) for v, known in values)
