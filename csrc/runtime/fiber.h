/* Code that runs on a large stack of its own, in the caller's thread, and can be suspended.
 *
 * So recursion does not depend on the stack of the thread that calls, Python's code only ever runs
 * on that thread's own stack, and a run is stopped simply by not resuming it. */

#pragma once

#include <stddef.h>

typedef struct Fiber Fiber;

/* Returns NULL if there is no memory for a stack. */
Fiber *fiber_take(void);
void fiber_give_back(Fiber *fiber);

/* Both return when `body` does, or when it suspends. */
void fiber_start(Fiber *fiber, void (*body)(void *), void *argument);
void fiber_resume(Fiber *fiber);

/* These two are for the body. Asking for the room also notes how much memory to give back. */
void fiber_suspend(Fiber *fiber);
size_t fiber_room(Fiber *fiber);

size_t fiber_size(const Fiber *fiber);

/* The limit on all fibers together, if that is why this one has no room. Otherwise 0. */
size_t fiber_shared_limit_passed(const Fiber *fiber);
