#include "watch.h"

#include <time.h>

#include "values.h"

/* Taking the GIL from a busy thread costs 5 ms, so visits must not be much more frequent. */
#define SECONDS_BETWEEN_VISITS 0.05

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

void watch_hold_gil(Watch *watch) {
    if (watch->thread) PyEval_RestoreThread(watch->thread);
    watch->thread = NULL;
}

static int write_text(sl_text text) {
    if (!text.size) return 0;
#ifdef Py_GIL_DISABLED /* another thread could free what is only borrowed */
    PyObject *sys = PyImport_ImportModule("sys"), *stream = NULL;
    int found = sys ? PyObject_GetOptionalAttrString(sys, "stdout", &stream) : -1;
    Py_XDECREF(sys);
    if (found < 0) return -1;
#else
    PyObject *stream = Py_XNewRef(PySys_GetObject("stdout"));
#endif
    if (!stream || stream == Py_None) {
        Py_XDECREF(stream);
        return 0;
    }
    PyObject *string = text_to_python(&text);
    int status = string ? PyFile_WriteObject(string, stream, Py_PRINT_RAW) : -1;
    Py_XDECREF(string);
    Py_DECREF(stream);
    return status;
}

int write_output(Task *task) {
    sl_text buffered = {task->output, task->output_size};
    int has_more = task->pause == PAUSE_OUTPUT;
    task->output_size = 0;
    if (has_more) task->pause = PAUSE_POLL;
    if (buffered.size && write_text(buffered) < 0) return -1;
    return has_more ? write_text(task->text) : 0;
}

int watch_poll(Watch *watch, Task *task) {
    double time = now();
    /* The first poll is a visit too, which is free if the GIL is still held. */
    if (watch->next_visit == 0) watch->deadline = time + watch->function->timeout;
    int is_late = time >= watch->deadline;
    if (is_late || time >= watch->next_visit || (task && task->pause == PAUSE_OUTPUT)) {
        watch_hold_gil(watch);
        if (task && write_output(task) < 0) return -1;
        if (PyErr_CheckSignals() < 0) return watch->verdict = WATCH_SIGNALLED, -1;
        if (is_late) return watch->verdict = WATCH_LATE, -1;
        watch->next_visit = now() + SECONDS_BETWEEN_VISITS;
    }
    if (!watch->thread) watch->thread = PyEval_SaveThread();
    return 0;
}
