/* The type of functions: what they show of themselves, and how they pickle. */

#include "call.h"
#include "values.h"

#include <stdatomic.h>

static const char *const KIND_NAMES[] = {"integer", "natural", "boolean", "number", "text"};

Function *function_new(const sl_export *export, const Function *model) {
    Function *function = (Function *)PyType_GenericAlloc(&FunctionType, 0);
    if (!function) return NULL;
    function->vectorcall = call_choose(export);
    function->export = export;
    function->library = Py_XNewRef(model->library);
    function->timeout = model->timeout;
    function->stack_size = model->stack_size;
    function->source_name = Py_NewRef(model->source_name);
    function->owner = Py_XNewRef(model->owner);
    function->module_name = Py_XNewRef(model->module_name);
    function->is_entry = model->is_entry;
    function->name = model->name ? Py_NewRef(model->name) : text_to_python(export->name);
    function->param_names = function->name ? PyTuple_New(export->param_count) : NULL;
    for (int i = 0; function->param_names && i < export->param_count; i++) {
        PyObject *name = text_to_python(export->params[i].name);
        if (name) {
            PyUnicode_InternInPlace(&name);
            PyTuple_SET_ITEM(function->param_names, i, name);
        } else {
            Py_CLEAR(function->param_names);
        }
    }
    if (!function->param_names) Py_CLEAR(function);
    return function;
}

static int traverse(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(((Function *)self)->owner);
    return 0;
}

static void dealloc(PyObject *self) {
    Function *function = (Function *)self;
    PyObject_GC_UnTrack(self);
    if (function->weak_references) PyObject_ClearWeakRefs(self);
    Py_XDECREF(function->name);
    Py_XDECREF(function->source_name);
    Py_XDECREF(function->param_names);
    Py_XDECREF(function->owner);
    Py_XDECREF(function->module_name);
    Py_XDECREF(function->ufunc);
    Py_XDECREF(function->library);
    PyObject_GC_Del(self);
}

static PyObject *import_from(const char *module_name, const char *name) {
    PyObject *forking = PyImport_ImportModule("simplc.native.forking");
    PyObject *module =
        forking ? PyObject_CallMethod(forking, "import_safely", "s", module_name) : NULL;
    Py_XDECREF(forking);
    PyObject *attribute = module ? PyObject_GetAttrString(module, name) : NULL;
    Py_XDECREF(module);
    return attribute;
}

static PyObject *repr(PyObject *self) {
    const Function *function = (Function *)self;
    PyObject *comma = PyUnicode_FromString(", "), *text = NULL;
    PyObject *params = comma ? PyUnicode_Join(comma, function->param_names) : NULL;
    if (params)
        text = PyUnicode_FromFormat("<simplc function %U(%U) from %U>", function->name, params,
                                    function->source_name);
    Py_XDECREF(comma);
    Py_XDECREF(params);
    return text;
}

static PyObject *get_source_name(PyObject *self, void *Py_UNUSED(closure)) {
    return Py_NewRef(((Function *)self)->source_name);
}

static PyObject *get_name(PyObject *self, void *Py_UNUSED(closure)) {
    return Py_NewRef(((Function *)self)->name);
}

static PyObject *get_module(PyObject *self, void *Py_UNUSED(closure)) {
    PyObject *name = ((Function *)self)->module_name;
    return Py_NewRef(name ? name : Py_None);
}

static PyObject *get_parameters(PyObject *self, void *Py_UNUSED(closure)) {
    const Function *function = (Function *)self;
    PyObject *parameters = PyTuple_New(function->export->param_count);
    for (int i = 0; parameters && i < function->export->param_count; i++) {
        PyObject *pair = Py_BuildValue("Os", PyTuple_GET_ITEM(function->param_names, i),
                                       KIND_NAMES[function->export->params[i].kind]);
        if (pair) PyTuple_SET_ITEM(parameters, i, pair);
        else Py_CLEAR(parameters);
    }
    return parameters;
}

static PyObject *get_results(PyObject *self, void *Py_UNUSED(closure)) {
    const sl_export *export = ((Function *)self)->export;
    PyObject *results = PyTuple_New(export->result_count);
    for (int i = 0; results && i < export->result_count; i++) {
        PyObject *kind = PyUnicode_FromString(KIND_NAMES[export->result_kinds[i]]);
        if (kind) PyTuple_SET_ITEM(results, i, kind);
        else Py_CLEAR(results);
    }
    return results;
}

static PyObject *get_refusal(PyObject *self, void *Py_UNUSED(closure)) {
    const sl_text *refusal = ((Function *)self)->export->refusal;
    return refusal ? text_to_python(refusal) : Py_NewRef(Py_None);
}

static PyObject *get_flag(PyObject *self, void *flag) {
    return PyBool_FromLong(((Function *)self)->export->flags & (int)(intptr_t)flag);
}

static PyObject *call_python(const char *module_name, const char *name, PyObject *self) {
    PyObject *callee = import_from(module_name, name);
    PyObject *result = callee ? PyObject_CallOneArg(callee, self) : NULL;
    Py_XDECREF(callee);
    return result;
}

static PyObject *get_description(PyObject *self, void *describer) {
    return call_python("simplc.embed.introspection", describer, self);
}

/* If several threads make a ufunc at the same time, the first to finish is kept. */
static PyObject *get_ufunc(PyObject *self, void *Py_UNUSED(closure)) {
    _Atomic(PyObject *) *kept = &((Function *)self)->ufunc;
    if (!*kept) {
        PyObject *none = NULL, *made = call_python("simplc.embed.ufuncs", "make_ufunc", self);
        if (!made) return NULL;
        if (!atomic_compare_exchange_strong(kept, &none, made)) Py_DECREF(made);
    }
    return Py_NewRef(*kept);
}

/* A bound method of a function in Python, whose signature and help then need no copy here. */
static PyObject *get_map(PyObject *self, void *Py_UNUSED(closure)) {
    PyObject *map = import_from("simplc.embed.arrays", "map");
    PyObject *method = map ? PyMethod_New(map, self) : NULL;
    Py_XDECREF(map);
    return method;
}

static PyObject *reduce(PyObject *self, PyObject *Py_UNUSED(no_args)) {
    const Function *function = (Function *)self;
    if (function->module_name)
        return Py_BuildValue("N(OO)", import_from("simplc._runtime", "import_function"),
                             function->module_name, function->name);
    PyObject *owner = PyObject_CallNoArgs(function->owner);
    if (!owner) return NULL;
    if (function->is_entry)
        return Py_BuildValue("N(Ns)", import_from("builtins", "getattr"), owner, "__call__");
    return Py_BuildValue("N(NO)", import_from("operator", "getitem"), owner, function->name);
}

static PyGetSetDef attributes[] = {
    {"__annotations__", get_description, NULL, NULL, "annotations_of"},
    {"__doc__", get_description, NULL, NULL, "function_doc"},
    {"__module__", get_module, NULL, NULL, NULL},
    {"__name__", get_name, NULL, NULL, NULL},
    {"__qualname__", get_name, NULL, NULL, NULL},
    {"__signature__", get_description, NULL, NULL, "signature_of"},
    {"map", get_map, NULL, "Apply the function to every element of arrays, on all cores.", NULL},
    {"ufunc", get_ufunc, NULL, "The function as a numpy.ufunc.", NULL},
    {"_source_name", get_source_name, NULL, NULL, NULL},
    {"_parameters", get_parameters, NULL, NULL, NULL},
    {"_results", get_results, NULL, NULL, NULL},
    {"_refusal", get_refusal, NULL, NULL, NULL},
    {"_as_tuple", get_flag, NULL, NULL, (void *)SL_AS_TUPLE},
    {"_by_name", get_flag, NULL, NULL, (void *)SL_BY_NAME},
    {"_prints", get_flag, NULL, NULL, (void *)SL_PRINTS},
    {0},
};

static PyMethodDef methods[] = {
    {"__reduce__", reduce, METH_NOARGS, NULL},
    {"_bind", (PyCFunction)(void (*)(void))call_bind_method, METH_FASTCALL | METH_KEYWORDS, NULL},
    {"_pack", value_pack_method, METH_VARARGS, NULL},
    {"_map", map_method, METH_VARARGS, NULL},
    {"_make_ufunc", ufunc_make_method, METH_VARARGS, NULL},
    {0},
};

PyTypeObject FunctionType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "simplc._runtime.Function",
    .tp_basicsize = sizeof(Function),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_HAVE_VECTORCALL,
    .tp_vectorcall_offset = offsetof(Function, vectorcall),
    .tp_weaklistoffset = offsetof(Function, weak_references),
    .tp_call = PyVectorcall_Call,
    .tp_dealloc = dealloc,
    .tp_traverse = traverse,
    .tp_repr = repr,
    .tp_getset = attributes,
    .tp_methods = methods,
};
