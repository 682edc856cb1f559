"""Cuts deep nests of loops into functions, since a C compiler's time explodes with the depth.

A loop that is cut out gets the values that it reads as arguments, and runs just where it did.
"""

from collections.abc import Mapping

from simplc.base.records import replace
from simplc.ir import walk
from simplc.ir.nodes import Block, Branch, Call, Function, Join, Loop, Yield

_DEEPEST_NEST = 10


def run(functions: Mapping[str, Function]) -> dict[str, Function]:
    shallow = dict(functions)
    for function in functions.values():
        if not _places_to_cut(function.body):
            continue
        body = walk.copy(function.body, {})
        shallow[function.name] = replace(function, body=body)
        for block, index in reversed(_places_to_cut(body)):
            name = f"{function.name} nest {len(shallow)}"
            loop = block.instructions[index]
            inner = Block([loop], Yield([*loop.results]))
            params = walk.free_variables(inner)
            types = [var.type for var in loop.results]
            shallow[name] = Function(name, params, types, inner, no_inline=True)
            block.instructions[index] = Call(
                loop.results, name, [*params], walk.stand_in_origin(inner)
            )
    return shallow


def _places_to_cut(body: Block) -> list[tuple[Block, int]]:
    """The loops that start a new function, each before those inside it."""
    places = []
    pending = [(body, 0)]
    while pending:
        block, depth = pending.pop()
        if isinstance(block.exit, Branch):
            pending += [(block.exit.then, depth), (block.exit.otherwise, depth)]
        for index, node in enumerate(block.instructions):
            if isinstance(node, Join):
                pending.append((node.body, depth))
            elif isinstance(node, Loop):
                if depth == _DEEPEST_NEST:
                    places.append((block, index))
                pending.append((node.body, depth % _DEEPEST_NEST + 1))
    return places
