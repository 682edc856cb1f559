"""Runs the optimiser so that a pass which raises or takes far too long is traced to a function."""

import signal
import sys
import time
import traceback
from collections import defaultdict
from collections.abc import Sequence
from typing import Any
from unittest import mock

from simplc import optimize
from simplc.ir.nodes import Program
from simplc.optimize.budget import budget_of
from simplc.optimize.pass_manager import Pass, run_passes

STEPS_OF_A_PROGRAM = optimize._LEAST_STEPS
SECONDS_A_FUNCTION = 3.0
"""Of CPU time, in all the passes together. A whole budget takes about 1 s, before verifying."""


class OptimiserFault(Exception):
    def __init__(self, symptom: str, function: str | None, details: str) -> None:
        super().__init__(f"optimising `{function}`: {details}")
        self.symptom, self.function = symptom, function


class _TooSlow(BaseException):
    """Not an Exception, so that no handler in the optimiser takes it."""


def _ring(*_: object) -> None:
    raise _TooSlow


def optimise_watched(
    program: Program, steps: int | None = STEPS_OF_A_PROGRAM
) -> optimize.Optimisation:
    """Verifies every pass. Only the main thread may call this.

    Each function has a budget of `steps` to itself, so that it fares in a batch as it would alone.
    With None they share the usual one.
    """
    seconds_left = defaultdict[str, float](lambda: SECONDS_A_FUNCTION)
    steps_left = defaultdict[str, int](lambda: steps or 0)
    current: str | None = None

    def run_in_time(passes: Sequence[Pass], name: str, *rest: Any) -> None:
        nonlocal current
        current, start = name, time.process_time()
        _allow(max(seconds_left[name], 0.001))
        if steps is None:
            run_passes(passes, name, *rest)
        else:
            with budget_of(steps_left[name]) as budget:
                run_passes(passes, name, *rest)
            steps_left[name] = budget.left
        seconds_left[name] -= time.process_time() - start
        _allow(SECONDS_A_FUNCTION)  # for what happens between functions

    handler = signal.signal(signal.SIGVTALRM, _ring)
    try:
        with mock.patch.object(optimize, "run_passes", run_in_time):
            try:
                _allow(SECONDS_A_FUNCTION)
                # A function's own budget also draws on the program's, which must not run out first.
                shared = None if steps is None else sys.maxsize
                return optimize.optimize(program, verify=True, steps=shared)
            finally:
                _allow(0)
    except _TooSlow:
        details = f"over {SECONDS_A_FUNCTION} s\n{traceback.format_exc(16)}"
        raise OptimiserFault("slow compile", current, details) from None
    except Exception as error:
        details = f"{type(error).__name__}\n{traceback.format_exc(-8)}"
        raise OptimiserFault("exception", current, details) from None
    finally:
        signal.signal(signal.SIGVTALRM, handler)


def _allow(seconds: float) -> None:
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
