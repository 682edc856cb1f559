"""What a cell's program means to the notebook: its source, its names, and whether it runs."""

import builtins
import keyword
import re
import unicodedata
from collections.abc import Collection, Iterator

from simplc.base.diagnostics import Diagnostic
from simplc.base.numbering import folded
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.embed.program import is_reserved
from simplc.ir import walk
from simplc.ir.nodes import Export, Program
from simplc.languages import LANGUAGES

_CODE = re.compile(r"^[^\S\n]*[^\s#]", re.MULTILINE)
_IPYTHONS_OWN = ("get_ipython", "In", "Out", "_ih", "_oh", "_dh")  # it breaks without them


def source_of(body: str, history: list[str]) -> Source:
    """The body, at the lines and columns where the user sees it.

    IPython takes away the magic's line, any blank lines above it, and the cell's indentation. The
    last entry of its history is the cell as it was typed, unless code has called the magic.
    """
    lines, typed = body.rstrip().split("\n"), history[-1].rstrip().split("\n")
    above = len(typed) - len(lines)
    if above > 0 and [line.strip() for line in typed[above:]] == [line.strip() for line in lines]:
        return Source.from_text(f"In[{len(history) - 1}]", "\n" * above + "\n".join(typed[above:]))
    return Source.from_text("<cell>", f"\n{body}")


def is_empty(source: Source) -> bool:
    """Whether it has nothing but blank lines and comments."""
    return not _CODE.search(source.text)


def other_language(wrong: Compilation) -> list[Diagnostic]:
    """A note if a cell that is wrong would be right in another language. No suffix tells which."""
    source = wrong.source
    if wrong.strict or is_empty(source):
        return []
    for language in (each for each in LANGUAGES.values() if each is not wrong.language):
        if all(each.severity != "error" for each in Compilation(source, language).diagnostics):
            message = f"if this is {language.title}, start the cell with `%%simplc {language.name}`"
            return [Diagnostic("note", message, source.name)]
    return []


def python_name(name: str) -> str:
    """How Python code can spell a function's name, or "" if it cannot."""
    if not name.isidentifier() or is_reserved(name):
        return ""
    name = unicodedata.normalize("NFKC", name)  # as Python's parser does
    return f"{name}_" if keyword.iskeyword(name) or name in _IPYTHONS_OWN else name


def python_names(names: Collection[str]) -> dict[str, str]:
    """For those that can have one. A function that is spelt so keeps its name from any other."""
    owners: dict[str, str] = {}
    for name in sorted(names, key=lambda name: python_name(name) != name):
        owners.setdefault(python_name(name), name)
    return {name: spelling for spelling, name in owners.items() if spelling}


def naming_warnings(file: str, names: Collection[str]) -> Iterator[Diagnostic]:
    spellings = python_names(names)
    for name in names:
        if not (spelling := spellings.get(name)):
            message = f"`{name}` is left out, since Python cannot use that name for it"
            help = f'rename it, or give `--name program` and call `program["{name}"]`'
        elif spelling == f"{name}_":
            message, help = f"`{name}` is defined as `{spelling}`, since its name is reserved", ""
        elif hasattr(builtins, spelling):
            message = f"`{name}` hides Python's own `{spelling}` in this notebook"
            help = f"`del {spelling}` brings that back; `--name program` keeps a cell's names apart"
        else:
            continue
        yield Diagnostic("warning", message, file, help=help)


def is_expression(program: Program) -> bool:
    """SimpLang's bare expression is a `main` without parameters, which no function can be."""
    entry = program.entry
    if entry is None or entry.params or entry.takes_any_number:
        return False
    return entry is program.exports.get("main")


def top_level_function(program: Program) -> Export | None:
    """In the textbook notation, the statements outside any PROGRAM are a function too."""
    return next((export for export in program.exports.values() if export.by_name), None)


def needs_arguments(program: Program) -> bool:
    """Whether those statements read `x1` before they set it. With 0 there they might never end."""
    if not (export := top_level_function(program)):
        return False
    function = program.functions[str(export.function)]
    read = walk.free_variables(function.body)
    pairs = zip(export.params, function.params, strict=True)
    return any(folded(param.name) == "x1" and variable in read for param, variable in pairs)


def runs_at_once(program: Program) -> bool:
    if top_level_function(program):
        return not needs_arguments(program)
    return is_expression(program) or bool(program.entry and not program.entry.results)
