"""`--format`, and what it does to files."""

import codecs
import errno
import os
import stat
from pathlib import Path

import pytest
from conftest import command

from simplc.native.publish import rewrite

UNTIDY, TIDY = "1+2 # é\n", "1 + 2  # é\n"


def saved(name, text=UNTIDY):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return Path(name)


def test_files_are_rewritten_in_silence(simplc_here):
    first, second = saved("a.sl"), saved("b.txt", "inc  x")
    assert simplc_here("--format", first) == (0, "", "")
    assert simplc_here(second, "--format", "--lang", "loop", "--big") == (0, "", "")
    assert (first.read_text("utf-8"), second.read_text()) == (TIDY, "inc x\n")
    assert sorted(os.listdir()) == ["a.sl", "b.txt"]


def test_check_only_says_which_would_change(simplc_here):
    untidy, tidy = saved("a.sl"), saved("b.sl", TIDY)
    assert simplc_here("--format", "--check", untidy, tidy) == (1, "would reformat a.sl\n", "")
    assert simplc_here("--check", "--format", tidy) == (0, "", "")
    assert untidy.read_text("utf-8") == UNTIDY


def test_a_bad_file_is_untouched_and_does_not_stop_the_others(simplc_here):
    wrong, good = saved("wrong.sl", "1  - 2"), saved("good.sl")
    os.mkdir("folder.sl")
    others = ["missing.sl", "folder.sl", saved("notes.txt"), saved("paper.sl", "%PDF-1.7")]
    status, output, said = simplc_here("--format", wrong, *others, good)
    assert (status, output) == (1, "")
    assert said.startswith("wrong.sl:1:4: error: SimpLang has no binary `-`")
    for cause in ("missing.sl: error: cannot read", "a folder", "unknown suffix", "a PDF"):
        assert cause in said
    assert (wrong.read_text(), good.read_text("utf-8")) == ("1  - 2", TIDY)


def test_standard_input_goes_to_standard_output():
    done = command("--format", "-", "--lang", "while", input="x:=1")
    assert (done.returncode, done.stdout, done.stderr) == (0, "x := 1\n", "")
    done = command("--format", "-", input="1 +")
    assert (done.returncode, done.stdout, done.stderr[:12]) == (1, "", "<stdin>:1:4:")
    done = command("--format", "--check", "-", input="1+2")
    assert (done.returncode, done.stdout) == (1, "would reformat <stdin>\n")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--format", "no source file"),
        ("--format a.sl --exe", "cannot be used together"),
        ("--format a.sl --check --explain", "cannot be used together"),
        ("--format a.sl -o b.sl", "--format and -o cannot"),
        ("--format a.sl --strict", "--format and --strict cannot"),
        ("--format - -", "given twice"),
        ("--lsp a.sl", "unexpected `a.sl`"),
        ("--lsp --trace", "--lsp and --trace cannot"),
        ("a.sl --stdio", "goes with --lsp"),
    ],
)
def test_wrong_usage(simplc_here, words, cause):
    status, _, said = simplc_here(*words.split())
    assert (status, cause in said) == (2, True)


@pytest.mark.parametrize("ending", ["", "\x1a"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        *[("", each) for each in ("utf-8", "cp1252", "utf-16-le", "utf-16-be")],
        *[("\ufeff", f"utf-{each}") for each in ("8", "16-le", "16-be", "32-le", "32-be")],
    ],
)
def test_the_way_of_saving_stays(simplc_here, mark, encoding, line_end, ending):
    def encoded(text):
        return (mark + text.replace("\n", line_end) + ending).encode(encoding)

    path = saved("a.simpl", encoded("##\n€ \n##\nprintln( 'é' )"))
    assert simplc_here("--format", path) == (0, "", "")
    assert path.read_bytes() == encoded("##\n€ \n##\nprintln('é')\n")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (b"1+2 #\x81\xe9\x9d\n#\x8d", b"1 + 2  #\x81\xe9\x9d\n#\x8d\n"),
        ("1+2 #\ufffd".encode(), "1 + 2  #\ufffd\n".encode()),
        (b"#a\n#b\r\n1\r\n", b"#a\r\n#b\r\n1\r\n"),
        (b"#a\n1\r\n", b"#a\n1\n"),
        (b"#a\r\n1\n", b"#a\r\n1\r\n"),
        (codecs.BOM_UTF8 + b"1", codecs.BOM_UTF8 + b"1\n"),
    ],
)
def test_undefined_bytes_and_mixed_line_ends(simplc_here, before, after):
    assert simplc_here("--format", saved("a.sl", before)) == (0, "", "")
    assert Path("a.sl").read_bytes() == after


def test_a_result_that_would_be_read_in_another_encoding_is_refused(simplc_here):
    content = "println(\xa0'Ã©')".encode("cp1252")  # without that space, it is `é` in UTF-8
    status, _, said = simplc_here("--format", saved("a.simpl", content))
    assert (status, "another encoding" in said) == (1, True)
    assert Path("a.simpl").read_bytes() == content


def test_a_formatted_file_is_not_touched(simplc_here):
    path = saved("a.sl", TIDY)
    os.utime(path, (1, 1))
    path.chmod(0o444)
    assert simplc_here("--format", path) == (0, "", "")
    assert path.stat().st_mtime == 1


def test_the_mode_the_owner_and_a_link_stay(simplc_here):
    path = saved("a.sl")
    if os.geteuid() == 0:
        os.chown(path, 123, 456)
    path.chmod(0o767)
    os.utime(path, (1, 1))
    os.symlink("a.sl", "link.sl")
    old = path.stat()
    with path.open(encoding="utf-8") as reader:
        assert simplc_here("--format", "link.sl") == (0, "", "")
        assert reader.read() == UNTIDY  # it was replaced, and not written over
    new = path.stat()
    assert (stat.S_IMODE(new.st_mode), new.st_uid, new.st_gid) == (0o767, old.st_uid, old.st_gid)
    assert new.st_mtime > 1
    assert (os.readlink("link.sl"), path.read_text("utf-8")) == ("a.sl", TIDY)


def test_a_read_only_file_stays(simplc_here):
    saved("a.sl").chmod(0o444)
    assert simplc_here("--format", "a.sl") == (
        1,
        "",
        "a.sl: error: cannot write it: it is read-only\n",
    )
    assert Path("a.sl").read_text("utf-8") == UNTIDY


def test_a_full_disk_leaves_the_file_whole(simplc_here, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(os, "fsync", fail)
    status, _, said = simplc_here("--format", saved("a.sl"))
    assert (status, said) == (1, "a.sl: error: cannot write it: No space left\n")
    assert (os.listdir(), Path("a.sl").read_text("utf-8")) == (["a.sl"], UNTIDY)


def test_only_an_unchanged_regular_file_is_replaced(folder):
    saved("a.sl", "saved since")
    with pytest.raises(OSError, match="changed in the meantime"):
        rewrite("a.sl", b"saved", b"new")
    assert (os.listdir(), Path("a.sl").read_text()) == (["a.sl"], "saved since")
    os.mkfifo("pipe.sl")
    with pytest.raises(OSError, match="not a regular file"):
        rewrite("pipe.sl", b"", b"new")
