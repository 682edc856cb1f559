"""`function.ufunc`."""

import copy
import functools
import inspect
import itertools
import pickle
import random
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from conftest import python
from test_arrays import assert_same, scattered
from test_guards import alarm

import simplc
from simplc.ir.types import INT_MAX

np = pytest.importorskip("numpy", minversion="2")

# pandas has operations of its own with the first two names.
PROGRAM = """
let add a b = a * 3 + b end
let mod n x = loop i = 0 and x = x in if i < n then recur (i + 1) (x * x + i) else x end end end
let three a b c = mod (a) (b) + c end
let deep n = if n == 0 then 0 else let r = deep (n + -1) in r + (r < n) end end end
"""


@pytest.fixture(scope="module")
def prog():
    return simplc.loads(PROGRAM)


def test_it_is_a_ufunc(prog):
    ufunc = prog.add.ufunc
    assert (type(ufunc), ufunc.nin, ufunc.nout, ufunc.identity) == (np.ufunc, 2, 1, None)
    assert ufunc is prog.add.ufunc
    assert "add(a, b)" in ufunc.__doc__
    assert ufunc(1, 2) == 5
    assert_same(ufunc(np.int8([100]), [True]), np.array([301]))
    assert prog.deep.ufunc([3_000_000, 0]).tolist() == [3_000_000, 0]


@pytest.mark.parametrize("name", ["add", "mod", "three"])
def test_any_layout_gives_what_calls_give(prog, name):
    rng, function = random.Random(2), prog[name]
    for _ in range(40):
        shape = [rng.choice([0, 1, 2, 9, 9]), rng.choice([1, 7, 700])]
        arguments = [
            scattered(rng, [rng.choice([1, n, n]) for n in shape]) % rng.choice([5, 50])
            if rng.randrange(2)
            else scattered(rng, shape)
            for _ in range(function.ufunc.nin)
        ]
        expected = np.frompyfunc(function, len(arguments), 1)(*arguments).astype(np.int64)
        assert_same(function.ufunc(*arguments), expected)
        out = np.zeros([2 * n for n in shape], np.int64)[::2, ::-2]
        function.ufunc(*arguments, out=out)
        assert_same(out, np.broadcast_to(expected, shape))


@pytest.mark.parametrize("dtype", ["i8", "u1"])
def test_methods_fold_from_the_left(prog, dtype):
    add, values = prog.add.ufunc, (np.arange(20_000) % 251).astype(dtype)
    assert add.reduce(values) == functools.reduce(prog.add, values)
    assert add.reduce(values[:2], initial=7) == 64
    assert add.accumulate(values).tolist() == list(itertools.accumulate(values, prog.add))
    grid = values.reshape(20, 1000)
    for axis, lines in enumerate([grid.T, grid]):
        assert add.reduce(grid, axis).tolist() == [functools.reduce(prog.add, x) for x in lines]
    assert add.reduceat(values[:5], [0, 3]).tolist() == [5, 13]
    assert add.outer([1, 2], [0, 10]).tolist() == [[3, 13], [6, 16]]
    target = np.array([1, 1])
    add.at(target, [0, 0], 2)
    assert target.tolist() == [17, 1]
    with pytest.raises(ValueError, match="no identity"):
        add.reduce(values[:0])


def test_where_skips_and_out_may_overlap(prog):
    out = np.full(3, -1)
    prog.mod.ufunc([1, INT_MAX, 1], 3, out=out, where=[True, False, True])
    assert out.tolist() == [9, -1, 9]
    for source, target in [(np.s_[:], np.s_[:]), (np.s_[1:], np.s_[:-1]), (np.s_[:-1], np.s_[1:])]:
        values = np.arange(2000)
        expected = values[source] * 3 + 1
        assert_same(prog.add.ufunc(values[source], 1, out=values[target]), expected)


@pytest.mark.parametrize("argument", [1.0, np.ones(2), np.ones(2, "u8"), "1", [None], 2**63])
def test_nothing_is_truncated(prog, argument):
    with pytest.raises((TypeError, OverflowError)):
        prog.add.ufunc(argument, 1)


@pytest.mark.parametrize(
    "use",
    [
        lambda f: f(INT_MAX, 3),
        lambda f: f(np.full(1000, INT_MAX), 3),
        lambda f: f(np.broadcast_to(np.int16(30_000), (100_000, 2)), [3, 4]),
        lambda f: f(9000, 3, out=np.zeros(10**6, "i8"), where=np.arange(10**6) % 2 == 0),
        lambda f: f.reduce([INT_MAX, 3]),
        lambda f: f.accumulate([INT_MAX, 3]),
        lambda f: f.reduceat([INT_MAX, 3], [0]),
        lambda f: f.at(np.full(10**6, 9000), np.arange(10**6), 3),
    ],
)
def test_the_guards_cover_the_whole_call(prog, use):
    hasty = simplc.loads(PROGRAM, timeout=0.02).mod.ufunc
    with ThreadPoolExecutor() as pool:
        assert isinstance(pool.submit(use, hasty).exception(), TimeoutError)
    with alarm(signal.default_int_handler), pytest.raises(KeyboardInterrupt):
        use(prog.mod.ufunc)
    assert hasty(1, 3) == 9


def test_stack_overflow(monkeypatch):
    monkeypatch.setenv("SIMPLC_STACK_SIZE", "16M")
    with pytest.raises(RecursionError, match="16 MiB"):
        simplc.loads(PROGRAM).deep.ufunc([5, -1])


def test_a_small_array_of_long_calls_lets_other_threads_run(prog):
    previous = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        threading.Timer(0.02, signal.raise_signal, [signal.SIGUSR1]).start()
        with pytest.raises(KeyboardInterrupt):
            prog.mod.ufunc([INT_MAX], 3)
    finally:
        signal.signal(signal.SIGUSR1, previous)


def test_procedures():
    text = "def add x y (for y (inc x))\ndef same x ()\ndef say x (println x)"
    procedures = simplc.loads(text, lang="loop")
    assert [each.tolist() for each in procedures.add.ufunc([1, 2], 10)] == [[11, 12], [10, 10]]
    for count in (2, 2000):
        with pytest.raises(ValueError, match="'x' must not be negative, but holds -7"):
            procedures.same.ufunc(np.append(np.arange(count), -7))
        with pytest.raises(OverflowError, match=r"<string>:1:\d+: error"):
            procedures.add.ufunc(np.append(np.arange(count), INT_MAX), 1)
    with pytest.raises(TypeError, match="because it prints"):
        procedures.say.ufunc(1)
    assert "map" in dict(inspect.getmembers(procedures.say))


def test_numbers_and_booleans():
    text = "Boolean over(Number x, Boolean on)\n{\nreturn on and x > 0.5\n}\n"
    program = simplc.loads(text + "Number flip(Number x)\n{\nreturn 1 / x\n}\n", lang="simpl")
    with np.errstate(all="raise"):
        assert_same(program.flip.ufunc([4, 0]), np.array([0.25, np.inf]))
    for count in (1, 400):
        result = program.over.ufunc([0, 1, 1] * count, [True, True, False] * count)
        assert_same(result, np.array([False, True, False] * count))


def test_masks_and_labels_are_kept(prog):
    pandas, xarray = pytest.importorskip("pandas"), pytest.importorskip("xarray")
    add = prog.add.ufunc
    assert add(np.ma.array([1, 2], mask=[0, 1]), 1).tolist() == [4, None]
    a, b = pandas.Series([1, 2], ["p", "q"]), pandas.Series([20, 10], ["q", "p"])
    assert add(a, b).to_dict() == {"p": 13, "q": 26}
    assert prog.mod.ufunc(a, 3).to_dict() == {"p": 9, "q": 82}
    assert add.reduce(a) == 5
    assert add(pandas.Series([1, None], dtype="Int64"), 1).tolist() == [4, pandas.NA]
    grid = xarray.DataArray([[1, 2], [3, 4]], dims=("x", "y"))
    assert add(grid, grid.T).equals(grid * 4)


def test_dask_stays_lazy_and_sends_it_to_workers(prog):
    dask_array = pytest.importorskip("dask.array")
    lazy = prog.add.ufunc(dask_array.arange(6, chunks=3), 1)
    assert isinstance(lazy, dask_array.Array)
    assert (
        lazy.name != simplc.loads(PROGRAM + " ").add.ufunc(dask_array.arange(6, chunks=3), 1).name
    )
    assert lazy.compute(scheduler="processes", num_workers=1).tolist() == [1, 4, 7, 10, 13, 16]


def test_it_pickles_and_other_ufuncs_still_do(prog):
    assert copy.deepcopy(prog.add.ufunc)(1, 2) == 5
    assert pickle.loads(pickle.dumps(prog.add.ufunc.reduce))([1, 2]) == 5
    data = pickle.dumps((prog.add.ufunc, np.add))
    assert python(f"import pickle; print(*[f(1, 2) for f in pickle.loads({data!r})])") == "5 3\n"
    assert pickle.loads(pickle.dumps(np.add)) is np.add


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("x0 := x0 + 10 * x2 + 100 * x1", "x1 x2 x0"),
        ("x0 := 10 * x3 + 100 * x1 + 1000 * y + x0", "x1 x0 x3 y"),
        ("x0 := 10 * lambda + 100 * x1 + x0", "x1 x0 lambda"),
    ],
)
def test_inputs_are_in_the_order_of_the_signature(text, names):
    main, names = simplc.loads(text, lang="loop").main, names.split()
    shown = [name for name in inspect.signature(main).parameters if name != "others"]
    assert (shown, main.ufunc.nin) == (names[: len(shown)], len(names))
    assert f"main({', '.join(names)})" in main.ufunc.__doc__
    for count in (1, 2000):
        columns = {name: np.arange(count) + index for index, name in enumerate(names, 1)}
        assert_same(main.ufunc(*columns.values()), main.map(**columns))
    for index, name in enumerate(names):
        with pytest.raises(ValueError, match=f"'{name}' must not be negative"):
            main.ufunc(*np.where(np.arange(len(names)) == index, -1, 1))


@pytest.mark.parametrize("dtype", ["i8", ">i8"])  # the second is converted through a buffer
@pytest.mark.parametrize(
    "use",
    [
        lambda f, rows: f(rows[:, 0::2], rows[:, 1::2]),
        lambda f, rows: f(rows[:, 0::2], rows[:, 1::2], out=None, where=[True, False, True]),
        lambda f, rows: f.outer(rows[:, 0], rows[:, 1]),
        lambda f, rows: f.reduce(rows, axis=1),
        lambda f, rows: f.reduce(rows.T, axis=0),
        lambda f, rows: f.reduce(rows, axis=1, initial=1, where=[True, True, False] * 2),
        lambda f, rows: f.accumulate(rows, axis=1),
        lambda f, rows: f.reduceat(rows[0], [0, 2, 4]),
        lambda f, rows: f.reduceat(rows, [0, 2, 4], axis=1),
        lambda f, rows: f.reduceat(rows.T, [0, 2, 5], axis=0),
        lambda f, rows: f.at(rows[0, 0::2], [0, 1, 2], rows[0, 1::2]),
    ],
)
def test_every_method_stops_at_the_first_error(use, dtype):
    times = simplc.loads("PROGRAM times(a, b) DO x0 := a * b END", lang="loop").times.ufunc
    for row, error, words in [
        ([2**40, 2**40, 2, 3, 2, 3], OverflowError, "overflow"),
        ([2**40, 2**40, 2, -5, 2, -5], OverflowError, "overflow"),
        ([2, -4, 2, -5, 2**40, 2**40], ValueError, "holds -4"),
    ]:
        with pytest.raises(error, match=words):
            use(times, np.array([row] * 3, dtype))


def test_a_block_of_rows_stops_at_its_first_negative_row():
    swap = simplc.loads("def swap x y ()", lang="loop").swap.ufunc
    x, y = np.ones((2, 100), "i8")
    x[50], y[20] = -5, -2
    with pytest.raises(ValueError, match="'y' must not be negative, but holds -2"):
        swap(x, y)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Number f()\n{\nreturn 1\n}\n", "has no parameter"),
        ("Number f(Text x)\n{\nreturn 1\n}\n", "takes or returns text"),
        (
            "Number f(Number x)\n{\nreturn x + y\n}\nNumber g(Number y)\n{\nreturn f(y)\n}\n",
            "cannot be called from Python: `f` needs the variable `y`",
        ),
    ],
)
def test_a_function_without_one_says_why(text, reason):
    function = simplc.loads(text, lang="simpl").f
    with pytest.raises(AttributeError, match=reason) as caught:
        function.ufunc  # noqa: B018
    assert isinstance(caught.value, TypeError)


@pytest.mark.parametrize(
    ("numpy", "reason"),
    [(None, "none is installed"), (SimpleNamespace(__version__="1.26.4"), "this is 1.26.4")],
)
def test_without_numpy_2(monkeypatch, numpy, reason):
    add = simplc.loads(PROGRAM).add
    monkeypatch.setitem(sys.modules, "numpy", numpy)
    assert not hasattr(add, "ufunc")
    with pytest.raises(AttributeError, match=f"`ufunc` needs NumPy 2, and {reason}") as caught:
        add.ufunc  # noqa: B018
    error = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(error, ImportError)
    assert (error.name, str(error)) == ("numpy", str(caught.value))


def test_map_needs_no_runtime():
    script = """if 1:
        import array, sys
        sys.modules["simplc._runtime"] = None
        from simplc.embed import arrays, introspection, ufuncs

        class Double:
            _parameters, _results = (("n", "integer"),), ("integer",)
            __name__, _as_tuple, _prints = "double", False, False
            def _bind(self, n): return (n,)
            def _pack(self, index, items): return array.array("q", items).tobytes()
            def _map(self, buffers, labels, threads):
                buffers[1].cast("B").cast("q")[:] = array.array("q", [2 * n for n in buffers[0]])

        print(*arrays.map(Double(), [1, 2]), *arrays.map(Double(), b"a"))"""
    assert python(script) == "2 4 194\n"
