"""Check simplc against a folder of public test programs, both compiled and interpreted.

The folder holds the suites `simplang/tests/*`, `sbc`, `loop`, `loop-textbook` and `simpl/runs`,
which `tests/test.py` reads, and `simpl/rejected`, whose `lines.tsv` says where errors belong. The
suite `full` is also run as the machine code that `--emit sbc` makes of it.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SIMPLC = [sys.executable, "-m", "simplc"]
WAYS = {"executable": [], "command": [*SIMPLC, "--native"], "interpreted": [*SIMPLC, "--interpret"]}
SECONDS_PER_CASE = "600"


def ways_to_run(suite: Path, everything: bool) -> list[str]:
    if suite.name.startswith(("scanner", "parser")) and suite.name != "parser-1.10":
        return ["executable"]  # for these the runner compares tokens or trees
    if suite.name == "full" and not everything:
        return ["executable", "command"]
    if suite.name == "loop-textbook":  # some of its loops end only because they are solved
        return ["executable", "command"]
    return list(WAYS)


def run_suite(suite: Path, way: str) -> tuple[bool, str]:
    runner = [sys.executable, str(ROOT / "tests" / "test.py"), "--timeout", SECONDS_PER_CASE]
    done = subprocess.run(
        [*runner, str(suite), *WAYS[way]], capture_output=True, text=True, cwd=ROOT
    )
    return done.returncode == 0, f"{suite.name}, {way}: {done.stdout}{done.stderr}".rstrip()


def run_as_machine_code(suite: Path) -> tuple[bool, str]:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"{suite.name} as machine code")
        copy.mkdir()
        for cases in suite.glob("*.tests"):
            shutil.copy(cases, copy)
            program = suite.parent.parent / "examples" / f"{cases.stem}.sl"
            emit = [*SIMPLC, str(program), "--emit", "sbc", "-o", str(copy / f"{cases.stem}.sbc")]
            done = subprocess.run(emit, capture_output=True, text=True, cwd=ROOT)
            if done.returncode:
                return False, f"{copy.name}: {done.stderr}".rstrip()
        return run_suite(copy, "executable")


def check_rejected(folder: Path, row: str) -> tuple[bool, str]:
    name, required, forbidden = [*row.split("\t"), ""][:3]
    done = subprocess.run(
        [*SIMPLC, str(folder / name)], capture_output=True, text=True, cwd=ROOT, timeout=60
    )
    lines = set(re.findall(rf"{re.escape(name)}:(\d+):\d+: error:", done.stderr))
    faults = [f"no error on line {line}" for line in required.split() if line not in lines]
    faults += [f"an error on line {line}" for line in forbidden.split() if line in lines]
    if done.returncode != 1 or done.stdout:
        faults.append(f"exit status {done.returncode} and output {done.stdout!r}")
    return not faults, f"{name}, rejected: {'; '.join(faults) or 'as it should be'}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--all", action="store_true", help="interpret `full` too, which is slow")
    options = parser.parse_args()
    folder = options.folder.resolve()
    rejected = folder / "simpl" / "rejected"
    try:
        suites = sorted(path for path in (folder / "simplang" / "tests").iterdir() if path.is_dir())
        rows = (rejected / "lines.tsv").read_text().splitlines()[1:]
    except OSError as fault:
        parser.error(f"{fault.filename}: {fault.strerror}")
    suites += [folder / name for name in ("sbc", "loop", "loop-textbook", "simpl/runs")]
    with ThreadPoolExecutor(2) as pool:
        checks = [
            pool.submit(run_suite, suite, way)
            for suite in suites
            for way in ways_to_run(suite, options.all)
        ]
        checks.append(pool.submit(run_as_machine_code, folder / "simplang" / "tests" / "full"))
        checks += [pool.submit(check_rejected, rejected, row) for row in rows if row]
        failures = 0
        for check in checks:
            passed, text = check.result()
            failures += not passed
            print("ok  " if passed else "FAIL", text, flush=True)
    print(f"{len(checks) - failures} of {len(checks)} checks passed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
