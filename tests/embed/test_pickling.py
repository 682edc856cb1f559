"""Programs and functions travel as their source, and rebuild where they land."""

import copy
import multiprocessing
import os
import pickle
from pathlib import Path

import pytest
from conftest import python

import simplc

TEXT = "let square x = x * x end let main n = square (n) + 1 end"
SPIN = "let spin n = loop i = n in recur (i) end end"

# As version 0.1.0 wrote them. Every later version must read them, so they are never regenerated.
FORMAT_1_PROGRAM = (
    b"csimplc.embed.program\nrestore\np0\n(I1\n(dp1\nVname\np2\nVup.loop\np3\nsVtext\np4\n"
    b"Vdef up x (inc x)\np5\nsVlang\np6\nVloop\np7\nsVoptimize\np8\nI01\nsVtimeout\np9\nF2.5\n"
    b"stp10\nRp11\n."
)
FORMAT_1_FUNCTION = b"c_operator\ngetitem\n(" + FORMAT_1_PROGRAM[:-1] + b"Vup\ntR."


def test_format_1_still_opens():
    assert pickle.loads(FORMAT_1_PROGRAM).up(1) == (2,)
    with pytest.raises(OverflowError, match=r"^up\.loop:1:"):
        pickle.loads(FORMAT_1_FUNCTION)(2**63 - 1)


def test_a_later_format_asks_for_an_upgrade():
    with pytest.raises(ValueError, match=r"format 99.*upgrade"):
        pickle.loads(FORMAT_1_PROGRAM.replace(b"(I1\n", b"(I99\n"))


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_round_trip(protocol):
    program = simplc.loads(TEXT)
    again, square = pickle.loads(pickle.dumps((program, program.square), protocol))
    assert (again(3), square(3)) == (10, 9)
    assert square is again.square


def test_copies_and_options():
    program = copy.deepcopy(simplc.loads(SPIN, timeout=0.01, optimize=False))
    assert program.__reduce__()[1][1]["optimize"] is False
    with pytest.raises(TimeoutError):
        program.spin(1)


def test_it_lands_with_neither_the_file_nor_the_cache(folder):
    Path("prog.sl").write_text(TEXT)
    data = pickle.dumps(simplc.load("prog.sl").square)
    Path("prog.sl").unlink()
    assert len(data) < 400
    script = f"import pickle; print(pickle.loads({data!r})(12))"
    assert python(script, env={"SIMPLC_CACHE_DIR": "elsewhere"}) == "144\n"


def test_errors_travel_too():
    with pytest.raises(simplc.CompileError) as caught:
        simplc.loads("1 +")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    assert type(pickle.loads(pickle.dumps(simplc.BuildError("no")))) is simplc.BuildError


def test_multiprocessing_under_spawn(tmp_path, monkeypatch):
    program = simplc.loads(TEXT)
    monkeypatch.setenv("SIMPLC_CACHE_DIR", str(tmp_path))
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        assert pool.map_async(program.square, range(20)).get(120) == [i * i for i in range(20)]
        assert pool.apply_async(program, [3]).get(120) == 10
    assert len(list(tmp_path.iterdir())) == 1


@pytest.mark.long
def test_a_dask_cluster_of_worker_processes(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    program, hasty = simplc.loads(TEXT), simplc.loads(SPIN, timeout=0.05)
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=2,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            local_directory=str(tmp_path / "dask"),
            env={"SIMPLC_CACHE_DIR": str(tmp_path / "workers")},
        ) as cluster,
        distributed.Client(cluster, timeout=120) as client,
    ):
        assert len({os.getpid(), *client.run(os.getpid).values()}) == 3
        assert client.gather(client.map(program.square, range(20))) == [i * i for i in range(20)]
        assert client.submit(program, 3).result() == 10
        assert list(client.submit(program.square.map, [1, 2, 3]).result()) == [1, 4, 9]
        with pytest.raises(TimeoutError, match=r"0\.05"):
            client.submit(hasty.spin, 1).result()
    assert len(list((tmp_path / "workers").iterdir())) == 2
