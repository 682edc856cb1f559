/* A function as a `numpy.ufunc`. NumPy calls the inner loop here on each run of evenly spaced
 * rows. One task and one monitor last through all of those, so the guards see a single call. */

#include "numpy_abi.h"
#include "raising.h"
#include "rows.h"
#include "values.h"

#if PY_VERSION_HEX < 0x030d0000
#define PyThreadState_GetUnchecked _PyThreadState_UncheckedGet
#endif

#define FEWEST_ROWS_FOR_BLOCKS 8
#define MOST_ROWS_AT_ONCE 4096

typedef struct {
    NumpyState base;
    Task task;
    HostMonitor monitor;
    PyThreadState *thread;
    int arity, width;
    int negative; /* the argument that stopped the loop, or -1 */
    int has_failed;
    const char *order; /* for each of NumPy's operands, its place in the arrays below */
    size_t count;      /* this and the next two are the rows at hand */
    char *data[NUMPY_MOST_OPERANDS];
    ptrdiff_t strides[NUMPY_MOST_OPERANDS];
    int kinds[NUMPY_MOST_OPERANDS];
    sl_value row[NUMPY_MOST_OPERANDS];
    sl_value blocks[]; /* one for each operand, if the function has `call_rows` */
} Loop;

static char *element(const Loop *loop, int operand, size_t row) {
    return loop->data[operand] + (Py_ssize_t)row * loop->strides[operand];
}

static sl_value load(int kind, const char *address) {
    return kind == SL_BOOLEAN ? (sl_value){.integer = *address != 0} : *(const sl_value *)address;
}

static void store(int kind, char *address, sl_value value) {
    if (kind == SL_BOOLEAN) *address = value.integer != 0;
    else *(sl_value *)address = value;
}

/* In `reduce` and `accumulate`, a row reads what the one before it wrote. */
static int rows_are_independent(const Loop *loop) {
    for (int out = loop->arity; out < loop->width; out++) {
        char *first = loop->data[out], *last = element(loop, out, loop->count - 1);
        for (int in = 0; in < loop->arity; in++) {
            char *start = loop->data[in], *end = element(loop, in, loop->count - 1);
            int is_in_place = start == first && end == last && first != last;
            int is_apart = Py_MAX(start, end) < Py_MIN(first, last) ||
                           Py_MAX(first, last) < Py_MIN(start, end);
            if (!is_in_place && !is_apart) return 0;
        }
    }
    return 1;
}

/* Each of the next three does `count` rows from `start`, and returns whether to go on. */

static int call_each_row(Loop *loop, size_t start, size_t count) {
    sl_value *row = loop->row;
    for (size_t at = start; at < start + count; at++) {
        for (int i = 0; i < loop->arity; i++) {
            row[i] = load(loop->kinds[i], element(loop, i, at));
            if (loop->kinds[i] == SL_NATURAL && row[i].integer < 0) return loop->negative = i, 0;
        }
        loop->task.export->call(&loop->task.run, row, row + loop->arity);
        for (int i = loop->arity; i < loop->width; i++)
            store(loop->kinds[i], element(loop, i, at), row[i]);
    }
    return 1;
}

/* A block with a negative natural is done row by row, so that the first such row is reported. */
static int call_block(Loop *loop, size_t start, size_t count) {
    void *columns[NUMPY_MOST_OPERANDS];
    for (int i = 0; i < loop->width; i++) {
        int kind = loop->kinds[i];
        Py_ssize_t stride = loop->strides[i];
        sl_value *own = loop->blocks + i * BLOCK;
        char *address = element(loop, i, start);
        int is_direct = stride == sizeof(sl_value) && kind != SL_BOOLEAN;
        sl_value *values = columns[i] = is_direct ? (sl_value *)address : own;
        if (i >= loop->arity || (stride == 0 && start > 0)) continue;
        for (size_t at = 0; !is_direct && at < count; at++, address += stride)
            own[at] = load(kind, address);
        for (size_t at = 0; kind == SL_NATURAL && at < count; at++)
            if (values[at].integer < 0) return call_each_row(loop, start, count);
    }
    loop->task.export->call_rows(columns, columns + loop->arity, count);
    for (int i = loop->arity; i < loop->width; i++) {
        int kind = loop->kinds[i];
        Py_ssize_t stride = loop->strides[i];
        sl_value *own = loop->blocks + i * BLOCK;
        char *address = element(loop, i, start);
        for (size_t at = 0; columns[i] == own && at < count; at++, address += stride)
            store(kind, address, own[at]);
    }
    return 1;
}

static int call_strided(Loop *loop, size_t start, size_t count) {
    char *data[NUMPY_MOST_OPERANDS];
    for (int i = 0; i < loop->width; i++) data[i] = element(loop, i, start);
    loop->task.export->call_strided(&loop->task.run, data, loop->strides, count);
    return 1;
}

/* Blocks are vectorised, which pays unless their values have to be gathered. */
static void do_rows(Task *task) {
    Loop *loop = (Loop *)((char *)task - offsetof(Loop, task));
    int is_strided = task->export->flags & SL_STRIDED, is_dense = 1, needs_copies = !is_strided;
    for (int i = 0; i < loop->width; i++) {
        needs_copies |= loop->strides[i] != sizeof(sl_value);
        is_dense &= loop->strides[i] == sizeof(sl_value) || loop->strides[i] == 0;
    }
    int (*call)(Loop *, size_t, size_t) = is_strided ? call_strided : call_each_row;
    if (task->export->call_rows && loop->count >= FEWEST_ROWS_FOR_BLOCKS &&
        (is_dense || !is_strided) && rows_are_independent(loop))
        call = call_block;
    size_t most = needs_copies && call != call_strided ? BLOCK : MOST_ROWS_AT_ONCE;
    for (size_t start = 0; start < loop->count; start += most) {
        size_t count = Py_MIN(most, loop->count - start);
        if (!call(loop, start, count)) return;
        pay_for_rows(task, count);
    }
}

/* NumPy releases the GIL for all but the smallest arrays. This leaves the GIL as it found it. */
static int inner_loop(NumpyContext *Py_UNUSED(context), char *const *data, const Py_ssize_t *count,
                      const Py_ssize_t *strides, NumpyState *state) {
    Loop *loop = (Loop *)state;
    Task *task = &loop->task;
    HostMonitor *monitor = &loop->monitor;
    if (loop->has_failed) return -1; /* `reduceat` on several dimensions calls again regardless */
    loop->count = (size_t)*count;
    for (int i = 0; i < loop->width; i++) {
        int place = loop->order[i];
        loop->data[place] = data[i], loop->strides[place] = strides[i];
    }
    Pause pause = task_start(task, do_rows);
    if (pause == PAUSE_FINISHED && loop->negative < 0) return 0;

    int had_gil = PyThreadState_GetUnchecked() == loop->thread, status = 0;
    monitor->thread = had_gil ? NULL : loop->thread;
    while (pause == PAUSE_POLL && !(status = monitor_poll(monitor, NULL)))
        pause = task_resume(task);
    if (status < 0) raise_verdict(monitor, task);
    if (status == 0 && (pause != PAUSE_FINISHED || loop->negative >= 0)) {
        monitor_hold_gil(monitor);
        if (pause != PAUSE_FINISHED) raise_failure(monitor->function, task);
        else refuse_negative(monitor->function, loop->negative, loop->row[loop->negative].integer);
        status = -1;
    }
    if (had_gil) monitor_hold_gil(monitor);
    else if (!monitor->thread) PyEval_SaveThread();
    loop->has_failed = status < 0;
    return status;
}

static void end_call(NumpyState *state) {
    task_close(&((Loop *)state)->task, 1);
    free(state);
}

/* A ufunc of ours owns a tuple: its function, the order of its operands, and then the texts that it
 * points into. */
static PyObject *function_of(const NumpyUfunc *ufunc) {
    PyObject *owned = ufunc->owned;
    if (!owned || !PyTuple_CheckExact(owned) || !PyTuple_GET_SIZE(owned)) return NULL;
    PyObject *first = PyTuple_GET_ITEM(owned, 0);
    return Py_IS_TYPE(first, &FunctionType) ? first : NULL;
}

static int begin_call(NumpyContext *context, int Py_UNUSED(is_aligned), int Py_UNUSED(moves),
                      const Py_ssize_t *Py_UNUSED(strides), NumpyLoop **inner, NumpyState **state,
                      int *flags) {
    const Function *function = (Function *)function_of(context->caller);
    const sl_export *export = function->export;
    int arity = export->param_count, width = arity + export->result_count;
    size_t block_bytes = export->call_rows ? (size_t)width * BLOCK * sizeof(sl_value) : 0;
    Loop *loop = malloc(sizeof *loop + block_bytes);
    Allowance allowance = {function->stack_size, SL_TABLE_BUDGET, FUEL_PER_PAUSE};
    if (!loop || !task_open(&loop->task, export, allowance)) {
        free(loop);
        PyErr_NoMemory();
        return -1;
    }
    loop->base = (NumpyState){.free = end_call};
    loop->monitor = (HostMonitor){.function = function};
    loop->thread = PyThreadState_Get();
    loop->arity = arity, loop->width = width, loop->negative = -1, loop->has_failed = 0;
    loop->order = PyBytes_AS_STRING(PyTuple_GET_ITEM(context->caller->owned, 1));
    for (int i = 0; i < width; i++)
        loop->kinds[i] = i < arity ? export->params[i].kind : export->result_kinds[i - arity];
    *inner = inner_loop, *state = &loop->base, *flags = NUMPY_NO_FLOAT_ERRORS;
    return 0;
}

/* _make_ufunc(table, dtype_classes, order, type_numbers, name, doc): `table` is NumPy's capsule of
 * functions, and the last four are bytes. `order` has the index of each operand among the export's
 * parameters and results. simplc/embed/ufuncs.py has checked the function. */
PyObject *ufunc_make_method(PyObject *self, PyObject *args) {
    const sl_export *export = ((Function *)self)->export;
    int arity = export->param_count, width = arity + export->result_count;
    PyObject *capsule, *classes, *order, *numbers, *name, *doc;
    if (!PyArg_ParseTuple(args, "OO!SSSS", &capsule, &PyTuple_Type, &classes, &order, &numbers,
                          &name, &doc))
        return NULL;
    if (!export->call || !arity || width > NUMPY_MOST_OPERANDS ||
        PyTuple_GET_SIZE(classes) != width || PyBytes_GET_SIZE(order) != width ||
        PyBytes_GET_SIZE(numbers) != width)
        return PyErr_Format(PyExc_ValueError, "%R cannot be such a ufunc", self);
    void **table = PyCapsule_GetPointer(capsule, NULL);
    if (!table) return NULL;
    NumpyUfunc *ufunc = ((NumpyNewUfunc *)table[NUMPY_NEW_UFUNC])(
        NULL, NULL, NULL, 0, arity, export->result_count, NUMPY_NO_IDENTITY,
        PyBytes_AS_STRING(name), PyBytes_AS_STRING(doc), 0);
    if (!ufunc) return NULL;
    /* It owns a copy, since the function owns the ufunc and a cycle would delay unloading. */
    Function *copy = function_new(export, (Function *)self);
    ufunc->owned = Py_BuildValue("NOOOO", copy, order, numbers, name, doc);
    PyType_Slot slots[] = {{NUMPY_GET_LOOP, (void *)begin_call}, {0}};
    NumpyMethod method = {"simplc", arity, export->result_count, NUMPY_NO_CASTING,
                          NUMPY_NO_FLOAT_ERRORS, &PyTuple_GET_ITEM(classes, 0), slots};
    if (!ufunc->owned || ((NumpyAddLoop *)table[NUMPY_ADD_LOOP])(ufunc, &method) < 0) {
        Py_DECREF(ufunc);
        return NULL;
    }
    /* With a signature, narrower types are promoted by the same safe rule as for NumPy's own. */
    ufunc->signatures = PyBytes_AS_STRING(numbers);
    ufunc->signature_count = 1;
    return (PyObject *)ufunc;
}

PyObject *ufunc_find_function(PyObject *Py_UNUSED(runtime), PyObject *ufunc) {
    int is_ufunc = strcmp(Py_TYPE(ufunc)->tp_name, "numpy.ufunc") == 0;
    PyObject *function = is_ufunc ? function_of((NumpyUfunc *)ufunc) : NULL;
    return Py_NewRef(function ? function : Py_None);
}

/* Both an ImportError and an AttributeError. Each adds fields to Exception, so a `class` statement
 * refuses the pair. All those fields are object pointers, which may safely share their places. */
static PyTypeObject NoNumpyError = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "simplc._runtime.NoNumpyError",
    .tp_doc = "A function has no `ufunc`, because NumPy is missing or of the wrong version.",
    .tp_basicsize = sizeof(union { PyImportErrorObject a; PyAttributeErrorObject b; }),
    .tp_flags = Py_TPFLAGS_DEFAULT,
};

int ufunc_add_error_type(PyObject *runtime) {
    if (!NoNumpyError.tp_bases) {
        NoNumpyError.tp_base = (PyTypeObject *)PyExc_ImportError;
        NoNumpyError.tp_bases = PyTuple_Pack(2, PyExc_ImportError, PyExc_AttributeError);
    }
    return NoNumpyError.tp_bases ? PyModule_AddType(runtime, &NoNumpyError) : -1;
}
