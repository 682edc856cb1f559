"""`function.map`."""

import array
import ctypes
import os
import random
import signal
import sys
import tracemalloc

import pytest
from conftest import python
from test_guards import alarm

import simplc
from simplc.ir.types import INT_MAX, INT_MIN

np = pytest.importorskip("numpy")

PROGRAM = """
let same x = x end
let mix a b = a * 1000 + b end
let slow n x = loop i = 0 and x = x in if i < n then recur (i + 1) (x * x + i) else x end end end
let deep n = if n == 0 then 0 else let r = deep (n + -1) in r + (r < n) end end end
let fib n = if n < 2 then n else fib (n + -1) + fib (n + -2) end end
"""
INTEGER_TYPES = [f"{order}{sign}{size}" for order in "<>" for sign in "iu" for size in (1, 2, 4, 8)]


@pytest.fixture(scope="module")
def prog():
    return simplc.loads(PROGRAM)


def assert_same(actual, expected):
    np.testing.assert_array_equal(actual, expected, strict=True)


@pytest.mark.parametrize("dtype", INTEGER_TYPES)
def test_every_integer_type_in_and_out(prog, dtype):
    limits = np.iinfo(dtype)
    values = [limits.min, 0, 1, 100, min(limits.max, INT_MAX)] * 300
    assert_same(prog.same.map(np.array(values, dtype)), np.array(values, np.int64))
    out = np.zeros(len(values), dtype)
    assert prog.same.map(values, out=out) is out
    assert out.tolist() == values
    for outside in {max(limits.min - 1, INT_MIN), min(limits.max + 1, INT_MAX)} - set(values):
        with pytest.raises(OverflowError, match=f"{outside}, at flat index 1500, does not fit"):
            prog.same.map([*values, outside], out=np.zeros(len(values) + 1, dtype))


def scattered(rng, shape):
    """An array of this shape with a random type, axis order, steps and alignment."""
    steps = [rng.choice([1, 1, 2, -1, -3]) for _ in shape]
    order = rng.sample(range(len(shape)), len(shape))
    whole = [shape[axis] * abs(steps[axis]) for axis in order]
    dtype = np.dtype(rng.choice(["i8", "i8", "i4", ">u4"]))
    memory = bytearray(int(np.prod(whole)) * dtype.itemsize + 1)
    view = np.ndarray(whole, dtype, memory, rng.randrange(2)).transpose(np.argsort(order))
    view = view[(*(slice(None, None, step) for step in steps), ...)]
    view[...] = np.random.default_rng(rng.randrange(99)).integers(0, 1000, shape)
    return view


def test_any_shapes_and_strides_broadcast(prog):
    rng = random.Random(1)
    for _ in range(300):
        shape = [rng.choice([0, 1, 2, 3, 3, 7, 30, 30]) for _ in range(rng.randint(1, 4))]
        a, b = (
            scattered(rng, [rng.choice([1, n, n]) for n in shape[rng.randrange(2) :]]) for _ in "ab"
        )
        expected = a.astype("i8") * 1000 + b.astype("i8")
        assert np.array_equal(prog.mix.map(a, b), expected)
        out = prog.mix.map(a, b, out=scattered(rng, shape), threads=3)
        assert np.array_equal(out, np.broadcast_to(expected, shape))


def test_a_long_range_is_converted_a_batch_at_a_time(prog):
    tracemalloc.start()
    try:
        result = prog.same.map(range(300_000))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert_same(result, np.arange(300_000))
    assert peak < 3 * result.nbytes


def test_a_list_that_shrinks_as_it_is_read_is_refused(prog):
    class Meddler:
        def __index__(self):
            return values.pop()

    values = [Meddler(), *range(100_000)]
    with pytest.raises(RuntimeError, match="changed size"):
        prog.same.map(values)


def test_lists_scalars_and_other_buffers(prog):
    assert_same(prog.mix.map([[1], [2]], range(2)), np.array([[1000, 1001], [2000, 2001]]))
    assert prog.mix.map(b=np.int8(2), a=1) == 1002
    assert prog.same.map([]).shape == (0,)
    assert prog.same.map([[], []]).shape == (2, 0)
    assert prog.same.map(np.empty((0, 3), object)).shape == (0, 3)
    assert prog.same.map([np.arange(2), np.arange(2)]).tolist() == [[0, 1], [0, 1]]
    for argument in [
        (0, 1),
        b"\0\1",
        array.array("h", [0, 1]),
        memoryview(b"\1\0")[::-1],
        (ctypes.c_int * 2)(0, 1),
        np.array([False, True]),
        np.array([0, 1], object),
    ]:
        assert_same(prog.same.map(argument), np.array([0, 1], np.int64))


@pytest.mark.parametrize(
    ("argument", "error"),
    [
        (1.0, TypeError),
        ([1, 2.0], TypeError),
        ("12", TypeError),
        (None, TypeError),
        (np.ones(2), TypeError),
        (np.ones(2, "f2"), TypeError),
        (np.ones(2, "m8[s]"), TypeError),
        (np.datetime64(1, "s"), TypeError),
        (array.array("d", [1]), TypeError),
        (np.ma.array([1, 2], mask=[0, 1]), TypeError),
        (2**63, OverflowError),
        ([-1, 2**63], OverflowError),
        (np.array([1] * 1000 + [2**63], "u8"), OverflowError),
        ([[1], [2, 3]], ValueError),
    ],
)
def test_nothing_is_truncated(prog, argument, error):
    with pytest.raises(error, match=r"same\(\) argument 'x'"):
        prog.same.map(argument)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"b": [1, 2]}, ValueError, r"shapes \(3,\), \(2,\)"),
        ({"out": np.zeros(2, "i8")}, ValueError, r"`out` has shape \(2,\)"),
        ({"out": np.zeros(3)}, TypeError, "`out` must hold integers, not float64"),
        ({"out": [0, 0, 0]}, TypeError, "`out` must be a writable array"),
        ({"out": b"abc"}, ValueError, "read-only"),
        ({"out": np.ndarray(3, "i8", bytearray(8), strides=0)}, ValueError, "broadcast view"),
        ({"threads": 0}, ValueError, "at least 1"),
        ({"threads": 1.5}, TypeError, "`threads` must be an integer"),
        ({"c": 1}, TypeError, "unexpected keyword"),
    ],
)
def test_wrong_options(prog, options, error, message):
    with pytest.raises(error, match=message):
        prog.mix.map([1, 2, 3], **{"b": 1} | options)


@pytest.mark.parametrize(
    "views",
    [
        lambda x: (x, x),
        lambda x: (x[:-1], x[1:]),
        lambda x: (x[1:], x[:-1]),
        lambda x: (x[::-1], x),
        lambda x: (x[:1], x),
        lambda x: (x.reshape(600, 600).T, x.reshape(600, 600)),
        lambda x: (x.view("i4")[: len(x)], x),
    ],
)
def test_out_may_overlap_an_argument(prog, views):
    source, out = views(np.arange(1, 360_001))
    expected = np.broadcast_to(source.astype("i8") * 1000 + 7, out.shape)
    assert_same(prog.mix.map(source, 7, out=out), expected)


def test_contiguous_input_is_not_copied(prog):
    values = np.arange(1_000_000)
    prog.mix.map(values, values)
    tracemalloc.start()
    prog.mix.map(values, values, out=values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.nbytes / 100


@pytest.mark.parametrize("threads", [1, 2, 7, 10**9])
def test_uneven_work_is_shared_without_loss(prog, threads):
    rounds = np.zeros(3000, "i4")
    rounds[1000:1020] = rounds[-5:] = 300_000
    out = np.zeros(3000, ">i8")
    prog.slow.map(rounds, np.arange(3000), out=out, threads=threads)
    assert out.tolist() == [prog.slow(n, x) for x, n in enumerate(rounds)]


def test_workers_recurse_and_memoise(prog):
    assert prog.deep.map([2_000_000] * 4, threads=4).tolist() == [2_000_000] * 4
    sizes = [90, 20_000, 5] * 20
    assert prog.fib.map(sizes, threads=4).tolist() == [prog.fib(n) for n in sizes]


@pytest.mark.parametrize(
    "rounds", [[INT_MAX] * 3, [1_000_000, INT_MAX], [500] * 3_000_000], ids=len
)
def test_timeouts_and_interrupts(prog, rounds):
    rounds = np.array(rounds)
    with pytest.raises(TimeoutError):
        simplc.loads(PROGRAM, timeout=0.05).slow.map(rounds, 3, threads=2)
    with alarm(signal.default_int_handler), pytest.raises(KeyboardInterrupt):
        prog.slow.map(rounds, 3, threads=2)
    assert prog.slow.map([1], 3).tolist() == [9]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_long_job_uses_the_threads_it_is_given(prog):
    def count_threads(*_):
        raise LookupError(len(os.listdir("/proc/self/task")) - before)

    before = len(os.listdir("/proc/self/task"))
    with alarm(count_threads), pytest.raises(LookupError, match=r"(?m)\A2$"):
        prog.slow.map([INT_MAX] * 9, 3, threads=3)


def test_cheap_rows_do_not_turn_the_table_off_for_a_later_one(prog):
    assert prog.fib.map([0, 1] * 1000 + [90], threads=1)[-1] == 2880067194370816120
    text = "let f n x = if n < 2 then x else f (n + -1) (x) + f (n + -2) (x) end end"
    scaled = simplc.loads(text, timeout=20).f
    assert scaled.map([2] * 2000 + [89], [*range(2000), 1], threads=1)[-1] == 2880067194370816120


def test_procedures_map_to_tuples():
    procedures = simplc.loads("def add x y (for y (inc x))\ndef say x (println x)", lang="loop")
    x, y = procedures.add.map([1, 2], 10)
    assert (x.tolist(), y.tolist()) == ([11, 12], [10, 10])
    procedures.add.map(x, y, out=(y, x))
    assert (x.tolist(), y.tolist()) == ([10, 10], [21, 22])
    with pytest.raises(ValueError, match="'y' must not be negative"):
        procedures.add.map(1, np.array([1, -1]))
    with pytest.raises(OverflowError, match=r"<string>:1:\d+: error"):
        procedures.add.map(np.append(np.arange(500_000), INT_MAX), 1)
    with pytest.raises(TypeError, match="because it prints"):
        procedures.say.map([1])


def test_numbers_and_booleans():
    text = "Boolean over(Number x, Boolean on)\n{\nreturn on and x > 0.5\n}\n"
    program = simplc.loads(text + "Number half(Number x)\n{\nreturn x / 2\n}\n", lang="simpl")
    for dtype in ["f2", "f4", ">f4", "f8", ">f8", "i1", "i8"]:
        assert_same(program.half.map(np.array([-3, 1], dtype)), np.array([-1.5, 0.5]))
    expected = np.array([[False, True], [False, False]])
    assert_same(program.over.map([0, 0.75], [[True], [False]]), expected)
    with pytest.raises(TypeError, match="`out` must hold float64, not float32"):
        program.half.map([1], out=np.zeros(1, "f4"))


def test_without_numpy():
    script = f"""
import sys, simplc
sys.modules["numpy"] = None
mix = simplc.loads({PROGRAM!r}).mix
print(mix.map([1, 2], b"\\3\\4"), mix.map([[1], [2]], [3, 4]).tolist(), end=" ")
print(mix.map([], 1), mix.map(1, 2))
"""
    expected = "array('q', [1003, 2004]) [[1003, 1004], [2003, 2004]] array('q') 1002\n"
    assert python(script) == expected


@pytest.mark.parametrize("kind", [np.complex64, np.complex128, np.clongdouble])
def test_no_complex_number_loses_its_imaginary_part(kind):
    same = simplc.loads("Number same(Number x)\n{\nreturn x\n}\n", lang="simpl").same
    for call in (same, same.map):
        with pytest.raises(TypeError, match="must be a real number"):
            call(kind(1 + 1j))


class Wrapped:
    def __array__(self, dtype=None, copy=None):
        return np.array([[1, 2]])


class Described:
    def __init__(self):
        self.memory = np.array([5, 6], "u1")
        self.__array_interface__ = self.memory.__array_interface__


class Counted:
    def __len__(self):
        return 2

    def __getitem__(self, index):
        return [7, 8][index]


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_nested_arguments_are_read_as_numpy_reads_them(prog):
    pandas, xarray = pytest.importorskip("pandas"), pytest.importorskip("xarray")
    grid = np.array([[10, 20], [30, 40]])
    for item in [
        *(pandas.DataFrame(grid), pandas.Series([3, 4], [1, 0]), xarray.DataArray(grid)),
        *(np.matrix(grid), np.ma.array(grid), memoryview(grid), grid > 10, np.array(3)),
        *(Wrapped(), Described(), Counted(), np.True_, np.empty((0, 3), "i8")),
    ]:
        for argument in (item, [item, item], ([item], [item])):
            assert_same(prog.same.map(argument), np.asarray(argument).astype(np.int64))
    for ragged in ([1, [2]], [1, np.array([2])], [grid, grid[0]]):
        with pytest.raises(ValueError, match="unequal length"):
            prog.same.map(ragged)
    for unordered in ({0: 5, 1: 6}, [{0: 5}], [{1, 2}]):
        with pytest.raises(TypeError, match="must be an integer"):
            prog.same.map(unordered)


def test_labels_must_agree(prog):
    pandas, xarray = pytest.importorskip("pandas"), pytest.importorskip("xarray")
    series = pandas.Series([1, 2], ["p", "q"])
    frame = pandas.DataFrame([[1, 2], [3, 4]], columns=series.index)
    grid = xarray.DataArray([[1, 2], [3, 4]], {"x": [0, 1]}, ("x", "y"))
    for a, b in [(series, series), (frame, series), (grid, grid[0]), (series[::-1], [1, 2])]:
        assert_same(prog.mix.map(a, b), np.asarray(a) * 1000 + np.asarray(b))
    for a, b in [
        *((series, series[::-1]), (series, series[:1]), (frame, series[::-1])),
        *((frame, frame[::-1]), (grid, grid.T), (grid, grid[::-1]), (grid, grid[:, 0])),
    ]:
        with pytest.raises(ValueError, match=r"(?s)'a' and 'b' have .*labels.*mix\.ufunc"):
            prog.mix.map(a, b)


def test_missing_values_are_named(prog):
    pandas = pytest.importorskip("pandas")
    half = simplc.loads("Number half(Number x)\n{\nreturn x / 2\n}\n", lang="simpl").half
    masked, nullable = np.ma.array([1, 2], mask=[0, 1]), pandas.Series([1, None], dtype="Int64")
    marked = [masked, [masked], list(masked), [1, None], [1, pandas.NA], nullable, [nullable]]
    marked += [nullable.array, nullable.to_frame(), nullable.astype("category")]
    not_numbers = [pandas.Series([1, None]), [1, np.nan], [np.float32("nan")]]
    for function, arguments in [(prog.same, marked + not_numbers), (half, marked)]:
        for argument in arguments:
            with pytest.raises(TypeError, match="'x' has missing values"):
                function.map(argument)
    assert np.isnan(half.map(pandas.Series([1, None]))).tolist() == [False, True]
    assert prog.same.map(nullable[:1]).tolist() == [1]
    with pytest.raises(TypeError, match="`out` has masked"):
        prog.same.map([1, 2], out=masked)
