/* The part of NumPy 2's C interface that a ufunc needs, so that building needs no NumPy.
 *
 * NumPy keeps these layouts and numbers throughout a major version, as its headers
 * `ufuncobject.h`, `dtype_api.h` and `__ufunc_api.h` give them. Structures are cut short. */

#pragma once

#include "function.h"

#define NUMPY_MOST_OPERANDS 64

enum { NUMPY_NO_IDENTITY = -1, NUMPY_NO_CASTING = 0 };
enum { NUMPY_NO_FLOAT_ERRORS = 2 };  /* a flag of loops */
enum { NUMPY_GET_LOOP = 3 };         /* a slot of methods */
enum { NUMPY_NEW_UFUNC = 1, NUMPY_ADD_LOOP = 43 }; /* places in the table of functions */

typedef struct {
    PyObject_HEAD
    int input_count, output_count, operand_count, identity;
    void *legacy_loops, *legacy_data;
    int signature_count, reserved;
    const char *name, *signatures, *doc;
    void *memory;
    PyObject *owned;
} NumpyUfunc;

typedef struct {
    NumpyUfunc *caller;
} NumpyContext;

/* What one call of a ufunc keeps between the runs of its inner loop. */
typedef struct NumpyState NumpyState;
struct NumpyState {
    void (*free)(NumpyState *state);
    NumpyState *(*clone)(NumpyState *state);
    void *reserved[2];
};

typedef int NumpyLoop(NumpyContext *context, char *const *data, const Py_ssize_t *count,
                      const Py_ssize_t *strides, NumpyState *state);

typedef struct {
    const char *name;
    int input_count, output_count, casting, flags;
    PyObject **dtype_classes;
    PyType_Slot *slots;
} NumpyMethod;

typedef NumpyUfunc *NumpyNewUfunc(void *legacy_loops, void *legacy_data, const char *signatures,
                                  int signature_count, int input_count, int output_count,
                                  int identity, const char *name, const char *doc, int unused);
typedef int NumpyAddLoop(NumpyUfunc *ufunc, NumpyMethod *method);
