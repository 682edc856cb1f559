#include "host_monitor.h"

#include <time.h>

#include "values.h"

/* Taking the GIL from a busy thread costs 5 ms, so signals are not checked much more often. */
#define SECONDS_BETWEEN_CHECKS 0.05

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

void monitor_hold_gil(HostMonitor *monitor) {
    if (monitor->thread) PyEval_RestoreThread(monitor->thread);
    monitor->thread = NULL;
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

int monitor_poll(HostMonitor *monitor, Task *task) {
    double time = now();
    /* The first poll checks signals too, which is cheap if the GIL is still held. */
    if (monitor->next_check == 0) monitor->deadline = time + monitor->function->timeout;
    int is_late = time >= monitor->deadline;
    if (is_late || time >= monitor->next_check || (task && task->pause == PAUSE_OUTPUT)) {
        monitor_hold_gil(monitor);
        if (task && write_output(task) < 0) return -1;
        if (PyErr_CheckSignals() < 0) return monitor->verdict = MONITOR_SIGNALLED, -1;
        if (is_late) return monitor->verdict = MONITOR_LATE, -1;
        monitor->next_check = now() + SECONDS_BETWEEN_CHECKS;
    }
    if (!monitor->thread) monitor->thread = PyEval_SaveThread();
    return 0;
}
