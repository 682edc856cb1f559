"""Where nothing can be compiled, a loaded program behaves as a compiled one does."""

import inspect
import pickle
import typing
import warnings
from array import array
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from conftest import ROOT, python

import simplc
from simplc.driver import libraries

NAMES = {"array": array, "inspect": inspect, "np": np, "typing": typing}
TEXTS = {
    "simplang": "let area width height = width * height end let twice x x = x + x end",
    "loop": "PROGRAM mul(a, b) DO x0 := a * b END x0 := mul(x1, x2) + rest",
    "simpl": "Boolean big(Number n, Boolean b)\n{\nreturn b and n > 1\n}\n"
    "Text same(Text t)\n{\nreturn t\n}\n"
    "void show()\n{\nprintln(outer)\n}\nNumber outer = 1\nshow()",
}


def interpreted(*args, load=simplc.loads, **options):
    with pytest.MonkeyPatch.context() as patch, pytest.warns(RuntimeWarning, match="slower"):
        patch.setattr(libraries, "has_runtime", lambda: False)
        return load(*args, **options)


@pytest.fixture(scope="module")
def pairs():
    return {k: (simplc.loads(t, lang=k), interpreted(t, lang=k)) for k, t in TEXTS.items()}


def outcome(code, program):
    try:
        return repr(eval(code, {**NAMES, "p": program}))
    except Exception as error:
        return type(error), str(error)


@pytest.mark.parametrize(
    ("lang", "code"),
    [
        *[
            ("simplang", f"p.area{args}")
            for args in [
                "(6,height=7)",
                "(2**62,4)",
                "(True,np.int8(3))",
                "(1)",
                "(1,2,3)",
                "(1,width=2)",
                "(1,z=2)",
                "(1,2.0)",
                "(1,np.float32(2))",
                "(2**63,1)",
                "('1',2)",
                ".map([[1],[2]],range(3))",
                ".map(3,4)",
                ".map(np.arange(6,dtype='>i2')[::-2],2)",
                ".map([],1)",
                ".map(array('b',[1,2]),5,threads=2)",
                ".map([1,2],3,out=np.zeros((2,2),'>i4'))",
                ".map([1,2],[1,2,3])",
                ".map([1.5],1)",
            ]
        ],
        ("simplang", "p.twice(1, x=4), list(p), repr(p), p.area.__name__"),
        ("simplang", "inspect.signature(p.twice), typing.get_type_hints(p.area)"),
        ("simplang", "p()"),
        ("simplang", "p.area.map([1, 2], 3, out=memoryview(np.zeros(4, 'i8'))[2:]).obj"),
        *[("simplang", f"p.area.map([1, 99], 3, out=np.zeros(2, '{t}'))") for t in "?fbB"],
        *[("simplang", f"p.area.map(np.ones({n}, '{t}'), 3)") for n in (0, 1) for t in "?dQ"],
        *[("simpl", f"p.big.map(np.ones(1, '{t}'), np.ones(1, '{t}'))") for t in "?fi"],
        *[
            ("loop", f"p{args}")
            for args in ["(6, 7)", "(6, X_2=7, rest=1)", "(2**40, 2**40)", "(-1)"]
        ],
        ("loop", "p.main(3, 4, 5), inspect.signature(p)"),
        ("loop", "p.mul.map([2**40], 2**40)"),
        *[
            ("simpl", f"p.{call}")
            for call in [
                "big(2,True)",
                "big(2,1)",
                "big('2',True)",
                "big(1j,True)",
                "big(np.float32(2),np.True_)",
                "big.map([0.5,3],True)",
                "same('é')",
                "same(1)",
                "same('\\ud800')",
                "same.map(['a'])",
                "show()",
            ]
        ],
    ],
)
def test_calls_are_alike(pairs, lang, code):
    native, stand_in = pairs[lang]
    assert outcome(code, stand_in) == outcome(code, native)


def test_loops_are_solved_and_recursions_have_tables():
    product = interpreted("LOOP x1 DO LOOP x2 DO x0 := x0 + 1 END END", lang="loop", timeout=20)
    assert product(4 * 10**9, 10**9) == 4 * 10**18
    lattice = interpreted(ROOT / "examples/lattice.sl", load=simplc.load, timeout=20)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: lattice(30, 30), range(8))) == {118264581564861424}


@pytest.mark.parametrize(
    ("text", "options", "reason"),
    [("x0 := x1", {"big": True}, "big=True"), ("x0 := INPUT()", {}, "`INPUT`")],
)
def test_a_program_that_is_always_interpreted_gets_no_warning_and_no_ufunc(text, options, reason):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        main = simplc.loads(text, lang="loop", **options).main
    with pytest.raises(AttributeError, match=f"has no ufunc, because .*{reason}"):
        _ = main.ufunc


def test_it_pickles_and_has_no_ufunc():
    area = interpreted(TEXTS["simplang"]).area
    assert pickle.loads(pickle.dumps(area))(6, 7) == 42
    with pytest.raises(AttributeError, match="nothing can be compiled here"):
        _ = area.ufunc


@pytest.mark.parametrize(
    ("lack", "reason"),
    [
        ("os.environ['PATH'] = ''; os.environ.pop('CC', 0)", "no C compiler was found"),
        ("sys.modules['simplc._runtime'] = None", "is not installed"),
        (
            "sys.modules['simplc._runtime'] = None; sys.platform = 'win32'",
            "does not work on Windows",
        ),
    ],
)
def test_one_warning_says_why_and_names_the_caller(lack, reason):
    script = f"""if 1:
        import os, sys, warnings, simplc, simplc.embed.interpreted
        sys.path[:] = [p for p in sys.path if not os.path.exists(p + "/ziglang")]
        sys.modules["numpy"] = None
        {lack}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            program = simplc.loads("let next x = x + 1 end")
            print(program.next(1), program.next.map([1, 2]), program.__doc__.count("next(x: int)"))
        [warning] = caught
        print(warning.category.__name__, warning.filename, warning.message)"""
    results, said = python(script).split("\n", 1)
    assert results == "2 array('q', [2, 3]) 1"
    assert said.startswith("RuntimeWarning <string> ") and reason in said
