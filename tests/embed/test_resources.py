"""What the runtime takes from its host, it gives back, and the user can limit it."""

import gc
import os
import pickle
import shlex
import sys
import sysconfig
from pathlib import Path

import pytest
from conftest import ROOT, command, container, python, run
from test_guards import PRELUDE, PROGRAM, in_little_space

import simplc
from simplc import _runtime

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

COUNT_THREADS = """
def count(*_):
    sys.exit(print(len(os.listdir("/proc/self/task")) - before + 1))
prog.spin.map([1], threads=1)
before = len(os.listdir("/proc/self/task"))
signal.signal(signal.SIGVTALRM, count)
signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
prog.spin.map([0] * 9)
"""


@pytest.mark.parametrize("limit", ["", "RLIMIT_AS", "RLIMIT_DATA"])
def test_idle_stacks_are_small(limit):
    script = """
sys.modules["numpy"] = None
before = mebibytes("VmSize"), mebibytes("VmRSS")
prog.deep(5)
if sys.argv[1]:
    resource.setrlimit(getattr(resource, sys.argv[1]), [int(before[0] + 1024) << 20] * 2)
print(prog.deep(3_000_000), set(prog.deep.map([1_000_000] * 16, threads=8)))
print(mebibytes("VmSize") - before[0] < 32, mebibytes("VmRSS") - before[1] < 16)
"""
    output = python(PRELUDE + script, limit, env={"MALLOC_ARENA_MAX": 1})
    assert output == "3000000 {1000000}\nTrue True\n"


@in_little_space
def test_stacks_are_mapped_whole_where_their_usual_place_is_taken():
    script = """
import ctypes, mmap
reserve = ctypes.CDLL(None).mmap
reserve.argtypes = [ctypes.c_size_t] * 2 + [ctypes.c_int] * 3 + [ctypes.c_long]
reserve.restype = ctypes.c_size_t
if reserve(48 << 40, 32 << 40, 0, mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS, -1, 0) != 48 << 40:
    sys.exit(print("no such place"))
before = mebibytes("VmSize")
print(prog.deep(5), mebibytes("VmSize") - before > 64, prog.deep(3_000_000))
resource.setrlimit(resource.RLIMIT_DATA, (512 << 20, 512 << 20))
try:
    prog.deep(-1)
except RecursionError as error:
    print("128 MiB" in str(error), prog.deep(5), mebibytes("VmSize") - before < 32)
"""
    assert python(PRELUDE + script) in ("5 True 3000000\nTrue 5 True\n", "no such place\n")


@pytest.mark.parametrize(
    ("size", "mebibytes"), [("1M", 1), ("20 MiB", 20), ("3000k", 3), ("67108864", 64)]
)
def test_the_stack_size_can_be_set(size, mebibytes, monkeypatch):
    usual = simplc.loads(PROGRAM).deep
    monkeypatch.setenv("SIMPLC_STACK_SIZE", size)
    deep = simplc.loads(PROGRAM).deep
    for use in (deep, lambda n: deep.map([n, n], threads=2)[0]):
        assert usual(1_000_000) == 1_000_000
        with pytest.raises(RecursionError, match=f"more than {mebibytes} MiB"):
            use(-1)
        assert use(1000) == 1000


@pytest.mark.parametrize("size", ["lots", "64", "-1", "0", "1.5G", "17G", "2T", "9" * 30])
def test_a_wrong_stack_size_is_refused(size, monkeypatch):
    monkeypatch.setenv("SIMPLC_STACK_SIZE", size)
    with pytest.raises(ValueError, match=f"SIMPLC_STACK_SIZE must be .*, not '{size}'"):
        simplc.loads(PROGRAM)


def test_executables_read_the_stack_size_too(folder):
    Path("deep.sl").write_text(PROGRAM + "let main n = deep (n) end")
    assert command("deep.sl", "--exe").returncode == 0
    for size, complaint in [("24M", "more than 24 MiB"), ("lots", "SIMPLC_STACK_SIZE must be")]:
        done = run("./deep", -1, env={"SIMPLC_STACK_SIZE": size})
        assert (done.returncode, complaint in done.stderr) == (1, True)


def test_the_thread_count_can_be_set(monkeypatch):
    assert python(PRELUDE + COUNT_THREADS, env={"SIMPLC_NUM_THREADS": 3}) == "3\n"
    deep = simplc.loads(PROGRAM).deep
    for wrong in ("0", "-2", "two", "2.5"):
        monkeypatch.setenv("SIMPLC_NUM_THREADS", wrong)
        with pytest.raises(ValueError, match=f"SIMPLC_NUM_THREADS must be .*, not '{wrong}'"):
            deep.map([1])
    assert deep.map([1], threads=1)[0] == 1


@pytest.fixture(scope="module")
def contained(tmp_path_factory):
    """A folder that stands for the root, and the start of a script whose runtime looks there."""
    root = tmp_path_factory.mktemp("root")
    compiler = [*shlex.split(sysconfig.get_config_var("CC")), "-shared", "-fPIC", "-pthread"]
    sources = [f"-I{sysconfig.get_path('include')}", *ROOT.glob("csrc/runtime/*.c")]
    done = run(*compiler, container(root, "", {}), *sources, "-o", root / "runtime.so")
    assert done.returncode == 0, done.stderr
    use_it = f"""
import importlib.util, sys
spec = importlib.util.spec_from_file_location("simplc._runtime", {str(root / "runtime.so")!r})
runtime = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
"""
    return root, use_it


def legacy_quota(group, quota):
    folder = f"cgroup/cpu,cpuacct/{group}"
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 50_000}


@pytest.mark.parametrize(
    ("groups", "limits", "threads"),
    [
        ("0::/a", {"cgroup/a/cpu.max": "max 100000"}, 64),
        ("0::/b/c", {"cgroup/b/cpu.max": "250000 100000", "cgroup/b/c/cpu.max": "900 100"}, 3),
        ("0::/d", {"cgroup/d/cpu.max": "1000 100000"}, 1),
        ("2:cpuset:/f\n1:cpu,cpuacct:/e", legacy_quota("e", 200_000), 4),
        ("1:cpu,cpuacct:/f", legacy_quota("f", -1), 64),
    ],
)
def test_the_default_thread_count_keeps_to_a_quota(contained, groups, limits, threads):
    root, use_it = contained
    container(root, groups, limits)
    assert python(use_it + "print(runtime.default_threads(64))") == f"{threads}\n"
    assert _runtime.default_threads(1) == 1


def test_map_keeps_to_the_quota(contained):
    root, use_it = contained
    container(root, "0::/one", {"cgroup/one/cpu.max": "100000 100000"})
    assert python(use_it + PRELUDE + COUNT_THREADS) == "1\n"


def test_all_threads_together_keep_to_half_of_a_container(contained):
    root, use_it = contained
    container(root, "0::/small", {"cgroup/small/memory.max": 256 << 20})
    script = """
before = mebibytes("VmRSS")
for threads in (8, 1):
    try:
        prog.deep.map([-1] * 8, threads=threads)
    except RecursionError as error:
        print(str(error).splitlines()[0])
print(mebibytes("VmHWM") - before < 256, prog.deep(1_000_000))
"""
    assert python(use_it + PRELUDE + script).splitlines() == [
        "stack overflow: the recursion of all threads together needs more than 128 MiB",
        "stack overflow: the recursion needs more than 128 MiB",
        "True 1000000",
    ]


@pytest.mark.parametrize(
    "keep",
    [lambda p: p.f, lambda p: p.f.map, lambda p: p.f.ufunc, lambda p: p.__call__],
    ids=["function", "map", "ufunc", "program"],
)
def test_code_is_unloaded_with_the_last_reference(keep, request):
    pytest.importorskip("numpy", minversion="2")

    def libraries():
        lines = Path("/proc/self/maps").read_text().splitlines()
        return {line.split()[5] for line in lines if os.environ["SIMPLC_CACHE_DIR"] in line}

    text = "let f x = x + 4242 end let main x = f (x) end"
    gc.collect()
    gc.disable()
    request.addfinalizer(gc.enable)
    before = libraries()
    kept, twin = keep(simplc.loads(text)), simplc.loads(text)
    del twin
    assert (len(libraries() - before), kept(1), pickle.loads(pickle.dumps(kept))(1)) == (
        1,
        4243,
        4243,
    )
    del kept
    assert libraries() == before
