/* What an executable does between reading its arguments and exiting. */

#include "arguments.h"
#include "console.h"
#include "effects.h"

static struct {
    const sl_export *entry;
    const sl_value *args;
} sl_job;

static void sl_run_and_exit(void) {
    static sl_run run = {
        .write = sl_write, .overflow = sl_report_overflow, .table_budget = SL_TABLE_BUDGET};
    sl_value result = {0};
    sl_job.entry->call(&run, sl_job.args, &result);
    if (run.tables) run.release(&run);
    if (sl_job.entry->result_count) {
        sl_print_int(&run, result.integer);
        sl_write(&run, "\n", 1);
    }
    sl_flush();
    exit(0);
}

static void sl_prepare(const sl_text *source_name, const sl_export *entry, const sl_value *args) {
    sl_open_console(source_name->bytes);
    sl_job.entry = entry;
    sl_job.args = args;
}
