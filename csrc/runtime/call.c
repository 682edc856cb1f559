#include "call.h"

#include "raising.h"
#include "values.h"

#define FEW 8 /* arguments or results that need no allocation */
#define STACK_THAT_ANY_THREAD_HAS (16 << 10)
#define CALLS_BETWEEN_SIGNAL_CHECKS 64
#define MOST_BYTES_COMPARED_PER_PAUSE ((size_t)64 << 20)

/* Such a call is short and shallow and cannot fail, so it needs no guards. */
static int is_plain(const sl_export *export) {
    return !(export->flags & SL_NEEDS_RUN) && export->stack_step <= STACK_THAT_ANY_THREAD_HAS;
}

typedef struct {
    Task task;
    const sl_export *export;
    const sl_value *args;
    sl_value *results;
} Call;

static void call_on_fiber(Task *task) {
    Call *call = (Call *)task;
    call->export->call(&task->run, call->args, call->results);
}

/* A caller in C, as in `list(map(f, xs))`, never looks for signals, and nor does a call that ends
 * before its first poll. */
static int check_signals_now_and_then(void) {
#ifdef Py_GIL_DISABLED
    static _Thread_local unsigned calls;
#else
    static unsigned calls;
#endif
    return ++calls % CALLS_BETWEEN_SIGNAL_CHECKS ? 0 : PyErr_CheckSignals();
}

/* Comparing texts costs one unit of fuel, however long they are. */
static int64_t fuel_per_pause(const sl_export *export, const sl_value *args) {
    size_t fuel = FUEL_PER_PAUSE;
    for (int i = 0; i < export->param_count; i++)
        if (export->params[i].kind == SL_TEXT && args[i].text->size)
            fuel = Py_MIN(fuel, MOST_BYTES_COMPARED_PER_PAUSE / args[i].text->size);
    return (int64_t)fuel;
}

static int run_guarded(const Function *function, const sl_value *args, sl_value *results) {
    if (check_signals_now_and_then() < 0) return -1;
    Call call;
    Task *task = &call.task;
    call.export = function->export, call.args = args, call.results = results;
    Allowance allowance = {function->stack_size, SL_TABLE_BUDGET,
                           fuel_per_pause(call.export, args)};
    if (!task_open(task, call.export, allowance)) {
        PyErr_NoMemory();
        return -1;
    }
    HostMonitor monitor = {.function = function};
    int status = 0;
    Pause pause = task_start(task, call_on_fiber);
    while ((pause == PAUSE_POLL || pause == PAUSE_OUTPUT) &&
           !(status = monitor_poll(&monitor, task)))
        pause = task_resume(task);
    monitor_hold_gil(&monitor);
    if (status < 0) raise_verdict(&monitor, task);
    if (status == 0 && task->output_size) status = write_output(task);
    if (status == 0 && pause != PAUSE_FINISHED) {
        raise_failure(function, task);
        status = -1;
    }
    task_close(task, 1);
    return status;
}

static int run(const Function *function, const sl_value *args, sl_value *results) {
    if (!is_plain(function->export)) return run_guarded(function, args, results);
    function->export->call(NULL, args, results);
    return 0;
}

static int check_callable(const Function *function) {
    if (!function->export->refusal) return 0;
    PyErr_SetString(PyExc_TypeError, function->export->refusal->bytes);
    return -1;
}

/* A repeated name means the last such parameter, which is the one that the function can see. */
static int find_parameter(const Function *function, PyObject *name) {
    for (int index = function->export->param_count - 1; index >= 0; index--) {
        PyObject *candidate = PyTuple_GET_ITEM(function->param_names, index);
        if (candidate == name || PyUnicode_Compare(candidate, name) == 0) return index;
    }
    return -1;
}

/* A top level that has an `x0` takes positional arguments for `x1`, `x2` and so on. */
static int find_numbered(const Function *function, Py_ssize_t number) {
    char name[24];
    snprintf(name, sizeof name, "x%zd", number);
    for (int index = 0; index < function->export->param_count; index++)
        if (strcmp(function->export->params[index].name->bytes, name) == 0) return index;
    return -1;
}

/* Puts a borrowed reference in `bound` for each parameter, or NULL for an optional one left out. */
static int bind_arguments(const Function *function, PyObject *const *args, Py_ssize_t count,
                          PyObject *names, PyObject **bound) {
    int wanted = function->export->param_count, by_name = function->export->flags & SL_BY_NAME;
    int is_numbered = by_name && count && find_numbered(function, 0) >= 0;
    if (by_name && count && !is_numbered) {
        PyErr_Format(PyExc_TypeError, "%U() takes only keyword arguments, as in NAME=VALUE",
                     function->name);
        return -1;
    }
    if (count > wanted && !is_numbered) {
        PyErr_Format(PyExc_TypeError, "%U() takes %d argument%s but %zd %s given", function->name,
                     wanted, wanted == 1 ? "" : "s", count, count == 1 ? "was" : "were");
        return -1;
    }
    for (int i = 0; i < wanted; i++) bound[i] = i < count && !is_numbered ? args[i] : NULL;
    for (Py_ssize_t i = 0; is_numbered && i < count; i++) {
        int index = find_numbered(function, i + 1);
        if (index >= 0) bound[index] = args[i];
    }
    for (Py_ssize_t i = 0; names && i < PyTuple_GET_SIZE(names); i++) {
        PyObject *name = PyTuple_GET_ITEM(names, i);
        int index = find_parameter(function, name);
        if (index < 0) {
            PyErr_Format(PyExc_TypeError, "%U() got an unexpected keyword argument '%U'",
                         function->name, name);
            return -1;
        }
        if (bound[index])
            return refuse_argument(function, index, PyExc_TypeError, "is given twice");
        bound[index] = args[count + i];
    }
    for (int i = 0; i < wanted && !by_name; i++)
        if (!bound[i]) return refuse_argument(function, i, PyExc_TypeError, "is missing");
    return 0;
}

static PyObject *results_to_python(const sl_export *export, const sl_value *results) {
    if (!(export->flags & SL_AS_TUPLE) && export->result_count < 2)
        return export->result_count ? value_to_python(export->result_kinds[0], results[0])
                                    : Py_NewRef(Py_None);
    PyObject *tuple = PyTuple_New(export->result_count);
    for (int i = 0; tuple && i < export->result_count; i++) {
        PyObject *item = value_to_python(export->result_kinds[i], results[i]);
        if (item) PyTuple_SET_ITEM(tuple, i, item);
        else Py_CLEAR(tuple);
    }
    return tuple;
}

/* Room for the arguments and results of one call. */
typedef struct {
    sl_value *args, *results;
    sl_text *texts;
    PyObject **bound;
} Frame;

static PyObject *call_in_frame(const Function *function, PyObject *const *args, Py_ssize_t count,
                               PyObject *names, Frame frame) {
    if (check_callable(function) < 0) return NULL;
    if (bind_arguments(function, args, count, names, frame.bound) < 0) return NULL;
    for (int i = 0; i < function->export->param_count; i++) {
        frame.args[i].integer = 0;
        if (frame.bound[i] &&
            value_from_python(function, i, frame.bound[i], &frame.args[i], &frame.texts[i]) < 0)
            return NULL;
    }
    if (run(function, frame.args, frame.results) < 0) return NULL;
    return results_to_python(function->export, frame.results);
}

static PyObject *call_any(PyObject *self, PyObject *const *args, size_t count, PyObject *names) {
    const Function *function = (Function *)self;
    size_t width = (size_t)Py_MAX(function->export->param_count, function->export->result_count);
    if (width <= FEW) {
        sl_value values[2 * FEW];
        sl_text texts[FEW];
        PyObject *bound[FEW];
        Frame frame = {values, values + FEW, texts, bound};
        return call_in_frame(function, args, PyVectorcall_NARGS(count), names, frame);
    }
    sl_value *values = PyMem_Malloc(width * (2 * sizeof *values + sizeof(sl_text) + sizeof self));
    if (!values) return PyErr_NoMemory();
    sl_text *texts = (sl_text *)(values + 2 * width);
    Frame frame = {values, values + width, texts, (PyObject **)(texts + width)};
    PyObject *result = call_in_frame(function, args, PyVectorcall_NARGS(count), names, frame);
    PyMem_Free(values);
    return result;
}

/* The fast path for the usual call: a few positional integers, and one integer back. */
static PyObject *call_integers(PyObject *self, PyObject *const *args, size_t count,
                               PyObject *names) {
    const Function *function = (Function *)self;
    int wanted = function->export->param_count;
    if (names || PyVectorcall_NARGS(count) != wanted) return call_any(self, args, count, names);
    sl_value values[FEW], result;
    for (int i = 0; i < wanted; i++)
        if (!value_from_small_int(args[i], &values[i].integer) &&
            value_from_python(function, i, args[i], &values[i], NULL) < 0)
            return NULL;
    return run(function, values, &result) < 0 ? NULL : PyLong_FromLongLong(result.integer);
}

vectorcallfunc call_choose(const sl_export *export) {
    int is_usual = export->call && !(export->flags & (SL_AS_TUPLE | SL_BY_NAME)) &&
                   export->param_count <= FEW && export->result_count == 1 &&
                   export->result_kinds[0] == SL_INTEGER;
    for (int i = 0; i < export->param_count; i++) is_usual &= export->params[i].kind == SL_INTEGER;
    return is_usual ? call_integers : call_any;
}

PyObject *call_bind_method(PyObject *self, PyObject *const *args, Py_ssize_t count,
                           PyObject *names) {
    const Function *function = (Function *)self;
    int wanted = function->export->param_count;
    if (check_callable(function) < 0) return NULL;
    PyObject **bound = PyMem_New(PyObject *, (size_t)wanted), *tuple = NULL;
    if (!bound) return PyErr_NoMemory();
    if (bind_arguments(function, args, count, names, bound) == 0) tuple = PyTuple_New(wanted);
    for (int i = 0; tuple && i < wanted; i++)
        PyTuple_SET_ITEM(tuple, i, bound[i] ? Py_NewRef(bound[i]) : PyLong_FromLong(0));
    PyMem_Free(bound);
    return tuple;
}
