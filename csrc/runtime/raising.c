#include "raising.h"

#include "../stop.h"
#include "values.h"

/* `sink` holds a str, which becomes NULL if anything fails. */
static void append(void *sink, const char *text) {
    PyObject **whole = sink;
    if (!*whole) return;
    PyObject *part = PyUnicode_DecodeUTF8(text, (Py_ssize_t)strlen(text), "surrogatepass");
    if (part) PyUnicode_AppendAndDel(whole, part);
    else Py_CLEAR(*whole);
}

/* `opening`, followed by the backtrace. A failed check's opening already names its place. */
static PyObject *format_stop(const Function *function, const sl_backtrace *trace,
                             const sl_stop_info *stop, PyObject *opening) {
    PyObject *name = PyUnicode_AsEncodedString(function->source_name, "utf-8", "surrogatepass");
    if (!name) return NULL;
    PyObject *text = Py_NewRef(opening);
    sl_printer out = {PyBytes_AS_STRING(name), append, &text};
    if (stop->cause != SL_FAILED_CHECK) {
        if (PyUnicode_GET_LENGTH(opening)) append(&text, "\n");
        sl_show_heading(&out, trace->places[0], ": note: stopped", 1);
    }
    sl_show_backtrace(&out, trace);
    Py_DECREF(name);
    if (text) Py_SETREF(text, PyUnicode_Substring(text, 0, PyUnicode_GET_LENGTH(text) - 1));
    return text;
}

/* Attaches the backtrace to the error as data, for the driver to read. */
static int record_places(PyObject *error, const sl_backtrace *trace) {
    PyObject *places = PyTuple_New(trace->count);
    for (int i = 0; places && i < trace->count; i++) {
        const sl_place *at = trace->places[i];
        PyObject *place = Py_BuildValue("iisi", at->line, at->column, at->function, at->is_loop);
        if (place) PyTuple_SET_ITEM(places, i, place);
        else Py_CLEAR(places);
    }
    PyObject *record = places ? Py_BuildValue("Ni", places, trace->cycle_length) : NULL;
    int status = record ? PyObject_SetAttrString(error, "_simplc_places", record) : -1;
    Py_XDECREF(record);
    return status;
}

static int follow(const Task *task, const sl_stop_info *stop, sl_backtrace *trace) {
    return task && sl_follow_trail(task->export, &task->run.trail, stop, trace);
}

/* Steals the reference to `message`, which may be NULL with an exception set. */
static void raise_at(PyObject *type, PyObject *message, const Function *function, const Task *task,
                     sl_stop_info stop) {
    sl_backtrace trace;
    int is_located = message && follow(task, &stop, &trace);
    if (is_located) Py_SETREF(message, format_stop(function, &trace, &stop, message));
    PyObject *error = message ? PyObject_CallOneArg(type, message) : NULL;
    if (error && (!is_located || record_places(error, &trace) == 0)) PyErr_SetObject(type, error);
    Py_XDECREF(error);
    Py_XDECREF(message);
}

/* A signal handler's exception is not replaced, so the place is added as a note. */
static void annotate_raised(const Function *function, const Task *task) {
    sl_stop_info stop = {SL_INTERRUPTED, "", 0};
    sl_backtrace trace;
    if (!follow(task, &stop, &trace)) return;
    PyObject *type, *error, *traceback;
    PyErr_Fetch(&type, &error, &traceback);
    PyErr_NormalizeException(&type, &error, &traceback);
    PyObject *nothing = PyUnicode_New(0, 0);
    PyObject *note = nothing ? format_stop(function, &trace, &stop, nothing) : NULL;
    if (note && record_places(error, &trace) == 0)
        Py_XDECREF(PyObject_CallMethod(error, "add_note", "O", note));
    Py_XDECREF(note);
    Py_XDECREF(nothing);
    PyErr_Restore(type, error, traceback); /* which drops any failure to add the note */
}

void raise_verdict(const HostMonitor *monitor, const Task *task) {
    if (monitor->verdict == MONITOR_SIGNALLED) annotate_raised(monitor->function, task);
    if (monitor->verdict != MONITOR_LATE) return;
    char seconds[32];
    PyOS_snprintf(seconds, sizeof seconds, "%g", monitor->function->timeout);
    raise_at(PyExc_TimeoutError, PyUnicode_FromFormat("timed out after %s s", seconds),
             monitor->function, task, (sl_stop_info){SL_INTERRUPTED, "", 0});
}

void raise_failure(const Function *function, const Task *task) {
    if (task->pause == PAUSE_TOO_DEEP) {
        size_t shared = fiber_shared_limit_passed(task->fiber);
        PyObject *message = PyUnicode_FromFormat(
            "stack overflow: the recursion%s needs more than %zu MiB",
            shared ? " of all threads together" : "",
            (shared ? shared : fiber_size(task->fiber)) >> 20);
        raise_at(PyExc_RecursionError, message, function, task,
                 (sl_stop_info){SL_TOO_DEEP, "", fiber_middle(task->fiber)});
    } else if (task->pause == PAUSE_RUNAWAY) {
        raise_at(PyExc_RecursionError, PyUnicode_FromString("stack overflow: " SL_RUNAWAY_DETAIL),
                 function, task, (sl_stop_info){SL_RAN_AWAY, "", 0});
    } else {
        PyObject *message = text_to_python(&task->text);
        if (message)
            Py_SETREF(message, PyUnicode_FromFormat("%U:%U", function->source_name, message));
        raise_at(PyExc_OverflowError, message, function, task,
                 (sl_stop_info){SL_FAILED_CHECK, "", 0});
    }
}
