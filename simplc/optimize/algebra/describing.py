"""Writes a guard as a reader of the source would, for `--explain`."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.nodes import Apply, Const, Function, Value
from simplc.ir.types import unsigned, word
from simplc.optimize.algebra.facts import NO_FACTS, Facts
from simplc.optimize.algebra.rules import all_of, conjuncts, negate, negated
from simplc.optimize.algebra.terms import Node, Number, Sum, Symbol, Term, args_of, subterms

Names = Callable[[Term], str]

_LONGEST_CONDITION = 70
_DEEPEST_DEFINITION = 3
_SUM, _PRODUCT, _ATOM = range(3)

_INFIX = {
    op.ADD: ("+", _SUM),
    op.SATURATING_ADD: ("+", _SUM),
    op.SUB: ("-", _SUM),
    op.MUL: ("*", _PRODUCT),
    op.SATURATING_MUL: ("*", _PRODUCT),
    op.UDIV: ("/", _PRODUCT),
    op.UREM: ("%", _PRODUCT),
}
_SPELT = {
    op.SHL: "({} << {})",
    op.SHR: "({} >> {})",
    op.AND: "({} & {})",
    op.LT: "({} < {})",
    op.ULT: "({} < {})",
    op.LE: "({} <= {})",
    op.EQ: "({} == {})",
    op.NE: "({} != {})",
    op.NEG: "-({})",
    op.SELECT: "({1} if {0} else {2})",
    op.SPAN: "max({1} - {0}, 0)",
    op.MONUS: "max({} - {}, 0)",
    op.UMIN: "min({}, {})",
    op.CLZ: "leading_zeros({})",
    op.CTZ: "trailing_zeros({})",
}
_LEVELS_OF_OPERANDS = {op.MONUS: [_SUM, _PRODUCT], op.SPAN: [_PRODUCT, _SUM]}


def names_in(function: Function, values: Mapping[Term, Value]) -> Names:
    """A value that has no name in the source is written as what it is computed from."""

    @cache
    def definitions() -> dict[Value, Apply]:
        return walk.applications(function.body)

    def spell(value: Value, depth: int) -> tuple[str, int]:
        if isinstance(value, Const):
            return _number(int(value.value))
        if not value.name and depth and (node := definitions().get(value)):
            return _application(node.operation, [spell(arg, depth - 1) for arg in node.args])
        return value.name or "a value", _ATOM

    return lambda symbol: _within(spell(values[symbol], _DEEPEST_DEFINITION), _ATOM)


def describe_guard(conditions: Sequence[Term], names: Names) -> str:
    members = sorted(conjuncts(all_of(conditions)), key=_order)
    signs = all_of(member for member in members if args_of(negated(member) or member, op.LT))
    facts = NO_FACTS.assume(signs)
    texts = list(dict.fromkeys(t for member in members for t in _conditions(member, names, facts)))
    shown = [text for text in texts if len(text) <= _LONGEST_CONDITION]
    if len(shown) < len(texts):
        shown.append("a longer test of its range holds")
    return f", when {' and '.join(shown)}" if shown else ""


def _order(condition: Term) -> tuple[bool, int, int]:
    """Bounds from below come first."""
    numbers = [part.constant for part in subterms(condition)]
    is_large = max(map(abs, numbers)) >> word().bits // 4 > 0
    return is_large, condition.size, min([s.serial for s in condition.symbols], default=0)


def _conditions(condition: Term, names: Names, facts: Facts) -> list[str]:
    """They all hold just when `condition` does."""
    opposite = negated(condition)
    if opposite and len(alternatives := conjuncts(opposite)) > 1:
        texts = [" and ".join(_conditions(negate(each), names, facts)) for each in alternatives]
        return [f"({' or '.join(texts)})"]
    test = opposite or condition
    if sides := args_of(test, op.EQ):
        a, b = (_term(side, names)[0] for side in sides)
        return [f"{a} {'!=' if opposite else '=='} {b}"]
    if not (sides := args_of(test, op.LT) or args_of(test, op.ULT)):
        return [f"{_term(test, names)[0]} {'==' if opposite else '!='} 0"]
    low, high = sides[::-1] if opposite else sides
    is_unsigned = bool(args_of(test, op.ULT))
    if not is_unsigned and opposite and low == Number(0) and _only_grows(high):
        return [f"{_term(high, names)[0]} < {_number(word().max + 1)[0]}"]
    bounds = [unsigned(s.value) if is_unsigned else s.value for s in sides if isinstance(s, Number)]
    a, b = (
        _number(bounds[0])[0] if isinstance(s, Number) else _term(s, names)[0] for s in (low, high)
    )
    if opposite and isinstance(low, Number) and low.value == 1:
        a, opposite = "0", None
    elif opposite and isinstance(high, Number) and (bounds[0] + 1).bit_count() == 1:
        b, opposite = _number(bounds[0] + 1)[0], None
    if a == b and opposite:  # two names for one value
        return []
    if is_unsigned and not (facts.is_natural(low) or _only_grows(low)):
        a = f"0 <= {a}"
    return [f"{a} {'<=' if opposite else '<'} {b}"]


def _only_grows(term: Term) -> bool:
    """Whether it is a sum or a product of natural numbers, which is negative only by overflow."""
    if isinstance(term, Sum):
        return min(term.parts.values()) > 0 and all(map(NO_FACTS.is_natural, term.children))
    return bool(args_of(term, op.SATURATING_ADD) or args_of(term, op.SATURATING_MUL))


def _term(term: Term, names: Names) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    if isinstance(term, Number):
        return _number(term.value)
    if isinstance(term, Symbol):
        return names(term), _ATOM
    if isinstance(term, Node):
        return _application(term.operation, [_term(arg, names) for arg in term.args])
    text = ""
    for monomial, times in sorted(term.parts.items(), key=lambda part: (part[1] < 0, not part[0])):
        factors = [_within(_term(factor, names), _ATOM) for factor in monomial]
        if abs(times) != 1 or not factors:
            factors.insert(0, _within(_number(abs(times)), _PRODUCT))
        text += f" {'-' if times < 0 else '+'} {' * '.join(factors)}"
    is_product = len(term.parts) == 1
    return text[3:] if text[1] == "+" else f"-{text[3:]}", _PRODUCT if is_product else _SUM


def _application(operation: op.Operation, args: list[tuple[str, int]]) -> tuple[str, int]:
    if operation in _INFIX:
        sign, level = _INFIX[operation]
        return f"{_within(args[0], level)} {sign} {_within(args[1], level + 1)}", level
    template = _SPELT.get(operation, f"{operation.name}({', '.join(['{}'] * len(args))})")
    levels = _LEVELS_OF_OPERANDS.get(operation, [_SUM] * len(args))
    return template.format(*map(_within, args, levels)), _ATOM


def _within(spelt: tuple[str, int], level: int) -> str:
    return spelt[0] if spelt[1] >= level else f"({spelt[0]})"


def _number(value: int) -> tuple[str, int]:
    """One that is near a large power of two is written so."""
    for offset in 0, 1, 2, -1:
        if abs(power := value + offset) >> 20 and abs(power).bit_count() == 1:
            text = f"{'-2' if power < 0 else '2'}^{abs(power).bit_length() - 1}"
            if not offset:
                return text, _ATOM
            return f"{text} {'+' if offset < 0 else '-'} {abs(offset)}", _SUM
    return str(value), _ATOM
