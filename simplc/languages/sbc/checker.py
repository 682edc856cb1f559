"""Checks the targets of jumps and calls, and warns of the faults that can be seen before a run.

Those are not errors, since whether a run comes to one depends on the arguments. Code that nothing
leads to gets no warning: simple compilers write plenty.
"""

from collections import defaultdict

from simplc.ir.machine import SLOT_OPERANDS, SLOTS, Code
from simplc.languages.report import Report, Span
from simplc.languages.sbc.lexer import WordFinder
from simplc.languages.sbc.parser import Listing
from simplc.languages.scanning import refuse_extensions
from simplc.languages.wording import quote


def check(listing: Listing, report: Report) -> Code:
    count, targets = len(listing.lines), []
    for operand, target, is_call in listing.targets:
        if 0 <= target < count:
            targets.append((operand, target, is_call))
        else:
            help = f"they are counted from 0, and the last is {count - 1}"
            report.error(operand, f"there is no instruction {quote(report.text(operand))}", help)
    if report.index:
        from simplc.languages.sbc.indexing import record

        record(listing.lines, targets, report, report.index)
    if not count:
        help = "the shortest program is `0 Return $0`"
        report.error(Span(0, 0), "there are no instructions", help)
    code = Code(report.source, listing.instructions, WordFinder(report.source.text))
    if not report.error_count:
        _warn(code, report)
    return code


def check_core(listing: Listing, report: Report) -> None:
    refuse_extensions(report, "the course's machine code")


def _warn(code: Code, report: Report) -> None:
    instructions = code.instructions
    ending = _ending(code)
    reached = _reached(code, ending)
    last = len(instructions) - 1
    if last in reached and last + 1 in _next(code, last, ending):
        message = "the run can go past this instruction, which is the last"
        report.warning(code.span(last), message, "end the code with `Return` or `Jump`")
    for at in _traps(code, reached - ending):
        cycle = "recursion" if instructions[at].name == "Call" else "loop"
        message = f"this {cycle} cannot end: no way leads from it to a `Return`"
        report.warning(code.span(at), message)
    if any(each.name == "Call" and each.operands[1] < 0 for each in instructions):
        return  # the base may be anywhere
    for at in sorted(reached):
        for index in SLOT_OPERANDS[instructions[at].name]:
            if (slot := instructions[at].operands[index]) >= SLOTS and not report.is_full:
                message = f"`${slot}` is past the last of the machine's {SLOTS:,} slots"
                report.warning(code.span(at, index), message)


def _callee(code: Code, at: int) -> tuple[int, ...]:
    """The target of a call, or nothing for any other instruction."""
    instruction = code.instructions[at]
    return instruction.operands[:1] if instruction.name == "Call" else ()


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
        for needed in _callee(code, at) + code.successors(at):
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
            at = next(each for each in _callee(code, at) + code.successors(at) if each in endless)
        if path and walked[at] == start:
            cycle = path[path.index(at) :]
            calls = [each for each in cycle if endless.intersection(_callee(code, each))]
            traps.append(max(calls or cycle))
    return traps
