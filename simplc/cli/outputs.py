"""Refuses a bad `-o` before any time is spent, and above all one that would lose a source."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from simplc.driver.options import Options, UsageError
from simplc.languages import LANGUAGES


def check_output(path: str, options: Options, *, makes_folder: bool = False) -> None:
    if _is_source(path, str(options.file)):
        raise UsageError(
            f"writing `{path}` would overwrite the source\n  help: choose another path with -o"
        )
    suffixes = tuple(each.suffix for each in LANGUAGES.values() if each.name != options.stage)
    if os.path.isfile(path) and os.path.realpath(path).lower().endswith(suffixes):
        raise UsageError(f"writing `{path}` would overwrite another program's source")
    if os.path.isdir(path) or path.endswith(os.sep):
        raise UsageError(f"cannot write `{path}`: that is a folder\n  help: name a file with -o")
    folder = os.path.dirname(path) or os.curdir
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise OSError(errno.ENOTDIR, "cannot write into it: this is not a folder", folder)
    if not (os.path.exists(folder) or makes_folder):
        raise OSError(errno.ENOENT, f"cannot write it: there is no folder `{folder}`", path)


@contextmanager
def writing(folder: str = os.curdir) -> Iterator[None]:
    """Make `folder` unless the block fails, and word its errors as failures to write."""
    missing = [path for path in (Path(folder), *Path(folder).parents) if not os.path.exists(path)]
    try:
        os.makedirs(folder, exist_ok=True)
        yield
        missing.clear()
    except OSError as error:
        raise OSError(error.errno, f"cannot write it: {error.strerror}", error.filename) from None
    finally:
        for path in missing:
            with suppress(OSError):
                path.rmdir()


def _is_source(path: str, file: str) -> bool:
    """Under any of its names: through links, in another letter case, or as standard input."""
    with suppress(OSError):
        source = os.fstat(0) if file == "-" else os.stat(file)
        return stat.S_ISREG(source.st_mode) and os.path.samestat(source, os.stat(path))
    return False
