"""What is said when a run stops early. `csrc/machine.h` has an executable's copy of the words."""

from collections.abc import Sequence

from simplc.base.diagnostics import Diagnostic
from simplc.ir.machine import MOST_PENDING_CALLS, SLOTS, Code
from simplc.languages.report import Report, Span
from simplc.languages.sbc.lexer import Places
from simplc.languages.wording import plural
from simplc.machine.faults import Fault, TimedOut, TooDeep

_MOST_NOTES = 4


class Stop:
    """A run that has stopped at an instruction. `calls` are those pending, if they are known."""

    def __init__(self, code: Code, at: int, calls: Sequence[int] = ()) -> None:
        self._code, self._at, self._calls = code, at, calls
        self._places = Places(code)

    def outside(self, operand: int, base: int, argument_count: int) -> Fault:
        slot = self._code.instructions[self._at].operands[operand]
        if base + slot >= 0:
            side, help = "past the last", f"the machine has {SLOTS:,} slots"
            if base > SLOTS // 2:
                help += "; if calls have used them up, see that the recursion ends"
        else:
            side = "before the first"
            help = f"the program was given {plural(argument_count, 'argument')}"
        message = f"`${slot}` is {side} slot, since the base is {base}"
        return Fault(self._error(message, help, self._places.operand(self._at, operand)))

    def too_deep(self) -> Fault:
        message = f"stack overflow: more than {MOST_PENDING_CALLS} calls are pending"
        return TooDeep(self._error(message, "see that the recursion comes to an end"))

    def past_the_end(self) -> Fault:
        message = "the run went past the last instruction"
        return Fault(self._error(message, "end the code with `Return` or `Jump`"))

    def out_of_memory(self) -> Fault:
        return Fault(self._error("out of memory for the slots"))

    def out_of_stack(self, message: str) -> Fault:
        return TooDeep(self._error(message))

    def timed_out(self, seconds: float) -> Fault:
        return TimedOut(self._error(f"timed out after {seconds:g} s"))

    def interrupted(self) -> Diagnostic:
        return self._error("interrupted")

    def _error(self, message: str, help: str = "", where: Span | None = None) -> Diagnostic:
        callers = [at for at in dict.fromkeys(reversed(self._calls)) if at != self._at]
        notes = [(self._places.instruction(at), "called here") for at in callers[:_MOST_NOTES]]
        report = Report(self._code.source)
        report.error(where or self._places.instruction(self._at), message, help, notes)
        return report.diagnostics()[0]
