"""How types, names and constants are written in C. All of it is ASCII."""

import math
import re
import unicodedata
from collections.abc import Sequence

from simplc.ir.types import INT_MIN, Datum, Type

_TYPES = {Type.INT: "int64_t ", Type.FLOAT: "double ", Type.TEXT: "const sl_text *"}
_LONGEST_NAME = 40
_LONGEST_STRING = 4095  # all that C11 promises
_OUR_PREFIXES = ("sl_", "fn_", "text_", "results_")
_ESCAPES = {
    **{byte: f"\\{byte:03o}" for byte in range(256) if not 32 <= byte < 127},
    **{ord(character): f"\\{character}" for character in '"\\?'},
    ord("\n"): "\\n",
}


def declaration(type: Type, name: str) -> str:
    return _TYPES[type] + name


def braced(head: str, lines: Sequence[str]) -> str:
    """A function's definition, or an initialiser with a line for each element."""
    return "\n    ".join([f"{head} {{", *lines]) + "\n}"


def identifier(name: str) -> str:
    """Something like `name` that C can spell."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")[:_LONGEST_NAME]


def local_name(hint: str, number: int) -> str:
    """The number keeps it from keywords and other variables, and the lower case from macros."""
    name = identifier(hint) if hint else ""
    if not name:
        return f"t{number}"
    if not name[0].islower() or f"{name}_".startswith(_OUR_PREFIXES):
        name = f"v_{name}"
    return f"{name}_{number}"


def string(text: str) -> str:
    """A literal, which is cut short if C would not take it whole."""
    return _initialiser(text.encode(errors="replace")[:_LONGEST_STRING].decode(errors="ignore"))


def line_directive(line: int, file: str) -> str:
    """With `file` empty, the file stays the same."""
    return f"#line {line} {string(file)}" if file else f"#line {line}"


def _initialiser(text: str) -> str:
    """A string literal, or a list of the bytes and a final NUL if there are too many for one."""
    data = text.encode(errors="replace")
    if len(data) <= _LONGEST_STRING:
        return f'"{data.decode("latin-1").translate(_ESCAPES)}"'
    rows = (",".join(map(str, data[start : start + 24])) for start in range(0, len(data), 24))
    return "{\n    " + ",\n    ".join(rows) + ", 0}"


class Globals:
    """Names what the functions of one file share: functions, texts and structs of results."""

    def __init__(self) -> None:
        self.definitions: list[str] = []
        self._functions: dict[str, str] = {}
        self._taken: set[str] = set()
        self._texts: dict[str, str] = {}
        self._structs: dict[tuple[Type, ...], str] = {}

    def function(self, name: str) -> str:
        if name not in self._functions:
            self._functions[name] = self.fresh_function(name)
        return self._functions[name]

    def fresh_function(self, hint: str) -> str:
        name = f"fn_{identifier(hint)}"
        while name in self._taken:
            name += f"_{len(self._taken)}"
        self._taken.add(name)
        return name

    def constant(self, value: Datum) -> str:
        if isinstance(value, str):
            return self._text(value)
        if isinstance(value, int):
            return "INT64_MIN" if value == INT_MIN else str(value)
        if math.isnan(value):
            return "NAN"
        size = "HUGE_VAL" if math.isinf(value) else repr(abs(value))
        return f"sl_fneg({size})" if math.copysign(1, value) < 0 else size

    def result_type(self, types: Sequence[Type]) -> str:
        """The type that a function returns, ready for a name to follow."""
        if len(types) < 2:
            return _TYPES[types[0]] if types else "void "
        key = tuple(types)
        if key not in self._structs:
            name = self._structs[key] = f"results_{len(self._structs) + 1}"
            fields = " ".join(f"{declaration(type, f'r{i}')};" for i, type in enumerate(types))
            self.definitions.append(f"typedef struct {{ {fields} }} {name};")
        return f"{self._structs[key]} "

    def _text(self, text: str) -> str:
        if text not in self._texts:
            name = self._texts[text] = f"text_{len(self._texts) + 1}"
            spelt, size = _initialiser(text), len(text.encode(errors="replace"))
            if size > _LONGEST_STRING:
                self.definitions.append(f"static const unsigned char {name}_bytes[] = {spelt};")
                spelt = f"(const char *){name}_bytes"
            self.definitions.append(f"static const sl_text {name} = {{{spelt}, {size}}};")
        return f"&{self._texts[text]}"
