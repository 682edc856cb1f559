"""Computes the remainder of a sum by subtraction, since its quotient is seldom more than 3.

The loop that such a remainder replaces took a step or two, and a division would be slower. For
unsigned words, min(a, a - d) takes d away just if it fits: otherwise a - d wraps to a larger word.
A test at run time shows that a < 4m and that 2m does not wrap. Taking away 2m and then m in that
way leaves a % m, and other inputs still divide. It runs late, as callers read a remainder more
easily.
"""

from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.builder import Builder
from simplc.ir.nodes import Apply, Block, Branch, Const, Function, Join, Value, Yield
from simplc.ir.types import word
from simplc.optimize.context import Context


def run(function: Function, context: Context) -> bool:
    applied = walk.applications(function.body)
    scaled = {value for value, n in applied.items() if n.operation is op.MUL and _has_constant(n)}
    sums = {value for value, n in applied.items() if n.operation in (op.ADD, op.SUB)}
    for block in list(walk.blocks(function.body)):
        for index, node in enumerate(block.instructions):
            # The C compiler multiplies by the reciprocal of a constant.
            if walk.is_pure(node) and node.operation is op.UREM and not _has_constant(node):
                number, modulus = node.args
                if number in sums and scaled.isdisjoint(applied[number].args):
                    block.instructions[index] = Join(node.results, _by_subtraction(number, modulus))
    return False


def _has_constant(node: Apply) -> bool:
    return any(isinstance(arg, Const) for arg in node.args)


def _by_subtraction(number: Value, modulus: Value) -> Block:
    test, quick, slow = Builder(), Builder(), Builder()
    # One comparison shows that number / 4 < modulus <= number / 4 + 2^62, which is below 2^63.
    least = test.apply(op.ADD, test.apply(op.SHR, number, Const(2)), Const(1))
    is_near = test.apply(op.ULT, test.apply(op.SUB, modulus, least), Const(word().half))
    rest = number
    for multiple in quick.apply(op.ADD, modulus, modulus), modulus:
        rest = quick.apply(op.UMIN, rest, quick.apply(op.SUB, rest, multiple))
    divided = slow.apply(op.UREM, number, modulus)
    return test.close(Branch(is_near, quick.close(Yield([rest])), slow.close(Yield([divided]))))
