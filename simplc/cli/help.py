"""The text of `simplc --help`."""

from simplc.driver.options import USAGE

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
