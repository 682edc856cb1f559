/* What the user and the system allow the runtime. */

#pragma once

#include "function.h"

/* SIMPLC_STACK_SIZE in bytes, or 0 if it is not set. Returns -1 with an exception set, or 0. */
int settings_read_stack_size(size_t *size);

/* default_threads(): SIMPLC_NUM_THREADS, or else the processors that `map` could keep busy. */
PyObject *settings_default_threads(PyObject *runtime, PyObject *processors);
