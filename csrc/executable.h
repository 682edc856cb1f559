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

/* Stopping from outside loses no output, and says where the program is. `words` follow the place. */
SL_RARE void sl_report_interruption(const char *words) {
    sl_stop_info stop = {SL_INTERRUPTED, words, 0};
    if (!sl_console.is_flushing) sl_send(1, sl_console.pending, sl_console.size);
    sl_locate(&stop);
}

/* Ctrl-C then ends the program as it would any other. */
#if defined(SL_POSIX)
static void sl_on_interrupt(int number) {
    sl_report_interruption(": error: interrupted");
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
    if (event == 0) sl_report_interruption(": error: interrupted");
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

/* The command sends SIGALRM to a program whose time is up. */
#if defined(SL_POSIX)
static const char *sl_alarm_words;

static void sl_on_alarm(int number) {
    (void)number;
    sl_report_interruption(sl_alarm_words);
    _Exit(1);
}

static void sl_catch_alarm(const char *words) {
    sl_alarm_words = words;
    signal(SIGALRM, sl_on_alarm);
}
#else
static void sl_catch_alarm(const char *words) { (void)words; }
#endif

/* The next character of standard input, which is UTF-16 if it starts with such a byte-order mark. */
static int sl_next_character(void) {
    static enum { UNKNOWN, BYTES, LITTLE_ENDIAN_UNITS, BIG_ENDIAN_UNITS } encoding;
    int first = getchar();
    if (encoding == UNKNOWN) {
        encoding = first == 0xFF ? LITTLE_ENDIAN_UNITS : first == 0xFE ? BIG_ENDIAN_UNITS : BYTES;
    }
    if (first == EOF) return EOF;
    if (encoding == BYTES) {
        return first == 0xEF && getchar() == 0xBB && getchar() == 0xBF ? 0xFEFF : first;
    }
    int second = getchar() & 0xFF;
    return encoding == BIG_ENDIAN_UNITS ? first << 8 | second : second << 8 | first;
}

/* LOOP's INPUT: a natural number on a line of its own. `place` is LINE:COLUMN. */
static int64_t sl_read(sl_run *run, const char *place) {
    (void)run;
    sl_flush();
    int64_t value = 0;
    int next = sl_next_character(), has_ended = next == EOF, has_digits = 0, fits = 1;
    if (next == 0xFEFF) next = sl_next_character();
    while (next == ' ' || next == '\t' || next == '\r') next = sl_next_character();
    for (; next >= '0' && next <= '9'; next = sl_next_character()) {
        has_digits = 1;
        fits = fits && value <= (INT64_MAX - (next - '0')) / 10;
        if (fits) value = value * 10 + (next - '0');
    }
    while (next == ' ' || next == '\t' || next == '\r') next = sl_next_character();
    int is_number = has_digits && (next == '\n' || next == EOF);
    if (is_number && fits) return value;
    char message[160];
    sprintf(message, "%s: error: %s", place,
            is_number   ? "overflow: the input is too large"
            : has_ended ? "`INPUT` needs a natural number, but the input has ended"
                        : "`INPUT` needs a natural number, but this line of input is not one");
    sl_stop_info stop = {SL_FAILED_CHECK, message, 0};
    sl_fail_with(&stop);
}
