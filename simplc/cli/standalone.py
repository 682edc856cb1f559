"""Runs a program as a temporary executable, where simplc's runtime extension is not installed."""

import os
import subprocess
import sys

from simplc import pipeline
from simplc.base.diagnostics import Diagnostic
from simplc.cli import console, stopping
from simplc.cli.building import building, ending_cleanly
from simplc.cli.options import Options
from simplc.native import BuildError
from simplc.native.publish import PROGRAM_MODE, publish
from simplc.native.scratch import scratch_folder, temporary_folders
from simplc.native.toolchain import Toolchain
from simplc.recipe import Recipe

EXECUTABLE_SUFFIX = ".exe" if os.name == "nt" else ""


def build(recipe: Recipe, shown: list[Diagnostic]) -> bytes:
    with building(recipe.source.name):
        translation = pipeline.translate(recipe)
        console.show([warning for warning in translation.warnings if warning not in shown])
        return pipeline.build_executable(translation, Toolchain())


def run(executable: bytes, recipe: Recipe, options: Options) -> None:
    """It reads the same arguments as the command, and reports its own failures."""
    sys.stdout.flush()
    with ending_cleanly(), scratch_folder(*temporary_folders()) as folder:
        path = os.path.join(folder, f"program{EXECUTABLE_SUFFIX}")
        publish(path, executable, PROGRAM_MODE)
        try:
            status = subprocess.call([path, *options.arguments], timeout=options.timeout)
        except subprocess.TimeoutExpired:
            raise stopping.explain(TimeoutError(), recipe.source, options.timeout) from None
        except OSError as error:
            raise BuildError(
                f"the program was built, but cannot be started: {error.strerror}\n"
                "  help: TMPDIR must allow running code, and CC must build for this machine"
            ) from None
    if status not in (0, stopping.FAILED):
        console.complain(f"the program ended abnormally, with status {status}", recipe.source.name)
    if status:
        raise stopping.Stopped([])
