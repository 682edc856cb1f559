"""Fits a program that was written for 64 bits to the current, smaller word."""

from simplc.ir import walk
from simplc.ir.nodes import Apply, Branch, Call, Const, Loop, Program, Value
from simplc.ir.types import word, wrap

_NEAR = 3


def narrow(program: Program, *, natural: bool) -> None:
    """Change the constants in place. With `natural`, none of them becomes negative."""

    def fitted(value: Value) -> Value:
        if not (isinstance(value, Const) and isinstance(value.value, int)):
            return value
        number = scaled(value.value)
        return Const(number & word().max if natural else number)

    for function in program.functions.values():
        for block in walk.blocks(function.body):
            for node in block.instructions:
                if isinstance(node, Apply | Call | Loop):
                    node.args = [fitted(arg) for arg in node.args]
            if isinstance(block.exit, Branch):
                block.exit.condition = fitted(block.exit.condition)
            else:
                block.exit.values = [fitted(value) for value in block.exit.values]


def scaled(number: int) -> int:
    """The number that plays the same part in the current word, such as its width or its limit."""
    bits, size = word().bits, abs(number)
    landmarks = {
        64: bits,
        2**31: 1 << bits // 2 - 1,
        2**32: 1 << bits // 2,
        **{2 ** (64 - below): 1 << bits - below for below in (1, 2, 3)},
    }
    for wide, small in landmarks.items():
        if abs(size - wide) <= _NEAR:
            size += small - wide
            break
    return wrap(-size if number < 0 else size)
