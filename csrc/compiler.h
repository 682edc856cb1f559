/* What the other headers ask of the C compiler and the system, each with a plain fallback. */

#pragma once

#if defined(__unix__) || defined(__APPLE__)
#define SL_POSIX 1
/* The BSDs offer everything unless they are asked for a standard. */
#if !defined(_XOPEN_SOURCE) && !defined(__FreeBSD__) && !defined(__NetBSD__) && \
    !defined(__OpenBSD__) && !defined(__DragonFly__)
#define _XOPEN_SOURCE 700
#endif
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE 1
#endif
#endif

#if defined(__GNUC__) && !defined(__TINYC__)
#define SL_HELPER static inline __attribute__((unused)) /* some are needed only under an #if */
#define SL_NOINLINE __attribute__((noinline))
#define SL_NORETURN __attribute__((noreturn, cold))
#define SL_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#else
#define SL_HELPER static inline
#define SL_NOINLINE
#define SL_NORETURN
#define SL_UNLIKELY(condition) (condition)
#endif

/* For code that runs at most once, and is not worth the compiler's time. */
#if defined(__clang__)
#define SL_RARE static __attribute__((unused, noinline, optnone))
#elif defined(__GNUC__) && !defined(__TINYC__)
#define SL_RARE static __attribute__((unused, noinline, optimize("O0")))
#else
#define SL_RARE static
#endif

/* For code that exits from the handler of a stack overflow, where ASan cannot unwind. */
#if defined(__GNUC__) && !defined(__TINYC__)
#define SL_EXITS_IN_HANDLER __attribute__((no_sanitize_address, noinline))
#else
#define SL_EXITS_IN_HANDLER
#endif

#if defined(__GNUC__) && !defined(__TINYC__)
#define SL_STACK_ADDRESS() __builtin_frame_address(0) /* ASan keeps variables elsewhere */
#else
#define SL_STACK_ADDRESS() ((void *)(char[1]){0})
#endif

#if defined(__clang__) && __clang_major__ < 12
#define SL_MAY_NOT_END() __asm__ volatile("") /* or it deletes endless code that has no effect */
#else
#define SL_MAY_NOT_END() (void)0
#endif
