#define _GNU_SOURCE

#include "context.h"

#ifdef SIMPLC_OWN_CONTEXTS

#ifdef __APPLE__
#define FUNCTION(name) ".p2align 4\n.globl " name "\n.private_extern " name "\n" name ":\n"
#else
#define FUNCTION(name) \
    ".p2align 4\n.globl " name "\n.hidden " name "\n.type " name ", %function\n" name ":\n"
#endif

/* A context is a stack pointer, with the registers that calls preserve saved just above it. Both
 * functions are only called directly, so they need no landing pad for indirect branches. */
#ifdef __x86_64__
#ifdef SIMPLC_SHADOW_STACKS
/* `rdsspq` leaves its 0 where shadow stacks are off. `rstorssp` moves to the one that has a token
 * just below the pointer in %rax, and `saveprevssp` leaves such a token on the one before. */
#define SAVE_SHADOW "xor %eax, %eax\n rdsspq %rax\n push %rax\n"
#define SWITCH_SHADOW "test %rax, %rax\n jz 1f\n rstorssp -8(%rax)\n saveprevssp\n 1:\n"
#define START_SHADOW "test %rax, %rax\n cmovnz (%r9), %rax\n" SWITCH_SHADOW
#define RESTORE_SHADOW "pop %rax\n" SWITCH_SHADOW
#else
#define SAVE_SHADOW
#define START_SHADOW
#define RESTORE_SHADOW
#endif
#define SAVE "push %rbp\n push %rbx\n push %r12\n push %r13\n push %r14\n push %r15\n" SAVE_SHADOW
#define RESTORE \
    RESTORE_SHADOW "pop %r15\n pop %r14\n pop %r13\n pop %r12\n pop %rbx\n pop %rbp\n ret\n"
#define START                                                          \
    SAVE "mov %rsp, (%rdx)\n mov %rdx, %rbx\n mov %rcx, %rsp\n" START_SHADOW \
         "call *%rsi\n mov (%rbx), %rsp\n"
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

void context_start(void *argument, void (*body)(void *), Context *from, char *top, char *bottom,
                   const Shadow *shadow) {
    (void)shadow;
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

#ifdef SIMPLC_SHADOW_STACKS

#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#define MAP_SHADOW_STACK 453 /* the system call, since Linux 6.6 */
#define WITH_TOKEN 1

int context_has_shadow(void) {
    uintptr_t pointer = 0;
    __asm__ volatile("rdsspq %0" : "+r"(pointer));
    return pointer != 0;
}

/* A call takes eight bytes here and at least that on the stack, which is therefore full first. */
int shadow_open(Shadow *shadow, size_t size) {
    if (!context_has_shadow()) return 1;
    long bottom = syscall(MAP_SHADOW_STACK, 0L, size, (long)WITH_TOKEN);
    if (bottom != -1) *shadow = (Shadow){(char *)bottom + size, size};
    return bottom != -1;
}

/* A token is the address above itself, plus 1. A run overwrites it, and puts it back at its end. */
int shadow_is_ready(const Shadow *shadow) {
    if (!shadow->top) return !context_has_shadow();
    return ((const uintptr_t *)shadow->top)[-1] == (uintptr_t)shadow->top + 1;
}

void shadow_close(Shadow *shadow) {
    if (shadow->top) munmap(shadow->top - shadow->size, shadow->size);
}

#endif
