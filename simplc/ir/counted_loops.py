"""Finds a loop's counter, and strip-mines the loop: an inner loop runs a known number of rounds.

A poll or any other test inside a loop would keep the C compiler from vectorising or unrolling it.
After the split there need only be one for each strip. A strip is never longer than the counter's
distance to its limit, so each of its rounds would have passed the loop's own test.
"""

from collections.abc import Container, Mapping

from simplc.base.records import dataclass
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.builder import Builder
from simplc.ir.nodes import Apply, Block, Branch, Const, Loop, Repeat, Value, Var, Yield
from simplc.ir.types import Type, word

_LARGEST_BODY = 150


@dataclass(frozen=True, slots=True)
class Counter:
    """The loop goes on while parameter `index`, moving by `step`, has not passed `limit`."""

    index: int
    step: int
    limit: Value
    includes_limit: bool
    going_on: Block
    leaving: Block


def longest_strip() -> int:
    """Shorter on a very wide word, where a round can take milliseconds."""
    return 64 if word().bits > 4096 else 1 << min(word().bits, 64) // 5


def strip_mine(
    loop: Loop, recursive: Container[str], is_polled: bool = True
) -> tuple[Block, Var] | None:
    """Rewrite `loop` if it is counted and calls none of the `recursive` functions.

    Returns the block that runs a strip, and the number of rounds in it. If the caller is to poll
    there, the strip is marked as brief, so that it gets no poll of its own.
    """
    if not is_small_and_innermost(loop):
        return None
    if any(call.callee in recursive for call in walk.calls(loop.body)):
        return None
    counter = find_counter(loop)
    return (counter.going_on, _split(loop, counter, is_polled)) if counter else None


def find_counter(loop: Loop) -> Counter | None:
    """The counter of a loop that starts by testing it, and leaves just when that test fails."""
    head, test = loop.body.instructions, loop.body.exit
    if not isinstance(test, Branch) or not all(map(walk.is_pure, head)):
        return None
    return _find_counter(loop, test, test.then) or _find_counter(loop, test, test.otherwise)


def has_few_rounds(loop: Loop, most: int) -> bool:
    """Whether its counter runs between constants that are at most `most` steps apart."""
    if (counter := find_counter(loop)) is None:
        return False
    first, limit = loop.args[counter.index], counter.limit
    if not (isinstance(first, Const) and isinstance(limit, Const)):
        return False
    return 0 <= (int(limit.value) - int(first.value)) // counter.step <= most


def is_small_and_innermost(loop: Loop) -> bool:
    for count, node in enumerate(walk.instructions(loop.body)):
        if count == _LARGEST_BODY or (isinstance(node, Loop) and not node.brief):
            return False
    return True


def _find_counter(loop: Loop, test: Branch, going_on: Block) -> Counter | None:
    leaves = [tail.exit for tail in walk.tails(going_on) if not isinstance(tail.exit, Branch)]
    repeats = [leaf for leaf in leaves if isinstance(leaf, Repeat)]
    leaving = test.otherwise if going_on is test.then else test.then
    if len(repeats) < len(leaves) or walk.tails_reaching(Repeat, leaving):
        return None
    applied = walk.applications(loop.body)
    comparison = applied.get(test.condition) or Apply([], op.NE, [test.condition, Const(0)])
    if comparison.operation not in (op.LT, op.LE, op.ULT, op.EQ, op.NE):
        return None
    holds = going_on is test.then  # the comparison's outcome while the loop goes on
    for index, param in enumerate(loop.params):
        if param not in comparison.args:
            continue
        left, right = comparison.args
        is_left = left is param
        limit = right if is_left else left
        steps = {_step(param, repeat.values[index], applied) for repeat in repeats}
        step = steps.pop()
        if steps or not step or limit in applied or limit in loop.params:
            continue
        if comparison.operation in (op.EQ, op.NE):
            if abs(step) == 1 and holds == (comparison.operation is op.NE):
                return Counter(index, step, limit, False, going_on, leaving)
        elif (step > 0) == (is_left == holds):
            includes_limit = holds == (comparison.operation is op.LE)
            return Counter(index, step, limit, includes_limit, going_on, leaving)
    return None


def _step(param: Var, following: Value, applied: Mapping[Value, Apply]) -> int:
    """The constant by which `following` exceeds `param`, or 0."""
    node = applied.get(following)
    if node is None or node.operation not in (op.ADD, op.SUB):
        return 0
    left, right = node.args
    if right is param and node.operation is op.ADD:
        left, right = right, left
    if left is not param or not isinstance(right, Const) or abs(int(right.value)) > word().max:
        return 0
    return int(right.value) if node.operation is op.ADD else -int(right.value)


def _split(loop: Loop, counter: Counter, is_polled: bool) -> Var:
    code, going_on = Builder(), counter.going_on
    position = loop.params[counter.index]
    high, low = (counter.limit, position) if counter.step > 0 else (position, counter.limit)
    room = code.apply(op.SUB, high, low)
    if not counter.includes_limit:
        room = code.apply(op.SUB, room, Const(1))
    if abs(counter.step) != 1:
        room = code.apply(op.UDIV, room, Const(abs(counter.step)))
    room = code.apply(op.UMIN, room, Const(longest_strip() - 1))
    rounds = code.apply(op.ADD, room, Const(1), name="rounds")

    params, left = [var.twin() for var in loop.params], Var(Type.INT, "left")
    head_and_arm = Block([*loop.body.instructions, *going_on.instructions], going_on.exit)
    one_round = walk.copy(head_and_arm, walk.renaming(loop.params, params))
    fewer = Var(Type.INT)
    one_round.instructions.append(Apply([fewer], op.SUB, [left, Const(1)]))
    for repeat in walk.repeats(one_round):
        repeat.values.append(fewer)
    body = Block([], Branch(left, one_round, Block([], Yield([*params]))))

    results = [var.twin() for var in params]
    code.add(Loop(results, [*params, left], [*loop.params, rounds], body, brief=is_polled))
    strip = code.close(Repeat([*results]))
    going_on.instructions, going_on.exit = strip.instructions, strip.exit
    return rounds
