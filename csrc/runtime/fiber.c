#define _GNU_SOURCE
#define _DARWIN_C_SOURCE

#include "../stack_size.h"

#include <stdatomic.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "context.h"
#include "fiber.h"

#ifndef MAP_NORESERVE
#define MAP_NORESERVE 0
#endif

#define GUARD_BYTES ((size_t)64 << 10)
#define KEPT_BYTES ((size_t)8 << 20) /* a stack that was used further down is not kept */
#define SPARE_COUNT 8

/* It lives at the top of its own stack. */
struct Fiber {
    _Alignas(64) Context home;
    Context away;
    char *bottom;
    size_t size;
    size_t charged;        /* its part of `deep_bytes` */
    uint64_t shared_limit; /* on `deep_bytes` */
    int is_refused;        /* by that limit */
};

/* There is no lock, which a fork could leave held. */
static _Atomic(Fiber *) spares[SPARE_COUNT];

/* What the stacks that went below KEPT_BYTES have used. Endless recursion on every core at once
 * would otherwise take more memory than there is. */
static atomic_size_t deep_bytes;

/* Leaves most of a limited address space to the host. */
static size_t largest_stack(uint64_t memory) {
    size_t size = sl_stack_size(memory);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0)
        while (size > limit.rlim_cur / 4 && size >= 2 * SL_SMALLEST_STACK) size = size >> 21 << 20;
    return size;
}

static Fiber *create(void) {
    uint64_t memory = sl_memory_for_stacks();
    for (size_t size = largest_stack(memory); size >= SL_SMALLEST_STACK; size = size >> 21 << 20) {
        char *bottom = mmap(NULL, size, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (bottom == MAP_FAILED) continue;
        mprotect(bottom, GUARD_BYTES, PROT_NONE);
        sl_ask_for_huge_pages((uintptr_t)bottom + size, size);
        Fiber *fiber = (Fiber *)(bottom + size) - 1;
        fiber->bottom = bottom;
        fiber->size = size;
        fiber->shared_limit = memory;
        return fiber;
    }
    return NULL;
}

Fiber *fiber_take(void) {
    for (int i = 0; i < SPARE_COUNT; i++) {
        Fiber *fiber = atomic_exchange_explicit(&spares[i], NULL, memory_order_acquire);
        if (fiber) return fiber;
    }
    return create();
}

void fiber_give_back(Fiber *fiber) {
    size_t charged = fiber->charged;
    for (int i = 0; i < SPARE_COUNT && !charged; i++) {
        Fiber *empty = NULL;
        if (atomic_compare_exchange_strong(&spares[i], &empty, fiber)) return;
    }
    munmap(fiber->bottom, fiber->size);
    atomic_fetch_sub(&deep_bytes, charged);
}

void fiber_start(Fiber *fiber, void (*body)(void *), void *argument) {
    context_start(argument, body, &fiber->home, (char *)fiber, fiber->bottom + GUARD_BYTES);
}

void fiber_resume(Fiber *fiber) { context_switch(&fiber->home, &fiber->away); }

void fiber_suspend(Fiber *fiber) { context_switch(&fiber->away, &fiber->home); }

size_t fiber_room(Fiber *fiber) {
    size_t room = (uintptr_t)__builtin_frame_address(0) - (uintptr_t)fiber->bottom;
    size_t used = fiber->size - room;
    if (used <= KEPT_BYTES || used <= fiber->charged) return room;
    size_t more = used - fiber->charged;
    fiber->charged = used;
    fiber->is_refused = atomic_fetch_add(&deep_bytes, more) + more > fiber->shared_limit;
    return fiber->is_refused ? 0 : room;
}

size_t fiber_shared_limit_passed(const Fiber *fiber) {
    return fiber->is_refused ? (size_t)fiber->shared_limit : 0;
}

size_t fiber_size(const Fiber *fiber) { return fiber->size; }
