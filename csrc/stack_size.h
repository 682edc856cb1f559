/* How much stack a recursive program gets. It is address space until the program uses it. */

#pragma once

#include "compiler.h"

#include <stddef.h>
#ifdef SL_POSIX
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
