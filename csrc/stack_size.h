/* How much stack a recursive program gets. It is address space until the program uses it. */

#pragma once

#include "compiler.h"

#include <stddef.h>
#include <stdint.h>
#ifdef SL_POSIX
#include <sys/mman.h>
#include <unistd.h>
#endif

/* Where the system refuses this much, the caller halves it, down to SL_SMALLEST_STACK. */
static inline size_t sl_stack_size(void) {
    size_t size = sizeof(void *) >= 8 ? (size_t)2 << 30 : (size_t)1 << 30;
#ifdef _SC_PHYS_PAGES
    long pages = sysconf(_SC_PHYS_PAGES), page_size = sysconf(_SC_PAGESIZE);
    if (pages > 0 && (size_t)pages / 2 < size / (size_t)page_size)
        size = (size_t)pages / 2 * (size_t)page_size;
#endif
    return size >> 20 << 20;
}

#define SL_SMALLEST_STACK ((size_t)4 << 20)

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
