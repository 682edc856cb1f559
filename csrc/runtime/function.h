/* A compiled function as a Python object. */

#pragma once

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "../interface.h"

typedef struct {
    PyObject_HEAD
    vectorcallfunc vectorcall;
    const sl_export *export;
    PyObject *library; /* keeps `export` in memory; NULL for an import, which is never unloaded */
    double timeout;    /* in seconds; may be infinite */
    size_t stack_size; /* as the user chose it, or 0 */
    PyObject *name, *source_name;
    PyObject *param_names; /* a tuple */
    PyObject *owner;       /* returns what it pickles through; NULL if it pickles by its name */
    PyObject *module_name; /* of the importable module that has it, or NULL */
    _Atomic(PyObject *) ufunc; /* NULL until it is asked for */
    PyObject *weak_references;
    int is_entry;
} Function;

extern PyTypeObject FunctionType;

/* A function for `export`, with the library, limits, source and owner or module of `model`. */
Function *function_new(const sl_export *export, const Function *model);

/* map.c */
PyObject *map_method(PyObject *self, PyObject *args);

/* ufunc.c */
PyObject *ufunc_make_method(PyObject *self, PyObject *args);
PyObject *ufunc_find_function(PyObject *runtime, PyObject *ufunc);
int ufunc_add_error_type(PyObject *runtime);
