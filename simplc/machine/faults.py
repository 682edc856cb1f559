"""How a run fails. Every cached run imports this, so what is said is in `stops.py`."""

from simplc.base.diagnostics import Diagnostic


class Fault(RuntimeError):
    """A run of machine code has failed, at the place that `diagnostic` gives."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic


class TooDeep(Fault, RecursionError):
    pass


class TimedOut(Fault, TimeoutError):
    pass
