/* Switching stacks: a few instructions on the common processors, and ucontext elsewhere.
 *
 * A processor may keep a second, protected stack of return addresses, which must be switched along
 * with the first. That is only ever so in a library that the compiler has marked as fit for it. On
 * x86-64 the switch here does it. Arm's guarded control stack is left to the C library. */

#pragma once

#include <stddef.h>

#if (defined(__x86_64__) || (defined(__aarch64__) && !defined(__ARM_FEATURE_GCS_DEFAULT))) && \
    !defined(__ILP32__) && !defined(SIMPLC_USE_UCONTEXT)
#define SIMPLC_OWN_CONTEXTS 1
typedef struct {
    void *stack_pointer;
} Context;
#else
#include <ucontext.h>
typedef struct {
    ucontext_t saved, started;
} Context;
#endif

/* The shadow stack that goes with a stack. It is all zeros where there is none. */
typedef struct {
    char *top;
    size_t size;
} Shadow;

#if defined(SIMPLC_OWN_CONTEXTS) && defined(__x86_64__) && defined(__linux__) && (__CET__ + 0) & 2
#define SIMPLC_SHADOW_STACKS 1
int context_has_shadow(void);
int shadow_open(Shadow *shadow, size_t size); /* returns 0 if there is no memory */
int shadow_is_ready(const Shadow *shadow);    /* for a start; not after an unfinished run */
void shadow_close(Shadow *shadow);
#else
#define context_has_shadow() 0
#define shadow_open(shadow, size) 1
#define shadow_is_ready(shadow) 1
#define shadow_close(shadow) (void)0
#endif

/* Saves the caller in `from` and calls `body` on the stack from `bottom` up to `top`. When that
 * returns, whatever is then in `from` goes on. */
void context_start(void *argument, void (*body)(void *), Context *from, char *top, char *bottom,
                   const Shadow *shadow) __asm__("simplc_context_start");

void context_switch(Context *from, Context *to) __asm__("simplc_context_switch");
