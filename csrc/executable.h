/* What an executable does between reading its arguments and exiting. */

#include "arguments.h"
#include "console.h"
#include "effects.h"
#include "stop.h"

static struct {
    const sl_export *entry;
    const sl_value *args;
} sl_job;

static void sl_run_and_exit(void) {
    static sl_run run = {.write = sl_write,
                         .overflow = sl_report_overflow,
                         .runaway = sl_report_runaway,
                         .table_budget = SL_TABLE_BUDGET};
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

/* An executable has no polls, so a signal's handler must find this up to date. */
static volatile sl_trail sl_marks;

static void sl_say_for_printer(void *sink, const char *text) {
    (void)sink;
    sl_say(text);
}

SL_RARE int sl_locate(const sl_stop_info *stop) {
    static sl_backtrace trace;
    if (!sl_follow_trail(sl_job.entry, &sl_marks, stop, &trace)) return 0;
    sl_printer out = {sl_console.source_name, sl_say_for_printer, NULL};
    sl_show_error(&out, &trace, stop);
    return 1;
}

/* It says where the program is, and then lets Ctrl-C end it as it would any other. */
#if defined(SL_POSIX)
static void sl_on_interrupt(int number) {
    static const sl_stop_info stop = {SL_INTERRUPTED, "", 0};
    sl_locate(&stop);
    raise(number);
}

static void sl_catch_interrupts(void) {
    struct sigaction action;
    if (sigaction(SIGINT, NULL, &action) != 0 || action.sa_handler == SIG_IGN) return;
    action.sa_handler = sl_on_interrupt;
    action.sa_flags = (int)(SA_RESETHAND | SA_NODEFER);
    sigaction(SIGINT, &action, NULL);
}
#elif defined(_WIN32)
__declspec(dllimport) int __stdcall SetConsoleCtrlHandler(int(__stdcall *)(unsigned long), int);

static int __stdcall sl_on_interrupt(unsigned long event) {
    static const sl_stop_info stop = {SL_INTERRUPTED, "", 0};
    if (event == 0) sl_locate(&stop);
    return 0;
}

static void sl_catch_interrupts(void) { SetConsoleCtrlHandler(sl_on_interrupt, 1); }
#else
static void sl_catch_interrupts(void) {}
#endif

static void sl_locate_stops(void) {
    sl_console.locate = sl_locate;
    sl_catch_interrupts();
}

/* LOOP's INPUT: a natural number on a line of its own. `place` is LINE:COLUMN. */
static int64_t sl_read(sl_run *run, const char *place) {
    (void)run;
    sl_flush();
    int64_t value = 0;
    int next = getchar(), has_ended = next == EOF, has_digits = 0, fits = 1;
    while (next == ' ' || next == '\t') next = getchar();
    for (; next >= '0' && next <= '9'; next = getchar()) {
        has_digits = 1;
        fits = fits && value <= (INT64_MAX - (next - '0')) / 10;
        if (fits) value = value * 10 + (next - '0');
    }
    while (next == ' ' || next == '\t' || next == '\r') next = getchar();
    int is_number = has_digits && (next == '\n' || next == EOF);
    if (is_number && fits) return value;
    sl_say(sl_console.source_name);
    sl_say(":");
    sl_say(place);
    if (is_number) sl_say(": error: overflow: the input is too large\n");
    else sl_say(": error: `INPUT` needs a natural number, but ");
    if (!is_number) sl_say(has_ended ? "the input has ended\n" : "this line of input is not one\n");
    exit(1);
}
