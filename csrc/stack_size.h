/* How much stack a recursive program gets. It is address space until the program uses it. */

#pragma once

#include "compiler.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef SL_POSIX
#include <sys/mman.h>
#include <unistd.h>
#endif

#ifndef SL_SYSTEM_ROOT
#define SL_SYSTEM_ROOT "" /* tests name a folder of their own */
#endif

/* The first or second number in a file. It is UINT64_MAX if missing, or "max", or -1. */
static inline uint64_t sl_read_number(const char *folder, const char *file, int is_second) {
    char path[1100];
    long long number = -1;
    int length = snprintf(path, sizeof path, "%s/%s", folder, file);
    FILE *stream = (size_t)length < sizeof path ? fopen(path, "r") : NULL;
    if (!stream) return UINT64_MAX;
    if (fscanf(stream, is_second ? "%*s %lld" : "%lld", &number) != 1) number = -1;
    fclose(stream);
    return number < 0 ? UINT64_MAX : (uint64_t)number;
}

/* The least limit that `limit_in` finds for a controller, in the folders of this process's control
 * group and of the groups around it. A line of the list is like "0::/a" or "3:cpu,cpuacct:/a". */
static inline uint64_t sl_container_limit(const char *controller,
                                          uint64_t (*limit_in)(const char *folder, int is_legacy)) {
    uint64_t least = UINT64_MAX;
#ifdef __linux__
    FILE *groups = fopen(SL_SYSTEM_ROOT "/proc/self/cgroup", "r");
    char line[512], folder[1024];
    while (groups && fgets(line, sizeof line, groups)) {
        char *names = strchr(line, ':'), *group = names ? strchr(++names, ':') : NULL;
        if (!group) continue;
        int is_legacy = names != group, applies = !is_legacy;
        for (char *name = names; name < group; name += strcspn(name, ",:") + 1)
            applies |= strcspn(name, ",:") == strlen(controller) &&
                       strncmp(name, controller, strlen(controller)) == 0;
        *group++ = 0;
        for (char *end = group + strcspn(group, "\n"); applies && end; end = strrchr(group, '/')) {
            *end = 0;
            int length = snprintf(folder, sizeof folder, SL_SYSTEM_ROOT "/sys/fs/cgroup%s%s%s",
                                  is_legacy ? "/" : "", names, group);
            uint64_t limit = (size_t)length < sizeof folder ? limit_in(folder, is_legacy) : least;
            if (limit < least) least = limit;
        }
    }
    if (groups) fclose(groups);
#else
    (void)controller, (void)limit_in;
#endif
    return least;
}

/* Linux kills a process that passes the limit of its container or batch job. */
static inline uint64_t sl_group_memory(const char *folder, int is_legacy) {
    return sl_read_number(folder, is_legacy ? "memory.limit_in_bytes" : "memory.max", 0);
}

/* What all the stacks of a process may take together. */
static inline uint64_t sl_memory_for_stacks(void) {
    uint64_t memory = sl_container_limit("memory", sl_group_memory);
#ifdef _SC_PHYS_PAGES
    long pages = sysconf(_SC_PHYS_PAGES), page_size = sysconf(_SC_PAGESIZE);
    if (pages > 0 && (uint64_t)pages < memory / (uint64_t)page_size)
        memory = (uint64_t)pages * (uint64_t)page_size;
#endif
    return memory / 2;
}

#define SL_SMALLEST_STACK ((size_t)1 << 20)

#define SL_LARGEST_STACK (UINT64_C(16) << 30)

/* A runaway is left to fill a smaller stack, which is soon done, and then names that limit. */
#define SL_SLOW_TO_FILL ((size_t)512 << 20)

#define SL_STACK_SIZE_FORM "a size from 1M to 16G, such as 512M or a number of bytes"

/* A value of SIMPLC_STACK_SIZE, rounded up to whole mebibytes, or 0 if it is wrong. */
static inline size_t sl_parse_stack_size(const char *text) {
    static const char units[] = "kKmMgG";
    char *end;
    uint64_t size = strtoull(text, &end, 10);
    end += strspn(end, " ");
    const char *unit = *end ? strchr(units, *end) : NULL;
    if (size > SL_LARGEST_STACK) return 0;
    if (unit) {
        int shift = 10 * (int)((unit - units) / 2 + 1);
        size = size > SL_LARGEST_STACK >> shift ? 0 : size << shift;
        end += end[1] == 'i' ? 2 : 1;
    }
    end += *end == 'B' || *end == 'b';
    if (*end || size < SL_SMALLEST_STACK) return 0;
    size = (size + SL_SMALLEST_STACK - 1) >> 20 << 20;
    return size < SIZE_MAX / 2 ? (size_t)size : SIZE_MAX / 2 + 1;
}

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
    if (low < high) madvise((void *)(low << 20), (size_t)(high - low) << 20, MADV_HUGEPAGE);
#else
    (void)top, (void)size;
#endif
}
