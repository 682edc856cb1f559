/* The loop of `map`. simplc/embed/arrays.py has made buffers of all arguments and results. */

#include "column.h"
#include "worker_pool.h"
#include "rows.h"
#include "values.h"

typedef struct {
    const Function *function;
    int column_count;
    Column columns[]; /* the arguments, then the results */
} Job;

/* A worker's own memory. */
typedef struct {
    int faulty_column;
    size_t faulty_row;
    int64_t faulty_value;
    int has_constants;
    sl_value values[]; /* a block for each column, then one row, then the pointers to blocks */
} Scratch;

static size_t scratch_bytes(const Job *job) {
    size_t per_column = (BLOCK + 1) * sizeof(sl_value) + sizeof(void *);
    return sizeof(Scratch) + (size_t)job->column_count * per_column;
}

static int give_up(Worker *worker, int column, size_t row, sl_value value) {
    Scratch *scratch = worker->scratch;
    scratch->faulty_column = column;
    scratch->faulty_row = row;
    scratch->faulty_value = value.integer;
    worker->gave_up = 1;
    return 0;
}

static void raise_out_of_range(const Worker *worker) {
    const Job *job = worker->job;
    const Scratch *scratch = worker->scratch;
    int index = scratch->faulty_column;
    long long value = scratch->faulty_value;
    if (index >= job->function->export->param_count)
        PyErr_Format(PyExc_OverflowError,
                     "the result %lld, at flat index %zu, does not fit in `out`", value,
                     scratch->faulty_row);
    else if (job->columns[index].element == ELEMENT_UNSIGNED)
        refuse_argument(job->function, index, PyExc_OverflowError,
                        "is out of range for a 64-bit integer: it holds %llu", value);
    else
        refuse_negative(job->function, index, value);
}

/* Points `blocks` at the arguments of the next `count` rows, and at room for their results. */
static int read_block(Worker *worker, size_t count, void **blocks) {
    const Job *job = worker->job;
    Scratch *scratch = worker->scratch;
    for (int i = 0; i < job->column_count; i++) {
        const Column *column = &job->columns[i];
        int is_argument = i < job->function->export->param_count;
        sl_value *own = scratch->values + (size_t)i * BLOCK;
        int in_place = column->is_direct && !(is_argument && column->kind == SL_NATURAL);
        blocks[i] = in_place ? (sl_value *)column->data + worker->row : own;
        if (in_place || !is_argument || (column->is_constant && scratch->has_constants)) continue;
        size_t wanted = column->is_constant ? Py_MIN(BLOCK, (size_t)column->shape[0]) : count;
        size_t good = column_read(column, column->is_constant ? 0 : worker->row, wanted, own);
        if (good < wanted) return give_up(worker, i, worker->row + good, own[good]);
    }
    return scratch->has_constants = 1;
}

static int write_block(Worker *worker, size_t start, size_t count, void *const *blocks) {
    const Job *job = worker->job;
    for (int i = job->function->export->param_count; i < job->column_count; i++) {
        if (job->columns[i].is_direct) continue;
        sl_value *values = blocks[i];
        size_t good = column_write(&job->columns[i], start, count, values);
        if (good < count) return give_up(worker, i, start + good, values[good]);
    }
    return 1;
}

/* The function may poll, and the rest of the block may then go to another worker. */
static void call_each_row(Worker *worker, size_t count, void *const *blocks, sl_value *row) {
    const Job *job = worker->job;
    const sl_export *export = job->function->export;
    int arity = export->param_count, width = job->column_count;
    for (size_t at = 0; at < count && worker->row < worker->end; at++, worker->row++) {
        for (int i = 0; i < arity; i++) row[i] = ((sl_value *)blocks[i])[at];
        export->call(&worker->task.run, row, row + arity);
        for (int i = arity; i < width; i++) ((sl_value *)blocks[i])[at] = row[i];
    }
}

static void do_share(Task *task) {
    Worker *worker = (Worker *)task;
    const Job *job = worker->job;
    const sl_export *export = job->function->export;
    sl_value *row = ((Scratch *)worker->scratch)->values + (size_t)job->column_count * BLOCK;
    void **blocks = (void **)(row + job->column_count);
    while (worker->row < worker->end) {
        size_t start = worker->row, count = Py_MIN(BLOCK, worker->end - start);
        if (!read_block(worker, count, blocks)) return;
        if (export->call_rows) {
            export->call_rows(blocks, blocks + export->param_count, count);
            worker->row += count;
        } else {
            call_each_row(worker, count, blocks, row);
        }
        if (!write_block(worker, start, worker->row - start, blocks)) return;
        pay_for_rows(task, count);
    }
}

static int refuse_elements(const Job *job, int index, PyObject *label) {
    int kind = job->columns[index].kind, arity = job->function->export->param_count;
    const char *wanted = kind == SL_BOOLEAN ? "bools" : "integers";
    if (kind == SL_NUMBER) wanted = index < arity ? "real numbers" : "float64";
    if (index < arity)
        return refuse_argument(job->function, index, PyExc_TypeError, "must hold %s, not %S",
                               wanted, label);
    PyErr_Format(PyExc_TypeError, "`out` must hold %s, not %S", wanted, label);
    return -1;
}

static int open_columns(Job *job, PyObject *buffers, PyObject *labels) {
    const sl_export *export = job->function->export;
    int arity = export->param_count;
    for (int i = 0; i < job->column_count; i++) {
        int kind = i < arity ? export->params[i].kind : export->result_kinds[i - arity];
        int status = column_open(&job->columns[i], PyTuple_GET_ITEM(buffers, i), kind, i >= arity);
        if (status <= 0) return status ? -1 : refuse_elements(job, i, PyTuple_GET_ITEM(labels, i));
    }
    return 0;
}

static int run_job(Job *job, size_t threads) {
    int arity = job->function->export->param_count;
    Column *columns = job->columns;
    const Py_buffer *whole = &columns[arity].view;
    size_t rows = (size_t)(whole->len / whole->itemsize);
    if (rows == 0) return 0;
    for (int i = 0; i < job->column_count; i++)
        if (column_broadcast(&columns[i], whole) < 0) return -1;
    for (int i = 0; i < arity; i++)
        for (int result = arity; result < job->column_count; result++)
            if (column_copy_if_overwritten(&columns[i], &columns[result], whole) < 0) return -1;
    Assignment assignment = {job->function, job, rows, Py_MIN(threads, rows), scratch_bytes(job),
                             do_share, raise_out_of_range};
    return worker_pool_run(&assignment);
}

/* _map(buffers, labels, threads): the arguments and then the results, and the names of their
 * element types for messages. */
PyObject *map_method(PyObject *self, PyObject *args) {
    const Function *function = (Function *)self;
    const sl_export *export = function->export;
    int width = export->param_count + export->result_count;
    PyObject *buffers, *labels;
    Py_ssize_t threads;
    if (!PyArg_ParseTuple(args, "O!O!n", &PyTuple_Type, &buffers, &PyTuple_Type, &labels, &threads))
        return NULL;
    if (!export->call || !export->result_count || export->flags & SL_PRINTS || threads < 1 ||
        PyTuple_GET_SIZE(buffers) != width || PyTuple_GET_SIZE(labels) != width)
        return PyErr_Format(PyExc_ValueError, "%U cannot be mapped in this way", function->name);
    Job *job = PyMem_Calloc(1, sizeof(Job) + (size_t)width * sizeof(Column));
    if (!job) return PyErr_NoMemory();
    job->function = function, job->column_count = width;
    int failed = open_columns(job, buffers, labels) < 0 || run_job(job, (size_t)threads) < 0;
    for (int i = 0; i < width; i++) column_close(&job->columns[i]);
    PyMem_Free(job);
    return failed ? NULL : Py_NewRef(Py_None);
}
