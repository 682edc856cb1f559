"""What the command can do with a program, other than check it or run it."""

import keyword
import os
import re
import sys
from collections.abc import Callable
from importlib.machinery import EXTENSION_SUFFIXES

from simplc import pipeline
from simplc.base.diagnostics import Diagnostic
from simplc.base.rendering import printable
from simplc.cli import compiled, console
from simplc.cli.building import building
from simplc.cli.checking import check
from simplc.cli.options import Options, UsageError
from simplc.cli.outputs import check_output, writing
from simplc.cli.standalone import EXECUTABLE_SUFFIX
from simplc.driver.unbounded import reads_input
from simplc.embed.program import is_reserved
from simplc.embed.stubs import format_stub
from simplc.ir.printer import format_program
from simplc.native import BuildError
from simplc.native.publish import PROGRAM_MODE, TEXT_MODE, publish, publishing
from simplc.native.toolchain import Toolchain
from simplc.recipe import Recipe
from simplc.translation import lower, word_for


def translate(recipe: Recipe) -> pipeline.Translation:
    with building(recipe.source.name):
        return _translate(recipe)


def _translate(recipe: Recipe) -> pipeline.Translation:
    translation = pipeline.translate(recipe)
    console.show(translation.warnings)
    return translation


def _explain(recipe: Recipe, options: Options) -> None:
    name = recipe.source.name
    with word_for(recipe.big):
        notes = sorted(set(translate(recipe).notes))
    for note in notes:
        origin = note.origin
        print(printable(f"{name}:{origin.line}:{origin.column}: {origin.label}: {note.text}"))
    if not notes:
        why = "there are no loops and no recursion" if recipe.optimize else "the optimiser is off"
        print(printable(f"{name}: nothing to explain: {why}"))


def _emit(recipe: Recipe, options: Options) -> None:
    path = None if options.output == "-" else options.output
    if path:
        check_output(path, options)
    if recipe.strict and options.stage in ("tokens", "ast"):
        lower(recipe)
    if options.stage == "tokens":
        text = recipe.language.format_tokens(recipe.source)
    elif options.stage == "ast":
        with word_for(recipe.big):
            text = recipe.language.format_tree(recipe.source)
    elif options.stage == "ir":
        text = format_program(translate(recipe).program)
    elif options.stage == "sbc":
        text = emit_machine_code(recipe)
    else:
        text = pipeline.emit_c(translate(recipe))
    if path:
        with writing():
            publish(path, text.encode(), TEXT_MODE)
    else:
        sys.stdout.write(text)


def emit_machine_code(recipe: Recipe) -> str:
    from simplc.backends.sbc.generator import generate

    if recipe.language.name != "simplang":
        raise UsageError(f"--emit sbc compiles SimpLang, and this is {recipe.language.title}")
    program, _ = check(recipe)
    assert program.entry and program.entry.function
    return generate(program, program.entry.function)


def _build_executable(recipe: Recipe, options: Options) -> None:
    if options.output == "-" or (options.output is None and options.file == "-"):
        raise UsageError("name the executable with `-o PATH`")
    path = options.output or _stem_and_suffix(options)[0] + EXECUTABLE_SUFFIX
    check_output(path, options)
    with building(recipe.source.name):
        content = pipeline.build_executable(_translate(recipe), Toolchain())
        with writing():
            publish(path, content, PROGRAM_MODE)


def _build_extension(recipe: Recipe, options: Options) -> None:
    if options.output == "-":
        raise UsageError("--ext writes two files, so -o must name a folder")
    if not compiled.has_runtime():
        raise BuildError(f"--ext cannot work here: {compiled.NO_RUNTIME}")
    module, folder = _module_name(options), options.output or os.curdir
    library_path, stub_path = (
        os.path.join(folder, module + suffix) for suffix in (EXTENSION_SUFFIXES[0], ".pyi")
    )
    for path in (library_path, stub_path):
        check_output(path, options, makes_folder=True)
    with building(recipe.source.name):
        translation = _translate(recipe)
        if reads_input(translation.program):
            raise BuildError("an extension cannot do `INPUT`\n  help: take arguments instead")
        _warn_of_reserved_names(translation)
        stub = format_stub(translation.program).encode()
        library = pipeline.build_extension(translation, Toolchain(), module)
        with writing(folder), publishing(stub_path, stub, TEXT_MODE):
            publish(library_path, library, PROGRAM_MODE)


def _warn_of_reserved_names(translation: pipeline.Translation) -> None:
    for name in filter(is_reserved, translation.program.exports):
        message = f"the module leaves out `{name}`, since Python reserves such names"
        help = f'rename it, or reach it with `simplc.load(...)["{name}"]`'
        console.show([Diagnostic("warning", message, translation.name, help=help)])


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


ACTIONS: dict[str, Callable[[Recipe, Options], None]] = {
    "explain": _explain,
    "emit": _emit,
    "exe": _build_executable,
    "ext": _build_extension,
}
