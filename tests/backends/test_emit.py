"""The emitted C: strict compilers accept it, and it means what the IR means."""

import itertools
import random
import shutil

import pytest
from conftest import run

import simplc
from simplc.backends import c as emit
from simplc.backends.c import flags
from simplc.backends.python.interpreter import Interpreter
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.ir import walk
from simplc.ir.nodes import Branch, Loop, Program
from simplc.ir.printer import format_program
from simplc.ir.types import INT_MAX, INT_MIN
from simplc.ir.verifier import verify
from simplc.languages import LANGUAGES
from simplc.optimize import optimize
from simplc.transforms import FOR_EXECUTABLE, FOR_LIBRARY, polls, random_branches, transformed

STRICT = ["-std=c11", "-Wall", "-Wextra", "-pedantic", "-Werror"]
COMPILERS = [name for name in ("gcc", "clang", "tcc") if shutil.which(name)]


def translate(text, lang="simplang", optimised=False):
    program = Compilation(Source.from_text("prog", text), LANGUAGES[lang]).ir
    if optimised:
        optimize(program)
    return program


def library_of(program):
    return emit.emit_library(transformed(program, FOR_LIBRARY)).text


def build(program, compiler, *options):
    source = emit.emit_executable(transformed(program, FOR_EXECUTABLE), "prog")
    assert source.text.isascii()
    done = run(
        compiler, *STRICT, *options, "-xc", "-", "-o", "prog", *source.libraries, input=source.text
    )
    assert (done.returncode, done.stderr) == (0, "")
    return "./prog"


AWKWARD = {
    "unused names": (
        "let main a b = let c = a * a in loop d = 1 and e = b in 7 end end end",
        "7",
    ),
    "swapped variables": (
        "let main a b = loop a = a and b = b and n = 3 in"
        " if n then recur (b) (a) (n + -1) else a * 10 + b end end end",
        "21",
    ),
    "endless parts": (
        "let f x = f (x + 1) end let g x = loop y = x in recur (y) end end"
        " let h x = if 0 < 1 then h (x) else 1 end end let i x = if x then i (x) else g (x) end end"
        " let j x = j (x) * j (x + 1) end"
        " let main a b = if a < b then 5 else j (a) + f (a) + g (a) + h (a) + i (a) end end",
        "5",
    ),
    "names that C has taken": (
        "let exit int NULL = int + NULL end let é errno __x86 = errno * __x86 end"
        " let e run sl_add = run + sl_add end let fn_e fn_e = e (fn_e) (fn_e) end"
        " let main M_PI entry = exit (é (M_PI) (entry)) (fn_e (3)) end",
        "8",
    ),
    "extreme constants": (
        "let main a b = -9223372036854775808 * a + 9223372036854775807 * b end",
        str(INT_MAX - 1),
    ),
    "a table": (
        "let f n = if n < 2 then n else f (n + -1) * f (n + -2) + 1 end end"
        " let main a b = f (b + 4) end",
        "22",
    ),
}


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("case", AWKWARD)
@pytest.mark.long
def test_no_compiler_warns(folder, compiler, case):
    text, result = AWKWARD[case]
    for optimised in (False, True):
        program = translate(text, optimised=optimised)
        assert run(build(program, compiler, "-O2"), 1, 2).stdout == f"{result}\n"
        library = library_of(program)
        done = run(compiler, *STRICT, "-O2", "-xc", "-c", "-", "-o", "prog.o", input=library)
        assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("repeats", [1, 400, 5000])
def test_text_stays_text(folder, compiler, repeats):
    literal = r"%s%n ??/ */ /* \"\\ \0001 é😀 sl_recall {} " * repeats
    printed = '%s%n ??/ */ /* "\\ \x001 é😀 sl_recall {} ' * repeats
    program = translate(f'println "{literal}"', "loop")
    assert run(build(program, compiler)).stdout == f"{printed}\n"


@pytest.mark.parametrize("compiler", COMPILERS)
def test_doubles_are_spelt_exactly(folder, compiler):
    text = f"println(-0, ' ', 0.1 + 0.2, ' ', 1 / 0, ' ', -1 / 0, ' ', 0 / 0, ' ', 0.{'0' * 323}5)"
    for optimised in (False, True):
        words = run(build(translate(text, "simpl", optimised), compiler)).stdout.split()
        assert words[:5] == ["-0.0", "0.30000000000000004", "Infinity", "-Infinity", "NaN"]
        assert float(words[5]) == 5e-324


def ladder(depth):
    rungs = "".join(f"if x == {i} then {i * i} else " for i in range(depth))
    return f"let main x = 1 + {rungs} 0 {'end ' * depth} end"


@pytest.mark.parametrize("compiler", COMPILERS)
def test_deep_and_wide_programs_hit_no_limit(folder, compiler):
    assert run(build(translate(ladder(900)), compiler), 899).stdout == f"{899 * 899 + 1}\n"
    nest = f"let main x = {'if x then 1 + ' * 900} 0 {'else 0 end ' * 900} end"
    assert run(build(translate(nest), compiler), 1).stdout == "900\n"
    names = [f"p{i}" for i in range(200)]
    wide = f"let main {' '.join(names)} = {' + '.join(names)} end"
    assert run(build(translate(wide), compiler), *range(200)).stdout == "19900\n"


def test_deep_nests_of_loops_are_cut_into_functions(folder):
    text = f"def f x y ({'for x (inc y; ' * 150}{')' * 150})\nf x y\nprintln y"
    assert run(build(translate(text, "loop"), COMPILERS[0], "-O3"), "x=1").stdout == "150\n"
    assert simplc.loads(text, lang="loop", optimize=False).f(1, 5) == (1, 155)
    assert library_of(translate(text, "loop")).count("SL_NOINLINE") >= 14


def test_output_grows_linearly():
    small, large = (len(library_of(translate(ladder(n)))) for n in (90, 900))
    assert large < 11 * small


def test_only_the_helpers_in_use_are_pasted():
    text = emit.emit_executable(translate("let main x = x + 1 end"), "prog").text
    assert "sl_add" in text
    assert not any(word in text for word in ("sl_mul", "sl_recall", "pthread", "sl_format_float"))


def test_the_program_is_not_changed():
    program = translate(RANDOM_WALK)
    before = format_program(program)
    library_of(program)
    emit.emit_executable(transformed(program, FOR_EXECUTABLE), "prog")
    assert format_program(program) == before


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize(
    "endless",
    [
        "loop i = x in recur (i + 1) end",
        "loop i = x in if i == 1 then 0 else recur (i + 2) end end",
        "if x == 1 then 0 else f (x + 2) * f (x + 4) end",
    ],
)
def test_endless_code_is_kept_though_its_value_is_unused(folder, compiler, endless):
    program = translate(f"let f x = {endless} end let main x = let y = f (x) in 7 end end")
    tuned = {"gcc": flags.GCC, "clang": flags.CLANG}.get(compiler, ())
    done = run("timeout", "0.2", build(program, compiler, *flags.COMMON, *tuned), 0)
    assert (done.stdout, done.returncode) in [("", 124), ("", 1)]


def outcome(program, args):
    try:
        return Interpreter(program, print).call("main", args, max_jumps=2000)
    except TimeoutError:
        return None


def count_loops(functions):
    return sum(isinstance(node, Loop) for node in walk.instructions(functions["main"].body))


def test_counted_loops_keep_their_meaning_when_split():
    edges = [
        base + offset for base in (INT_MIN + 4, 0, INT_MAX - 4) for offset in (-4, -1, 0, 3, 4)
    ]
    split = 0
    for test, step, goes_on in itertools.product(
        ["i < n", "n < i", "i == n", "i"], [1, -1, 3, -2, 2**62], ["then", "else"]
    ):
        again = f"recur (i + {step}) (s * s + i + 1)"
        arms = f"{again} else s" if goes_on == "then" else f"s else {again}"
        text = f"let main i n = loop i = i and s = 0 in if {test} then {arms} end end end"
        program = translate(text, optimised=True)
        guarded = Program(polls.run(program.functions))
        verify(guarded)
        split += count_loops(guarded.functions) > count_loops(program.functions)
        for args in random.Random(text).sample(list(itertools.product(edges, edges)), 30):
            expected = outcome(program, args)
            assert expected is None or outcome(guarded, args) == expected, (text, args)
    assert split >= 12


@pytest.mark.parametrize("rounds", [0, 1, 4095, 4096, 4097, 8192, 10000])
def test_a_loop_runs_on_across_strips(rounds):
    main = simplc.loads(
        "let main n = loop i = 0 and s = 0 in"
        " if i < n then recur (i + 1) (s + i) else s end end end",
        optimize=False,
    ).main
    assert main(rounds) == sum(range(rounds))


RANDOM_WALK = """
let main n x =
  loop i = 0 and x = x and s = 0 in
    if i < n then
      let y = x * 6364136223846793005 + 12345 in
        if y < 0 then recur (i + 1) (y) (s * 3 + 1)
        else if 1000 < y * y then recur (i + 1) (y + s) (s) else recur (i + 2) (y) (s + -y) end end
      end
    else s end
  end
end
"""


def test_random_branches_become_arithmetic(folder):
    program = translate(RANDOM_WALK)
    flat = Program(random_branches.run(program.functions))
    verify(flat)
    assert sum(isinstance(b.exit, Branch) for b in walk.blocks(flat.functions["main"].body)) == 1
    for seed in range(20):
        assert outcome(flat, [200, seed]) == outcome(program, [200, seed]) is not None
    for compiler in COMPILERS:
        assert [int(run(build(program, compiler, "-O2"), 200, 1).stdout)] == outcome(flat, [200, 1])
