"""The flags that the emitted C is meant to be compiled with."""

COMMON = ("-O3",)
"""For every compiler, before the user's own flags."""

_EXACT_FLOATS = ("-std=c11", "-ffp-contract=off", "-fno-math-errno")
GCC = (*_EXACT_FLOATS,)
CLANG = (*_EXACT_FLOATS,)

EXTENSION = ("-fPIC", "-fvisibility=hidden")

NATIVE = ("-march=native",)
"""For code that never leaves this machine."""

CPU_VARIANTS = (
    ("-march=x86-64-v3", "-DSL_MAIN=sl_main_v3"),
    ("-march=x86-64-v4", "-DSL_MAIN=sl_main_v4"),
)
DISPATCH = ("-DSL_DISPATCH",)
"""Links the objects compiled with `CPU_VARIANTS` into one executable: see `csrc/dispatch.h`."""
