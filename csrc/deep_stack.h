/* Runs an executable's program on a thread with a large stack. The pages below that stack fault,
 * which reports an overflow at no cost to each call. */

#include "compiler.h"
#include "console.h"
#include "stack_size.h"

#if defined(SL_POSIX)
#include <pthread.h>
#elif defined(_WIN32)
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
#endif

static struct {
    void (*program)(void); /* does not return */
    size_t size, guard;
    uintptr_t top;
    char limit[64];
} sl_deep;

static inline void sl_choose_stack_size(size_t size) {
    sl_deep.size = size;
    sl_console.has_small_stack = size < SL_SLOW_TO_FILL;
    sprintf(sl_deep.limit, "the recursion needs more than %u MiB", (unsigned)(size >> 20));
}

#if defined(SL_POSIX) || defined(_WIN32)
static SL_EXITS_IN_HANDLER void sl_report_stack_overflow(void) {
    sl_stop_info stop = {SL_TOO_DEEP, sl_deep.limit, sl_deep.top - sl_deep.size / 2};
    sl_fail_with(&stop);
}
#endif

#if defined(SL_POSIX)
static SL_EXITS_IN_HANDLER void sl_on_fault(int number, siginfo_t *fault, void *context) {
    (void)context;
    if (sl_deep.top - (uintptr_t)fault->si_addr <= sl_deep.size + sl_deep.guard)
        sl_report_stack_overflow();
    signal(number, SIG_DFL);
    raise(number);
}

static void *sl_deep_thread(void *unused) {
    static char handler_stack[1 << 17];
    stack_t alternate = {.ss_sp = handler_stack, .ss_size = sizeof handler_stack};
    struct sigaction action = {.sa_flags = SA_SIGINFO | SA_ONSTACK};
    sl_deep.top = (uintptr_t)SL_STACK_ADDRESS();
    sl_ask_for_huge_pages(sl_deep.top, sl_deep.size);
    action.sa_sigaction = sl_on_fault;
    sigemptyset(&action.sa_mask);
    sigaltstack(&alternate, NULL);
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGBUS, &action, NULL);
    sl_deep.program();
    return unused;
}

static void sl_try_deep_stack(void) {
    pthread_attr_t options;
    pthread_t thread;
    if (pthread_attr_init(&options) != 0) return;
    if (pthread_attr_setstacksize(&options, sl_deep.size) == 0 &&
        pthread_attr_setguardsize(&options, sl_deep.guard) == 0 &&
        pthread_create(&thread, &options, sl_deep_thread, NULL) == 0) {
        sigset_t all; /* a handler must not run beside the program, whose output it finishes */
        sigfillset(&all);
        pthread_sigmask(SIG_BLOCK, &all, NULL);
        pthread_join(thread, NULL);
    }
    pthread_attr_destroy(&options);
}
#elif defined(_WIN32)
static LONG WINAPI sl_on_fault(EXCEPTION_POINTERS *fault) {
    if (fault->ExceptionRecord->ExceptionCode == EXCEPTION_STACK_OVERFLOW)
        sl_report_stack_overflow();
    return EXCEPTION_CONTINUE_SEARCH;
}

static DWORD WINAPI sl_deep_thread(void *unused) {
    enum { room_for_handler = 1 << 17 };
    ULONG guarantee = room_for_handler;
    MEMORY_BASIC_INFORMATION stack;
    DWORD before;
    (void)unused;
    sl_deep.top = (uintptr_t)SL_STACK_ADDRESS();
    SetThreadStackGuarantee(&guarantee);
    /* Wine commits the whole stack, and keeps that room only if a guard page comes down to it. On
     * Windows this page is not yet committed, and so the call does nothing. */
    if (VirtualQuery(&guarantee, &stack, sizeof stack))
        VirtualProtect((char *)stack.AllocationBase + 2 * room_for_handler, 1,
                       PAGE_READWRITE | PAGE_GUARD, &before);
    AddVectoredExceptionHandler(1, sl_on_fault);
    sl_deep.program();
    return 0;
}

static void sl_try_deep_stack(void) {
    HANDLE thread = CreateThread(NULL, sl_deep.size, sl_deep_thread, NULL,
                                 STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    if (!thread) return;
    WaitForSingleObject(thread, INFINITE);
    sl_fail(": error: ", "the system ended the program's thread");
}
#else
static void sl_try_deep_stack(void) {
    sl_console.is_line_buffered = 1; /* an overflow will leave no chance to finish the output */
    sl_deep.program();
}
#endif

/* `largest_frame` sets the size of the guard, so that no call can step over it. */
static void sl_on_deep_stack(void (*program)(void), size_t largest_frame) {
    sl_deep.program = program;
    sl_deep.guard = ((largest_frame >> 20) + 1) << 20;
    const char *chosen = getenv("SIMPLC_STACK_SIZE");
    size_t largest =
        chosen && *chosen ? sl_parse_stack_size(chosen) : sl_stack_size(sl_memory_for_stacks());
    if (!largest) sl_fail(": error: ", "SIMPLC_STACK_SIZE must be " SL_STACK_SIZE_FORM);
    for (size_t size = largest; size >= SL_SMALLEST_STACK; size = size >> 21 << 20) {
        sl_choose_stack_size(size);
        sl_try_deep_stack();
    }
    sl_fail(": error: ", "cannot start a thread with a stack for the recursion");
}
