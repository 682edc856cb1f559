/* Calling a function: from Python's arguments to its result. */

#pragma once

#include "function.h"

/* The quickest way to call this export. */
vectorcallfunc call_choose(const sl_export *export);

/* _bind(*args, **named): the arguments in the order of the parameters, checked as a call's are. */
PyObject *call_bind_method(PyObject *self, PyObject *const *args, Py_ssize_t count,
                           PyObject *names);
