"""`csrc/number.h` against Python: the same digits and the same bits from every C compiler."""

import itertools
import math
import random
import shutil
import struct
import subprocess
from pathlib import Path

import pytest

from simplc.ir.arithmetic import format_float
from simplc.ir.operations import FDIV, FEQ, FLE, FLT, FNEG, FPOW

CSRC = Path(__file__).parents[2] / "csrc"
STRICT = ["-std=c11", "-Wall", "-Wextra", "-pedantic", "-Werror"]
COMPILERS = {
    "gcc": ["gcc", "-O2", *STRICT],
    "gcc-native": ["gcc", "-O3", "-march=native"],
    "gcc-32": ["i686-linux-gnu-gcc", "-O2", "-static", *STRICT],
    "gcc-sanitized": ["gcc", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
    "clang": ["clang", "-O2", "-march=native", *STRICT],
    "tcc": ["tcc"],
}
EDGES = [0.0, -0.0, 1.0, -1.0, 2.0, -2.0, 0.5, 3.0, -3.0, 5e-324, 1e308, math.inf, -math.inf]

DRIVER = """
#include "number.h"
#include <stdio.h>

static void show(double value) {
    char text[SL_FLOAT_CHARS];
    fwrite(text, 1, sl_format_float(value, text), stdout);
    putchar(' ');
}

int main(void) {
    double a, b;
    while (fread(&a, 8, 1, stdin) && fread(&b, 8, 1, stdin)) { BODY }
    return 0;
}
"""


@pytest.fixture(params=COMPILERS)
def run(request, tmp_path):
    """Runs C statements on each pair `a`, `b`, and returns what they show."""

    def build(source):
        (tmp_path / "driver.c").write_text(source)
        command = [*COMPILERS[request.param], f"-I{CSRC}", "driver.c", "-o", "driver", "-lm"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    probe = "#include <stdio.h>\nint main(void) { return 0; }\n"
    if not shutil.which(COMPILERS[request.param][0]) or build(probe).returncode:
        pytest.skip(f"{request.param} is not installed")

    def run(body, pairs):
        built = build(DRIVER.replace("BODY", body))
        assert (built.returncode, built.stderr) == (0, "")
        data = b"".join(struct.pack("dd", a, b) for a, b in pairs)
        done = subprocess.run([tmp_path / "driver"], input=data, capture_output=True, check=True)
        return done.stdout.decode().split()

    return run


def test_digits_are_pythons(run):
    rng = random.Random(1)
    landmarks = [2.0**power for power in range(-1074, 1024)]
    landmarks += [float(f"{digit}e{power}") for power in range(-323, 308) for digit in (1, 5, 9)]
    numbers = [*EDGES, math.nan, -math.nan, *(5e-324 * n for n in range(200))]
    for landmark in landmarks:
        numbers += [landmark, math.nextafter(landmark, 0), math.nextafter(landmark, math.inf)]
    for _ in range(5000):
        numbers += struct.unpack("d", rng.randbytes(8))
        numbers.append(round(rng.uniform(-1e4, 1e4), rng.randrange(12)))
        numbers.append(rng.getrandbits(rng.randrange(1, 64)) / 2 ** rng.randrange(12))
    shown = run("show(a);", [(number, 0) for number in numbers])
    assert [(n, s) for n, s in zip(numbers, shown, strict=True) if s != format_float(n)] == []


def test_operations_match_the_table_and_are_not_fused(run):
    rng = random.Random(2)
    pairs = list(itertools.product([*EDGES, math.nan], repeat=2))
    pairs += [(rng.uniform(0, 9), rng.choice([2, 0.5, rng.uniform(-9, 9)])) for _ in range(9000)]
    binary = [FDIV, FEQ, FLT, FLE]
    body = "".join(f"show((double){operation.c.format('a', 'b')});" for operation in binary)
    body += "show(sl_fneg(a)); show(a * b + a);"
    body += "if (b == 2 || b == 0.5) show(sl_fpow(a, b));"
    expected = []
    for a, b in pairs:
        expected += [operation.evaluate(a, b) for operation in binary]
        expected += [FNEG.evaluate(a), a * b + a]
        expected += [FPOW.evaluate(a, b)] * (b in (2, 0.5))
    assert run(body, pairs) == [format_float(float(number)) for number in expected]


def test_the_compiler_does_not_fold_powers(run, request):
    if "32" in request.node.name:
        pytest.skip("another C library has another pow")
    rng = random.Random(3)
    exponents = [*EDGES, math.nan, *(rng.uniform(-300, 300) for _ in range(5000))]
    bases = [2.0, 10.0, 0.0, -1.5]
    body = "".join(f"show(sl_fpow({base}, a));" for base in bases) + "show(sl_fpow(a, -1));"
    expected = [
        format_float(FPOW.evaluate(*operands))
        for a in exponents
        for operands in [*((base, a) for base in bases), (a, -1.0)]
    ]
    assert run(body, [(a, 0) for a in exponents]) == expected
