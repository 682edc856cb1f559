/* Hands a program to Python. cffi's code surrounds this, and has included Python.h.
 *
 * The module's own init function, further down, is renamed so that ours can run around it. */

#include "interface.h"

static PyObject *sl_init_cffi_module(void);

/* cffi files the module in sys.modules under its last name, where `pkg.json` would replace `json`,
 * and files its `lib` too. This puts back what was there. */
static PyObject *sl_init_unlisted(const char *name, const char *lib_name) {
    PyObject *modules = PyImport_GetModuleDict();
    const char *names[] = {name, lib_name};
    PyObject *before[2];
    for (int i = 0; i < 2; i++) {
        before[i] = PyDict_GetItemString(modules, names[i]);
        Py_XINCREF(before[i]);
    }
    PyObject *module = sl_init_cffi_module();
    for (int i = 0; i < 2; i++) {
        if (module && (before[i] ? PyDict_SetItemString(modules, names[i], before[i])
                                 : PyDict_DelItemString(modules, names[i])) < 0)
            PyErr_Clear();
        Py_XDECREF(before[i]);
    }
    return module;
}

/* Has the runtime make the program's functions attributes of the module. */
static PyObject *sl_adopt(PyObject *module, const sl_module *program, const sl_text *source_name) {
    PyObject *capsule = module ? PyCapsule_New((void *)program, "simplc.module", NULL) : NULL;
    int failed = !capsule || PyObject_SetAttrString(module, "__simplc__", capsule) < 0;
    Py_XDECREF(capsule);
    if (!failed) {
        PyObject *runtime = PyImport_ImportModule("simplc._runtime"), *done = NULL;
        if (runtime) done = PyObject_CallMethod(runtime, "adopt", "Os", module, source_name->bytes);
        failed = !done;
        Py_XDECREF(done);
        Py_XDECREF(runtime);
    }
    if (failed) Py_CLEAR(module);
    return module;
}
