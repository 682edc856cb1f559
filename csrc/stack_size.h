/* How much stack a recursive program gets. It is address space until the program uses it. */

#pragma once

#include "compiler.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#ifdef SL_POSIX
#include <sys/mman.h>
#include <unistd.h>
#endif

#ifndef SL_SYSTEM_ROOT
#define SL_SYSTEM_ROOT "" /* tests name a folder of their own */
#endif

/* The least of `limit` and the numbers in `file` for a control group and the groups around it. */
static inline uint64_t sl_group_limit(const char *tree, char *group, const char *file,
                                      uint64_t limit) {
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        char path[1024];
        unsigned long long bytes;
        *end = 0;
        int length =
            snprintf(path, sizeof path, SL_SYSTEM_ROOT "/sys/fs/%s%s/%s", tree, group, file);
        FILE *stream = (size_t)length < sizeof path ? fopen(path, "r") : NULL;
        if (!stream) continue;
        if (fscanf(stream, "%llu", &bytes) == 1 && bytes < limit) limit = bytes;
        fclose(stream);
    }
    return limit;
}

/* Linux kills a process that passes the limit of its container or batch job. */
static inline uint64_t sl_container_memory(void) {
    uint64_t limit = UINT64_MAX;
#ifdef __linux__
    FILE *groups = fopen(SL_SYSTEM_ROOT "/proc/self/cgroup", "r");
    char line[512];
    while (groups && fgets(line, sizeof line, groups)) {
        char *legacy = strstr(line, ":memory:");
        if (legacy)
            limit = sl_group_limit("cgroup/memory", legacy + 8, "memory.limit_in_bytes", limit);
        else if (strncmp(line, "0::", 3) == 0)
            limit = sl_group_limit("cgroup", line + 3, "memory.max", limit);
    }
    if (groups) fclose(groups);
#endif
    return limit;
}

/* What all the stacks of a process may take together. */
static inline uint64_t sl_memory_for_stacks(void) {
    uint64_t memory = sl_container_memory();
#ifdef _SC_PHYS_PAGES
    long pages = sysconf(_SC_PHYS_PAGES), page_size = sysconf(_SC_PAGESIZE);
    if (pages > 0 && (uint64_t)pages < memory / (uint64_t)page_size)
        memory = (uint64_t)pages * (uint64_t)page_size;
#endif
    return memory / 2;
}

#define SL_SMALLEST_STACK ((size_t)4 << 20)

/* Where the system refuses this much, the caller halves it, down to SL_SMALLEST_STACK. */
static inline size_t sl_stack_size(uint64_t memory) {
    size_t size = sizeof(void *) >= 8 ? (size_t)2 << 30 : (size_t)1 << 30;
    if (memory < SL_SMALLEST_STACK) return SL_SMALLEST_STACK;
    return memory < size ? (size_t)(memory >> 20 << 20) : size;
}

/* Deep recursion spends most of its time in page faults, unless its pages are huge. The top of the
 * stack keeps small ones, so that shallow recursion stays cheap. */
static inline void sl_ask_for_huge_pages(uintptr_t top, size_t size) {
#ifdef MADV_HUGEPAGE
    uintptr_t low = ((top - size) >> 20) + 2, high = (top >> 20) - 1;
    madvise((void *)(low << 20), (size_t)(high - low) << 20, MADV_HUGEPAGE);
#else
    (void)top, (void)size;
#endif
}
