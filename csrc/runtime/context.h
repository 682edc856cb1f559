/* Switching stacks: a few instructions on the common processors, and ucontext elsewhere. */

#pragma once

#if (defined(__x86_64__) || defined(__aarch64__)) && !defined(__ILP32__) && \
    !defined(SIMPLC_USE_UCONTEXT)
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

/* Saves the caller in `from` and calls `body` on the stack from `bottom` up to `top`. When that
 * returns, whatever is then in `from` goes on. */
void context_start(void *argument, void (*body)(void *), Context *from, char *top, char *bottom)
    __asm__("simplc_context_start");

void context_switch(Context *from, Context *to) __asm__("simplc_context_switch");
