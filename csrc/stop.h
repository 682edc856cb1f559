/* Works out where a run has stopped, and says so in the words of simplc/driver/backtraces.py.
 * It allocates nothing and uses no stdio, so that a signal's handler may call it. */

#pragma once

#include "compiler.h"
#include "interface.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    enum { SL_INTERRUPTED, SL_FAILED_CHECK, SL_TOO_DEEP, SL_RAN_AWAY } cause;
    const char *detail;
    uintptr_t middle; /* of the stack, if that is full */
} sl_stop_info;

#define SL_RUNAWAY_DETAIL "the recursion is too deep for any stack"

enum { SL_MOST_PLACES = 256, SL_MOST_NOTES = 8, SL_MOST_NAMES = 8 };

/* The places that led to a stop, each once, and the innermost first. */
typedef struct {
    const sl_place *places[SL_MOST_PLACES];
    int count;
    int cycle_length; /* how many calls, from the first, go round */
} sl_backtrace;

SL_RARE void sl_add_place(const sl_line_table *line_table, int site, sl_backtrace *trace) {
    const sl_place *place = &line_table->places[line_table->sites[site].place];
    for (int i = 0; i < trace->count; i++)
        if (trace->places[i] == place) return;
    if (place->line && trace->count < SL_MOST_PLACES) trace->places[trace->count++] = place;
}

SL_RARE void sl_add_site(const sl_line_table *line_table, int site, sl_backtrace *trace) {
    for (; site; site = line_table->sites[site].outer) sl_add_place(line_table, site, trace);
}

/* The call that entered the group of `site`, or 0. */
SL_RARE int sl_caller(const sl_export *start, const volatile sl_trail *trail, int site) {
    const sl_site *sites = start->line_table->sites;
    const sl_group *group = &start->line_table->groups[sites[site].group];
    if (sites[site].group == sites[start->site].group) return 0;
    int caller = group->slot < 0 ? group->caller : trail->callers[group->slot];
    return sites[caller].callee == sites[site].group ? caller : 0;
}

/* Of the calls by which a function recurses, the latest. `first` stands for them all. */
SL_RARE int sl_latest(const sl_site *sites, const volatile sl_trail *trail, int first) {
    int latest = sites[first].slot < 0 ? 0 : trail->repeats[sites[first].slot];
    return latest && sites[latest].recursion == first ? latest : first;
}

/* A recursion that began in the lower half of the stack has only found it full. */
SL_RARE int sl_fills_stack(const sl_export *start, const volatile sl_trail *trail, int site,
                           uintptr_t middle) {
    const sl_site *at = &start->line_table->sites[site];
    const sl_group *group = &start->line_table->groups[at->group];
    if (!at->recursion) return 0;
    if (!group->is_nested || !sl_caller(start, trail, site)) return 1;
    return (uintptr_t)trail->entered[group->slot] >= middle;
}

SL_RARE void sl_add_cycle(const sl_line_table *line_table, const volatile sl_trail *trail, int site,
                          sl_backtrace *trace) {
    int calls[SL_MOST_PLACES], count = 0, first = 0;
    site = sl_latest(line_table->sites, trail, line_table->sites[site].recursion);
    while (site && first == count && count < SL_MOST_PLACES) {
        calls[count++] = site;
        site = sl_latest(line_table->sites, trail, line_table->sites[site].next);
        for (first = 0; first < count && calls[first] != site;) first++;
    }
    if (first == count) first = 0; /* it is too long to follow to its end */
    while (count > first) sl_add_site(line_table, calls[--count], trace);
    for (int i = 0; i < trace->count; i++) trace->cycle_length += !trace->places[i]->is_loop;
}

/* Returns whether any place is known. */
SL_RARE int sl_follow_trail(const sl_export *start, const volatile sl_trail *trail,
                            const sl_stop_info *stop, sl_backtrace *trace) {
    trace->count = trace->cycle_length = 0;
    if (!(start->flags & SL_LOCATED)) return 0;
    int site = trail->here;
    if (!site) site = start->site;
    if (stop->cause == SL_TOO_DEEP) {
        int culprit = site;
        while (culprit && !sl_fills_stack(start, trail, culprit, stop->middle))
            culprit = sl_caller(start, trail, culprit);
        if (culprit) {
            sl_add_cycle(start->line_table, trail, culprit, trace);
            site = sl_caller(start, trail, culprit);
        }
    }
    for (; site; site = sl_caller(start, trail, site)) sl_add_site(start->line_table, site, trace);
    if (stop->cause == SL_RAN_AWAY) trace->cycle_length = trace->count > 0;
    return trace->count > 0;
}

typedef struct {
    const char *source_name;
    void (*write)(void *sink, const char *text);
    void *sink;
} sl_printer;

SL_RARE void sl_show_text(const sl_printer *out, const char *text) {
    out->write(out->sink, text);
}

SL_RARE void sl_show_number(const sl_printer *out, const char *before, int number) {
    char digits[12] = {0}, *start = digits + sizeof digits - 1;
    do *--start = (char)('0' + number % 10);
    while (number /= 10);
    sl_show_text(out, before);
    sl_show_text(out, start);
}

SL_RARE void sl_show_name(const sl_printer *out, const char *before, const sl_place *place) {
    sl_show_text(out, before);
    sl_show_text(out, place->function);
    sl_show_text(out, "`");
}

/* The start of a line, such as "a.sl:1:2: note: called in `f`". */
SL_RARE void sl_show_heading(const sl_printer *out, const sl_place *place, const char *words,
                             int names_function) {
    sl_show_text(out, out->source_name);
    sl_show_number(out, ":", place->line);
    sl_show_number(out, ":", place->column);
    sl_show_text(out, words);
    if (names_function && *place->function) sl_show_name(out, " in `", place);
    else if (names_function) sl_show_text(out, " at the top level");
}

SL_RARE void sl_show_cycle(const sl_printer *out, const sl_backtrace *trace) {
    const sl_place *calls[SL_MOST_PLACES];
    int length = trace->cycle_length;
    for (int i = 0, left = length; left; i++)
        if (!trace->places[i]->is_loop || !i) calls[--left] = trace->places[i];
    sl_show_text(out, "  help: the calls go round");
    for (int i = 0; i <= length; i++) {
        if (length > SL_MOST_NAMES && i == SL_MOST_NAMES - 1) {
            sl_show_number(out, " -> (", length - SL_MOST_NAMES);
            sl_show_text(out, " more)");
            i = length - 1;
        }
        sl_show_name(out, i ? " -> `" : " `", calls[i % length]);
    }
    sl_show_text(out, "; see that they come to a case that does not recurse\n");
}

/* What follows the first line. Where notes are left out, loops are kept before calls. */
SL_RARE void sl_show_backtrace(const sl_printer *out, const sl_backtrace *trace) {
    int last = trace->count - 1, loops = 0;
    sl_show_text(out, "\n");
    sl_show_text(out, trace->places[0]->excerpt);
    if (trace->cycle_length) sl_show_cycle(out, trace);
    for (int i = 1; i < last && loops < SL_MOST_NOTES - 1; i++) loops += trace->places[i]->is_loop;
    int calls = SL_MOST_NOTES - 1 - loops;
    for (int i = 1; i <= last; i++) {
        const sl_place *place = trace->places[i];
        if (i < last && (place->is_loop ? loops-- : calls--) <= 0) continue;
        sl_show_heading(out, place, place->is_loop ? ": note: inside this loop" : ": note: called",
                        !place->is_loop);
        if (i == last && last > SL_MOST_NOTES) {
            sl_show_number(out, ", by way of ", last - SL_MOST_NOTES);
            sl_show_text(out, last - SL_MOST_NOTES == 1 ? " more place" : " more places");
        }
        sl_show_text(out, "\n");
        sl_show_text(out, place->excerpt);
    }
}

SL_RARE void sl_show_error(const sl_printer *out, const sl_backtrace *trace,
                           const sl_stop_info *stop) {
    if (stop->cause == SL_INTERRUPTED) {
        sl_show_heading(out, trace->places[0], stop->detail, 1);
    } else if (stop->cause == SL_FAILED_CHECK) {
        sl_show_text(out, out->source_name);
        sl_show_text(out, ":");
    } else {
        sl_show_heading(out, trace->places[0], ": error: stack overflow", 1);
        sl_show_text(out, ": ");
    }
    if (stop->cause != SL_INTERRUPTED) sl_show_text(out, stop->detail);
    sl_show_backtrace(out, trace);
}
