/* Values on their way between Python and a program. Nothing is truncated. */

#pragma once

#include "function.h"

/* The common case, inline: an int of one digit. Returns whether it is one. */
static inline int value_from_small_int(PyObject *object, int64_t *value) {
    if (!PyLong_CheckExact(object)) return 0;
    PyLongObject *number = (PyLongObject *)object;
#if PY_VERSION_HEX >= 0x030c0000
    if (!PyUnstable_Long_IsCompact(number)) return 0;
    *value = PyUnstable_Long_CompactValue(number);
#else
    if (Py_SIZE(number) < -1 || Py_SIZE(number) > 1) return 0;
    *value = Py_SIZE(number) * (int64_t)number->ob_digit[0];
#endif
    return 1;
}

/* Converts the argument for parameter `index`. A text goes in `text`, and borrows its bytes. */
int value_from_python(const Function *function, int index, PyObject *object, sl_value *value,
                      sl_text *text);

PyObject *value_to_python(int kind, sl_value value);
PyObject *text_to_python(const sl_text *text);

/* Raises "f() argument 'x' ..." and returns -1. `format` is as for PyUnicode_FromFormat. */
int refuse_argument(const Function *function, int index, PyObject *type, const char *format, ...);

/* For an element of an array. */
int refuse_negative(const Function *function, int index, int64_t value);

PyObject *value_pack_method(PyObject *self, PyObject *args);
