"""`INPUT` reads the same lines in the interpreter, at the prompt and in an executable."""

import subprocess

import pytest
from conftest import command

PROGRAM = "a := INPUT(); b := INPUT(); PRINT(a, b)"
REFUSED = "`INPUT` needs a natural number"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("input")
    (folder / "p.loop").write_text(PROGRAM)
    assert command("p.loop", "--exe", cwd=folder).returncode == 0
    return folder


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"12\n34", "12 34\n"),
        (b" 012\t\r\n34 \r\n", "12 34\n"),
        (b"12\n34\n\xff\xfe no text", "12 34\n"),
        *[
            ("\ufeff12\r\n34\r\n".encode(encoding), "12 34\n")
            for encoding in ("utf-8", "utf-16-le", "utf-16-be")
        ],
        (b"\xef\xbb\xbf12\n\xef\xbb\xbf34\n", "12 34\n"),
        ("\ufeff1\u0a0a2\n34\n".encode("utf-16-le"), REFUSED),
        *[(line + b"\n34\n", REFUSED) for line in (b"", b"1 2", b"-1", b"1\0", b"\xe91", b"1\r2")],
        ("\u0663\n34\n".encode(), REFUSED),
        (b"12\n", "the input has ended"),
        (b"9" * 19 + b"\n1\n", "the input is too large"),
    ],
)
def test_the_same_lines_are_read(data, expected, built, simplc_here):
    status, output, said = simplc_here(built / "p.loop", input=data)
    done = subprocess.run([built / "p"], input=data, capture_output=True)
    assert (done.returncode, done.stdout.decode()) == (status, output)
    assert done.stderr.decode() == said.replace(str(built / "p.loop"), "p.loop")
    assert output == expected if status == 0 else expected in said


def test_a_line_without_end_is_refused(built, simplc_here):
    status, _, said = simplc_here(built / "p.loop", input=b"0" * 11_000_000 + b"5\n1\n")
    assert status == 1 and REFUSED in said


def test_the_prompt_and_the_program_share_the_input(simplc_here):
    typed = "a := INPUT()\n5\nb := INPUT()\nfive\nPRINT(a + 1)\n"
    status, output, said = simplc_here("--repl", "--lang=loop", input=typed)
    assert (status, output) == (0, "6\n")
    assert said.startswith(f"<stdin>:3:6: error: {REFUSED}")
