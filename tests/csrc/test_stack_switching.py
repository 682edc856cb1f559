"""The switch between stacks keeps the rules for shadow stacks (Intel CET)."""

import platform
import sys

import pytest
from conftest import ROOT, run

RUNTIME = ROOT / "csrc/runtime"
NO_TRACING = 77


@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="x86-64 Linux"
)
@pytest.mark.parametrize(
    ("protection", "outcome"),
    [("full", (0, "28 switches, 2 shadow stacks\n")), ("none", (1, "a return did not match\n"))],
)
def test_under_a_model_of_the_processor(protection, outcome, tmp_path):
    """A build that is not marked for them never meets them. Here it shows that the model bites."""
    sources = [ROOT / "tests/csrc/shadow_stack.c", RUNTIME / "fiber.c", RUNTIME / "context.c"]
    flags = ["-O1", f"-fcf-protection={protection}", f"-I{RUNTIME}", "-Wl,-z,now"]
    built = run("cc", *flags, *sources, "-o", tmp_path / "model")
    assert built.returncode == 0, built.stderr
    done = run(tmp_path / "model")
    if done.returncode == NO_TRACING:
        pytest.skip("ptrace is not allowed")
    assert (done.returncode, done.stdout) == outcome
