"""The flags that the emitted C is meant to be compiled with. It is correct without them."""

COMMON = ("-O3",)
"""For every compiler, before the user's own flags."""

_EXACT_FLOATS = ("-std=c11", "-ffp-contract=off", "-fno-math-errno")
CLANG = _EXACT_FLOATS

GCC = (
    *_EXACT_FLOATS,
    *("-fwrapv", "-DSL_WRAPV"),  # casts to uint64_t can keep it from vectorising a sum
    "-falign-loops=32",  # a tight loop that straddles two cache lines can lose a third of its speed
    "--param=max-inline-insns-recursive=900",  # to unroll recursion as far when it spends fuel
)
GCC_6 = ("-fno-split-paths",)  # which would make branches of conditional moves

EXTENSION = ("-fPIC", "-fvisibility=hidden")

WASM_STACK = (f"-Wl,-z,stack-size={256 << 20}",)
WASM_STACK_FIRST = ("-Wl,--stack-first",)
"""At the start of memory, a stack that overflows traps and overwrites no data."""

NATIVE = ("-march=native",)
"""For code that never leaves this machine."""

CPU_VARIANTS = (
    ("-march=x86-64-v3", "-DSL_MAIN=sl_main_v3"),
    ("-march=x86-64-v4", "-DSL_MAIN=sl_main_v4"),
)
DISPATCH = ("-DSL_DISPATCH",)
"""Links the objects compiled with `CPU_VARIANTS` into one executable: see `csrc/dispatch.h`."""
