/* simplc._runtime: turns the table of exports in a built extension into Python functions. */

#include <math.h>

#include "function.h"

static const sl_module *program_in(PyObject *module) {
    PyObject *capsule = PyObject_GetAttrString(module, "__simplc__");
    const sl_module *program = capsule ? PyCapsule_GetPointer(capsule, "simplc.module") : NULL;
    Py_XDECREF(capsule);
    if (program && program->version > SL_INTERFACE_VERSION) {
        PyErr_Format(PyExc_ImportError, "%R was built by a later simplc: upgrade simplc, or build "
                                        "the extension again with this one", module);
        return NULL;
    }
    return program;
}

static PyObject *bind(PyObject *Py_UNUSED(runtime), PyObject *args) {
    PyObject *module, *source_name, *limit, *owner;
    if (!PyArg_ParseTuple(args, "OUOO:bind", &module, &source_name, &limit, &owner)) return NULL;
    double timeout = limit == Py_None ? INFINITY : PyFloat_AsDouble(limit);
    const sl_module *program = PyErr_Occurred() ? NULL : program_in(module);
    PyObject *functions = program ? PyDict_New() : NULL;
    for (int i = 0; functions && i < program->export_count; i++) {
        Function *function = function_new(program->exports[i], source_name, timeout);
        if (function) function->owner = Py_NewRef(owner);
        if (!function || PyDict_SetItem(functions, function->name, (PyObject *)function) < 0)
            Py_CLEAR(functions);
        Py_XDECREF(function);
    }
    if (!functions) return NULL;
    if (!program->entry) return Py_BuildValue("NO", functions, Py_None);
    Function *entry = function_new(program->entry, source_name, timeout);
    if (entry) entry->owner = Py_NewRef(owner), entry->is_entry = 1;
    return Py_BuildValue("NN", functions, entry);
}

/* Python gives names such as `__name__` and `__getattr__` a meaning of its own. */
static int is_reserved(const sl_text *name) {
    return name->size >= 2 && memcmp(name->bytes, "__", 2) == 0 &&
           memcmp(name->bytes + name->size - 2, "__", 2) == 0;
}

/* Sets the attribute of the export's name and adds that to `listed`, or without a list sets
 * `__call__`. */
static int add_function(PyObject *module, const sl_export *export, PyObject *source_name,
                        PyObject *listed) {
    Function *function = function_new(export, source_name, INFINITY);
    if (!function) return -1;
    if (!listed) Py_SETREF(function->name, PyUnicode_FromString("__call__"));
    function->module_name = function->name ? PyModule_GetNameObject(module) : NULL;
    int status = -1;
    if (function->module_name)
        status = PyDict_SetItem(PyModule_GetDict(module), function->name, (PyObject *)function);
    if (status == 0 && listed) status = PyList_Append(listed, function->name);
    Py_DECREF(function);
    return status;
}

/* Built extensions call this by name as they are imported, so it must stay as it is. */
static PyObject *adopt(PyObject *Py_UNUSED(runtime), PyObject *args) {
    PyObject *module, *source_name;
    if (!PyArg_ParseTuple(args, "O!U:adopt", &PyModule_Type, &module, &source_name)) return NULL;
    const sl_module *program = program_in(module);
    if (!program) return NULL;
    if (program->entry && add_function(module, program->entry, source_name, NULL) < 0) return NULL;
    PyObject *listed = PyList_New(0);
    int status = listed ? PyObject_SetAttrString(module, "__all__", listed) : -1;
    for (int i = 0; status == 0 && i < program->export_count; i++)
        if (!is_reserved(program->exports[i]->name))
            status = add_function(module, program->exports[i], source_name, listed);
    Py_XDECREF(listed);
    return status < 0 ? NULL : Py_NewRef(Py_None);
}

/* Pickles call this by name, so it must stay as it is. */
static PyObject *import_function(PyObject *Py_UNUSED(runtime), PyObject *args) {
    PyObject *module_name, *name;
    if (!PyArg_ParseTuple(args, "UU:import_function", &module_name, &name)) return NULL;
    PyObject *module = PyImport_Import(module_name);
    PyObject *function = module ? PyObject_GetAttr(module, name) : NULL;
    Py_XDECREF(module);
    return function;
}

static PyMethodDef functions[] = {
    {"bind", bind, METH_VARARGS, "A built extension's functions by name, and its entry."},
    {"adopt", adopt, METH_VARARGS, "Make a built extension's functions its attributes."},
    {"import_function", import_function, METH_VARARGS, "Import a module and get a function."},
    {0},
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "simplc._runtime",
    .m_doc = "What all compiled programs share: the type of their functions, guards, and map.",
    .m_size = -1,
    .m_methods = functions,
};

PyMODINIT_FUNC PyInit__runtime(void) {
    PyObject *runtime = PyModule_Create(&definition);
    if (!runtime || PyModule_AddType(runtime, &FunctionType) < 0 ||
        PyModule_AddIntConstant(runtime, "INTERFACE_VERSION", SL_INTERFACE_VERSION) < 0)
        Py_CLEAR(runtime);
    return runtime;
}
