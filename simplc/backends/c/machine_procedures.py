"""Finds the procedures in machine code, which has only jumps and calls to go by."""

from simplc.base.records import dataclass
from simplc.ir.machine import Code


@dataclass(eq=False, slots=True)
class Procedure:
    """Instructions that no jump leads into or out of. Calls that share any go to one procedure."""

    entries: list[int]
    body: list[int]  # in order


def find_procedures(code: Code) -> list[Procedure]:
    """Those that a run may come to."""
    entries, known, reached = [0], {0}, set[int]()
    for entry in entries:
        for at in code.reach(entry, reached):
            instruction = code.instructions[at]
            if instruction.name == "Call" and (callee := instruction.operands[0]) not in known:
                known.add(callee)
                entries.append(callee)

    leaders = list(range(len(code.instructions)))

    def leader(at: int) -> int:
        while leaders[at] != at:
            leaders[at] = leaders[leaders[at]]
            at = leaders[at]
        return at

    for at in reached:
        for successor in reached.intersection(code.successors(at)):
            leaders[leader(successor)] = leader(at)
    procedures = {leader(entry): Procedure([], []) for entry in entries}
    for entry in entries:
        procedures[leader(entry)].entries.append(entry)
    for at in sorted(reached):
        procedures[leader(at)].body.append(at)
    return list(procedures.values())
