"""Run a WASI program, as `wasmtime PROGRAM ARGS` does, with the Python package `wasmtime`."""

import ctypes
import importlib
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

STACK_BYTES = 512 << 20
TRAPPED = 134


def run(words: list[str]) -> int:
    wasmtime = importlib.import_module("wasmtime")
    config = wasmtime.Config()
    config.max_wasm_stack = STACK_BYTES
    # It must be the larger of the two even though it is unused, and `Config` cannot set it.
    library = importlib.import_module("wasmtime._ffi").dll
    library.wasmtime_config_async_stack_size_set(config.ptr(), ctypes.c_size_t(2 * STACK_BYTES))
    engine = wasmtime.Engine(config)
    wasi = wasmtime.WasiConfig()
    wasi.argv = words
    wasi.inherit_stdout()
    wasi.inherit_stderr()
    store, linker = wasmtime.Store(engine), wasmtime.Linker(engine)
    store.set_wasi(wasi)
    linker.define_wasi()
    instance = linker.instantiate(store, wasmtime.Module.from_file(engine, words[0]))
    try:
        instance.exports(store)["_start"](store)
    except wasmtime.ExitTrap as end:
        return int(end.code)
    except wasmtime.Trap as trap:
        print(str(trap).strip().splitlines()[-1].strip(), file=sys.stderr)
        return TRAPPED
    return 0


if __name__ == "__main__":
    threading.stack_size(2 * STACK_BYTES)
    with ThreadPoolExecutor() as pool:
        sys.exit(pool.submit(run, sys.argv[1:]).result())
