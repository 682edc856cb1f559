/* The operations on text, and those that reach the host through the run. */

#pragma once

#include <stdlib.h>
#include <string.h>

#include "compiler.h"
#include "interface.h"

static inline void sl_spend(sl_run *run, int64_t work) {
    int64_t fuel = run->fuel - work;
    if (SL_UNLIKELY(fuel < 0)) fuel = run->poll(run);
    run->fuel = fuel;
}

static inline void sl_spend_at(sl_run *run, int64_t work, int site) {
    int64_t fuel = run->fuel - work;
    if (SL_UNLIKELY(fuel < 0)) run->trail.here = site, fuel = run->poll(run);
    run->fuel = fuel;
}

/* Never set. It gives a function that cannot return a way out, since compilers warn of none. */
static volatile int sl_way_out;

static SL_NORETURN void sl_overflow(sl_run *run, const sl_text *message) {
    run->overflow(run, message);
    abort();
}

static inline void sl_require(sl_run *run, int64_t holds, const sl_text *message) {
    if (SL_UNLIKELY(!holds)) sl_overflow(run, message);
}

static SL_NORETURN void sl_runaway(sl_run *run) {
    run->runaway(run, 0);
    abort();
}

static inline void sl_require_end(sl_run *run, int64_t may_end) {
    if (SL_UNLIKELY(!may_end)) sl_runaway(run);
}

static inline void sl_expect_end(sl_run *run, int64_t may_end) {
    if (SL_UNLIKELY(!may_end)) run->runaway(run, 1);
}

static inline int64_t sl_text_eq(const sl_text *a, const sl_text *b) {
    return a == b || (a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0);
}

static inline void sl_print_text(sl_run *run, const sl_text *text) {
    run->write(run, text->bytes, text->size);
}

static SL_NOINLINE void sl_print_int(sl_run *run, int64_t value) {
    char buffer[20], *end = buffer + sizeof buffer, *start = end;
    uint64_t rest = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    do *--start = (char)('0' + rest % 10);
    while (rest /= 10);
    if (value < 0) *--start = '-';
    run->write(run, start, (size_t)(end - start));
}

static SL_NOINLINE void sl_print_float(sl_run *run, double value) {
    char buffer[SL_FLOAT_CHARS];
    run->write(run, buffer, sl_format_float(value, buffer));
}
