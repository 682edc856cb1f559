"""Warns of the faults that can be seen before a run.

None is an error, since whether a run comes to it depends on the arguments. Code that nothing leads
to is left alone: simple compilers write plenty.
"""

from collections import defaultdict

from simplc.ir.machine import SLOT_OPERANDS, SLOTS, Code
from simplc.languages.report import Report
from simplc.languages.sbc.lexer import Places


def check(code: Code, places: Places, report: Report) -> None:
    instructions = code.instructions
    ending = _ending(code)
    reached = _reached(code, ending)
    last = len(instructions) - 1
    if last in reached and last + 1 in _next(code, last, ending):
        message = "the run can go past this instruction, which is the last"
        report.warning(places.instruction(last), message, "end the code with `Return` or `Jump`")
    for at in _traps(code, reached - ending):
        if instructions[at].name == "Call":
            message = "this recursion cannot end: no way leads from it to a `Return`"
        else:
            message = "this loop cannot end: no way leads from it to a `Return`"
        report.warning(places.instruction(at), message)
    if any(each.name == "Call" and each.operands[1] < 0 for each in instructions):
        return  # the base may be anywhere
    for at in sorted(reached):
        for index in SLOT_OPERANDS[instructions[at].name]:
            if (slot := instructions[at].operands[index]) >= SLOTS and not report.is_full:
                message = f"`${slot}` is past the last of the machine's {SLOTS:,} slots"
                report.warning(places.operand(at, index), message)


def _next(code: Code, at: int, ending: set[int]) -> tuple[int, ...]:
    """What may run next, in this call or a new one. Only a call that ends is come back from."""
    instruction = code.instructions[at]
    if instruction.name != "Call":
        return code.successors(at)
    callee = instruction.operands[0]
    return (callee, at + 1) if callee in ending else (callee,)


def _ending(code: Code) -> set[int]:
    """The positions from which some way leads to a `Return`, or past the end."""
    waiting: dict[int, list[int]] = defaultdict(list)
    unmet = []
    pending = [len(code.instructions)]
    for at, instruction in enumerate(code.instructions):
        is_call = instruction.name == "Call"
        unmet.append(2 if is_call else 1)  # a call needs both its callee and what follows
        for needed in code.successors(at) + instruction.operands[:is_call]:
            waiting[needed].append(at)
        if instruction.name == "Return":
            pending.append(at)
    for needed in pending:
        for at in waiting.get(needed, ()):
            unmet[at] -= 1
            if not unmet[at]:
                pending.append(at)
    return set(pending)


def _reached(code: Code, ending: set[int]) -> set[int]:
    reached, pending = set(), [0]
    while pending:
        at = pending.pop()
        if at not in reached and at < len(code.instructions):
            reached.add(at)
            pending += _next(code, at, ending)
    return reached


def _traps(code: Code, endless: set[int]) -> list[int]:
    """For each cycle that the `endless` instructions run into, the one that closes it."""
    traps = []
    walked: dict[int, int] = {}
    for start in sorted(endless):
        at, path = start, []
        while at not in walked:
            walked[at] = start
            path.append(at)
            instruction = code.instructions[at]
            callee = instruction.operands[: instruction.name == "Call"]
            at = next(each for each in callee + code.successors(at) if each in endless)
        if path and walked[at] == start:
            cycle = path[path.index(at) :]
            calls = [
                each
                for each in cycle
                if code.instructions[each].name == "Call"
                and code.instructions[each].operands[0] in endless
            ]
            traps.append(max(calls or cycle))
    return traps
