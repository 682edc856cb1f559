"""Reads the line after `%%simplc`. What the command also takes is left to the command to read."""

from simplc.base.source import Source
from simplc.driver import options as command
from simplc.driver.compilation import Compilation
from simplc.driver.options import UsageError
from simplc.languages import DEFAULT, LANGUAGES
from simplc.languages.wording import did_you_mean
from simplc.notebook.cells import python_name

HELP = """\
Compile the cell, define its functions in the notebook, and run its top-level statements.

::

    %%simplc [LANGUAGE] [OPTIONS]

    LANGUAGE           simplang (the default), loop, while, simpl or sbc; also as --lang
    --name NAME        define only NAME, as the whole program, and run nothing
    --timeout SECONDS  stop each call that takes longer
    --big              let the numbers of LOOP and WHILE pass 2^63 - 1
    --strict           allow only the core language that the course defines
    -O0                turn simplc's optimiser off
    --explain          also say what the optimiser did with each loop, and why
    --emit STAGE       also print a stage: tokens, ast, ir, c or sbc

After this cell, ``square(12)`` gives 144::

    %%simplc
    let square x = x * x end
"""

_VALUED = ("--name", "--lang", "--timeout", "--emit")
_KNOWN = (*_VALUED, "--big", "--strict", "-O0", "--explain")


class Options:
    """Raises UsageError unless the line makes sense."""

    def __init__(self, line: str) -> None:
        given = _sort(line.partition("#")[0].split())

        def among(*options: str) -> list[str]:
            return [word for option in options for word in given.get(option, [])]

        # The command has nothing to time when it explains, so it reads the two parts separately.
        build = command.Options(["-", *among("--lang", "--timeout", "--big", "--strict", "-O0")])
        self._build = build
        self._language = LANGUAGES[build.lang] if build.lang else DEFAULT
        self.timeout = build.timeout
        self.display = None
        if display := among("--explain", "--emit"):
            self.display = command.Options(["-", *display, *among("--big")])
        self.name = given["--name"][-1] if "--name" in given else ""
        if python_name(self.name) != self.name:
            raise UsageError(f"--name takes a name that a variable can have, not `{self.name}`")

    def compilation(self, source: Source) -> Compilation:
        for options in filter(None, [self._build, self.display]):
            options.check_language(self._language)
        build = self._build
        return Compilation(
            source, self._language, optimize=build.optimize, strict=build.strict, big=build.big
        )


def _sort(words: list[str]) -> dict[str, list[str]]:
    """By each option's name, its words: the name and any value."""
    given: dict[str, list[str]] = {}
    rest = iter(words)
    for word in rest:
        if word.lower() in LANGUAGES:
            word = f"--lang={word}"
        option, equals, value = word.partition("=")
        if option not in _KNOWN:
            raise UsageError(_unknown(option))
        if option in _VALUED and not equals:
            value = next(rest, "")
        if option in _VALUED and (not value or value in _KNOWN):
            raise UsageError(f"{option} needs a value")
        if option in given:
            raise UsageError(f"{'the language' if option == '--lang' else option} was given twice")
        given[option] = [option, value] if option in _VALUED else [word]
    return given


def _unknown(word: str) -> str:
    if word.startswith("-"):
        cause, hint = f"unknown option `{word}`", did_you_mean(word, _KNOWN)
        return f"{cause}: {hint}" if hint else cause
    hint = did_you_mean(word, [*LANGUAGES, *_KNOWN]) or f"the languages are {', '.join(LANGUAGES)}"
    return f"unknown language `{word}`: {hint}"
