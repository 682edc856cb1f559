"""What is said when machine code stops. `csrc/machine.h` has an executable's copy of the words."""

from collections.abc import Sequence

from simplc.base.diagnostics import Diagnostic
from simplc.base.spans import Locator
from simplc.driver.engine import Stop
from simplc.ir.machine import MOST_PENDING_CALLS, SLOTS, Code, Fault
from simplc.languages.wording import plural

_MOST_NOTES = 4


class MachineTimeoutError(TimeoutError, RuntimeError):
    """Every way in which machine code fails is a RuntimeError."""


class _MachineStop(Stop):
    def for_python(self) -> BaseException:
        if self.original:
            return super().for_python()
        cause = MachineTimeoutError if self.cause is TimeoutError else self.cause
        return cause(str(self.diagnostics[0]))


class Position:
    """The instruction at which a run stopped. `calls` are those pending, if they are known."""

    def __init__(self, code: Code, at: int, calls: Sequence[int] = ()) -> None:
        self._code, self._at, self._calls = code, min(at, len(code.instructions) - 1), calls

    def failed(self, fault: Fault, operand: int, base: int, argument_count: int) -> Stop:
        if fault is Fault.TOO_MANY_CALLS:
            reason = f"stack overflow: more than {MOST_PENDING_CALLS} calls are pending"
            return self.stop(RecursionError, reason, "see that the recursion comes to an end")
        if fault is Fault.PAST_THE_END:
            reason = "the run went past the last instruction"
            return self.stop(RuntimeError, reason, "end the code with `Return` or `Jump`")
        if fault is Fault.NO_MEMORY:
            return self.stop(RuntimeError, "out of memory for the slots")
        slot = self._code.instructions[self._at].operands[operand]
        if base + slot >= 0:
            side, help = "past the last", f"the machine has {SLOTS:,} slots"
            if base > SLOTS // 2:
                help += "; if calls have used them up, see that the recursion ends"
        else:
            side = "before the first"
            help = f"the program was given {plural(argument_count, 'argument')}"
        reason = f"`${slot}` is {side} slot, since the base is {base}"
        return self.stop(RuntimeError, reason, help, operand)

    def stop(
        self,
        cause: type[BaseException],
        reason: str,
        help: str = "",
        operand: int | None = None,
        original: BaseException | None = None,
    ) -> Stop:
        code = self._code

        def locate(_: type[BaseException], reason: str) -> Diagnostic:
            callers = [at for at in dict.fromkeys(reversed(self._calls)) if at != self._at]
            notes = [(code.span(at), "called here") for at in callers[:_MOST_NOTES]]
            where = code.span(self._at, operand)
            return Locator(code.source).diagnose("error", where, reason, notes, help)

        return _MachineStop(cause, reason, locate, original)
