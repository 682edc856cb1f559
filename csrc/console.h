/* An executable's output and errors. They avoid stdio, so that the handler of a stack overflow can
 * safely finish the output. */

#pragma once

#include "compiler.h"
#include "interface.h"
#include "stop.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#if defined(SL_POSIX)
#include <signal.h>
#include <unistd.h>
#elif defined(_WIN32)
#include <fcntl.h>
#include <io.h>
/* <windows.h> would take longer to compile than most programs do. */
__declspec(dllimport) unsigned __stdcall GetConsoleOutputCP(void);
__declspec(dllimport) int __stdcall SetConsoleOutputCP(unsigned code_page);
#endif

static struct {
    const char *source_name;
    int (*locate)(const sl_stop_info *stop); /* reports it with its place, if that is known */
    int is_line_buffered, has_small_stack;
    volatile int is_flushing;
    volatile size_t size;
    char pending[1 << 16];
} sl_console;

static void sl_open_console(const char *source_name) {
    sl_console.source_name = source_name;
#if defined(SL_POSIX)
    sl_console.is_line_buffered = isatty(1);
    signal(SIGPIPE, SIG_IGN); /* so that a closed pipe is reported like any other failed write */
#elif defined(_WIN32)
    sl_console.is_line_buffered = _isatty(1);
#endif
}

/* Writes to standard output (1) or standard error (2), and returns whether it could. */
static int sl_send(int descriptor, const char *bytes, size_t size) {
#if defined(SL_POSIX)
    while (size) {
        ssize_t sent = write(descriptor, bytes, size);
        if (sent < 0 && errno != EINTR) return 0;
        if (sent > 0) bytes += sent, size -= (size_t)sent;
    }
    return 1;
#elif defined(_WIN32)
    unsigned utf8 = 65001, code_page = _isatty(descriptor) ? GetConsoleOutputCP() : 0;
    _setmode(descriptor, _O_BINARY);
    if (code_page) SetConsoleOutputCP(utf8); /* only meanwhile, since the shell shares it */
    for (int sent = 1; size && sent > 0;) {
        sent = _write(descriptor, bytes, size < 1 << 30 ? (unsigned)size : 1 << 30);
        if (sent > 0) bytes += sent, size -= (size_t)sent;
    }
    if (code_page) SetConsoleOutputCP(code_page);
    return !size;
#else
    FILE *stream = descriptor == 1 ? stdout : stderr;
    return fwrite(bytes, 1, size, stream) == size && fflush(stream) == 0;
#endif
}

static int sl_put(int descriptor, const char *text) {
    return sl_send(descriptor, text, strlen(text));
}

static void sl_say(const char *text) { sl_put(2, text); }

static SL_NORETURN SL_EXITS_IN_HANDLER void sl_fail(const char *message, const char *detail) {
    sl_say(sl_console.source_name);
    sl_say(message);
    sl_say(detail);
    sl_say("\n");
    _Exit(1);
}

static void sl_send_output(const char *bytes, size_t size) {
    if (!sl_send(1, bytes, size))
        sl_fail(": error: cannot write to standard output: ", strerror(errno));
}

/* The stack may run out on the way to `write`, so the output counts as pending until then. */
static void sl_flush(void) {
    sl_console.is_flushing = 1;
    sl_send_output(sl_console.pending, sl_console.size);
    sl_console.size = 0;
    sl_console.is_flushing = 0;
}

/* Not inlined, so that the buffer is up to date wherever the program's stack runs out. */
static SL_NOINLINE void sl_write(sl_run *run, const char *bytes, size_t size) {
    (void)run;
    if (size > sizeof sl_console.pending - sl_console.size) sl_flush();
    if (size > sizeof sl_console.pending) {
        sl_send_output(bytes, size);
        return;
    }
    size_t filled = sl_console.size;
    memcpy(sl_console.pending + filled, bytes, size);
    sl_console.size = filled + size;
    if (sl_console.is_line_buffered && memchr(bytes, '\n', size)) sl_flush();
}

static SL_NORETURN SL_EXITS_IN_HANDLER void sl_fail_with(const sl_stop_info *stop) {
    sl_flush();
    if (sl_console.locate && sl_console.locate(stop)) _Exit(1);
    sl_fail(stop->cause == SL_FAILED_CHECK ? ":" : ": error: stack overflow: ", stop->detail);
}

static void sl_report_overflow(sl_run *run, const sl_text *message) {
    sl_stop_info stop = {SL_FAILED_CHECK, message->bytes, 0};
    (void)run;
    sl_fail_with(&stop);
}

static void sl_report_runaway(sl_run *run, int fills_stack) {
    sl_stop_info stop = {SL_RAN_AWAY, SL_RUNAWAY_DETAIL, 0};
    (void)run;
    if (!fills_stack || !sl_console.has_small_stack) sl_fail_with(&stop);
}
