/* What the code from `checked_c.py` runs on. `checked_runner.py` loads the two together. */

#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

typedef int64_t word;
typedef void entry(const word *args, word *results);
extern entry *const entries[];

enum { RETURNED, FAILED, ENDLESS, BROKE_PROMISE, UNDECIDED, TOO_DEEP }; /* as `Verdict` */
enum { STACK_BYTES = 1 << 22, MEMO_ROWS = 1 << 12 };

/* Of the call in progress. `steps` leaves out the short loops that are part of a closed form. */
static struct { word verdict, message, printed, lines_read, steps; } state;
static word fuel, call_number;
static uintptr_t stack_limit;
static jmp_buf stopped;

/* At a small width each operation is a table, which `evaluate` fills on demand. */
static int16_t **tables;
static word (*evaluate)(int operation, word a, word b, word c);

/* As `text_hash`. A text is a word that holds its address. */
static word hashed(word hash, word text) {
    for (const unsigned char *at = (const unsigned char *)(intptr_t)text; at && *at; at++)
        hash = (hash * 257 + *at) % ((1LL << 53) - 111);
    return hash;
}

static void print_text(word text) { state.printed = hashed(state.printed, text); }

static void print_int(word number) {
    char digits[24];
    sprintf(digits, "%lld", (long long)number);
    print_text((intptr_t)digits);
}

static void stop(word verdict, word message) {
    state.verdict = verdict;
    state.message = hashed(0, message);
    longjmp(stopped, 1);
}

/* Each line of input is its number, or ~i if reading it stops with message i of `complaints`. The
   last stands for the end of the input. */
static const word *input;

static word read_line(const word *complaints) {
    word line = input[state.lines_read++];
    if (line < 0) stop(FAILED, complaints[~line]);
    return line;
}

static word mix(word hash, word value) {
    uint64_t mixed = ((uint64_t)hash ^ (uint64_t)value) * 0x9E3779B97F4A7C15u + 1;
    return (word)(mixed ^ mixed >> 29);
}

/* A call of a recursive function. It never ends if it repeats one that is still in progress. By
   Brent's method, it is enough to compare with the one whose depth was last a power of two. */
struct frame {
    const struct frame *outer;
    const word *marked;
    word depth;
};
static const struct frame *innermost[RECURSIVE_FUNCTIONS + 1];

static void enter(int function, struct frame *frame, const word *args, int count) {
    const struct frame *outer = frame->outer = innermost[function];
    if (outer && !memcmp(outer->marked, args, count * sizeof(word))) stop(ENDLESS, 0);
    if (--fuel < 0) stop(UNDECIDED, 0);
    if ((uintptr_t)frame < stack_limit) stop(TOO_DEEP, 0);
    frame->depth = outer ? outer->depth + 1 : 1;
    frame->marked = frame->depth & (frame->depth - 1) ? outer->marked : args;
    state.steps += outer != 0;
    innermost[function] = frame;
}

/* A row of a function's memo holds the number of the call that wrote it, arguments and results. */
static word *memo_row(word *memo, const word *args, int count, int results) {
    word hash = 0;
    for (int i = 0; i < count; i++) hash = mix(hash, args[i]);
    return memo + (hash & (MEMO_ROWS - 1)) * (1 + count + results);
}

static int recall(word *memo, const word *args, int count, word *out, int results) {
    word *row = memo_row(memo, args, count, results);
    if (row[0] != call_number || memcmp(row + 1, args, count * sizeof(word))) return 0;
    memcpy(out, row + 1 + count, results * sizeof(word));
    return 1;
}

static void remember(word *memo, const word *args, int count, const word *out, int results) {
    word *row = memo_row(memo, args, count, results);
    row[0] = call_number;
    memcpy(row + 1, args, count * sizeof(word));
    memcpy(row + 1 + count, out, results * sizeof(word));
}

static void call(entry *function, const word *args, word *row) {
    memset(&state, 0, sizeof state);
    memset(innermost, 0, sizeof innermost);
    call_number++;
    if (!setjmp(stopped)) function(args, row + sizeof state / sizeof(word));
    if (state.verdict >= ENDLESS) state.printed = state.lines_read = 0;
    memcpy(row, &state, sizeof state);
}

void use_tables(int16_t **all, word (*fill)(int, word, word, word)) {
    tables = all;
    evaluate = fill;
}

/* Makes `count` calls, and writes a row for each: the state, then the results. */
void run(int function, word count, const word *args, word arity, word *rows, word row_size,
         word fuel_each, word fuel_in_all, const word *lines) {
    input = lines;
    stack_limit = (uintptr_t)&count - STACK_BYTES;
    for (word i = 0; i < count; i++) {
        word granted = fuel = fuel_each < fuel_in_all ? fuel_each : fuel_in_all;
        call(entries[function], args + i * arity, rows + i * row_size);
        fuel_in_all -= granted - fuel;
    }
}
