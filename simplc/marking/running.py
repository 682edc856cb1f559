"""Runs cases in parallel, and gives their results in order."""

from __future__ import annotations

import shlex
import time
from collections import deque
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import NamedTuple

from simplc.marking.implementations import Interpreter
from simplc.marking.processes import TIMED_OUT
from simplc.marking.suites import Case, Failure, Suite, find_program

_AHEAD = 8  # how many cases may be started for each job, past the oldest that has not ended


class Result(NamedTuple):
    suite: str
    case: Case
    call: str  # the program's name and the arguments, or "" if there is no program
    seconds: float
    reason: str = ""  # for the failure
    details: tuple[str, ...] = ()
    disturbed: bool = False  # it failed beside other cases, and then passed alone


def run_case(suite: str, case: Case, implementation: Interpreter, seconds: float) -> Result:
    call, start = "", time.monotonic()
    try:
        if case.fault:
            raise Failure(case.fault)
        program = find_program(case.file, implementation.preferred_suffix)
        call = shlex.join([program.name, *case.args])
        implementation.check(program, case, seconds)
    except Failure as failure:
        reason, details = failure.args[0], failure.args[1:]
        return Result(suite, case, call, time.monotonic() - start, reason, details)
    return Result(suite, case, call, time.monotonic() - start)


def run_suites(
    suites: list[Suite], implementation: Interpreter, seconds: float, jobs: int
) -> Generator[Result, None, None]:
    """Closing this ends whatever still runs.

    A correct implementation may keep its work in a file of a fixed name. So a case that fails
    beside others is run again alone, unless it has already used up its time.
    """
    waiting = ((suite.name, case) for suite in suites for case in suite.cases)
    started: deque[Future[Result]] = deque()
    most_started = jobs * _AHEAD if jobs > 1 else 1
    is_parallel = jobs > 1 and sum(len(suite.cases) for suite in suites) > 1
    with ThreadPoolExecutor(jobs) as pool:
        try:
            while True:
                for name, case in islice(waiting, most_started - len(started)):
                    started.append(pool.submit(run_case, name, case, implementation, seconds))
                if not started:
                    return
                result = _awaited(started.popleft())
                if result.reason and is_parallel:
                    for other in started:  # the caller may rerun it too, to shrink it
                        _awaited(other)
                    if TIMED_OUT not in result.reason:
                        result = run_case(result.suite, result.case, implementation, seconds)
                        result = result._replace(disturbed=not result.reason)
                yield result
        finally:
            implementation.cancelled.set()
            for future in started:
                future.cancel()


def _awaited(future: Future[Result]) -> Result:
    while not future.done():
        wait([future], 0.2)  # on Windows, Ctrl-C does not end a wait
    return future.result()
