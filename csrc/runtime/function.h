/* A compiled function as a Python object. */

#pragma once

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "../interface.h"

typedef struct {
    PyObject_HEAD
    vectorcallfunc vectorcall;
    const sl_export *export; /* Python never unloads an extension */
    double timeout;          /* in seconds; may be infinite */
    PyObject *name, *source_name;
    PyObject *param_names; /* a tuple */
    PyObject *owner;       /* what it pickles through; NULL if it pickles by module and name */
    PyObject *module_name; /* of the importable module that has it, or NULL */
    PyObject *weak_references;
    int is_entry;
} Function;

extern PyTypeObject FunctionType;

/* The caller sets `owner` or `module_name`. */
Function *function_new(const sl_export *export, PyObject *source_name, double timeout);

/* Sets a TypeError and returns -1 if the function cannot be called from outside. */
int function_check_callable(const Function *function);

/* call.c */
vectorcallfunc call_choose(const sl_export *export);
PyObject *call_bind_method(PyObject *self, PyObject *const *args, Py_ssize_t count,
                           PyObject *names);

/* map.c */
PyObject *map_method(PyObject *self, PyObject *args);
