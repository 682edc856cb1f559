/* An argument or result of `map`: a buffer of any numeric type and layout, read and written as a
 * flat run of eight-byte values. */

#pragma once

#include "function.h"

typedef enum { ELEMENT_SIGNED, ELEMENT_UNSIGNED, ELEMENT_BOOL, ELEMENT_FLOAT } Element;

typedef struct {
    Py_buffer view;
    char *data, *copy; /* `data` is the view's, or else `copy` */
    int kind;          /* of the parameter or result */
    Element element;
    int is_swapped;  /* its byte order is not this machine's */
    int is_direct;   /* `data` already is the run of values */
    int is_constant; /* it is one value, broadcast */
    int rank;        /* at least 1, after broadcasting and merging dimensions */
    Py_ssize_t shape[PyBUF_MAX_NDIM], strides[PyBUF_MAX_NDIM];
} Column;

/* These need the GIL. `column` starts as zeros, and is closed even if opening fails. Opening
 * returns -1 with an exception set, or 0 if the elements do not suit `kind`, or 1. */
int column_open(Column *column, PyObject *object, int kind, int is_result);
void column_close(Column *column);
int column_broadcast(Column *column, const Py_buffer *whole);
int column_copy_if_overwritten(Column *input, const Column *result, const Py_buffer *whole);

/* Each returns how many of the `count` values were in range before the first that is not, and
 * leaves that one in `values`. Writing may spoil the others. */
size_t column_read(const Column *column, size_t start, size_t count, sl_value *values);
size_t column_write(const Column *column, size_t start, size_t count, sl_value *values);
