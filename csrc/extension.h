/* Hands a program to Python. cffi's code surrounds this, and has included Python.h.
 *
 * The module's own init function, further down, is renamed so that ours can run around it. */

#include "interface.h"

static PyObject *sl_init_cffi_module(void);

/* Attaches the program for simplc._runtime.bind. Given a source name, it also makes the program's
 * functions attributes of the module. */
static PyObject *sl_init_module(const sl_module *program, const sl_text *source_name) {
    PyObject *module = sl_init_cffi_module();
    PyObject *capsule = module ? PyCapsule_New((void *)program, "simplc.module", NULL) : NULL;
    int failed = !capsule || PyObject_SetAttrString(module, "__simplc__", capsule) < 0;
    Py_XDECREF(capsule);
    if (!failed && source_name) {
        PyObject *runtime = PyImport_ImportModule("simplc._runtime"), *done = NULL;
        if (runtime) done = PyObject_CallMethod(runtime, "adopt", "Os", module, source_name->bytes);
        failed = !done;
        Py_XDECREF(done);
        Py_XDECREF(runtime);
    }
    if (failed) Py_CLEAR(module);
    return module;
}
