"""A build is a guest: under gevent, among signal handlers, and in a process that gets killed."""

import errno
import inspect
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import command, python, run, write_script

import simplc
from simplc.backends.c import CSource
from simplc.native import NoCompilerError, cache, executable, forking, key, toolchain
from simplc.native.publish import TEXT_MODE, publish, publishing
from simplc.native.scratch import scratch_folder
from simplc.native.toolchain import Toolchain

pytestmark = pytest.mark.usefixtures("folder", "own_cache")

CC = shutil.which("cc")
WRITE_OUTPUT = 'while [ $# -gt 0 ]; do [ "$1" = -o ] && echo built >"$2"; shift; done'


def build(cc):
    return executable.build(CSource("", (), cpu_sensitive=False), Toolchain(str(cc), ""))


@pytest.fixture
def handler():
    """Sets a signal's handler until the test ends."""
    before = {}
    yield lambda number, action: before.setdefault(number, signal.signal(number, action))
    for number, action in before.items():
        signal.signal(number, action)


@pytest.mark.parametrize(
    "start",
    [
        "monkey.patch_all(); import simplc",
        "import simplc; simplc.loads('0'); monkey.patch_all()",
        "monkey.patch_all(thread=False); import simplc",
    ],
)
def test_greenlets_share_a_build_and_run_meanwhile(start, tmp_path):
    pytest.importorskip("gevent")
    # The compiler ends only once another greenlet has run.
    body = f'echo "$@" >>log; until [ -e go ]; do sleep 0.01; done; exec {CC} "$@"'
    script = f"""if 1:
        from gevent import monkey
        {start}
        import gevent, os, signal, subprocess, sys
        subprocess.run("true")  # from now on gevent reaps every child
        os.environ["CC"] = sys.argv[1]
        builds = [gevent.spawn(simplc.loads, "let main x = x + 1 end") for _ in range(3)]
        while not os.path.exists("log"):
            gevent.sleep(0.01)
        open("go", "w").close()
        print([build.get().main(1) for build in builds], signal.pthread_sigmask(0, []))
        os.environ["CC"] = "false"
        try:
            gevent.get_hub().threadpool.apply(lambda: simplc.loads("1"))
        except simplc.BuildError as error:
            print(error)"""
    done = run(sys.executable, "-c", script, write_script(tmp_path / "waiting-cc", body))
    assert done.stdout == "[2, 2, 2] set()\nthe C compiler `false` failed with status 1\n"
    assert len({line for line in Path("log").read_text().splitlines() if "-shared" in line}) == 1


def reap_all(*_):
    try:
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        pass


@pytest.mark.parametrize("action", [signal.SIG_IGN, reap_all])
def test_a_status_is_known_though_the_host_takes_it(action, handler, tmp_path):
    handler(signal.SIGCHLD, action)
    assert build(write_script(tmp_path / "good", WRITE_OUTPUT)) == b"built\n"
    for end, how in (("exit 3", "failed with status 3"), ("kill -9 $$", "was killed by signal 9")):
        with pytest.raises(simplc.BuildError, match=f"{how}\n  half done$"):
            build(write_script(tmp_path / "bad", f"{WRITE_OUTPUT}; echo half done; {end}"))


def test_without_a_python_to_relay_the_status_the_message_is_still_shown(
    handler, tmp_path, monkeypatch
):
    handler(signal.SIGCHLD, signal.SIG_IGN)
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert build(write_script(tmp_path / "good", WRITE_OUTPUT)) == b"built\n"
    with pytest.raises(simplc.BuildError, match=r"wrote nothing\n  no licence$"):
        build(write_script(tmp_path / "bad", "echo no licence; exit 1"))


def test_the_compiler_inherits_no_signal_settings_and_the_host_keeps_its_own(handler, tmp_path):
    handler(signal.SIGCHLD, signal.SIG_IGN)
    report = tmp_path / "cc"
    report.write_text(
        f"#!{sys.executable} -IS\nfrom signal import *\n"
        "raise SystemExit(f'{pthread_sigmask(SIG_BLOCK, [])} {getsignal(SIGCHLD).name}')"
    )
    report.chmod(0o755)
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
    try:
        with pytest.raises(simplc.BuildError, match=r"set\(\) SIG_DFL$"):
            build(report)
    finally:
        assert signal.pthread_sigmask(signal.SIG_SETMASK, before) == {*before, signal.SIGTERM}


def test_a_compiler_may_say_more_than_a_pipe_holds(tmp_path):
    assert build(write_script(tmp_path / "cc", f"seq 100000; {WRITE_OUTPUT}")) == b"built\n"


@pytest.mark.parametrize(
    "error", [TimeoutError("late"), FileNotFoundError(errno.ENOENT, "mine"), RuntimeError("mine")]
)
def test_a_handlers_exception_passes_through_every_step(error, tmp_path):
    """The signal comes as each function starts and as each builtin returns, as real ones do."""
    compiler = write_script(tmp_path / "cc", WRITE_OUTPUT)
    native = os.path.dirname(cache.__file__)

    def load():
        name = key.make_key(key.environment(Toolchain(str(compiler))))
        list(cache.find(name))
        next(cache.store(name, build(compiler), []))

    def interrupt(_, frame):
        raise error.with_traceback(None)

    def interrupted_at(place):
        """The places that were reached."""
        places = {}

        def profile(frame, event, _):
            if event in ("call", "c_return") and frame.f_code.co_filename.startswith(native):
                here = frame.f_code, frame.f_lasti
                places[here] = None
                may_be_closing = event == "call" and frame.f_code.co_flags & inspect.CO_GENERATOR
                if here == place and not may_be_closing:  # where no handler runs
                    places["interrupted"] = None
                    interrupt(signal.SIGALRM, sys._getframe())

        caught = None
        try:
            sys.setprofile(profile)
            forking.without_forks(load)
        except type(error) as exception:
            caught = exception
        finally:
            sys.setprofile(None)
        assert caught is (error if "interrupted" in places else None), place
        error.__traceback__ = error.__context__ = None
        return places

    load()
    descriptors = os.listdir("/dev/fd")
    places = interrupted_at(None)
    assert len(places) > 100
    for place in places:
        interrupted_at(place)
        assert not forking._lock._is_owned(), place
        assert len(os.listdir("/dev/fd")) <= len(descriptors), place
        assert os.listdir("../temporary") == [], place


def test_a_later_build_clears_what_a_killed_one_left(tmp_path):
    Path("prog.sl").write_text("1")
    killer = write_script(tmp_path / "killing-cc", 'touch "$TMPDIR/half.s"; kill -9 $PPID')
    assert command("prog.sl", "--exe", env={"CC": killer}).returncode == -9
    assert len(os.listdir("../temporary")) == 1
    dying = (
        "import os, simplc.native.publish as p\nwith p.publishing('x', b'x', 0o666): os._exit(0)"
    )
    python(dying)
    assert len(os.listdir()) == 2
    assert command("prog.sl", "--exe").returncode == 0
    assert (sorted(os.listdir()), os.listdir("../temporary")) == (["prog", "prog.sl"], [])


def test_it_clears_neither_a_live_build_nor_what_is_not_ours(tmp_path):
    temporary = tmp_path / "temporary"
    mine, link = temporary / "simplc-build-mine", temporary / f"simplc-build-{'0' * 32}"
    mine.mkdir()
    (mine / "notes").touch()
    link.symlink_to(mine)
    with scratch_folder(str(temporary)) as live, publishing("first", b"1", TEXT_MODE):
        Path(live, "program.c").touch()
        for path in (mine, live, *Path().iterdir()):
            os.utime(path, (0, 0))
        build(write_script(tmp_path / "cc", WRITE_OUTPUT))
        publish("second", b"2", TEXT_MODE)
        assert set(temporary.iterdir()) == {mine, link, Path(live)}
    assert (os.listdir(mine), Path("first").read_text()) == (["notes"], "1")


def test_a_build_works_with_the_standard_streams_closed():
    script = "import os, simplc; os.closerange(0, 3); os._exit(simplc.loads('6 * 7')())"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 42


@pytest.fixture
def no_compiler(monkeypatch):
    monkeypatch.setenv("PATH", "/nowhere")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setattr(sys, "path", [])


@pytest.mark.usefixtures("no_compiler")
def test_having_no_compiler_differs_from_naming_a_wrong_one():
    with pytest.raises(NoCompilerError, match="pip install ziglang"):
        Toolchain()
    with pytest.raises(simplc.BuildError, match="which CC names") as wrong:
        Toolchain("cc")
    assert not isinstance(wrong.value, NoCompilerError)


@pytest.mark.usefixtures("no_compiler")
def test_the_ziglang_package_is_found_and_builds_for_any_processor(tmp_path, monkeypatch):
    (tmp_path / "ziglang").mkdir()
    macros = "printf '#define %s 1\\n' __GNUC__ __clang__ __x86_64__"
    body = f'echo "$@" >>log; {macros}; {WRITE_OUTPUT}'
    write_script(tmp_path / "ziglang" / "zig", body)
    sys.path.append(str(tmp_path))
    executable.build(CSource("", (), cpu_sensitive=True), Toolchain(cflags=""))
    _, *builds = Path("log").read_text().splitlines()
    assert all(line.startswith("cc ") and "-mcpu=baseline" in line for line in builds)
    assert sum("-march=x86_64_v" in line for line in builds) == 2
    monkeypatch.setenv("PATH", os.path.dirname(CC))
    assert Toolchain().command == ["cc"]


@pytest.mark.parametrize("has_home", [True, False])
def test_zig_needs_no_home(has_home, tmp_path, monkeypatch):
    for name in ("ZIG_GLOBAL_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path if has_home else tmp_path / "missing"))
    build(write_script(tmp_path / "zig", f'echo "$ZIG_GLOBAL_CACHE_DIR" >log; {WRITE_OUTPUT}'))
    assert ("simplc-build-" in Path("log").read_text()) != has_home


@pytest.mark.parametrize("version", [5, 12])
def test_an_old_gcc_gets_only_flags_that_it_knows(version, tmp_path):
    body = f'echo "$@" >log; echo "#define __GNUC__ {version}"; {WRITE_OUTPUT}'
    build(write_script(tmp_path / "gcc", body))
    assert ("-fno-split-paths" in Path("log").read_text()) == (version == 12)


def test_a_macs_stand_in_for_a_compiler_is_passed_over(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(toolchain, "_APPLE_TOOLS", [str(tmp_path / "tools")])
    monkeypatch.setattr(toolchain, "_executables", lambda name, *_: [f"/usr/bin/{name}"])
    monkeypatch.delenv("DEVELOPER_DIR", raising=False)
    assert Toolchain("").command == ["/usr/bin/zig", "cc"]
    (tmp_path / "tools").mkdir()
    assert Toolchain("").command == ["cc"]
