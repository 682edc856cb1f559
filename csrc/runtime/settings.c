#include "settings.h"

#include <stdatomic.h>
#include <time.h>

#include "../stack_size.h"

static int refuse(const char *variable, const char *wanted, const char *text) {
    PyObject *value = PyUnicode_DecodeFSDefault(text);
    if (value) PyErr_Format(PyExc_ValueError, "%s must be %s, not %R", variable, wanted, value);
    Py_XDECREF(value);
    return -1;
}

int settings_read_stack_size(size_t *size) {
    const char *text = getenv("SIMPLC_STACK_SIZE");
    *size = text && *text ? sl_parse_stack_size(text) : 0;
    return *size || !text || !*text ? 0 : refuse("SIMPLC_STACK_SIZE", SL_STACK_SIZE_FORM, text);
}

/* A quota of one and a half processors keeps two busy, part of the time. */
static uint64_t processors_in_quota(const char *folder, int is_legacy) {
    uint64_t quota = sl_read_number(folder, is_legacy ? "cpu.cfs_quota_us" : "cpu.max", 0);
    if (quota == UINT64_MAX) return quota;
    uint64_t period =
        sl_read_number(folder, is_legacy ? "cpu.cfs_period_us" : "cpu.max", !is_legacy);
    return quota && period && period != UINT64_MAX ? (quota - 1) / period + 1 : UINT64_MAX;
}

/* Reading it takes longer than a small `map`, so that is done at most once a second. */
static long container_processors(void) {
    static atomic_long known, known_at;
    long now = (long)time(NULL);
    if (known_at != now) {
        known = (long)Py_MIN(sl_container_limit("cpu", processors_in_quota), (uint64_t)LONG_MAX);
        known_at = now;
    }
    return known;
}

PyObject *settings_default_threads(PyObject *Py_UNUSED(runtime), PyObject *processors) {
    const char *text = getenv("SIMPLC_NUM_THREADS");
    if (text && *text) {
        char *end;
        long chosen = strtol(text, &end, 10);
        if (chosen >= 1 && !end[strspn(end, " ")]) return PyLong_FromLong(chosen);
        refuse("SIMPLC_NUM_THREADS", "a whole number, at least 1", text);
        return NULL;
    }
    long count = PyLong_AsLong(processors), allowed = container_processors();
    return count == -1 && PyErr_Occurred() ? NULL : PyLong_FromLong(Py_MIN(count, allowed));
}
