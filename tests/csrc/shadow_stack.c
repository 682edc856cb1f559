/* Runs fibers under a model of x86-64's shadow stacks, since few machines have them turned on.
 *
 * A parent steps through its child, and does for each instruction what Intel's manual says that
 * the processor does. It stops with a message where the processor would fault. */

#define _GNU_SOURCE
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

#include "fiber.h"

enum { MAP_SHADOW_STACK = 453, NO_TRACING = 77 };

static Fiber *fiber;
static volatile int visits;

static void descend(int depth) {
    if (depth) descend(depth - 1);
    visits++;
    fiber_suspend(fiber);
}

static void body(void *unused) { (void)unused, descend(2); }

/* Runs to the end, twice on one stack; then drops a run half way, and takes a stack again. */
static void use_fibers(void) {
    static const int resumes[] = {3, 3, 1, 3};
    for (int run = 0; run < 4; run++) {
        fiber = fiber_take(1 << 20);
        fiber_start(fiber, body, NULL);
        for (int i = 0; i < resumes[run]; i++) fiber_resume(fiber);
        fiber_give_back(fiber);
    }
    _exit(visits != 11);
}

static pid_t child;
static uint64_t first_shadow[1024], ssp;
static int switches, shadows;

static uint64_t peek(uint64_t address) { return ptrace(PTRACE_PEEKDATA, child, address, 0); }

static void require(int holds, const char *fault) {
    if (holds) return;
    kill(child, SIGKILL);
    exit(puts(fault) != EOF);
}

static void poke(uint64_t address, uint64_t value) {
    require(ptrace(PTRACE_POKEDATA, child, address, value) == 0, "no shadow stack here");
}

/* Returns whether the instruction is one of those for shadow stacks, which it has then done. */
static int emulate(struct user_regs_struct *r, uint64_t code) {
    if ((code & 0xf8ffffffff) == 0xc81e0f48f3) { /* rdsspq */
        unsigned long long *named[] = {&r->rax, &r->rcx, &r->rdx, &r->rbx,
                                       &r->rsp, &r->rbp, &r->rsi, &r->rdi};
        *named[code >> 32 & 7] = ssp;
        r->rip += 5;
    } else if ((code & 0xffffffffff) == 0xf868010ff3) { /* rstorssp -8(%rax) */
        require(peek(r->rax - 8) == (r->rax | 1), "rstorssp found no token");
        poke(r->rax - 8, ssp | 3);
        ssp = r->rax - 8;
        r->rip += 5, switches++;
    } else if ((uint32_t)code == 0xea010ff3) { /* saveprevssp */
        uint64_t token = peek(ssp), before = token & ~(uint64_t)3;
        require(token & 2, "saveprevssp found no token");
        ssp += 8;
        poke(before - 8, before | 1);
        r->rip += 4;
    } else {
        return 0;
    }
    return 1;
}

/* Returns the child's status. */
static int step(void) {
    struct user_regs_struct r, before;
    ptrace(PTRACE_GETREGS, child, 0, &r);
    uint64_t code = peek(r.rip);
    while (emulate(&r, code)) code = peek(r.rip);
    before = r;
    int maps_shadow = (uint16_t)code == 0x050f && r.rax == MAP_SHADOW_STACK, status;
    if (maps_shadow) {
        require(r.rdx == 1, "a shadow stack was made without a token");
        r.rax = SYS_mmap, r.rdx = PROT_READ | PROT_WRITE, r.r10 = MAP_PRIVATE | MAP_ANONYMOUS;
        r.r8 = (uint64_t)-1, r.r9 = 0;
    }
    ptrace(PTRACE_SETREGS, child, 0, &r);
    ptrace(PTRACE_SINGLESTEP, child, 0, 0);
    waitpid(child, &status, 0);
    if (!WIFSTOPPED(status)) return status;
    require(WSTOPSIG(status) == SIGTRAP, "the child crashed");
    ptrace(PTRACE_GETREGS, child, 0, &r);
    if (maps_shadow) poke(r.rax + before.rsi - 8, (r.rax + before.rsi) | 1), shadows++;
    for (uint8_t prefix; prefix = (uint8_t)code, prefix >> 4 == 4 || prefix >> 1 == 0xf2 >> 1 ||
                                                 prefix == 0x67 || prefix == 0x3e;)
        code >>= 8;
    if ((uint8_t)code == 0xe8 || (code & 0x38ff) == 0x10ff) poke(ssp -= 8, peek(r.rsp)); /* call */
    if ((uint8_t)code == 0xc3) require(peek(ssp) == r.rip, "a return did not match"), ssp += 8;
    return status;
}

int main(void) {
    int status;
    if (!(child = fork())) {
        if (ptrace(PTRACE_TRACEME, 0, 0, 0) != 0) _exit(NO_TRACING);
        __asm__ volatile("int3");
        use_fibers();
    }
    waitpid(child, &status, 0);
    ssp = (uint64_t)(first_shadow + 1024);
    while (WIFSTOPPED(status)) status = step();
    printf("%d switches, %d shadow stacks\n", switches, shadows);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 1;
}
