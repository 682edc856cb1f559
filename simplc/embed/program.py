"""`load`, `loads`, and the object that they return."""

from __future__ import annotations

import os
from _weakref import ref  # `weakref` is slow to import

from simplc.base.numbering import by_number
from simplc.base.source import Source, read
from simplc.embed import extensions
from simplc.languages import INPUTS, MACHINE, Language, language_of
from simplc.native.forking import import_safely
from simplc.recipe import Recipe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, Literal, NoReturn

    from simplc._runtime import Function

    LanguageName = Literal["simplang", "loop", "while", "simpl", "sbc"]

PICKLE_FORMAT = 2
"""Format 2 adds `big`. A program without it is written in format 1, which more releases read."""


def load(
    path: str | os.PathLike[str],
    *,
    timeout: float | None = None,
    lang: LanguageName | None = None,
    optimize: bool = True,
    big: bool = False,
) -> Program:
    """Compile a file to native code, or find it in the cache. Runs and prints nothing.

    Args:
        path: The source file.
        timeout: Seconds after which each call raises TimeoutError.
        lang: The language, if the file's suffix should not decide it.
        optimize: False turns simplc's optimiser off, as `-O0` does.
        big: Lets the numbers of LOOP and WHILE pass 2^63 - 1, as `--big` does.

    Raises:
        CompileError: The program is wrong.
        BuildError: The C compiler is missing or failed.
        OSError: The file cannot be read.
    """
    name = os.fsdecode(path)
    if "\n" in name and not os.access(name, os.F_OK):
        raise ValueError("load() takes a file's name; for a program's text, use loads()")
    source = read(name)
    language = language_of(name) if lang is None else _language(lang)
    return Program(Recipe(source, language, optimize=bool(optimize), big=bool(big)), timeout)


def loads(
    text: str | bytes,
    *,
    timeout: float | None = None,
    lang: LanguageName = "simplang",
    optimize: bool = True,
    big: bool = False,
) -> Program:
    """As `load`, for a program's text. Bytes are decoded as a file's would be."""
    if isinstance(text, str):
        source = Source.from_text("<string>", text)
    elif isinstance(text, bytes):
        source = Source.from_bytes("<string>", text)
    else:
        raise TypeError(f"loads() takes a program's text, not {type(text).__name__}")
    return Program(Recipe(source, _language(lang), optimize=bool(optimize), big=bool(big)), timeout)


def restore(version: int, state: dict[str, Any]) -> Program:
    """Stored pickles name this function, so it must stay here and read every format there was."""
    if version > PICKLE_FORMAT:
        raise ValueError(
            f"this program was pickled in format {version}, by a later simplc; "
            f"this one reads up to format {PICKLE_FORMAT}, so upgrade it"
        )
    source = Source(state["name"], state["text"])
    recipe = Recipe(
        source, _language(state["lang"]), optimize=state["optimize"], big=state.get("big", False)
    )
    return Program(recipe, state["timeout"])


class _Described(dict):  # type: ignore[type-arg]
    """An attribute that `introspection` works out for a program, when a tool asks for it.

    It is also an empty dict, since `typing` reads a class's `__annotations__` without asking.
    """

    def __init__(self, describer: str, for_class: object) -> None:
        self._describer = describer
        self._for_class = for_class

    def __get__(self, program: Program | None, owner: object = None) -> Any:
        if program is None:
            return self._for_class
        return getattr(import_safely("simplc.embed.introspection"), self._describer)(program)


class Program:
    """A compiled program, as `load` and `loads` return it.

    Its attributes are its functions and nothing else. Indexing finds a function of any name,
    iterating gives the names, and calling it runs `main` or the top level.
    """

    # The one slot has a reserved name, so that it hides no function.
    __slots__ = ("__dict__", "__simplc__", "__weakref__")

    if TYPE_CHECKING:
        __simplc__: _State
    else:
        __doc__ = _Described("program_doc", __doc__)
        __signature__ = _Described("program_signature", None)
        __annotations__ = _Described("program_annotations", {})

    def __init__(self, recipe: Recipe, timeout: float | None) -> None:
        _Origin(recipe, _checked_timeout(timeout)).fill(self)

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        entry = self.__simplc__.entry
        if entry is None:
            name = self.__simplc__.origin.recipe.source.name
            raise TypeError(f"{name} has no function 'main' to run")
        if variables := self.__simplc__.variables:
            args, kwargs = by_number(variables, args, kwargs)
        return entry(*args, **kwargs)

    def __getitem__(self, name: str) -> Function:
        return self.__simplc__.functions[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.__simplc__.functions)

    def __contains__(self, name: object) -> bool:
        return name in self.__simplc__.functions

    def __dir__(self) -> list[str]:
        return list(vars(self))

    def __repr__(self) -> str:
        names, recipe = list(self), self.__simplc__.origin.recipe
        shown = ", ".join(names if len(names) <= 8 else [*names[:8], "..."]) or "no functions"
        return f"<{recipe.language.title} program {recipe.source.name!r}: {shown}>"

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"cannot set {name!r}: a program does not change once it is loaded")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"cannot delete {name!r}: a program does not change once it is loaded")

    def __reduce__(self) -> tuple[object, ...]:
        origin = self.__simplc__.origin
        recipe = origin.recipe
        state = {
            "name": recipe.source.name,
            "text": recipe.source.text,
            "lang": recipe.language.name,
            "optimize": recipe.optimize,
            "timeout": origin.timeout,
        }
        return restore, (PICKLE_FORMAT, state | {"big": True}) if recipe.big else (1, state)

    if TYPE_CHECKING:  # at run time it would slow every look-up down

        def __getattr__(self, name: str) -> Function: ...


def is_reserved(name: str) -> bool:
    """Whether Python may give an attribute of this name a meaning, as it does `__name__`."""
    return name[:2] == name[-2:] == "__"


def attributes(functions: dict[str, Function]) -> dict[str, Function]:
    return {name: function for name, function in functions.items() if not is_reserved(name)}


class _Origin:
    """All that it takes to make a program.

    Functions hold this and not the program that holds them, so there is no cycle, and code is
    unloaded at once when the last of them goes.
    """

    def __init__(self, recipe: Recipe, timeout: float | None) -> None:
        self.recipe = recipe
        self.timeout = timeout
        self.extension = _code(recipe)

    def fill(self, program: Program) -> Program:
        state = _State(self)
        object.__setattr__(program, "__simplc__", state)
        vars(program).update(attributes(state.functions))
        self._program = ref(program)
        return program

    def program(self) -> Program:
        """The same one, or its like if that has gone."""
        program = self._program()
        return self.fill(object.__new__(Program)) if program is None else program


class _State:
    def __init__(self, origin: _Origin) -> None:
        self.origin = origin
        name = origin.recipe.source.name
        self.functions, self.entry = origin.extension.bind(name, origin.timeout, origin.program)
        self.variables: list[str] = []  # of a top level
        if self.entry and self.entry._by_name:
            # The entry itself gives no result if a run is to print none.
            self.entry = next((f for f in self.functions.values() if f._by_name), self.entry)
            self.variables = [variable for variable, _ in self.entry._parameters]
        if origin.recipe.language is MACHINE:
            wrap = import_safely("simplc.machine.native").Main
            main = wrap(self.entry, origin.recipe.source, origin.timeout, origin.program)
            self.functions["main"] = self.entry = main


def _code(recipe: Recipe) -> extensions.Extension:
    language = recipe.language
    if recipe.big and not language.has_naturals:
        raise ValueError(f"big=True is for LOOP and WHILE, and not for {language.title}")
    found = None if recipe.big else extensions.find(recipe)
    if (
        not found
        and language.has_naturals
        and (recipe.big or "input" in recipe.source.text.lower())
    ):
        found = import_safely("simplc.embed.interpreted").interpreted_if_need_be(recipe)
    return found or extensions.build(recipe)


def _language(name: str) -> Language:
    if name not in INPUTS:
        raise ValueError(f"lang must be one of {', '.join(map(repr, INPUTS))}, not {name!r}")
    return INPUTS[name]


def _checked_timeout(timeout: float | None) -> float | None:
    if timeout is None:
        return None
    if isinstance(timeout, bool) or not hasattr(timeout, "__float__"):
        raise TypeError(f"timeout must be a number of seconds, not {type(timeout).__name__}")
    if not timeout > 0:
        raise ValueError(f"timeout must be more than 0 seconds, not {timeout}")
    return None if timeout == float("inf") else float(timeout)
