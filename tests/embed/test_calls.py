"""Calling compiled functions from Python."""

import contextlib
import ctypes
import gc
import inspect
import io
import math
import weakref
from decimal import Decimal

import pytest

import simplc
from simplc import _runtime
from simplc.ir.types import INT_MAX, INT_MIN

WIDE = [f"p{i}" for i in range(200)]


@pytest.fixture(scope="module")
def integers():
    return simplc.loads(f"""
        let same x = x end
        let minus a b = a + -b end
        let odd x class x y = x * 100 + class * 10 + y end
        let wide {" ".join(WIDE)} = p0 + 2 * p199 end
    """)


@pytest.fixture(scope="module")
def naturals():
    text = "def add x y (for y (inc x))\ndef up x (println x; inc x)\ndef nop ()\nprintln a b"
    return simplc.loads(text, lang="loop")


@pytest.fixture(scope="module")
def typed():
    return simplc.loads(
        "Number half(Number x)\n{\nreturn x / 2\n}\n"
        "Text pick(Boolean first, Text a)\n{\nif first\n{\nreturn a\n}\nreturn 'é'\n}\n"
        "Boolean equal(Text a, Text b)\n{\nreturn a == b\n}\n"
        "void say(Text t, Number n)\n{\nwhile n > 0\n{\nprint(t)\nn = n - 1\n}\n}\n"
        "void show()\n{\nprintln(outer)\n}\n"
        "Number outer = 1\nshow()\n",
        lang="simpl",
    )


class Seven:
    def __index__(self):
        return 7


@pytest.mark.parametrize("value", [0, -1, 2**30 - 1, 2**30, -(2**30), INT_MIN, INT_MAX, True])
def test_integers_pass_unchanged(integers, value):
    assert integers.same(value) == integers.same(x=value) == value


def test_anything_with_an_index_is_an_integer(integers):
    numpy = pytest.importorskip("numpy")
    assert integers.minus(Seven(), numpy.uint8(200)) == -193
    with pytest.raises(OverflowError):
        integers.same(numpy.uint64(2**63))
    for inexact in (numpy.float32(1), numpy.float64(1), numpy.array(1.0), numpy.arange(2)):
        with pytest.raises(TypeError):
            integers.same(inexact)


@pytest.mark.parametrize("value", [1.0, "1", None, Decimal(1), [1]])
def test_other_types_are_refused(integers, value):
    with pytest.raises(TypeError, match=r"minus\(\) argument 'b' must be an integer, not "):
        integers.minus(1, value)


@pytest.mark.parametrize("value", [INT_MAX + 1, INT_MIN - 1, 2**64, 10**100])
def test_nothing_is_truncated(integers, value):
    with pytest.raises(OverflowError, match="argument 'x' is out of range"):
        integers.same(value)


@pytest.mark.parametrize(
    ("args", "named", "message"),
    [
        ([1], {}, "argument 'b' is missing"),
        ([1, 2, 3], {}, "takes 2 arguments but 3 were given"),
        ([1, 2], {"a": 1}, "argument 'a' is given twice"),
        ([1, 2], {"c": 1}, "unexpected keyword argument 'c'"),
    ],
)
def test_wrong_counts_and_names(integers, args, named, message):
    with pytest.raises(TypeError, match=message):
        integers.minus(*args, **named)


def test_keywords(integers):
    assert integers.minus(b=1, a=5) == integers.minus(5, b=1) == 4
    assert integers.odd(9, **{"x": 1, "class": 2, "y": 3}) == 123
    assert integers.wide(*range(1, 200), p199=5) == 11


def test_functions_describe_themselves(integers, naturals, typed):
    assert repr(integers.minus) == "<simplc function minus(a, b) from <string>>"
    assert integers.minus.__name__ == "minus"
    assert integers.minus.__doc__.startswith("minus(a, b)")
    assert [name for name in dir(integers.minus) if name[0] != "_"] == ["map", "ufunc"]
    assert "threads" in inspect.signature(integers.minus.map).parameters
    for function, expected in [
        (integers.minus, "(a: int, b: int) -> int"),
        (integers.odd, "(x_: int, class_: int, /, x: int, y: int) -> int"),
        (naturals.add, "(x: int, y: int) -> tuple[int, int]"),
        (typed.say, "(t: str, n: float) -> None"),
    ]:
        assert str(inspect.signature(function)) == expected


def test_a_function_keeps_working_alone_and_is_then_collected():
    function = simplc.loads("let f x = x + 1 end").f
    gc.collect()
    assert function(1) == 2
    reference = weakref.ref(function)
    del function
    gc.collect()
    assert reference() is None


def test_procedures_return_tuples_of_naturals(naturals):
    assert (naturals.add(2, 3), naturals.nop()) == ((5, 3), ())
    with pytest.raises(ValueError, match="argument 'y' must not be negative"):
        naturals.add(1, -1)


def test_inputs_are_named_and_optional(naturals, capsys):
    naturals(b=2)
    assert capsys.readouterr().out == "0 2\n"
    with pytest.raises(TypeError, match="only keyword arguments"):
        naturals(1)


def test_output_comes_before_the_error(naturals, capsys):
    with pytest.raises(OverflowError, match=r"^<string>:2:\d+: error: .*overflow"):
        naturals.up(INT_MAX)
    assert capsys.readouterr().out == f"{INT_MAX}\n"


def test_numbers_texts_and_booleans(typed):
    assert (typed.half(3), typed.half(-math.inf)) == (1.5, -math.inf)
    assert (typed.pick(True, "a\0😀"), typed.pick(False, "")) == ("a\0😀", "é")
    assert typed.equal("a\0b", "a\0c") is False
    assert typed.equal("ab", "".join("ab")) is True
    for call, args in [(typed.half, ["1"]), (typed.half, [1j]), (typed.pick, [1, ""])]:
        with pytest.raises(TypeError):
            call(*args)
    with pytest.raises(TypeError, match="must be a str, not bytes"):
        typed.pick(True, b"")
    with pytest.raises(UnicodeEncodeError):
        typed.pick(True, "\ud800")


def test_a_function_that_needs_a_caller_says_so(typed):
    with pytest.raises(TypeError, match="outer"):
        typed.show()


@pytest.mark.parametrize(
    ("text", "count"), [("é😀", 100_000), ("€" * 50_000, 3), ("", 5)], ids=["many", "long", "empty"]
)
def test_printing_goes_to_sys_stdout(typed, text, count):
    with contextlib.redirect_stdout(io.StringIO()) as stream:
        assert typed.say(text, count) is None
    assert stream.getvalue() == text * count


@pytest.mark.parametrize("count", [1, math.inf])
def test_a_failed_write_stops_the_call(typed, count):
    closed = io.StringIO()
    closed.close()
    with contextlib.redirect_stdout(closed), pytest.raises(ValueError, match="closed"):
        typed.say("x", count)


def test_printing_with_no_stdout_does_nothing(typed):
    with contextlib.redirect_stdout(None):
        assert typed.say("x", 100_000) is None


def test_an_extension_from_a_later_release_is_refused():
    version = ctypes.c_int(_runtime.INTERFACE_VERSION + 1)
    argument_types = (ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p)
    new = ctypes.PYFUNCTYPE(ctypes.py_object, *argument_types)(("PyCapsule_New", ctypes.pythonapi))
    module = type(ctypes)("later")
    module.__simplc__ = new(ctypes.addressof(version), b"simplc.module", None)
    with pytest.raises(ImportError, match="later simplc"):
        _runtime.adopt(module, "later.sl")
