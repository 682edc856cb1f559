"""Deep recursion is allowed to the compiling thread alone, and only while it compiles."""

import contextvars
import gc
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import python

from simplc.base.nesting import deep_recursion


def reachable_depth(most=50_000):
    try:
        return most and 1 + reachable_depth(most - 1)
    except RecursionError:
        return 0


def settings():
    return sys.getrecursionlimit(), gc.isenabled(), gc.get_threshold(), reachable_depth()


def test_no_other_thread_sees_it():
    with ThreadPoolExecutor(1) as other:
        before = other.submit(settings).result()

        @deep_recursion()
        def stage():
            return reachable_depth(), other.submit(settings).result()

        assert stage() == (50_000, before)


def test_it_ends_with_the_stage_however_that_ends():
    @deep_recursion()
    def stage(levels):
        return stage(levels - 1) if levels else 1 / 0

    before = reachable_depth()
    with pytest.raises(ZeroDivisionError):
        stage(20)
    assert reachable_depth() == before < 50_000


def test_a_limit_that_is_set_meanwhile_stays():
    limit, before = sys.getrecursionlimit(), reachable_depth()
    try:
        deep_recursion()(sys.setrecursionlimit)(limit + 500)
        assert reachable_depth() == before + 500
    finally:
        sys.setrecursionlimit(limit)


def test_a_stage_shares_its_callers_context():
    width = contextvars.ContextVar("width")
    width.set(8)
    deep_recursion()(lambda: width.set(width.get() * 2))()
    assert width.get() == 16


def test_a_python_without_ctypes_still_compiles(own_cache):
    script = (
        "import sys; sys.modules['_ctypes'] = None; import simplc; print(simplc.loads('6*7')())"
    )
    assert python(script) == "42\n"
