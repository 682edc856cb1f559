/* simplc._runtime: turns the table of exports in a built extension into Python functions. */

#include "settings.h"

#include <dlfcn.h>
#include <math.h>

#define CAPSULE "simplc.module"

static void close_library(PyObject *library) {
    void *handle = PyCapsule_GetContext(library);
    if (Py_IsInitialized()) dlclose(handle); /* at exit, a daemon thread may still be in it */
}

/* Python never unloads what it imports, so this opens an extension as a plain library. */
static PyObject *open_library(PyObject *Py_UNUSED(runtime), PyObject *path) {
    PyObject *encoded, *library = NULL;
    if (!PyUnicode_FSConverter(path, &encoded)) return NULL;
    void *handle = dlopen(PyBytes_AS_STRING(encoded), RTLD_NOW | RTLD_LOCAL);
    const void *(*get_program)(void) = handle ? dlsym(handle, "simplc_module") : NULL;
    if (get_program) {
        library = PyCapsule_New((void *)get_program(), CAPSULE, close_library);
    } else {
        const char *reason = dlerror();
        library = PyUnicode_DecodeFSDefault(reason ? reason : "it holds no program");
    }
    if (library && get_program) PyCapsule_SetContext(library, handle);
    else if (handle) dlclose(handle);
    Py_DECREF(encoded);
    return library;
}

static const sl_module *program_in(PyObject *capsule, PyObject *name) {
    const sl_module *program = PyCapsule_GetPointer(capsule, CAPSULE);
    if (program && program->version > SL_INTERFACE_VERSION) {
        PyErr_Format(PyExc_ImportError, "%R was built by a later simplc: upgrade simplc, or build "
                                        "the extension again with this one", name);
        return NULL;
    }
    return program;
}

static PyObject *bind(PyObject *Py_UNUSED(runtime), PyObject *args) {
    Function model = {0};
    PyObject *limit;
    if (!PyArg_ParseTuple(args, "OUOO:bind", &model.library, &model.source_name, &limit,
                          &model.owner))
        return NULL;
    model.timeout = limit == Py_None ? INFINITY : PyFloat_AsDouble(limit);
    if (PyErr_Occurred() || settings_read_stack_size(&model.stack_size) < 0) return NULL;
    const sl_module *program = program_in(model.library, model.source_name);
    PyObject *functions = program ? PyDict_New() : NULL;
    for (int i = 0; functions && i < program->export_count; i++) {
        Function *function = function_new(program->exports[i], &model);
        if (!function || PyDict_SetItem(functions, function->name, (PyObject *)function) < 0)
            Py_CLEAR(functions);
        Py_XDECREF(function);
    }
    if (!functions) return NULL;
    if (!program->entry) return Py_BuildValue("NO", functions, Py_None);
    model.is_entry = 1;
    return Py_BuildValue("NN", functions, function_new(program->entry, &model));
}

/* Python gives names such as `__name__` and `__getattr__` a meaning of its own. */
static int is_reserved(const sl_text *name) {
    return name->size >= 2 && memcmp(name->bytes, "__", 2) == 0 &&
           memcmp(name->bytes + name->size - 2, "__", 2) == 0;
}

/* Sets the attribute of the export's name and adds that to `listed`, or without a list sets
 * `__call__`. */
static int add_function(PyObject *module, const sl_export *export, const Function *model,
                        PyObject *listed) {
    Function *function = function_new(export, model);
    if (!function) return -1;
    if (!listed) Py_SETREF(function->name, PyUnicode_FromString("__call__"));
    int status = -1;
    if (function->name)
        status = PyDict_SetItem(PyModule_GetDict(module), function->name, (PyObject *)function);
    if (status == 0 && listed) status = PyList_Append(listed, function->name);
    Py_DECREF(function);
    return status;
}

static int add_functions(PyObject *module, const sl_module *program, const Function *model) {
    if (program->entry && add_function(module, program->entry, model, NULL) < 0) return -1;
    PyObject *listed = PyList_New(0);
    int status = listed ? PyObject_SetAttrString(module, "__all__", listed) : -1;
    for (int i = 0; status == 0 && i < program->export_count; i++)
        if (!is_reserved(program->exports[i]->name))
            status = add_function(module, program->exports[i], model, listed);
    Py_XDECREF(listed);
    return status;
}

/* Built extensions call this by name as they are imported, so it must stay as it is. */
static PyObject *adopt(PyObject *Py_UNUSED(runtime), PyObject *args) {
    Function model = {.timeout = INFINITY};
    PyObject *module;
    if (!PyArg_ParseTuple(args, "O!U:adopt", &PyModule_Type, &module, &model.source_name) ||
        settings_read_stack_size(&model.stack_size) < 0)
        return NULL;
    PyObject *capsule = PyObject_GetAttrString(module, "__simplc__");
    const sl_module *program = capsule ? program_in(capsule, module) : NULL;
    Py_XDECREF(capsule);
    if (!program || !(model.module_name = PyModule_GetNameObject(module))) return NULL;
    int status = add_functions(module, program, &model);
    Py_DECREF(model.module_name);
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
    {"open_library", open_library, METH_O, "A built extension's code, or a str that says why not."},
    {"bind", bind, METH_VARARGS, "A library's functions by name, and its entry."},
    {"adopt", adopt, METH_VARARGS, "Make a built extension's functions its attributes."},
    {"import_function", import_function, METH_VARARGS, "Import a module and get a function."},
    {"default_threads", settings_default_threads, METH_O, "Threads to use, of so many processors."},
    {"function_of", ufunc_find_function, METH_O, "The function behind a ufunc, or None."},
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
#ifdef Py_GIL_DISABLED
    if (runtime) PyUnstable_Module_SetGIL(runtime, Py_MOD_GIL_NOT_USED);
#endif
    if (!runtime || PyModule_AddType(runtime, &FunctionType) < 0 ||
        ufunc_add_error_type(runtime) < 0 ||
        PyModule_AddIntConstant(runtime, "INTERFACE_VERSION", SL_INTERFACE_VERSION) < 0)
        Py_CLEAR(runtime);
    return runtime;
}
