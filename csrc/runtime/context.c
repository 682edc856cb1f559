#include "context.h"

#ifdef SIMPLC_OWN_CONTEXTS

#ifdef __APPLE__
#define FUNCTION(name) ".p2align 4\n.globl " name "\n.private_extern " name "\n" name ":\n"
#else
#define FUNCTION(name) \
    ".p2align 4\n.globl " name "\n.hidden " name "\n.type " name ", %function\n" name ":\n"
#endif

/* A context is a stack pointer, with the registers that calls preserve saved just above it. */
#ifdef __x86_64__
#define SAVE "push %rbp\n push %rbx\n push %r12\n push %r13\n push %r14\n push %r15\n"
#define RESTORE "pop %r15\n pop %r14\n pop %r13\n pop %r12\n pop %rbx\n pop %rbp\n ret\n"
#define START \
    SAVE "mov %rsp, (%rdx)\n mov %rdx, %rbx\n mov %rcx, %rsp\n call *%rsi\n mov (%rbx), %rsp\n"
#define SWITCH SAVE "mov %rsp, (%rdi)\n mov (%rsi), %rsp\n"
#else
#define PAIRS(move)                                                                        \
    move " x19, x20, [sp]\n" move " x21, x22, [sp, 16]\n" move " x23, x24, [sp, 32]\n"     \
    move " x25, x26, [sp, 48]\n" move " x27, x28, [sp, 64]\n" move " x29, x30, [sp, 80]\n" \
    move " d8, d9, [sp, 96]\n" move " d10, d11, [sp, 112]\n" move " d12, d13, [sp, 128]\n" \
    move " d14, d15, [sp, 144]\n"
#define SAVE "sub sp, sp, 160\n" PAIRS("stp") "mov x9, sp\n"
#define RESTORE "mov sp, x9\n" PAIRS("ldp") "add sp, sp, 160\n ret\n"
#define START SAVE "str x9, [x2]\n mov x19, x2\n mov sp, x3\n blr x1\n ldr x9, [x19]\n"
#define SWITCH SAVE "str x9, [x0]\n ldr x9, [x1]\n"
#endif

__asm__(".text\n"
        FUNCTION("simplc_context_start") START RESTORE
        FUNCTION("simplc_context_switch") SWITCH RESTORE);

#else

/* makecontext passes only ints. */
static _Thread_local struct {
    void (*body)(void *);
    void *argument;
} starting;

static void begin(void) { starting.body(starting.argument); }

void context_start(void *argument, void (*body)(void *), Context *from, char *top, char *bottom) {
    starting.body = body;
    starting.argument = argument;
    getcontext(&from->started);
    from->started.uc_stack.ss_sp = bottom;
    from->started.uc_stack.ss_size = (size_t)(top - bottom);
    from->started.uc_link = &from->saved;
    makecontext(&from->started, begin, 0);
    swapcontext(&from->saved, &from->started);
}

void context_switch(Context *from, Context *to) { swapcontext(&from->saved, &to->saved); }

#endif
