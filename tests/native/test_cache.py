"""The cache is never wrong."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT, command, python, write_script

import simplc
from simplc import _runtime
from simplc.base.source import Source
from simplc.driver import libraries as extensions
from simplc.driver.compilation import Compilation
from simplc.languages import LANGUAGES
from simplc.native import DRAFT_PREFIX, cache, key
from simplc.native.fingerprints import CodeTree

SQUARE = "let main n = n * n end\n"
LOAD = "import simplc; print(simplc.load('prog.sl').main(5))"


@pytest.fixture(autouse=True)
def _program(folder, own_cache):
    Path("prog.sl").write_text(SQUARE)


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """Tells how many extensions the C compiler has built."""
    log = tmp_path / "log"
    log.touch()
    body = f'echo "$@" >>{log}; exec {shutil.which("cc")} "$@"'
    monkeypatch.setenv("CC", str(write_script(tmp_path / "counting-cc", body)))
    return lambda: log.read_text().count("-shared")


def is_cached(text=SQUARE, lang="simplang", optimize=True):
    compilation = Compilation(Source("any", text), LANGUAGES[lang], optimize=optimize)
    return extensions.find(compilation) is not None


def store(name, size=10):
    return Path(next(cache.store(key.make_key(name), bytes(size), [])))


def test_it_is_by_content_across_names_and_processes(builds):
    Path("copy.sl").write_bytes(SQUARE.replace("\n", "\r\n").encode("utf-16"))
    assert simplc.load("prog.sl").main(2) == simplc.load("copy.sl", timeout=9).main(2) == 4
    assert python(LOAD) == "25\n"
    assert builds() == 1


def test_a_shared_entry_reports_errors_under_each_name():
    for name in ("one.loop", "two.loop"):
        Path(name).write_text("def up x (inc x)")
        with pytest.raises(OverflowError, match=f"^{name}:1:"):
            simplc.load(name).up(2**63 - 1)


@pytest.mark.parametrize("start", [LOAD, "from simplc.cli import main; main(['prog.sl', '5'])"])
def test_a_hit_imports_neither_the_compiler_nor_anything_slow(start):
    python(start.replace("'5'", "'5', '--native'"))
    script = f"import sys; old = {{*sys.modules}}\n{start}\nprint(*{{*sys.modules}} - old)"
    result, *imported = python(script).split()
    assert result == "25"
    slow = ("cffi", "pycparser", "argparse", "re", "typing", "pathlib", "hashlib", "dataclasses")
    compiler = ("simplc.ir", "simplc.backends.c", "simplc.optimize", "simplc.languages.")
    assert [name for name in imported if name in slow or name.startswith(compiler)] == []


def test_the_key_covers_source_options_flags_python_and_cpu(monkeypatch):
    simplc.loads(SQUARE)
    assert is_cached()
    assert not is_cached(text=SQUARE + " ")
    assert not is_cached(lang="loop")
    assert not is_cached(optimize=False)
    changes = [
        lambda patch: patch.setenv("CFLAGS", "-O1"),
        lambda patch: patch.setenv("CC", "cc -O1"),
        lambda patch: patch.setenv("CPATH", "/elsewhere"),
        lambda patch: patch.setattr(sys, "hexversion", sys.hexversion + 1),
        lambda patch: patch.setattr(key, "extension_suffixes", lambda: [".other-abi.so"]),
        lambda patch: patch.setattr(key, "PROCESSOR", "another"),
    ]
    for change in changes:
        with monkeypatch.context() as patch:
            change(patch)
            assert not is_cached()
    assert is_cached()


@pytest.mark.parametrize("launcher", ["", "env "])
def test_the_key_covers_an_upgrade_of_the_compiler(launcher, tmp_path, monkeypatch):
    compiler = write_script(tmp_path / "my-cc", 'exec cc "$@" # 1')
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("CC", launcher + "my-cc")
    simplc.loads(SQUARE)
    assert is_cached()
    before = compiler.stat()
    write_script(compiler, 'exec cc "$@" # 2')
    os.utime(compiler, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert not is_cached()


@pytest.mark.parametrize(
    "changed", ["simplc/backends/c/flags.py", "csrc/integer.h", "simplc/_runtime*.so"]
)
def test_the_key_covers_our_own_code(changed, tmp_path):
    for name in ("simplc", "csrc"):
        shutil.copytree(ROOT / name, tmp_path / name)
    script = (
        "from simplc.native import key, toolchain; print(key.environment(toolchain.Toolchain()))"
    )
    before = python(script, cwd=tmp_path)
    assert python(script, cwd=tmp_path) == before
    with next(tmp_path.glob(changed)).open("ab") as file:
        file.write(b"\n")
    assert python(script, cwd=tmp_path) != before


def test_a_build_uses_nothing_that_the_key_leaves_out(own_cache):
    script = """if 1:
        import sys, simplc
        texts = {"simplang": "1", "loop": "inc x", "while": "x0 := 1", "simpl": "println(1)"}
        for lang, text in (texts | {"sbc": "0 Return $0"}).items():
            simplc.loads(text, lang=lang)
        print(*{part for name in sys.modules if "simplc" in name for part in name.split(".")})"""
    used = set(python(script).split())
    assert "backends" in used
    assert used.isdisjoint(key.TOOLS)


def test_it_hits_in_an_unpacked_image_but_not_after_an_edit_of_the_same_size(tmp_path):
    image, packed = tmp_path / "image", tmp_path / "packed"
    for name in ("simplc", "csrc"):
        shutil.copytree(ROOT / name, image / name)
    log = tmp_path / "log"
    env = {
        "CC": write_script(image / "my-cc", f'echo "$@" >>{log}; exec cc "$@"'),
        "SIMPLC_CACHE_DIR": image / "cache",
        "PYTHONPATH": image,
    }

    def load():
        """How many builds there have been, and whether it had to read all of simplc."""
        printed = python(f"{LOAD}; print(simplc.native.key.OWN_CODE._content != b'')", env=env)
        assert printed.startswith("25\n")
        return log.read_text().count("-shared"), printed.endswith("True\n")

    assert load() == (1, True)
    image.rename(packed)
    shutil.copytree(packed, image, copy_function=shutil.copy)
    (entry,) = (image / "cache").iterdir()
    stored = entry.stat()
    assert [load(), load()] == [(1, True), (1, False)]
    assert (entry.stat().st_ino, entry.stat().st_mtime_ns) == (stored.st_ino, stored.st_mtime_ns)
    header = image / "csrc" / "integer.h"
    before = header.stat()
    header.write_text(header.read_text().replace("/* ", "/*-", 1))
    os.utime(header, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert load() == (2, True)


def test_markers_of_other_installations_are_bounded_and_cleared(own_cache, monkeypatch):
    entry = store("a")
    monkeypatch.setattr(cache, "MAX_MARKERS", 2)
    for stamp in (b"one", b"two", b"three"):
        monkeypatch.setattr(key.OWN_CODE, "stamp", stamp)
        assert list(cache.find(key.make_key("a"))) == [(str(entry), [])]
    assert sorted(path.suffix for path in own_cache.iterdir()) == [".same", ".same", ".so"]
    cache.clear()
    assert list(own_cache.iterdir()) == []


def test_code_that_changed_under_a_process_is_not_taken_for_the_new(folder):
    Path("module.py").write_text("old")
    old = CodeTree([str(folder)])
    Path("module.py").write_text("newer")
    assert old.content() != CodeTree([str(folder)]).content()


def test_an_edited_file_reloads_even_with_the_same_size_and_time_stamp():
    before, old = os.stat("prog.sl"), simplc.load("prog.sl")
    Path("prog.sl").write_text(SQUARE.replace("*", "+"))
    os.utime("prog.sl", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert (simplc.load("prog.sl").main(5), old.main(5)) == (10, 25)


def test_it_is_private_whatever_the_umask(own_cache):
    python(LOAD, umask=0)
    assert [path.stat().st_mode & 0o777 for path in (own_cache, *own_cache.iterdir())] == [
        0o700,
        0o600,
    ]


@pytest.mark.parametrize("opened", ["folder", "entry", "owner"])
def test_what_others_could_have_written_is_not_loaded(opened, own_cache, monkeypatch):
    entry = store("a")
    assert list(cache.find(key.make_key("a")))
    if opened == "owner":
        monkeypatch.setattr(os, "geteuid", lambda: entry.stat().st_uid + 1)
    else:
        (own_cache if opened == "folder" else entry).chmod(0o777)
    assert not list(cache.find(key.make_key("a")))


def test_its_default_place(tmp_path, monkeypatch):
    monkeypatch.delenv("SIMPLC_CACHE_DIR")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", "")
    assert store("a").parent == tmp_path / ".cache" / "simplc"
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "xdg"))
    assert store("a").parent == tmp_path / "xdg" / "simplc"


@pytest.mark.parametrize(("limit", "value"), [("MAX_BYTES", 3500), ("MAX_ENTRIES", 3)])
def test_the_least_recently_used_entries_make_room(limit, value, own_cache, monkeypatch):
    monkeypatch.setattr(cache, limit, value)
    entries = {name: store(name, 1000) for name in "abc"}
    for age, path in enumerate(entries.values()):
        os.utime(path, (age, age))
    assert list(cache.find(key.make_key("a")))
    newest = store("d", 1000)
    assert set(own_cache.iterdir()) == {entries["a"], entries["c"], newest}


def test_old_drafts_are_swept_but_not_one_being_written(own_cache):
    store("a")
    old, new = (own_cache / (DRAFT_PREFIX + digit * 32) for digit in "01")
    old.touch()
    new.touch()
    os.utime(old, (0, 0))
    store("b")
    assert (old.exists(), new.exists()) == (False, True)


def test_clearing_removes_only_what_simplc_wrote(own_cache):
    assert command("--clear-cache").returncode == 0  # though there is none yet
    program = simplc.load("prog.sl")
    (own_cache / (DRAFT_PREFIX + "0" * 32)).touch()
    others = {own_cache / name for name in ("notes.txt", "simplc-mine.so", "0" * 32 + ".so")}
    for path in others:
        path.touch()
    link = own_cache / f"simplc-{'0' * 32}.so"
    link.symlink_to(Path("prog.sl").resolve())
    done = command("--clear-cache")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert set(own_cache.iterdir()) == {*others, link}
    assert program.main(3) == 9


def test_eight_processes_load_at_once(own_cache):
    start = [sys.executable, "-c", LOAD]
    processes = [subprocess.Popen(start, stdout=subprocess.PIPE) for _ in range(8)]
    assert [process.communicate()[0] for process in processes] == [b"25\n"] * 8
    assert len(list(own_cache.iterdir())) == 1


def test_a_killed_build_blocks_nobody(tmp_path):
    body = f'[ -z "$KILL" ] || {{ kill -9 $PPID; exit; }}; exec {shutil.which("cc")} "$@"'
    env = {"CC": write_script(tmp_path / "killing-cc", body)}
    assert command("prog.sl", "--native", 5, env=env | {"KILL": "yes"}).returncode == -9
    assert command("prog.sl", "--native", 5, env=env).stdout == "25\n"


@pytest.mark.parametrize("damage", ["empty", "truncated", "one bit", "another program's"])
def test_a_damaged_entry_is_rebuilt(damage, own_cache, builds):
    python(LOAD)
    (entry,) = own_cache.iterdir()
    content = bytearray(entry.read_bytes())
    if damage == "one bit":
        content[len(content) // 3] ^= 1
    elif damage == "another program's":
        simplc.loads("let main n = 0 end")
        content = next(path for path in own_cache.iterdir() if path != entry).read_bytes()
    else:
        del content[0 if damage == "empty" else len(content) // 2 :]
    entry.write_bytes(content)
    before = builds()
    assert python(LOAD) == python(LOAD) == "25\n"
    assert builds() == before + 1


def test_an_unwritable_cache_falls_back_to_a_private_folder(builds, monkeypatch):
    monkeypatch.setenv("SIMPLC_CACHE_DIR", "prog.sl/cache")
    assert python(LOAD) == python(LOAD) == "25\n"
    assert builds() == 1
    (stand_in,) = Path("../temporary").iterdir()
    assert stand_in.stat().st_mode & 0o777 == 0o700
    command("--clear-cache")
    assert list(stand_in.iterdir()) == []


def test_a_stand_in_that_is_not_private_is_passed_over(monkeypatch):
    monkeypatch.setenv("SIMPLC_CACHE_DIR", "prog.sl/cache")
    stand_in = store("a").parent
    cache.clear()
    stand_in.chmod(0o777)
    assert python(LOAD) == "25\n"
    assert list(Path("../temporary").rglob("*")) == [Path("../temporary", stand_in.name)]


@pytest.mark.parametrize("is_declared", [True, False])
def test_a_cache_that_cannot_run_code_falls_back(is_declared, own_cache, builds, monkeypatch):
    """Mounting needs privileges, so this stands in for what a no-exec mount reports and does."""
    statvfs, open_library = os.statvfs, _runtime.open_library

    def flagged(path):
        fields = list(statvfs(path))
        fields[8] |= getattr(os, "ST_NOEXEC", 0) if path == str(own_cache) else 0
        return os.statvfs_result(fields)

    def refusing(path):
        is_refused = path.startswith(str(own_cache))
        return "failed to map segment from shared object" if is_refused else open_library(path)

    monkeypatch.setattr(_runtime, "open_library", refusing)
    if is_declared:
        monkeypatch.setattr(os, "statvfs", flagged)
    assert simplc.load("prog.sl").main(5) == simplc.load("prog.sl").main(5) == 25
    assert builds() == 1
