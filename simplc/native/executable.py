"""Builds a standalone executable."""

from simplc.backends.c import CSource, flags
from simplc.native import BuildError
from simplc.native.c_compiler import CCompiler, open_compiler
from simplc.native.interruptions import ignoring
from simplc.native.toolchain import Toolchain

_OUTPUT = "program.exe"  # compilers for Windows add this suffix to a name that lacks it


def build(code: CSource, toolchain: Toolchain) -> bytes:
    """It runs on any processor of the target's kind, unless the user's flags say otherwise."""
    with open_compiler(toolchain) as compiler:
        source = compiler.write("program.c", code.text)
        link = _linker_flags(code, compiler)
        if code.cpu_sensitive and _can_dispatch(compiler):
            with ignoring(BuildError):  # an older compiler does not know the variants
                variants = _compile_variants(compiler, source)
                return compiler.link([*flags.DISPATCH, source, *variants], _OUTPUT, link)
        return compiler.link([source], _OUTPUT, link)


def _linker_flags(code: CSource, compiler: CCompiler) -> tuple[str, ...]:
    if compiler.defines("_WIN32"):
        return ()  # threads and mathematics need no library there
    if compiler.defines("__wasm__"):  # zig puts the stack first anyway, and refuses the flag
        return flags.WASM_STACK + (() if compiler.is_zig else flags.WASM_STACK_FIRST)
    return code.libraries


def _can_dispatch(compiler: CCompiler) -> bool:
    is_known = compiler.defines("__GNUC__") and compiler.defines("__x86_64__")
    return is_known and not compiler.chooses_cpu


def _compile_variants(compiler: CCompiler, source: str) -> list[str]:
    """Copies of the program for newer processors, among which it chooses as it starts."""
    paths = [compiler.path(f"variant{number}.o") for number in range(len(flags.CPU_VARIANTS))]
    jobs = zip(flags.CPU_VARIANTS, paths, strict=True)
    compiler.compile(*[[*variant, "-c", source, "-o", path] for variant, path in jobs])
    return paths
