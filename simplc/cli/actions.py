"""What the command can do with a program, other than check it or run it."""

import keyword
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from importlib.machinery import EXTENSION_SUFFIXES

from simplc.base.diagnostics import Diagnostic
from simplc.cli import console
from simplc.cli.building import building
from simplc.cli.outputs import check_output, writing
from simplc.driver import libraries
from simplc.driver.compilation import Compilation
from simplc.driver.options import Options, UsageError
from simplc.embed.program import is_reserved
from simplc.embed.stubs import format_stub
from simplc.native import EXECUTABLE_SUFFIX, BuildError
from simplc.native.publish import PROGRAM_MODE, TEXT_MODE, publish, publishing
from simplc.native.toolchain import Toolchain


@contextmanager
def _compiling(compilation: Compilation) -> Iterator[None]:
    with building(compilation.source.name):
        console.show(compilation.warnings)
        yield
        console.show(compilation.optimiser_warnings)


def _explain(compilation: Compilation, options: Options) -> None:
    with _compiling(compilation):
        text = compilation.explanation()
    sys.stdout.write(text)


def _emit(compilation: Compilation, options: Options) -> None:
    path = None if options.output == "-" else options.output
    if path:
        check_output(path, options)
    with nullcontext() if options.stage in ("tokens", "ast") else _compiling(compilation):
        text = compilation.format(str(options.stage))
    if path:
        with writing():
            publish(path, text.encode(), TEXT_MODE)
    else:
        sys.stdout.write(text)


def _build_executable(compilation: Compilation, options: Options) -> None:
    from simplc.driver.builds import build_executable

    if options.output == "-" or (options.output is None and options.file == "-"):
        raise UsageError("name the executable with `-o PATH`")
    path = options.output or _stem_and_suffix(options)[0] + EXECUTABLE_SUFFIX
    check_output(path, options)
    with _compiling(compilation):
        content = build_executable(compilation, Toolchain())
        with writing():
            publish(path, content, PROGRAM_MODE)


def _build_extension(compilation: Compilation, options: Options) -> None:
    from simplc.driver.builds import build_extension

    if options.output == "-":
        raise UsageError("--ext writes two files, so -o must name a folder")
    if not libraries.has_runtime():
        raise BuildError(f"--ext cannot work here: {libraries.why_no_runtime()}")
    module, folder = _module_name(options), options.output or os.curdir
    library_path, stub_path = (
        os.path.join(folder, module + suffix) for suffix in (EXTENSION_SUFFIXES[0], ".pyi")
    )
    for path in (library_path, stub_path):
        check_output(path, options, makes_folder=True)
    with _compiling(compilation):
        if compilation.reads_input:
            raise BuildError("an extension cannot do `INPUT`\n  help: take arguments instead")
        _warn_of_reserved_names(compilation)
        stub = format_stub(compilation.ir).encode()
        library = build_extension(compilation, Toolchain(), module)
        with writing(folder), publishing(stub_path, stub, TEXT_MODE):
            publish(library_path, library, PROGRAM_MODE)


def _warn_of_reserved_names(compilation: Compilation) -> None:
    for name in filter(is_reserved, compilation.ir.exports):
        message = f"the module leaves out `{name}`, since Python reserves such names"
        help = f'rename it, or reach it with `simplc.load(...)["{name}"]`'
        console.show([Diagnostic("warning", message, compilation.source.name, help=help)])


def _stem_and_suffix(options: Options) -> tuple[str, str]:
    return os.path.splitext(os.path.basename(str(options.file)))


def _module_name(options: Options) -> str:
    if options.file == "-":
        raise UsageError("--ext names the module after the file, so it needs one")
    name, suffix = _stem_and_suffix(options)
    is_importable = name.isascii() and name.isidentifier() and not keyword.iskeyword(name)
    if is_importable and name != "simplc" and not is_reserved(name):
        return name
    other = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
    if other == name or not other.isidentifier() or keyword.iskeyword(other):
        other = f"my_{other}"
    raise UsageError(
        f"--ext names the module after the file, and cannot name one `{name}`\n"
        f"  help: rename the file to one that `import` can load, such as `{other}{suffix}`"
    )


ACTIONS: dict[str, Callable[[Compilation, Options], None]] = {
    "explain": _explain,
    "emit": _emit,
    "exe": _build_executable,
    "ext": _build_extension,
}
