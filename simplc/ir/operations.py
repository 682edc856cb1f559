"""The table of operations, which the verifier, optimiser, interpreter and emitter all read.

Every operation without an effect is total: it has a result for all arguments, so it can be moved,
repeated or dropped freely. Integers wrap. Operations marked "unsigned" read their arguments as
numbers from 0 to 2^width - 1.
"""

import operator
from collections.abc import Callable
from enum import Enum, auto
from typing import Any

from simplc.base.records import dataclass
from simplc.ir import arithmetic, naturals
from simplc.ir.types import Type, unsigned, word, wrap


class Effect(Enum):
    NONE = auto()
    CHECK = auto()  # may stop the program; `evaluate` raises
    OUTPUT = auto()  # `evaluate` returns the text to write
    INPUT = auto()  # `evaluate` takes a line of input, and may stop the program


@dataclass(frozen=True, eq=False, slots=True)
class Operation:
    name: str
    params: tuple[Type, ...]
    result: Type | None
    evaluate: Callable[..., Any]
    c: str
    """A C expression. {0}, {1}, ... are names or literals; {run} is the state of the run,
    and {place} is the instruction's line and column, as text."""
    effect: Effect = Effect.NONE


OPERATIONS: dict[str, Operation] = {}

_I, _F, _T = Type.INT, Type.FLOAT, Type.TEXT
_Evaluate = Callable[..., Any]


def _define(
    name: str, params: tuple[Type, ...], result: Type | Effect, evaluate: _Evaluate, c: str = ""
) -> Operation:
    """Add a row. Its C is a call of the helper `sl_NAME` in `csrc/`, unless `c` says otherwise."""
    args = ", ".join(f"{{{index}}}" for index in range(len(params)))
    if isinstance(result, Effect):
        row = Operation(name, params, None, evaluate, c or f"sl_{name}({{run}}, {args})", result)
    else:
        row = Operation(name, params, result, evaluate, c or f"sl_{name}({args})")
    OPERATIONS[name] = row
    return row


def _integer(name: str, arity: int, evaluate: Callable[..., int]) -> Operation:
    return _define(name, (_I,) * arity, _I, evaluate)


def _unsigned(name: str, evaluate: Callable[[int, int], int]) -> Operation:
    return _integer(name, 2, lambda a, b: wrap(evaluate(unsigned(a), unsigned(b))))


def _modular(name: str, evaluate: Callable[[int, int, int], int]) -> Operation:
    """Unsigned. The last argument is the modulus, for which 0 stands for 2^width."""
    return _integer(name, 3, lambda a, b, m: wrap(evaluate(unsigned(a), unsigned(b), unsigned(m))))


def _comparison(name: str, operands: Type, holds: Callable[[Any, Any], bool]) -> Operation:
    return _define(name, (operands, operands), _I, lambda a, b: int(holds(a, b)))


ADD = _integer("add", 2, lambda a, b: wrap(a + b))
SUB = _integer("sub", 2, lambda a, b: wrap(a - b))
MUL = _integer("mul", 2, lambda a, b: wrap(arithmetic.multiply(a, b)))
NEG = _integer("neg", 1, lambda a: wrap(-a))
EQ = _comparison("eq", _I, operator.eq)
NE = _comparison("ne", _I, operator.ne)
LT = _comparison("lt", _I, operator.lt)
LE = _comparison("le", _I, operator.le)

# The optimiser writes closed forms with these.
SELECT = _integer("select", 3, lambda condition, a, b: a if condition else b)
AND = _integer("and", 2, operator.and_)
OR = _integer("or", 2, operator.or_)
XOR = _integer("xor", 2, operator.xor)
SHL = _integer("shl", 2, arithmetic.shift_left)  # unsigned count; 0 from the width on
SHR = _integer("shr", 2, arithmetic.shift_right)  # unsigned; 0 from the width on
CLZ = _integer("clz", 1, lambda a: word().bits - unsigned(a).bit_length())
CTZ = _integer("ctz", 1, arithmetic.trailing_zeros)
POPCOUNT = _integer("popcount", 1, lambda a: unsigned(a).bit_count())
REVERSE = _integer("reverse", 1, arithmetic.reverse_bits)
UDIV = _unsigned("udiv", arithmetic.quotient)  # a / 0 is 0
UREM = _unsigned("urem", arithmetic.remainder)  # a % 0 is a
SPAN = _integer("span", 2, lambda low, high: wrap(max(high - low, 0)))
GEOMETRIC = _integer("geometric", 2, arithmetic.geometric_sum)  # unsigned count
DOUBLINGS = _unsigned("doublings", lambda a, limit: arithmetic.quotient(limit, a).bit_length())
"""How many of a, 2a, 4a, ... are at most the limit; 0 if a is 0."""
ULT = _unsigned("ult", operator.lt)
UMIN = _unsigned("umin", min)
MONUS = _unsigned("monus", lambda a, b: max(a - b, 0))
POW = _unsigned("pow", arithmetic.power_modulo)
MOST_CHOSEN = 63
CHOOSE = _unsigned("choose", lambda n, k: arithmetic.choose(n, k & MOST_CHOSEN))
SATURATING_ADD = _unsigned("saturating_add", arithmetic.saturating_add)
SATURATING_MUL = _unsigned("saturating_mul", arithmetic.saturating_multiply)
GCD = _unsigned("gcd", arithmetic.gcd)
ROOT = _unsigned("root", arithmetic.root)
LOG = _unsigned("log", arithmetic.logarithm)
MULMOD = _modular("mulmod", arithmetic.multiply_modulo)
POWMOD = _modular("powmod", arithmetic.power_modulo)

FADD = _define("fadd", (_F, _F), _F, operator.add, "{0} + {1}")
FSUB = _define("fsub", (_F, _F), _F, operator.sub, "{0} - {1}")
FMUL = _define("fmul", (_F, _F), _F, operator.mul, "{0} * {1}")
FDIV = _define("fdiv", (_F, _F), _F, arithmetic.divide)
FPOW = _define("fpow", (_F, _F), _F, arithmetic.power)
FNEG = _define("fneg", (_F,), _F, operator.neg)
FEQ = _comparison("feq", _F, operator.eq)
FLT = _comparison("flt", _F, operator.lt)
FLE = _comparison("fle", _F, operator.le)
TEXT_EQ = _comparison("text_eq", _T, operator.eq)

PRINT_INT = _define("print_int", (_I,), Effect.OUTPUT, naturals.format_integer)
PRINT_FLOAT = _define("print_float", (_F,), Effect.OUTPUT, arithmetic.format_float)
PRINT_TEXT = _define("print_text", (_T,), Effect.OUTPUT, str)

READ = OPERATIONS["read"] = Operation(
    "read", (), _I, naturals.read_natural, "sl_read({run}, {place})", Effect.INPUT
)
"""The natural number on the next line of input. It alone has both an effect and a result."""

REQUIRE = _define("require", (_I, _T), Effect.CHECK, arithmetic.require)
"""Stops with an overflow unless its first argument is true. The second is the message, and the
instruction's origin is the place."""
