"""Reads the command line. By hand, since importing argparse would take as long as a cached run."""

from __future__ import annotations

from simplc.languages import INPUTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterator

USAGE = "usage: simplc [OPTIONS] FILE [ARGUMENTS]"

HELP = f"""\
{USAGE}

Compile a SimpLang (.sl), LOOP (.loop), WHILE (.while) or SimpL (.simpl) program
and run it, or run the code of the SimpLang course's machine (.sbc).
Options go before or after FILE, and a FILE of `-` is standard input.

instead of running it:
  --exe              build a standalone executable
  --ext              build a Python extension and its .pyi
  --emit STAGE       print a stage: tokens, ast, ir, c, or sbc for the machine
  --check            only report errors and warnings
  --explain          say what the optimiser did with each loop, and why
  --repl             try expressions and definitions, with those of FILE if given
  --format           rewrite each FILE in the one style; with --check, only
                     say which would change
  --lsp              be an editor's language server; takes no FILE

how to run it:
  --call NAME        run this function or procedure, with the ARGUMENTS
  --trace            show calls, returns and iterations on standard error
  --interpret        use only the interpreter, which needs no C compiler
  --native           use only compiled code, however short the run is
  --big              let the numbers of LOOP and WHILE pass 2^63 - 1
  --timeout SECONDS  stop a run that takes longer

options:
  -o PATH            where to write: a file, or for --ext a folder
  -O0                turn simplc's optimiser off
  --strict           allow only the core language that the course defines
  --lang LANGUAGE    simplang, loop, while, simpl or sbc, whatever the suffix is
  --clear-cache      remove the cached builds
  --version          print the version
  -h, --help         print this help

examples:
  simplc prog.sl 5 -3               run main with the arguments 5 and -3
  simplc prog.loop x=5 y=2          run with the variables x and y set
  simplc prog.sl --call gcd 12 18 --trace
  simplc prog.sl --exe && ./prog 5  build an executable, and run it
  simplc prog.sl --ext -o lib       build lib/prog.*.so, for `import prog`
  simplc prog.sl --emit c -o prog.c
  simplc --format *.sl
  echo '6 * 7' | simplc -

environment:
  CC, CFLAGS         the C compiler, and further flags for it
  SIMPLC_CACHE_DIR   where builds are cached (default: ~/.cache/simplc)
  SIMPLC_STACK_SIZE  the stack of a compiled run, such as 512M or 8G
  NO_COLOR           no colour in messages

exit status: 0 success, 1 the program or its build failed, 2 wrong usage,
130 interrupted
"""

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
        self.lang = _choice(given, "--lang", INPUTS)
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
