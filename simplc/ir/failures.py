"""What the interpreter raises when a program stops.

They are classes of their own, so that none is confused with what a signal handler raises.
"""


class Failure(Exception):
    place = (0, 0)
    """The line and the column, once the interpreter has found them."""


class CheckFailed(Failure, OverflowError):
    pass


class BadInput(Failure, ValueError):
    pass


class TooDeep(Failure, RecursionError):
    pass


class RanAway(TooDeep):
    """A recursion was stopped as it started, since it cannot end."""


class TimedOut(Failure, TimeoutError):
    pass
