/* A column's type and layout. */

#include "column.h"

static int parse_format(Column *column) {
    const char *format = column->view.format ? column->view.format : "B";
    Py_ssize_t size = column->view.itemsize;
    if (*format && strchr("@=<>!", *format)) {
        int is_big = *format == '>' || *format == '!';
        column->is_swapped = PY_BIG_ENDIAN ? *format == '<' : is_big;
        format++;
    }
    if (strlen(format) != 1 || (size != 1 && size != 2 && size != 4 && size != 8)) return 0;
    if (strchr("bhilqn", *format)) column->element = ELEMENT_SIGNED;
    else if (strchr("BHILQN", *format)) column->element = ELEMENT_UNSIGNED;
    else if (*format == '?') column->element = ELEMENT_BOOL;
    else if (strchr("fd", *format) && size >= 4) column->element = ELEMENT_FLOAT;
    else return 0;
    return 1;
}

static int suits(const Column *column, int is_result) {
    Element element = column->element;
    switch (column->kind) {
    case SL_TEXT: return 0;
    case SL_BOOLEAN: return element == ELEMENT_BOOL;
    case SL_NUMBER: return !is_result || (element == ELEMENT_FLOAT && column->view.itemsize == 8);
    default: return element != ELEMENT_FLOAT && !(is_result && element == ELEMENT_BOOL);
    }
}

int column_open(Column *column, PyObject *object, int kind, int is_result) {
    if (PyObject_GetBuffer(object, &column->view, is_result ? PyBUF_RECORDS : PyBUF_RECORDS_RO) < 0)
        return -1;
    column->data = column->view.buf;
    column->kind = kind;
    return parse_format(column) && suits(column, is_result);
}

void column_close(Column *column) {
    PyBuffer_Release(&column->view);
    PyMem_Free(column->copy);
}

/* Lays the column out over the shape of `whole`, with as few dimensions as will do. */
static int lay_out(Column *column, const Py_ssize_t *strides, const Py_buffer *whole) {
    const Py_buffer *view = &column->view;
    int rank = 0, missing = whole->ndim - view->ndim;
    for (int axis = 0; axis < whole->ndim && missing >= 0; axis++) {
        Py_ssize_t length = whole->shape[axis];
        Py_ssize_t own = axis < missing ? 1 : view->shape[axis - missing];
        if (own != 1 && own != length) missing = -1;
        if (length == 1 || missing < 0) continue;
        Py_ssize_t stride = own == 1 ? 0 : strides[axis - missing];
        if (rank && column->strides[rank - 1] == stride * length) length *= column->shape[--rank];
        column->shape[rank] = length;
        column->strides[rank++] = stride;
    }
    if (missing < 0) {
        PyErr_SetString(PyExc_ValueError, "the shapes cannot be broadcast together");
        return -1;
    }
    if (rank == 0) column->shape[0] = 1, column->strides[rank++] = view->itemsize;
    column->rank = rank;
    column->is_constant = rank == 1 && column->strides[0] == 0;
    Element native = column->kind == SL_NUMBER ? ELEMENT_FLOAT : ELEMENT_SIGNED;
    column->is_direct = rank == 1 && column->strides[0] == 8 && view->itemsize == 8 &&
                        column->element == native && !column->is_swapped &&
                        (uintptr_t)column->data % _Alignof(sl_value) == 0;
    return 0;
}

int column_broadcast(Column *column, const Py_buffer *whole) {
    return lay_out(column, column->view.strides, whole);
}

typedef struct {
    uintptr_t low, high;
} Extent;

static Extent extent(const Column *column) {
    Extent bytes = {(uintptr_t)column->data, (uintptr_t)(column->data + column->view.itemsize)};
    for (int axis = 0; axis < column->rank; axis++) {
        Py_ssize_t reach = (column->shape[axis] - 1) * column->strides[axis];
        *(reach < 0 ? &bytes.low : &bytes.high) += (uintptr_t)reach;
    }
    return bytes;
}

/* If so, each result replaces only the argument that it came from, and no copy is needed. */
static int has_same_places(const Column *a, const Column *b) {
    size_t bytes = (size_t)a->rank * sizeof(Py_ssize_t);
    return a->data == b->data && a->view.itemsize == b->view.itemsize && a->rank == b->rank &&
           memcmp(a->shape, b->shape, bytes) == 0 && memcmp(a->strides, b->strides, bytes) == 0;
}

int column_copy_if_overwritten(Column *input, const Column *result, const Py_buffer *whole) {
    Extent read = extent(input), written = extent(result);
    if (read.high <= written.low || written.high <= read.low || has_same_places(input, result))
        return 0;
    Py_buffer *view = &input->view;
    Py_ssize_t strides[PyBUF_MAX_NDIM];
    input->data = input->copy = PyMem_Malloc((size_t)view->len);
    if (!input->copy) {
        PyErr_NoMemory();
        return -1;
    }
    if (PyBuffer_ToContiguous(input->copy, view, view->len, 'C') < 0) return -1;
    PyBuffer_FillContiguousStrides(view->ndim, view->shape, strides, (int)view->itemsize, 'C');
    return lay_out(input, strides, whole);
}
