/* A stack takes address space only as it grows, since `ulimit -v`, `ulimit -d` and strict
 * overcommit count even what is never touched. It cannot move, so it starts in a region of its own,
 * far from where the system puts other mappings. If no region is free, it is mapped whole. */

#define _GNU_SOURCE
#define _DARWIN_C_SOURCE

#include <sys/mman.h> /* ahead of compiler.h, whose _XOPEN_SOURCE hides MAP_ANONYMOUS on the BSDs */
#include <sys/resource.h>
#include <unistd.h>

#include "../stack_size.h"

#include <stdatomic.h>

#include "context.h"
#include "fiber.h"

#ifndef MAP_NORESERVE
#define MAP_NORESERVE 0
#endif

/* Never replaces a mapping. Without either flag the address is a hint, which is checked. */
#if defined(MAP_FIXED_NOREPLACE)
#define IF_FREE MAP_FIXED_NOREPLACE
#elif defined(MAP_EXCL)
#define IF_FREE (MAP_FIXED | MAP_EXCL)
#else
#define IF_FREE 0
#endif

/* From 48 TiB to 80 TiB: above the heaps of allocators and the shadows of sanitizers, and below
 * programs and libraries. */
#define FIRST_REGION (UINT64_C(48) << 40)
#define REGION_BYTES (2 * SL_LARGEST_STACK)
#define REGION_COUNT 1024
#define REGIONS_TRIED 16

#define STEP_BYTES ((size_t)8 << 20) /* what a stack starts with, grows by, and keeps when idle */
#define GUARD_BYTES ((size_t)64 << 10)
#define SPARE_COUNT 8

/* A fiber is stored at the top of its own stack. */
struct Fiber {
    _Alignas(64) Context home;
    Context away;
    Shadow shadow;
    size_t mapped, size; /* the bytes that exist, and those that may be used */
    size_t chosen_size;
    size_t limit;          /* on `size`; 0 until it first has to grow, since it is slow to find */
    uint64_t shared_limit; /* on `deep_bytes` */
    int is_refused;        /* by that limit */
    int has_region, is_worth_keeping;
};

/* There is no lock, which a fork could leave held. */
static _Atomic(Fiber *) spares[SPARE_COUNT];

/* What all stacks have grown by. Endless recursion on every core at once would otherwise take more
 * memory than there is. */
static atomic_size_t deep_bytes;

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

static char *top_of(const Fiber *fiber) { return (char *)(fiber + 1); }

static size_t growth(const Fiber *fiber) { return fiber->size - least(fiber->size, STEP_BYTES); }

/* `address` may be NULL, for anywhere. Returns NULL if it fails. */
static char *map(char *address, size_t size) {
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (address ? IF_FREE : 0);
    char *start = mmap(address, size, PROT_READ | PROT_WRITE, flags, -1, 0);
    if (start == MAP_FAILED) return NULL;
    if (!address || start == address) return start;
    munmap(start, size);
    return NULL;
}

static uint64_t limit_on(int resource) {
    struct rlimit limit;
    int is_set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return is_set ? (uint64_t)limit.rlim_cur : UINT64_MAX;
}

static uint64_t address_space(void) {
    uint64_t all = limit_on(RLIMIT_AS), data = limit_on(RLIMIT_DATA);
    return all < data ? all : data;
}

/* Unless the user has chosen, this leaves most of a limited address space to the host. */
static void find_limits(Fiber *fiber) {
    fiber->shared_limit = sl_memory_for_stacks();
    uint64_t quarter = address_space() / 4;
    size_t usual = sl_stack_size(fiber->shared_limit < quarter ? fiber->shared_limit : quarter);
    fiber->limit = fiber->chosen_size ? fiber->chosen_size : usual;
}

static Fiber *create_in_region(void) {
    static atomic_uint regions_tried;
    if (sizeof(void *) < 8 || context_has_shadow()) return NULL; /* shadow stacks cannot grow */
    for (int i = 0; i < REGIONS_TRIED; i++) {
        /* The system has put this library at a random address, which randomises the regions too. */
        uint64_t random = (uintptr_t)&regions_tried >> 12;
        uint64_t region = (random + atomic_fetch_add(&regions_tried, 1)) % REGION_COUNT;
        uint64_t offset = random / REGION_COUNT % 4096 << 21;
        uint64_t top = FIRST_REGION + (region + 1) * REGION_BYTES - offset;
        if (!map((char *)(uintptr_t)(top - STEP_BYTES), STEP_BYTES)) continue;
        Fiber *fiber = (Fiber *)(uintptr_t)top - 1;
        fiber->mapped = STEP_BYTES;
        fiber->has_region = fiber->is_worth_keeping = 1;
        return fiber;
    }
    return NULL;
}

static Fiber *create_whole(size_t chosen_size) {
    Fiber plan = {.chosen_size = chosen_size, .is_worth_keeping = address_space() == UINT64_MAX};
    for (find_limits(&plan); plan.limit >= SL_SMALLEST_STACK; plan.limit = plan.limit >> 21 << 20) {
        char *bottom = map(NULL, plan.mapped = plan.limit);
        if (!bottom) continue;
        mprotect(bottom, GUARD_BYTES, PROT_NONE);
        Fiber *fiber = (Fiber *)(bottom + plan.mapped) - 1;
        *fiber = plan;
        if (shadow_open(&fiber->shadow, plan.mapped)) return fiber;
        munmap(bottom, plan.mapped);
    }
    return NULL;
}

static Fiber *create(size_t chosen_size) {
    Fiber *fiber = create_in_region();
    if (!fiber && !(fiber = create_whole(chosen_size))) return NULL;
    fiber->chosen_size = chosen_size;
    fiber->size = least(least(fiber->mapped, STEP_BYTES), chosen_size ? chosen_size : SIZE_MAX);
    sl_ask_for_huge_pages((uintptr_t)top_of(fiber), fiber->mapped);
    return fiber;
}

Fiber *fiber_take(size_t chosen_size) {
    for (int i = 0; i < SPARE_COUNT; i++) {
        Fiber *fiber = atomic_exchange_explicit(&spares[i], NULL, memory_order_acquire);
        if (!fiber) continue;
        if (fiber->chosen_size == chosen_size && shadow_is_ready(&fiber->shadow)) return fiber;
        fiber_destroy(fiber);
    }
    return create(chosen_size);
}

void fiber_destroy(Fiber *fiber) {
    size_t grown = growth(fiber);
    shadow_close(&fiber->shadow);
    munmap(top_of(fiber) - fiber->mapped, fiber->mapped);
    atomic_fetch_sub(&deep_bytes, grown);
}

void fiber_give_back(Fiber *fiber) {
    if (fiber->has_region && fiber->limit) {
        size_t grown = growth(fiber);
        if (grown) munmap(top_of(fiber) - fiber->mapped, grown);
        atomic_fetch_sub(&deep_bytes, grown);
        fiber->mapped -= grown, fiber->size -= grown;
        fiber->limit = 0;
    }
    fiber->is_refused = 0;
    for (int i = 0; i < SPARE_COUNT && fiber->is_worth_keeping && !growth(fiber); i++) {
        Fiber *empty = NULL;
        if (atomic_compare_exchange_strong(&spares[i], &empty, fiber)) return;
    }
    fiber_destroy(fiber);
}

void fiber_start(Fiber *fiber, void (*body)(void *), void *argument) {
    size_t largest = fiber->has_region ? (size_t)SL_LARGEST_STACK : fiber->mapped;
    context_start(argument, body, &fiber->home, (char *)fiber, top_of(fiber) - largest,
                  &fiber->shadow);
}

void fiber_resume(Fiber *fiber) { context_switch(&fiber->home, &fiber->away); }

void fiber_suspend(Fiber *fiber) { context_switch(&fiber->away, &fiber->home); }

size_t fiber_depth(const Fiber *fiber) {
    return (uintptr_t)top_of(fiber) - (uintptr_t)__builtin_frame_address(0);
}

uintptr_t fiber_middle(const Fiber *fiber) { return (uintptr_t)top_of(fiber) - fiber->size / 2; }

static int extend_mapping(Fiber *fiber, size_t more) {
    char *bottom = map(top_of(fiber) - fiber->mapped - more, more);
    if (!bottom) return 0;
#ifdef MADV_HUGEPAGE
    madvise(bottom, more, MADV_HUGEPAGE);
#endif
    fiber->mapped += more;
    return 1;
}

static int grow_one_step(Fiber *fiber) {
    if (!fiber->limit) find_limits(fiber);
    if (fiber->size >= fiber->limit) return 0;
    size_t more = least(fiber->limit - fiber->size, STEP_BYTES);
    fiber->is_refused = atomic_fetch_add(&deep_bytes, more) + more > fiber->shared_limit;
    if (fiber->is_refused || (fiber->has_region && !extend_mapping(fiber, more))) {
        atomic_fetch_sub(&deep_bytes, more);
        return 0;
    }
    fiber->size += more;
    return 1;
}

size_t fiber_grow(Fiber *fiber, size_t wanted) {
    while (fiber->size < wanted && grow_one_step(fiber)) continue;
    return fiber->size;
}

size_t fiber_size(const Fiber *fiber) { return fiber->size; }

int fiber_is_slow_to_fill(Fiber *fiber) {
    if (!fiber->limit) find_limits(fiber);
    return fiber->limit >= SL_SLOW_TO_FILL;
}

size_t fiber_shared_limit_passed(const Fiber *fiber) {
    return fiber->is_refused ? (size_t)fiber->shared_limit : 0;
}
