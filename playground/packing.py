"""What the build takes from the repository. It runs in Pyodide, whose bytecode the page needs."""

import importlib
import io
import json
import marshal
import pkgutil
import sys
import zipfile
from collections.abc import Iterable, Iterator
from importlib.util import MAGIC_NUMBER
from pathlib import Path
from typing import Any

import simplc
from simplc.base.source import read
from simplc.driver.compilation import Compilation
from simplc.languages import LANGUAGES, language_of
from simplc.languages.colouring import CODE_LINE, Notation

_HERE = Path(__file__).resolve().parent
_ROOT = _HERE.parent
_UNUSED = (  # the largest parts of the standard library that simplc has no use for
    *("_pyrepl/", "email/", "http/", "multiprocessing/", "unittest/", "urllib/", "xml"),
    *("encodings/iso", "encodings/mac", "doctest", "mailbox", "pdb", "pydoc"),
)


def catalogue() -> str:
    """The languages, how to colour them, and their examples, as JSON."""
    languages = [
        {
            "name": name,
            "title": language.title,
            "suffix": language.suffix,
            "hasNaturals": language.has_naturals,
            "rules": language.colours.rules,
            "fence": language.colours.fence,
            "otherNotation": _notation(language.colours.other_notation),
        }
        for name, language in LANGUAGES.items()
    ]
    return json.dumps({"languages": languages, "codeLine": CODE_LINE, "examples": [*examples()]})


def _notation(notation: Notation | None) -> dict[str, object] | None:
    return notation and {"rules": notation.rules, "firstLine": notation.first_line}


def examples() -> Iterator[dict[str, Any]]:
    for name, settings in json.loads((_HERE / "examples.json").read_text()).items():
        origin = settings.pop("compiledFrom", name)
        source = read(_ROOT / "examples" / origin)
        text = source.text
        if origin != name:
            code = Compilation(source, language_of(origin)).format("sbc")
            text = f"# What `simplc {origin} --emit sbc` writes.\n\n{code}"
        yield {"name": name, "text": text, **settings}


def package() -> bytes:
    """A zip file of simplc and the bridge, and of the headers that the emitter reads."""
    modules = {path.relative_to(_ROOT).as_posix(): path for path in _ROOT.glob("simplc/**/*.py")}
    modules["bridge.py"] = _HERE / "bridge.py"
    files = [_compiled(name, path.read_bytes()) for name, path in modules.items()]
    files += [(f"simplc/csrc/{path.name}", path.read_bytes()) for path in _ROOT.glob("csrc/*.h")]
    return _zip(files)


def standard_library() -> bytes:
    """Pyodide's, with what a start imports compiled, which would take most of the start's time."""
    for module in pkgutil.walk_packages(simplc.__path__, "simplc."):
        if module.name.split(".")[1] in ("backends", "driver", "formatting", "languages"):
            importlib.import_module(module.name)
    importlib.import_module("bridge")
    imported = {getattr(module, "__file__", None) for module in sys.modules.values()}
    [path] = [entry for entry in sys.path if entry.endswith(".zip")]
    with zipfile.ZipFile(path) as library:
        names = [name for name in library.namelist() if not name.startswith(_UNUSED)]
        files = [(name, library.read(name)) for name in names]
    return _zip(_compiled(*file) if f"{path}/{file[0]}" in imported else file for file in files)


def _compiled(name: str, source: bytes) -> tuple[str, bytes]:
    code = compile(source, name, "exec", dont_inherit=True)
    return f"{name}c", MAGIC_NUMBER + bytes(12) + marshal.dumps(code)


def _zip(files: Iterable[tuple[str, bytes]]) -> bytes:
    """Not compressed, since it shrinks more as a whole, and with no dates."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()
