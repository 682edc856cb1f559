/* What a compiled program and its host, an executable's `main` or Python, know of each other.
 *
 * Built extensions outlive releases. So fields are only ever added at the end of sl_run and
 * sl_module, nothing else changes, and each addition raises SL_INTERFACE_VERSION. What a host
 * may ignore and a program may leave out need not: a flag, or a field of sl_export that has one. */

#pragma once

#include <stddef.h>
#include <stdint.h>

#define SL_INTERFACE_VERSION 2

/* UTF-8, which may hold NUL. Programs make no texts, so none is ever freed during a run. */
typedef struct {
    const char *bytes;
    size_t size;
} sl_text;

typedef union {
    int64_t integer;
    double number;
    const sl_text *text;
} sl_value;

enum { SL_SLOTS = 32 };

/* What a run notes of where it is. The numbers are those of sites, and 0 is none. Only what the
 * line table cannot tell is noted, so most calls and all iterations note nothing. */
typedef struct {
    int here;
    int repeats[SL_SLOTS];         /* the call by which a function last recursed */
    int callers[SL_SLOTS];         /* the call that entered a group */
    const void *entered[SL_SLOTS]; /* and where the stack was then, if the group `is_nested` */
} sl_trail;

/* A place in the source. Its `function` is "" at the top level. */
typedef struct {
    int line, column, is_loop;
    const char *function, *excerpt;
} sl_place;

/* A place in the compiled code. */
typedef struct {
    int place;     /* 0 if it has none of its own */
    int outer;     /* the site of the loop or inlined call around it */
    int group;     /* that it is in */
    int callee;    /* the group that it enters */
    int recursion; /* the first call by which its function recurses */
    int next;      /* for such a call, the `recursion` of the function that it calls */
    int slot;      /* for such a call, in `repeats`; or -1 */
} sl_site;

/* Functions that call one another, or one that is in no cycle. */
typedef struct {
    int caller;    /* the only call that enters it */
    int slot;      /* or else its place in `callers`; or -1 */
    int is_nested; /* it recurses, and so does something that calls it */
} sl_group;

typedef struct {
    const sl_place *places;
    const sl_site *sites;
    const sl_group *groups;
} sl_line_table;

/* The state of one call from outside. Only one thread uses it. */
typedef struct sl_run sl_run;
struct sl_run {
    int64_t fuel;                 /* the work that may be done before the next poll */
    int64_t (*poll)(sl_run *run); /* returns more fuel, or does not return */
    void (*write)(sl_run *run, const char *bytes, size_t size);
    void (*overflow)(sl_run *run, const sl_text *message); /* does not return */
    void *tables;                 /* of memoised results; NULL until they are needed */
    size_t table_budget;          /* the bytes that they may still take */
    void (*release)(sl_run *run); /* frees `tables`; the host calls it however the run ends */
    /* Since version 2. A recursion cannot end. It may be left to go on only if it `fills_stack`. */
    void (*runaway)(sl_run *run, int fills_stack);
    sl_trail trail;
};

#define SL_TABLE_BUDGET ((size_t)64 << 20)

enum { SL_INTEGER, SL_NATURAL, SL_BOOLEAN, SL_NUMBER, SL_TEXT };

typedef struct {
    const sl_text *name;
    int kind;
} sl_parameter;

enum {
    SL_AS_TUPLE = 1,  /* Python gets a tuple even of one result or none */
    SL_BY_NAME = 2,   /* arguments are optional, named, and 0 if left out */
    SL_NEEDS_RUN = 4, /* it polls, prints, checks or memoises; otherwise `run` may be NULL */
    SL_PRINTS = 8,
    SL_SHALLOW = 16, /* it never recurses, so `stack_step` is all the stack that it takes */
    SL_STRIDED = 32, /* it has the field `call_strided` */
    SL_LOCATED = 64  /* it has the fields `line_table` and `site` */
};

typedef struct {
    const sl_text *name;
    const sl_text *refusal; /* if not NULL, why there is no `call` */
    void (*call)(sl_run *run, const sl_value *args, sl_value *results);
    /* The same for `count` rows, given as a column for each argument and result. May be NULL. */
    void (*call_rows)(void *const *args, void *const *results, size_t count);
    const sl_parameter *params;
    const int *result_kinds;
    int param_count, result_count, flags;
    int64_t cost;      /* the fuel that a call uses and does not itself account for */
    size_t stack_step; /* the most stack that it can take without using any fuel */
    /* `count` calls in turn. Each argument, and then each result, moves on by its step in bytes. */
    void (*call_strided)(sl_run *run, char *const *data, const ptrdiff_t *steps, size_t count);
    const sl_line_table *line_table;
    int site; /* where it starts */
} sl_export;

typedef struct {
    int version;
    int export_count;
    const sl_export *const *exports;
    const sl_export *entry; /* may be NULL */
} sl_module;
