"""The suite that `--generate` makes up."""

import errno
import os
import shutil
import tempfile
from pathlib import Path

from simplc.base.rendering import printable
from simplc.marking import samples
from simplc.marking.implementations import Interpreter
from simplc.marking.options import FEATURES
from simplc.marking.processes import TIMED_OUT
from simplc.marking.running import Result, run_case
from simplc.marking.samples import Sample
from simplc.marking.suites import Case, Suite, read_cases

_LEAST_SECONDS, _MOST_SECONDS = 20, 120  # for shrinking one failure
_RUNS_TO_SHRINK = 200  # what a slow implementation is given time for
_SHORTEST_TIMEOUT = 0.5


class GeneratedSuite:
    def __init__(self, count: int, seed: int, features: str, scratch: Path) -> None:
        self._scratch = scratch
        self._folder = scratch / "generated"
        self._folder.mkdir()
        self._samples: dict[str, Sample] = {}
        for number in range(count):
            name = f"case{number + 1:0{max(len(str(count)), 3)}}"
            self._samples[name] = samples.generate(seed, number, FEATURES.index(features))
            _write(self._samples[name], self._folder / name)
        self.suite = Suite("generated", read_cases(self._folder))

    def holds(self, case: Case) -> bool:
        return case.file.parent == self._folder

    def save(self, folder: Path) -> None:
        """Copies every case into a new or empty folder. After a failure, none is left there."""
        is_new = not folder.is_dir()
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise OSError(errno.ENOTEMPTY, os.strerror(errno.ENOTEMPTY), str(folder))
        names = os.listdir(self._folder)
        try:
            for name in names:
                shutil.copyfile(self._folder / name, folder / name)
        except BaseException:
            for name in names:
                (folder / name).unlink(missing_ok=True)
            if is_new:
                folder.rmdir()
            raise

    def explain(
        self, failure: Result, implementation: Interpreter, seconds: float, earlier: list[Result]
    ) -> list[str]:
        """Lines that show the smallest program found to fail in the same way."""
        # Many candidates hang, so they get little more time than passing cases have needed.
        passes = [result.seconds for result in earlier if not result.reason]
        timeout = min(seconds, max(_SHORTEST_TIMEOUT, 3 * max(passes, default=seconds)))
        original, last = self._samples[failure.case.file.stem], failure

        def fails(sample: Sample, limit: float = timeout) -> bool:
            nonlocal last
            result = self._run(sample, implementation, limit)
            if _symptom(result) != _symptom(failure):
                return False
            last = result
            return True

        allowed = min(max(_LEAST_SECONDS, _RUNS_TO_SHRINK * failure.seconds), _MOST_SECONDS)
        small = samples.smallest(original, fails, allowed)
        if TIMED_OUT in failure.reason and small != original and not fails(small, seconds):
            small, last = original, failure  # it was only slow
        lines = [printable(line.expandtabs(2)) for line in small.text.splitlines()]
        if small.args:
            lines.append("with " + ", ".join(f"{name} = {n}" for name, n in small.args.items()))
        if small == original:
            return ["the program:", *(f"  {line}" for line in lines)]
        return ["the same failure, shrunk:", *(f"  {line}" for line in [*lines, *last.details])]

    def _run(self, sample: Sample, implementation: Interpreter, seconds: float) -> Result:
        # Each has a path of its own, since programs are looked up and built only once.
        folder = Path(tempfile.mkdtemp(dir=self._scratch))
        _write(sample, folder / "shrunk")
        [case] = read_cases(folder)
        return run_case(self.suite.name, case, implementation, seconds)


def _symptom(result: Result) -> str:
    return result.reason.partition(" after ")[0]


def _write(sample: Sample, stem: Path) -> None:
    stem.with_suffix(".sl").write_bytes(sample.text.encode())
    if args := " ".join(map(str, sample.args.values())):
        stem.with_suffix(".tests").write_bytes(f"{args}\n{sample.result}\n".encode())
    else:  # with no final line break, so that the output may have one or not
        stem.with_suffix(".out").write_bytes(str(sample.result).encode())
