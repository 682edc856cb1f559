"""Reads the options of the command, which a notebook's cell and the playground take too.

It is written by hand, since importing argparse would take as long as a cached run.
"""

from __future__ import annotations

from simplc.driver.compilation import Compilation
from simplc.languages import LANGUAGES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterator

    from simplc.base.source import Source
    from simplc.driver.choice import Mode
    from simplc.languages import Language

USAGE = "usage: simplc [OPTIONS] FILE [ARGUMENTS]"

_STAGES = ("tokens", "ast", "ir", "c", "sbc")
_ACTIONS = (
    *("--exe", "--ext", "--emit", "--check", "--explain"),
    *("--interpret", "--native", "--repl", "--format", "--lsp"),
)
_VALUED = ("--emit", "-o", "--lang", "--timeout", "--call")
_FLAGS = ("-O0", "--trace", "--strict", "--big", "--clear-cache", "--version", "--help")
_STDIO = "--stdio"  # editors add it to a language server's command, and there is no other way
_KNOWN = (*_ACTIONS, *_VALUED, *_FLAGS, _STDIO)
_ALIASES = {"-h": "--help"}


class UsageError(Exception):
    def __init__(self, message: str, usage: str = f"{USAGE}    (see `simplc --help`)") -> None:
        super().__init__(message)
        self.usage = usage


class Options:
    """Raises UsageError unless the words make sense together."""

    def __init__(self, words: list[str]) -> None:
        given, operands = _sort(iter(words))
        self.file = operands[0] if operands else None
        self.arguments = operands[1:]
        actions = [option for option in given if option in _ACTIONS]
        self.checks_format = "--format" in given and "--check" in given
        if self.checks_format:
            actions.remove("--check")
        self.action = actions[0].removeprefix("--") if actions else "run"
        self.stage = _choice(given, "--emit", _STAGES)
        self.lang = _choice(given, "--lang", LANGUAGES)
        self.output = given.get("-o")
        self.timeout = _seconds(given["--timeout"]) if "--timeout" in given else None
        self.call = given.get("--call")
        self.trace = "--trace" in given
        self.strict = "--strict" in given
        self.big = "--big" in given
        self.optimize = "-O0" not in given
        self.clear_cache = "--clear-cache" in given
        self.help = "--help" in given
        self.version = "--version" in given
        if len(actions) > 1:
            raise UsageError(f"{actions[0]} and {actions[1]} cannot be used together")
        if _STDIO in given and self.action != "lsp":
            raise UsageError(f"{_STDIO} goes with --lsp")
        if self.action == "lsp":
            if operands:
                raise UsageError(f"unexpected `{operands[0]}`: the editor tells --lsp its files")
            _allow_only(given, "--lsp", _STDIO)
        elif self.action == "format" and operands:
            _allow_only(given, "--format", "--check", "--lang", "--big")
            if operands.count("-") > 1:
                raise UsageError("`-` was given twice")
        elif self.file is not None or self.action == "repl":
            self._check_fit()
        elif not (self.help or self.version or list(given) == ["--clear-cache"]):
            raise UsageError("no source file was given")

    @property
    def runs(self) -> bool:
        return self.action in ("run", "interpret", "native")

    @property
    def mode(self) -> Mode:
        """Of a run."""
        if self.trace:
            return "trace"
        if self.action == "interpret":
            return "interpret"
        return "native" if self.action == "native" else "run"

    def compilation(self, source: Source, language: Language) -> Compilation:
        self.check_language(language)
        calls_another = self.call is not None and not language.is_machine_code
        return Compilation(
            source,
            language,
            optimize=self.optimize,
            strict=self.strict,
            big=self.big,
            entry_only=self.action == "exe" or (self.runs and not calls_another),
        )

    def check_language(self, language: Language) -> None:
        """Raises UsageError if an option does not apply to it."""
        if self.big and not language.has_naturals:
            raise UsageError(f"--big is for LOOP and WHILE, and not for {language.title}")
        if language.is_machine_code:
            if self.call not in (None, "main"):
                raise UsageError("machine code has no named functions for --call")
            if self.action in ("ext", "explain", "repl") or self.stage not in (None, "c"):
                option = f"--emit {self.stage}" if self.stage else f"--{self.action}"
                raise UsageError(
                    f"{option} does not apply to machine code\n"
                    "  help: it can be run, or given --check, --exe, --emit c or to `simplc.load`"
                )
        if self.stage == "sbc" and not language.fits_machine:
            raise UsageError(f"--emit sbc compiles SimpLang, and this is {language.title}")

    def _check_fit(self) -> None:
        if self.output is not None and self.action not in ("exe", "ext", "emit"):
            raise UsageError("-o goes with --exe, --ext or --emit")
        if self.big and (self.action in ("exe", "ext", "native") or self.stage in ("c", "ir")):
            action = f"--{self.action} {self.stage or ''}".rstrip()
            raise UsageError(
                f"{action} cannot be used with --big, since compiled code has only 64-bit numbers\n"
                "  help: run the file with --big, or use `simplc.load(FILE, big=True)`"
            )
        if self.action == "repl":
            if self.strict and self.file is None:
                raise UsageError("--strict checks a file, and not what is typed at the prompt")
            if self.file == "-":
                raise UsageError(
                    "--repl reads what to try from standard input, so FILE cannot be `-`"
                )
            if self.arguments or self.call is not None:
                extra = self.arguments[0] if self.call is None else "--call"
                raise UsageError(f"unexpected `{extra}`: with --repl, make calls at the prompt")
            return
        if self.trace and self.action == "native":
            raise UsageError("--trace needs the interpreter, so it cannot be used with --native")
        if self.timeout is not None and not self.runs:
            raise UsageError(f"--timeout limits a run, and --{self.action} runs nothing")
        if (self.trace or self.call is not None) and not self.runs:
            option = "--trace" if self.trace else "--call"
            raise UsageError(f"{option} goes with a run, and --{self.action} runs nothing")
        if self.arguments and not self.runs:
            extra = self.arguments[0]
            raise UsageError(
                f"unexpected `{extra}`: --{self.action} takes one file, and runs nothing"
            )


def _allow_only(given: Collection[str], action: str, *allowed: str) -> None:
    for option in given:
        if option not in (action, *allowed, "--help", "--version"):
            raise UsageError(f"{action} and {option} cannot be used together")


def _sort(words: Iterator[str]) -> tuple[dict[str, str], list[str]]:
    """The options with their values, and the other words."""
    given: dict[str, str] = {}
    operands: list[str] = []
    for word in words:
        if word == "--":
            operands += words
        elif not word.startswith("-") or word == "-" or word[1].isdigit() or word[1] == ".":
            operands.append(word)
        else:
            option, value = _split(word)
            if option in _VALUED and value is None:
                value = next(words, None)
            if option in _VALUED and (not value or value in _KNOWN):
                raise UsageError(f"{option} needs a value")
            if option not in _VALUED and value is not None:
                raise UsageError(f"{option} takes no value")
            if given.setdefault(option, value or "") != (value or ""):
                raise UsageError(f"{option} was given twice")
    return given, operands


def _split(word: str) -> tuple[str, str | None]:
    """An option's name, and its value if that is in the same word."""
    if word.startswith("-o") and word != "-o":
        return "-o", word[2:].removeprefix("=")
    option, equals, value = word.partition("=")
    option = _ALIASES.get(option, option)
    if option not in _KNOWN:
        from simplc.languages.wording import did_you_mean

        hint = did_you_mean(option, [known for known in _KNOWN if known.startswith("--")])
        if option.startswith("-O"):
            hint = "optimisation is on unless you give -O0"
        raise UsageError(f"unknown option `{option}`{': ' if hint else ''}{hint}")
    return option, value if equals else None


def _choice(given: dict[str, str], option: str, choices: Collection[str]) -> str | None:
    if option not in given:
        return None
    if given[option].lower() not in choices:
        *others, last = choices
        raise UsageError(f"{option} takes {', '.join(others)} or {last}, not `{given[option]}`")
    return given[option].lower()


def _seconds(text: str) -> float | None:
    try:
        seconds = float(text)
    except ValueError:
        seconds = 0
    if not seconds > 0:
        raise UsageError(f"--timeout takes a number of seconds above 0, not `{text}`")
    return None if seconds == float("inf") else seconds
