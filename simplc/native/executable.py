"""Builds a standalone executable."""

from simplc.emit import CSource, flags
from simplc.native import BuildError
from simplc.native.interruptions import ignoring
from simplc.native.toolchain import Toolchain
from simplc.native.workshop import Workshop, open_workshop

_OUTPUT = "program.exe"  # compilers for Windows add this suffix to a name that lacks it


def build(code: CSource, toolchain: Toolchain) -> bytes:
    """It runs on any processor of the target's kind, unless the user's flags say otherwise."""
    with open_workshop(toolchain) as workshop:
        source = workshop.write("program.c", code.text)
        link = ["-o", workshop.path(_OUTPUT), *_linker_flags(code, workshop)]
        if code.cpu_sensitive and _can_dispatch(workshop):
            with ignoring(BuildError):  # an older compiler does not know the variants
                variants = _compile_variants(workshop, source)
                workshop.compile([*flags.DISPATCH, source, *variants, *link])
                return workshop.read(_OUTPUT)
        workshop.compile([source, *link])
        return workshop.read(_OUTPUT)


def _linker_flags(code: CSource, workshop: Workshop) -> tuple[str, ...]:
    if workshop.defines("_WIN32"):
        return ()  # threads and mathematics need no library there
    if workshop.defines("__wasm__"):  # zig puts the stack first anyway, and refuses the flag
        return flags.WASM_STACK + (() if workshop.is_zig else flags.WASM_STACK_FIRST)
    return code.libraries


def _can_dispatch(workshop: Workshop) -> bool:
    is_known = workshop.defines("__GNUC__") and workshop.defines("__x86_64__")
    return is_known and not workshop.chooses_cpu


def _compile_variants(workshop: Workshop, source: str) -> list[str]:
    """Copies of the program for newer processors, among which it chooses as it starts."""
    variants = {
        workshop.path(f"variant{number}.o"): variant
        for number, variant in enumerate(flags.CPU_VARIANTS)
    }
    workshop.compile(*[[*variant, "-c", source, "-o", path] for path, variant in variants.items()])
    return list(variants)
