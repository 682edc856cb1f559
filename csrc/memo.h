/* Tables of the results of pure recursive functions, which get out of the way unless they hit.
 *
 * Each table has a credit, counted in calls. A miss costs some, and a hit earns the calls that it
 * saved. When the credit is gone the table rests, and calls go to a copy of the function that has
 * no table. Each later trial is twice as long, and so is the rest after it: trials take a few
 * percent of the time, and repeats are found in the end however far apart they are. A call that has
 * gone to the copy cannot come back, so one with larger arguments than any before gets a trial. */

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "compiler.h"
#include "interface.h"

enum {
    SL_WAYS = 4,             /* entries in a bucket, the newest first */
    SL_FIRST_BUCKETS = 8,
    SL_TRACKED_ARGS = 12,
    SL_MISS_COST = 16,       /* in plain calls */
    SL_UNCACHED_COST = 128,  /* in a table that is larger than SL_CACHED_BYTES */
    SL_CACHED_BYTES = 1 << 20,
    SL_SHORT_TRIAL = 64,     /* in misses */
    SL_HOPEFUL_TRIAL = 1 << 14,
    SL_HOPEFUL_BONUS = 1024 * SL_MISS_COST,
    SL_LONGEST_TRIAL = 1 << 21,
    SL_MOST_CREDIT = SL_LONGEST_TRIAL * SL_MISS_COST,
    SL_CALLS_BETWEEN_LOOKS = 4096,
    SL_REST_PER_MISS = 3     /* microseconds */
};

typedef struct {
    int64_t *entries; /* each is the calls it saves (0 if empty), the arguments, the results */
    size_t buckets, stores;
    uint64_t calls; /* so far, counting those that hits have saved */
    int64_t credit, trial, depth, deepest;
    uint64_t bits_seen[SL_TRACKED_ARGS]; /* in the size of each argument */
    int64_t rested_calls, free_calls; /* `free_calls` go to the copy without a look at the clock */
    clock_t rest_began;
} sl_table;

/* What is the same for all calls of one function. */
typedef struct {
    size_t index, table_count, arg_count, result_count;
    int hopeful; /* its calls look likely to repeat, so the first few hits promise many more */
} sl_memo;

static inline clock_t sl_clock(void) {
#ifdef __wasi__ /* it counts no processor time, so the time of day stands in */
    struct timespec now;
    timespec_get(&now, TIME_UTC);
    return now.tv_sec * CLOCKS_PER_SEC + now.tv_nsec / (1000000000 / CLOCKS_PER_SEC);
#else
    return clock();
#endif
}

static void sl_release_tables(sl_run *run) {
    for (sl_table *table = run->tables; table->trial; table++) free(table->entries);
    free(run->tables);
    run->tables = NULL;
}

static SL_NOINLINE int sl_create_tables(sl_run *run, size_t count) {
    size_t bytes = (count + 1) * sizeof(sl_table); /* a blank one marks the end */
    sl_table *tables = bytes <= run->table_budget ? calloc(1, bytes) : NULL;
    run->table_budget = tables ? run->table_budget - bytes : 0;
    if (!tables) return 0;
    for (size_t i = 0; i < count; i++) tables[i].trial = SL_SHORT_TRIAL;
    run->tables = tables;
    run->release = sl_release_tables;
    return 1;
}

static inline int sl_begin_trial(sl_table *table, int64_t misses) {
    table->credit = misses * SL_MISS_COST;
    table->free_calls = 0;
    table->deepest = table->depth;
    return 1;
}

static SL_NOINLINE int sl_end_rest(sl_table *table) {
    double rested = (double)(sl_clock() - table->rest_began) * 1e6 / CLOCKS_PER_SEC;
    if (rested >= 0 && rested < (double)(table->trial * SL_REST_PER_MISS)) return 0;
    if (table->trial < SL_LONGEST_TRIAL) table->trial *= 2;
    return sl_begin_trial(table, table->trial);
}

static inline int sl_note_new_bits(sl_table *table, const sl_memo *memo, const int64_t *args) {
    int any = 0;
    for (size_t i = 0; i < memo->arg_count && i < SL_TRACKED_ARGS; i++) {
        uint64_t size = (uint64_t)(args[i] < 0 ? ~args[i] : args[i]);
        if (SL_UNLIKELY(size & ~table->bits_seen[i])) table->bits_seen[i] |= size, any = 1;
    }
    return any;
}

/* Whether the call with an entry's arguments should use the table. */
static inline int sl_table_is_on(sl_run *run, const sl_memo *memo, const int64_t *entry) {
    if (SL_UNLIKELY(!run->tables) && !sl_create_tables(run, memo->table_count)) return 0;
    sl_table *table = (sl_table *)run->tables + memo->index;
    int is_novel = sl_note_new_bits(table, memo, entry + 1);
    if (table->credit > 0) return 1;
    if (table->calls == 0 && memo->hopeful) return sl_begin_trial(table, SL_HOPEFUL_TRIAL);
    if (table->calls == 0 || is_novel) return sl_begin_trial(table, SL_SHORT_TRIAL);
    /* The first calls of a rest are the ever larger remaining branches of one tree. */
    if (++table->rested_calls < SL_SHORT_TRIAL) return sl_end_rest(table);
    if (--table->free_calls > 0) return 0;
    table->free_calls = SL_CALLS_BETWEEN_LOOKS;
    return sl_end_rest(table);
}

/* The quick test for the recursive calls of a body that began during a trial, and may loop on. */
static inline int sl_table_rests(sl_run *run, size_t index) {
    return --((sl_table *)run->tables)[index].free_calls > 0;
}

static inline size_t sl_entry_words(const sl_memo *memo) {
    return 1 + memo->arg_count + memo->result_count;
}

/* Once the table outgrows the caches, each look at it waits for memory. */
static inline void sl_pay_for_lookup(sl_table *table, const sl_memo *memo) {
    size_t bytes = table->buckets * SL_WAYS * sl_entry_words(memo) * sizeof(int64_t);
    table->credit -= bytes <= SL_CACHED_BYTES ? SL_MISS_COST : SL_UNCACHED_COST;
    if (table->credit > 0) return;
    table->rested_calls = 0;
    table->rest_began = sl_clock();
}

static inline int64_t *sl_bucket(const sl_table *table, const sl_memo *memo, const int64_t *args) {
    uint64_t hash = 0;
    for (size_t i = 0; i < memo->arg_count; i++) {
        hash = (hash ^ (uint64_t)args[i]) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 32;
    }
    size_t index = (size_t)(hash * UINT64_C(0x9e3779b97f4a7c15) >> 40) & (table->buckets - 1);
    return table->entries + index * SL_WAYS * sl_entry_words(memo);
}

static inline void sl_insert(sl_table *table, const sl_memo *memo, const int64_t *entry) {
    int64_t *bucket = sl_bucket(table, memo, entry + 1);
    size_t words = sl_entry_words(memo);
    for (size_t i = SL_WAYS * words - 1; i >= words; i--) bucket[i] = bucket[i - words];
    for (size_t i = 0; i < words; i++) bucket[i] = entry[i];
    table->stores++;
}

/* Doubles the table, or leaves it as it is if the budget or the system has no room. */
static SL_NOINLINE void sl_grow_table(sl_run *run, sl_table *table, const sl_memo *memo) {
    size_t words = sl_entry_words(memo), bucket_bytes = SL_WAYS * words * sizeof(int64_t);
    size_t old_buckets = table->buckets, buckets = old_buckets ? 2 * old_buckets : SL_FIRST_BUCKETS;
    int64_t *old = table->entries, *grown = NULL;
    if (buckets * bucket_bytes <= run->table_budget) grown = calloc(buckets, bucket_bytes);
    table->stores = 0;
    if (!grown) return;
    run->table_budget -= (buckets - old_buckets) * bucket_bytes;
    table->entries = grown;
    table->buckets = buckets;
    for (size_t i = old_buckets * SL_WAYS; i-- > 0;)
        if (old[i * words]) sl_insert(table, memo, old + i * words);
    free(old);
}

/* Given an entry's arguments, fills in its results and returns 1. Otherwise the caller must
 * compute them and pass the entry to sl_remember. */
static inline int sl_recall(sl_run *run, const sl_memo *memo, int64_t *entry) {
    sl_table *table = (sl_table *)run->tables + memo->index;
    size_t words = sl_entry_words(memo);
    const int64_t *known = table->buckets ? sl_bucket(table, memo, entry + 1) : NULL;
    for (int way = 0; known && way < SL_WAYS && known[0]; way++, known += words) {
        if (memcmp(known + 1, entry + 1, memo->arg_count * sizeof *entry) != 0) continue;
        memcpy(entry, known, words * sizeof *entry);
        table->calls += (uint64_t)known[0];
        table->credit += known[0] + (memo->hopeful ? SL_HOPEFUL_BONUS : 0);
        if (table->credit > SL_MOST_CREDIT) table->credit = SL_MOST_CREDIT;
        sl_pay_for_lookup(table, memo);
        return 1;
    }
    /* A long first descent has to be stored on the way back before anything can hit. */
    if (++table->depth > table->deepest) {
        table->deepest = table->depth;
        table->credit += 3 * SL_UNCACHED_COST; /* for it, and for a leaf or two beside it */
    }
    entry[0] = (int64_t)(table->calls++ & INT64_MAX);
    return 0;
}

static inline void sl_remember(sl_run *run, const sl_memo *memo, int64_t *entry) {
    sl_table *table = (sl_table *)run->tables + memo->index;
    uint64_t calls = (table->calls - (uint64_t)entry[0]) & INT64_MAX;
    table->depth--;
    if (table->credit <= 0) return;
    sl_pay_for_lookup(table, memo);
    if (calls == 1) return; /* a leaf is quicker to do again */
    entry[0] = calls < SL_MOST_CREDIT ? (int64_t)calls : SL_MOST_CREDIT;
    if (table->stores >= table->buckets * SL_WAYS / 2) sl_grow_table(run, table, memo);
    if (table->buckets) sl_insert(table, memo, entry);
}
