"""The course's machine: reading its code, and interpreting it."""

import pickle

import pytest

from simplc import CompileError
from simplc.base.source import Source
from simplc.driver.choice import choose_engine
from simplc.driver.compilation import Compilation
from simplc.driver.engine import Host
from simplc.embed.machine import Main
from simplc.languages import LANGUAGES

LEAST, MOST = -(2**63), 2**63 - 1


def numbered(text):
    """Machine code from instructions that have `;` between them."""
    return "".join(f"{at} {each.strip()}\n" for at, each in enumerate(text.split(";")))


def compilation_of(text, name="<string>"):
    make = Source.from_bytes if isinstance(text, bytes) else Source.from_text
    return Compilation(make(name, text), LANGUAGES["sbc"])


def interpret(text, args, timeout=None, name="<string>"):
    """As a call from Python where there is no C compiler."""
    compilation = compilation_of(text, name)
    return Main(choose_engine(compilation, Host(), "interpret", timeout), compilation, None)(*args)


def first_line(error):
    """In the form of a headline."""
    return str(error).splitlines()[0].partition(":")[2].replace(" error:", "", 1)


def headline(diagnostic):
    return f"{diagnostic.line}:{diagnostic.column}: {diagnostic.message}"


RESULTS = [
    ("Return $0", [], 0),
    ("Return $-3", [7, 8, 9], 7),
    ("Return $999999", [5], 0),
    ("Set $15999998, 4; Return $15999998", [5], 4),
    (f"Set $0, {LEAST}; Move $1, $0; Return $1", [], LEAST),
    ("Add $0, $-1, $-2; Return $0", [MOST, 1], LEAST),
    ("Multiply $0, $-1, $-2; Return $0", [2**32 + 1, 2**32 + 1], 2**33 + 1),
    ("Negate $0, $-1; Return $0", [LEAST], LEAST),
    ("Not $0, $-1; Not $1, $0; Add $0, $1, $1; Return $0", [-4], 2),
    ("LessThan $0, $-2, $-1; Return $0", [-1, 1], 1),
    ("LessThan $0, $-2, $-1; Return $0", [1, 1], 0),
    ("Equals $0, $-2, $-1; Return $0", [2**32, 0], 0),
    ("JumpIfZero $-1, 2; Return $-1; Set $0, 9; Return $0", [0], 9),
    # A slot that is outside is no fault until it is used.
    (f"JumpIfZero $-1, 2; Move $-9, ${MOST}; Set $0, 3; Return $0", [0], 3),
    ("Call 2, -50, $0; Return $0; Return $49", [6], 6),
    # Slots outlast a call, and a callee may reach into its caller's.
    ("Call 2, 4, $0; Return $5; Set $1, 8; Return $0", [], 8),
    ("Set $0, 1; Call 3, 4, $1; Return $0; Set $-4, 2; Return $0", [], 2),
    # Two calls share their last instructions.
    ("Call 4, 2, $0; Call 5, 2, $1; Add $0, $0, $1; Return $0; Set $0, 3; Add $0, $0, $0;"
     "Return $0", [], 18),
]  # fmt: skip

FAULTS = [
    ("Return $-1", [], "1:10: `$-1` is before the first slot, since the base is 0"),
    (
        "Add $-7, $-1, $-3; Return $0",
        [1, 2],
        "1:17: `$-3` is before the first slot, since the base is 2",
    ),
    (
        "Set $15999999, 1; Return $0",
        [1],
        "1:7: `$15999999` is past the last slot, since the base is 1",
    ),
    (f"Return ${MOST}", [1], f"1:10: `${MOST}` is past the last slot, since the base is 1"),
    (
        f"Call 1, -5, $0; Return ${LEAST}",
        [],
        f"2:10: `${LEAST}` is before the first slot, since the base is -5",
    ),
    (
        "Call 2, 1, $-1; Return $0; Return $0",
        [],
        "1:14: `$-1` is before the first slot, since the base is 0",
    ),
    (
        "Set $0, 1; Call 0, 1000, $0; Return $0",
        [],
        "1:7: `$0` is past the last slot, since the base is 16000000",
    ),
    ("Call 0, 0, $-5", [], "1:3: stack overflow: more than 2000000 calls are pending"),
    ("Set $0, 1; JumpIfZero $0, 0", [], "2:3: the run went past the last instruction"),
    ("Jump 2; Return $0; Call 1, 0, $0", [], "3:3: the run went past the last instruction"),
]


@pytest.mark.parametrize(("text", "args", "result"), RESULTS)
def test_results(text, args, result):
    assert interpret(numbered(text), args) == result


@pytest.mark.parametrize(("text", "args", "expected"), FAULTS)
def test_faults_are_located(text, args, expected):
    with pytest.raises(RuntimeError) as caught:
        interpret(numbered(text), args)
    assert first_line(caught.value) == expected


def test_a_fault_shows_the_pending_calls_and_pickles():
    with pytest.raises(RuntimeError) as caught:
        interpret(numbered("Call 2, 1, $0; Return $0; Return $-3"), [4], name="p.sbc")
    text = str(pickle.loads(pickle.dumps(caught.value)))
    assert text.startswith("p.sbc:3:10: error: `$-3` is before the first slot")
    assert "p.sbc:1:3: note: called here" in text and "was given 1 argument" in text


def test_a_timeout_is_located():
    with pytest.raises(TimeoutError, match=r"<string>:2:3: error: timed out after 0\.01 s"):
        interpret(numbered("Set $0, 1; Jump 1"), [], timeout=0.01)


@pytest.mark.parametrize(("arg", "error"), [(2**63, OverflowError), (1.0, TypeError)])
def test_arguments_must_fit_a_slot(arg, error):
    with pytest.raises(error, match="argument 2"):
        interpret("0 Return $0", [1, arg])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_any_layout_is_read(encoding):
    text = "# é\r\n\r\n 0\tSet\xa0$0 +007#c\r\n ,\r\n1,Add,$0,,$0 , $-1,\r\n2 Return $0"
    assert interpret(text.encode(encoding), [1]) == 8


@pytest.mark.parametrize(
    ("text", "expected", "help"),
    [
        ("# nothing", "1:1: there are no instructions", "0 Return $0"),
        ("Return $0", "1:1: expected the instruction's number, found `Return`", "`0 Return`"),
        ("0. Return $0", "1:1: expected the instruction's number, found `0.`", "write `0`"),
        ("0", "1:1: expected an instruction after `0`", ""),
        ("0 return $0", "1:3: unknown instruction `return`", "did you mean `Return`?"),
        ("0 Sub $0, $0, $0", "1:3: unknown instruction `Sub`", "`Negate`, and then `Add`"),
        ("0 Add $0, $1", "1:3: `Add` takes 3 operands, but is given 2", "`Add $d, $a, $b`"),
        ("0 Return $0 ; x", "1:13: `;` does not start a comment here", "`#`"),
        ("0 Return $0 x", "1:13: `Return` takes 1 operand, but is given 2", "`Return $s`"),
        ("0:: Return $0", "1:1: expected the instruction's number, found `0::`", "write `0`"),
        ("0 Return 5", "1:10: expected a slot, found `5`", "only `Set`"),
        ("0 Return $x", "1:10: expected a slot, found `$x`", "`Return $s`"),
        ("0 Set $0, $1", "1:11: expected a number, found `$1`", "`Move`"),
        ("0 Set $0, 1_0", "1:11: expected a number, found `1_0`", "`Set $d, N`"),
        ("0 Jump L1", "1:8: expected an instruction's position, found `L1`", "`Jump I`"),
        ("\n0 Jump 1\n\n", "2:8: there is no instruction `1`", "the last is 0"),
        ("0 Call -1, 0, $0", "1:8: there is no instruction `-1`", "from 0"),
        (f"0 Set $0, {2**63}", f"1:11: `{2**63}` is out of range for a 64-bit integer", ""),
        (f"0 Call 0, {MOST}, $0", f"1:11: `{MOST}` would move the base far outside the slots", ""),
    ],
)
def test_errors(text, expected, help):
    with pytest.raises(CompileError) as caught:
        interpret(text, [])
    (error,) = caught.value.diagnostics
    assert headline(error) == expected and help in error.help


def test_a_number_may_end_in_a_colon():
    text = "0: Set $0, 7\n1 Jump 2\n2:\tReturn $0"
    assert interpret(text, []) == 7
    assert not compilation_of(text).warnings


def test_every_wrong_line_is_reported_and_still_counts():
    with pytest.raises(CompileError) as caught:
        interpret(f"0 Jump 3\n1 Oops\n2 Set $0, {'9' * 5000}\n3 Jump 4", [])
    assert [error.line for error in caught.value.diagnostics] == [2, 3, 4]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1: Return $0", ["1:1: this is instruction 0, but it is numbered `1`"]),
        ("1 Set $0, 1\n2 Return $0", ["1:1: this is instruction 0, but it is numbered `1`"]),
        (numbered("JumpIfZero $-1, 2; Return $0; Set $0, 1"), ["3:3: the run can go past"]),
        (numbered("JumpIfZero $-1, 3; Set $0, 1; Jump 1; Return $0"), ["3:3: this loop cannot"]),
        (numbered("Set $0, 1; Call 0, 1, $0; Set $0, 1"), ["2:3: this recursion cannot"]),
        (numbered("Call 2, 1, $0; Jump 0; Return $0"), ["2:3: this loop cannot"]),
        (numbered("Return $16000000"), ["1:10: `$16000000` is past the last"]),
        (numbered("Call 2, -9, $0; Return $0; Return $16000000"), []),
        (numbered("Return $0; Jump 1; Set $16000000, 1"), []),
        (numbered("JumpIfZero $-1, 2; Call 0, 1, $0; Return $0"), []),
    ],
)
def test_warnings(text, expected):
    found = [headline(each) for each in compilation_of(text).warnings]
    assert len(found) == len(expected) and all(map(str.startswith, found, expected))
