#include "values.h"

int refuse_argument(const Function *function, int index, PyObject *type, const char *format, ...) {
    va_list details;
    va_start(details, format);
    PyObject *complaint = PyUnicode_FromFormatV(format, details);
    va_end(details);
    if (complaint) {
        PyObject *param = PyTuple_GET_ITEM(function->param_names, index);
        PyErr_Format(type, "%U() argument '%U' %U", function->name, param, complaint);
        Py_DECREF(complaint);
    }
    return -1;
}

int refuse_negative(const Function *function, int index, int64_t value) {
    return refuse_argument(function, index, PyExc_ValueError,
                           "must not be negative, but holds %lld", (long long)value);
}

static int refuse_type(const Function *function, int index, const char *wanted, PyObject *object) {
    return refuse_argument(function, index, PyExc_TypeError, "must be %s, not %s", wanted,
                           Py_TYPE(object)->tp_name);
}

static int read_integer(const Function *function, int index, PyObject *object, int64_t *value) {
    int overflow = 0;
    if (!value_from_small_int(object, value)) {
        if (!PyIndex_Check(object)) return refuse_type(function, index, "an integer", object);
        *value = PyLong_AsLongLongAndOverflow(object, &overflow);
        if (*value == -1 && !overflow && PyErr_Occurred()) return -1;
    }
    if (overflow)
        return refuse_argument(function, index, PyExc_OverflowError,
                               "is out of range for a 64-bit integer");
    if (*value < 0 && function->export->params[index].kind == SL_NATURAL)
        return refuse_argument(function, index, PyExc_ValueError,
                               "must not be negative, but is %lld", (long long)*value);
    return 0;
}

/* NumPy's other widths are no subclasses of `complex`, and `float` would drop half of them. */
static int is_complex(PyObject *object) {
    const char *type = Py_TYPE(object)->tp_name;
    return PyComplex_Check(object) || strcmp(type, "numpy.complex64") == 0 ||
           strcmp(type, "numpy.clongdouble") == 0;
}

static int read_number(const Function *function, int index, PyObject *object, double *value) {
    PyNumberMethods *methods = Py_TYPE(object)->tp_as_number;
    int is_real = PyFloat_Check(object) || (methods && (methods->nb_float || methods->nb_index) &&
                                            !is_complex(object) && !PyUnicode_Check(object));
    if (!is_real) return refuse_type(function, index, "a real number", object);
    *value = PyFloat_AsDouble(object);
    return *value == -1 && PyErr_Occurred() ? -1 : 0;
}

static int read_boolean(const Function *function, int index, PyObject *object, int64_t *value) {
    const char *type = Py_TYPE(object)->tp_name;
    int is_numpy_bool = strcmp(type, "numpy.bool") == 0 || strcmp(type, "numpy.bool_") == 0;
    if (!PyBool_Check(object) && !is_numpy_bool)
        return refuse_type(function, index, "a bool", object);
    *value = PyObject_IsTrue(object);
    return *value < 0 ? -1 : 0;
}

static int read_text(const Function *function, int index, PyObject *object, sl_text *text) {
    if (!PyUnicode_Check(object)) return refuse_type(function, index, "a str", object);
    Py_ssize_t size = 0;
    text->bytes = PyUnicode_AsUTF8AndSize(object, &size);
    text->size = (size_t)size;
    return text->bytes ? 0 : -1;
}

int value_from_python(const Function *function, int index, PyObject *object, sl_value *value,
                      sl_text *text) {
    switch (function->export->params[index].kind) {
    case SL_NUMBER: return read_number(function, index, object, &value->number);
    case SL_BOOLEAN: return read_boolean(function, index, object, &value->integer);
    case SL_TEXT: value->text = text; return read_text(function, index, object, text);
    default: return read_integer(function, index, object, &value->integer);
    }
}

PyObject *text_to_python(const sl_text *text) {
    return PyUnicode_DecodeUTF8(text->bytes, (Py_ssize_t)text->size, NULL);
}

PyObject *value_to_python(int kind, sl_value value) {
    switch (kind) {
    case SL_NUMBER: return PyFloat_FromDouble(value.number);
    case SL_BOOLEAN: return PyBool_FromLong(value.integer != 0);
    case SL_TEXT: return text_to_python(value.text);
    default: return PyLong_FromLongLong(value.integer);
    }
}

/* _pack(index, items): a tuple of arguments for one parameter, as eight bytes each. */
PyObject *value_pack_method(PyObject *self, PyObject *args) {
    const Function *function = (Function *)self;
    int index;
    PyObject *items;
    if (!PyArg_ParseTuple(args, "iO!", &index, &PyTuple_Type, &items)) return NULL;
    if (index < 0 || index >= function->export->param_count)
        return PyErr_Format(PyExc_IndexError, "there is no parameter %d", index);
    Py_ssize_t count = PyTuple_GET_SIZE(items);
    PyObject *packed = PyBytes_FromStringAndSize(NULL, count * (Py_ssize_t)sizeof(sl_value));
    for (Py_ssize_t i = 0; packed && i < count; i++) {
        sl_value value = {0};
        sl_text text;
        if (value_from_python(function, index, PyTuple_GET_ITEM(items, i), &value, &text) < 0)
            Py_CLEAR(packed);
        else
            memcpy(PyBytes_AS_STRING(packed) + i * (Py_ssize_t)sizeof value, &value, sizeof value);
    }
    return packed;
}
