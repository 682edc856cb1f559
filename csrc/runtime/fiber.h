/* Code that runs on a large stack of its own, in the caller's thread, and can be suspended.
 *
 * So recursion does not depend on the stack of the thread that calls, Python's code only ever runs
 * on that thread's own stack, and a run is stopped simply by not resuming it. */

#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct Fiber Fiber;

/* `chosen_size` is the user's limit on the stack, or 0. Returns NULL if there is no memory. */
Fiber *fiber_take(size_t chosen_size);

/* Giving back may keep the top of the stack for the next taker. */
void fiber_give_back(Fiber *fiber);
void fiber_destroy(Fiber *fiber);

/* Both return when `body` does, or when it suspends. */
void fiber_start(Fiber *fiber, void (*body)(void *), void *argument);
void fiber_resume(Fiber *fiber);

/* These two are for the body. */
void fiber_suspend(Fiber *fiber);
size_t fiber_depth(const Fiber *fiber);

/* The address that is half way down the stack. */
uintptr_t fiber_middle(const Fiber *fiber);

/* Grows the stack to `wanted` bytes, or as far as it may. Returns its size. */
size_t fiber_grow(Fiber *fiber, size_t wanted);
size_t fiber_size(const Fiber *fiber);
int fiber_is_slow_to_fill(Fiber *fiber);

/* The limit on all fibers together, if that is why this one did not grow. Otherwise 0. */
size_t fiber_shared_limit_passed(const Fiber *fiber);
