"""`load`, `loads`, and the object that they return."""

from __future__ import annotations

import os
import sys
from _weakref import ref  # `weakref` is slow to import

from simplc.base.numbering import by_number
from simplc.base.source import Source, read
from simplc.driver.choice import choose_engine
from simplc.driver.compilation import Compilation
from simplc.driver.engine import Host
from simplc.driver.native import Native
from simplc.languages import LANGUAGES, Language, language_of
from simplc.native import BuildError
from simplc.native.forking import import_safely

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

    Where nothing can be compiled, the program is interpreted, and a RuntimeWarning says why.

    Args:
        path: The source file.
        timeout: Seconds after which each call raises TimeoutError.
        lang: The language, if the file's suffix should not decide it.
        optimize: False turns simplc's optimiser off, as `-O0` does.
        big: Lets the numbers of LOOP and WHILE pass 2^63 - 1, as `--big` does.

    Raises:
        CompileError: The program is wrong.
        BuildError: The C compiler failed, or CC names none.
        OSError: The file cannot be read.
    """
    name = os.fsdecode(path)
    if "\n" in name and not os.access(name, os.F_OK):
        raise ValueError("load() takes a file's name; for a program's text, use loads()")
    source = read(name)
    language = language_of(name) if lang is None else _language(lang)
    return Program(Compilation(source, language, optimize=bool(optimize), big=bool(big)), timeout)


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
    return Program(
        Compilation(source, _language(lang), optimize=bool(optimize), big=bool(big)), timeout
    )


def restore(version: int, state: dict[str, Any]) -> Program:
    """Stored pickles name this function, so it must stay here and read every format there was."""
    if version > PICKLE_FORMAT:
        raise ValueError(
            f"this program was pickled in format {version}, by a later simplc; "
            f"this one reads up to format {PICKLE_FORMAT}, so upgrade it"
        )
    source = Source(state["name"], state["text"])
    compilation = Compilation(
        source, _language(state["lang"]), optimize=state["optimize"], big=state.get("big", False)
    )
    return Program(compilation, state["timeout"])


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

    def __init__(self, compilation: Compilation, timeout: float | None) -> None:
        _Loaded(compilation, _checked_timeout(timeout)).fill(self)

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        entry = self.__simplc__.entry
        if entry is None:
            name = self.__simplc__.loaded.compilation.source.name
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
        names, compilation = list(self), self.__simplc__.loaded.compilation
        shown = ", ".join(names if len(names) <= 8 else [*names[:8], "..."]) or "no functions"
        return f"<{compilation.language.title} program {compilation.source.name!r}: {shown}>"

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"cannot set {name!r}: a program does not change once it is loaded")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"cannot delete {name!r}: a program does not change once it is loaded")

    def __reduce__(self) -> tuple[object, ...]:
        loaded = self.__simplc__.loaded
        compilation = loaded.compilation
        state = {
            "name": compilation.source.name,
            "text": compilation.source.text,
            "lang": compilation.language.name,
            "optimize": compilation.optimize,
            "timeout": loaded.timeout,
        }
        return restore, (PICKLE_FORMAT, state | {"big": True}) if compilation.big else (1, state)

    if TYPE_CHECKING:  # at run time it would slow every look-up down

        def __getattr__(self, name: str) -> Function: ...


def is_reserved(name: str) -> bool:
    """Whether Python may give an attribute of this name a meaning, as it does `__name__`."""
    return name[:2] == name[-2:] == "__"


def attributes(functions: dict[str, Function]) -> dict[str, Function]:
    return {name: function for name, function in functions.items() if not is_reserved(name)}


class _Python(Host):
    def warn_of_slowness(self, message: str) -> None:
        """The warning names the first caller outside simplc."""
        import warnings

        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("simplc."):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, RuntimeWarning, stacklevel=level)


class _Loaded:
    """All that it takes to make a program.

    Functions hold this and not the program that holds them, so there is no cycle, and code is
    unloaded at once when the last of them goes.
    """

    def __init__(self, compilation: Compilation, timeout: float | None) -> None:
        if compilation.big and not compilation.language.has_naturals:
            title = compilation.language.title
            raise ValueError(f"big=True is for LOOP and WHILE, and not for {title}")
        self.compilation = compilation
        self.timeout = timeout
        try:
            self.engine = choose_engine(compilation, _Python(), "load", timeout)
        except ModuleNotFoundError as error:
            if not (hasattr(sys, "frozen") and str(error.name).startswith("simplc.")):
                raise
            raise BuildError(
                "a frozen application cannot compile programs\n"
                "  help: build an extension with `simplc FILE --ext`, and import that"
            ) from None

    def fill(self, program: Program) -> Program:
        state = _State(self)
        object.__setattr__(program, "__simplc__", state)
        vars(program).update(attributes(state.functions))
        self._program = ref(program)
        return program

    def program(self) -> Program:
        """The same one, or an equal one if that has been freed."""
        program = self._program()
        return self.fill(object.__new__(Program)) if program is None else program


class _State:
    def __init__(self, loaded: _Loaded) -> None:
        self.loaded = loaded
        self.functions: dict[str, Function]
        self.entry: Function | None
        compilation, engine = loaded.compilation, loaded.engine
        if compilation.language.is_machine_code:
            main = import_safely("simplc.embed.machine").Main(engine, compilation, loaded.program)
            self.functions, self.entry = {"main": main}, main
        elif isinstance(engine, Native):
            self.functions, self.entry = engine.bind(loaded.program)
        else:
            bind = import_safely("simplc.embed.interpreted").bind
            self.functions, self.entry = bind(engine, compilation, loaded.timeout, loaded.program)
        if isinstance(engine, Native):
            compilation.forget_stages()
        self.variables: list[str] = []  # of a top level
        if self.entry and self.entry._by_name:
            # The entry itself gives no result if a run is to print none.
            self.entry = next((f for f in self.functions.values() if f._by_name), self.entry)
            self.variables = [variable for variable, _ in self.entry._parameters]


def _language(name: str) -> Language:
    if name not in LANGUAGES:
        raise ValueError(f"lang must be one of {', '.join(map(repr, LANGUAGES))}, not {name!r}")
    return LANGUAGES[name]


def _checked_timeout(timeout: float | None) -> float | None:
    if timeout is None:
        return None
    if isinstance(timeout, bool) or not hasattr(timeout, "__float__"):
        raise TypeError(f"timeout must be a number of seconds, not {type(timeout).__name__}")
    if not timeout > 0:
        raise ValueError(f"timeout must be more than 0 seconds, not {timeout}")
    return None if timeout == float("inf") else float(timeout)
