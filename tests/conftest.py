"""Keeps the tests away from the user's cache and settings, and gives them the command."""

import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
COMMAND = [sys.executable, "-m", "simplc"]


@pytest.fixture(scope="session", autouse=True)
def _environment(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SIMPLC_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
        patch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
        for name in ("NO_COLOR", "PYTHONUNBUFFERED"):
            patch.delenv(name, raising=False)
        yield


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current directory."""
    path = tmp_path / "work"
    path.mkdir()
    monkeypatch.chdir(path)
    return path


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    """A cache, not yet made, that no other test uses. Temporary files go to ../temporary."""
    (tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    monkeypatch.setenv("SIMPLC_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def simplc_here(folder, capsys, monkeypatch):
    """Runs the command in this process, which is quicker. Gives the status, output and errors."""
    from simplc.cli import main

    def run_here(*words, input=""):
        data = input if isinstance(input, bytes) else input.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return main([str(word) for word in words]), *capsys.readouterr()

    return run_here


def run(*words, env=None, **options):
    """Run a process to its end. `env` adds to the environment."""
    defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120}
    if "input" not in options:
        defaults["stdin"] = subprocess.DEVNULL
    return subprocess.run(
        [str(word) for word in words],
        env=os.environ | {name: str(value) for name, value in (env or {}).items()},
        encoding="utf-8",
        **defaults | options,
    )


def command(*words, **options):
    """Run `simplc`."""
    return run(*COMMAND, *words, **options)


def python(script, *words, **options):
    """What a script prints in a new process. It must succeed and say nothing on standard error."""
    done = run(sys.executable, "-c", script, *words, **options)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def container(root, groups, limits):
    """A flag under which C code finds these control groups, and these files under /sys/fs."""
    files = {"proc/self/cgroup": groups} | {f"sys/fs/{name}": n for name, n in limits.items()}
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"{content}\n")
    return f'-DSL_SYSTEM_ROOT="{root}"'


def write_script(path, body):
    """An executable shell script, such as a stand-in for the C compiler."""
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def pytest_configure():
    # A shell starts a background job with Ctrl-C ignored, which our children would inherit.
    signal.signal(signal.SIGINT, signal.default_int_handler)
