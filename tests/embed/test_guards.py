"""The host survives whatever a program does, and the program works afterwards."""

import contextlib
import gc
import io
import math
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import python

import simplc
from simplc.ir.types import INT_MAX, wrap

PROGRAM = """
let spin x = loop i = x in if i == 1 then 7 else recur (i * i * 2) end end end
let count n = loop i = 1 and s = 7 in if i < n then recur (i + 1) (s * s + i) else s end end end
let tree n x = if n < 2 then x else tree (n + -1) (x * x + 1) * tree (n + -1) (x * 3 + 2) end end
let wide n = tree (n) (7) end
let deep n = if n == 0 then 0 else let r = deep (n + -1) in r + (r < n) end end end
let choose n k =
  if k == 0 || k == n then 1 else choose (n + -1) (k + -1) + choose (n + -1) (k) end
end
"""
ENDLESS = [("spin", 0), ("count", INT_MAX), ("wide", 100)]

PRELUDE = f"""
import os, resource, signal, sys, threading, time, simplc
prog = simplc.loads({PROGRAM!r})
def mebibytes(field):
    return int(open("/proc/self/status").read().split(field + ":")[1].split()[0]) / 1024
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
in_little_space = pytest.mark.skipif(
    sys.platform != "linux" or "t" in sys.abiflags, reason="free-threading reserves a gibibyte"
)


@pytest.fixture(scope="module")
def patient():
    return simplc.loads(PROGRAM)


@pytest.fixture(scope="module")
def hasty():
    return simplc.loads(PROGRAM, timeout=0.05)


@contextlib.contextmanager
def alarm(handler):
    """Signals this thread soon. The timer counts CPU time, so the call has begun by then."""
    previous = signal.signal(signal.SIGVTALRM, handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


@pytest.mark.parametrize(("name", "argument"), ENDLESS)
def test_timeout_in_any_thread(hasty, name, argument):
    with pytest.raises(TimeoutError, match=r"0\.05 s"):
        hasty[name](argument)
    with ThreadPoolExecutor() as pool:
        assert isinstance(pool.submit(hasty[name], argument).exception(), TimeoutError)
    assert hasty[name](1) == 7


@pytest.mark.parametrize(("name", "argument"), ENDLESS)
def test_interrupt(patient, name, argument):
    with alarm(signal.default_int_handler), pytest.raises(KeyboardInterrupt):
        patient[name](argument)
    assert patient[name](1) == 7


@pytest.mark.parametrize("rounds", [1000, 1_000_000])
def test_interrupt_among_short_calls_from_c(patient, rounds):
    arguments = iter([rounds] * (10**9 // rounds))
    with alarm(signal.default_int_handler), pytest.raises(KeyboardInterrupt):
        sum(map(patient.count, arguments))
    assert next(arguments, None) == rounds


def test_ctrl_c_from_a_thread_that_needs_the_gil():
    script = """
threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    prog.spin(0)
except KeyboardInterrupt:
    print(prog.spin(1))
"""
    assert python(PRELUDE + script) == "7\n"


def test_a_signal_handler_may_call_the_program(patient):
    def handler(*_):
        raise LookupError(patient.deep(100_000))

    with alarm(handler), pytest.raises(LookupError, match="100000"):
        patient.wide(100)


@pytest.mark.parametrize("kind", [TimeoutError, TypeError, ValueError, ImportError])
@pytest.mark.parametrize("name", ["call", "map"])
def test_a_handlers_own_exception_reaches_the_caller(patient, name, kind):
    """Short calls, so that some signals land in the Python code around the loop."""
    error = kind("deadline")

    def handler(*_):
        raise error

    out = bytearray(1)
    use = {"call": patient.count, "map": lambda n: patient.spin.map([1], out=out)}[name]
    use(9)
    gc.collect()  # Python loses what is raised in a finaliser
    previous = signal.signal(signal.SIGALRM, handler)
    try:
        for attempt in range(40):
            with pytest.raises(kind) as caught:
                signal.setitimer(signal.ITIMER_REAL, 0.0001 + attempt * 0.00001)
                while signal.getitimer(signal.ITIMER_REAL)[0]:
                    use(100_000)
                time.sleep(1)
            assert caught.value is error
    finally:
        signal.signal(signal.SIGALRM, previous)


def test_a_signal_handler_may_switch_greenlets_during_a_map():
    pytest.importorskip("greenlet")
    script = """
import greenlet, json
def scribble():
    json.loads("[" * 500 + "]" * 500)
    time.sleep(0.05)
def handler(*_):
    other.switch()
    raise KeyboardInterrupt
def wait_and_scribble():
    greenlet.getcurrent().parent.switch()
    scribble()
other = greenlet.greenlet(wait_and_scribble)
other.switch()
prog.spin.map([1])
signal.signal(signal.SIGVTALRM, handler)
signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
try:
    prog.spin.map([0] * 4, threads=4)
except KeyboardInterrupt:
    print(prog.spin(1))
"""
    assert python(PRELUDE + script) == "7\n"


def test_calls_that_never_recurse_are_guarded_too():
    chain = "".join(f"let f{i + 1} x = f{i} (f{i} (x)) end\n" for i in range(80))
    program = simplc.loads("let f0 x = x * x + 1 end\n" + chain, timeout=0.05)
    with pytest.raises(TimeoutError):
        program.f80(3)
    assert program.f1(3) == 101


def test_comparing_long_texts_does_not_put_off_the_timeout():
    lines = ["void spin(Text a, Text b)", "{", "while a == b", "{", "print('.')"]
    lines += ["Text c = a", "a = b", "b = c", "}", "}"]
    program = simplc.loads("\n".join(lines), lang="simpl", timeout=1e-9, optimize=False)
    with contextlib.redirect_stdout(io.StringIO()) as stream, pytest.raises(TimeoutError):
        program.spin(*("x" * size for size in [1 << 20] * 2))
    assert len(stream.getvalue()) < 100


def test_deep_recursion_from_a_thread_with_a_small_stack():
    script = """
threading.stack_size(256 * 1024)
threading.Thread(target=lambda: print(prog.deep(10_000_000))).start()
"""
    assert python(PRELUDE + script) == "10000000\n"


@on_linux
def test_stack_overflow_gives_the_memory_back():
    script = """
before = mebibytes("VmRSS")
try:
    prog.deep(1 << 60)
except RecursionError as error:
    print(str(error).split(":")[0], mebibytes("VmRSS") - before < 16, prog.deep(5))
"""
    assert python(PRELUDE + script) == "stack overflow True 5\n"


@in_little_space
def test_a_limited_address_space_means_a_smaller_stack():
    script = f"""
unoptimised = simplc.loads({PROGRAM!r}, optimize=False)
resource.setrlimit(resource.RLIMIT_AS, (512 << 20, 512 << 20))
for function in (prog.deep, prog.wide, unoptimised.deep, unoptimised.wide):
    try:
        function(10**12)
    except RecursionError as error:
        print(error)
"""
    assert python(PRELUDE + script).count("more than 128 MiB") == 4


@on_linux
def test_tables_are_bounded_and_freed_however_a_call_ends():
    script = f"""
hasty = simplc.loads({PROGRAM!r}, timeout=0.1)
before = mebibytes("VmRSS")
print(prog.choose(4000, 2000), mebibytes("VmHWM") - before < 66)
for _ in range(8):
    try:
        hasty.choose(100_000, 50_000)
    except TimeoutError:
        pass
print(mebibytes("VmRSS") - before < 66)
"""
    assert python(PRELUDE + script) == f"{wrap(math.comb(4000, 2000))} True\nTrue\n"


def test_deep_recursion_prints_everything_once():
    text = "void down(Number n)\n{\nif n > 0\n{\nprint('(')\ndown(n - 1)\nprint(')')\n}\n}\n"
    with contextlib.redirect_stdout(io.StringIO()) as stream:
        simplc.loads(text, lang="simpl").down(1_000_000)
    assert stream.getvalue() == "(" * 1_000_000 + ")" * 1_000_000


def test_output_appears_while_the_call_goes_on():
    class Impatient(io.StringIO):
        def write(self, text):
            raise LookupError(text)

    program = simplc.loads("println('ready')\nwhile True\n{\n}\n", lang="simpl")
    with contextlib.redirect_stdout(Impatient()), pytest.raises(LookupError, match="ready"):
        program()


def test_many_threads_at_once(patient):
    start = threading.Barrier(16)

    def work(n):
        start.wait()
        return [(patient.deep(n * 1000), patient.choose(n, 50)) for _ in range(5)]

    sizes = range(100, 116)
    with ThreadPoolExecutor(len(sizes)) as pool:
        for n, results in zip(sizes, pool.map(work, sizes), strict=True):
            assert results == [(n * 1000, wrap(math.comb(n, 50)))] * 5


def test_fork_and_exit_while_other_threads_are_in_calls():
    script = """
import warnings
warnings.simplefilter("ignore")
threading.Thread(target=prog.spin, args=[0], daemon=True).start()
threading.Thread(target=prog.spin.map, args=[[0, 0]], daemon=True).start()
expected = prog.deep(1_000_000), list(prog.count.map(range(2000)))
if os.fork() == 0:
    os._exit(expected != (prog.deep(1_000_000), list(prog.count.map(range(2000)))))
print(os.wait()[1])
"""
    assert python(PRELUDE + script) == "0\n"


def test_a_slow_exit_while_daemon_threads_are_in_maps():
    script = """
spin = prog.spin.map
for _ in range(12):  # more stacks than the C library keeps after their threads end
    threading.Thread(target=spin, args=[[0, 0]], kwargs={"threads": 2}, daemon=True).start()
class Lingering:
    def __del__(self, sleep=time.sleep):
        sleep(1)
sys.modules["lingering"] = Lingering()
time.sleep(0.5)
print("leaving")
"""
    assert python(PRELUDE + script) == "leaving\n"


@pytest.mark.parametrize("module", ["simplc.embed.arrays", "numpy"])
@pytest.mark.parametrize("forks", [False, True])
def test_map_while_another_thread_makes_the_first_one(module, forks):
    script = f"""
import warnings
warnings.simplefilter("ignore")
importing = threading.Event()
def dawdle(event, details):
    if event == "exec" and {module!r} in sys.modules and not importing.is_set():
        importing.set()
        time.sleep(0.3)
sys.addaudithook(dawdle)
threading.Thread(target=lambda: prog.deep.map([1])).start()
importing.wait()
if {forks} and os.fork():
    sys.exit(os.wait()[1])
signal.alarm(30)
print(prog.deep.map(b"AB").tolist(), flush=True)
os._exit(0)
"""
    assert python(PRELUDE + script) == "[65, 66]\n"
