/* An executable's command line. */

#pragma once

#include <stdlib.h>
#include <string.h>

#include "compiler.h"
#include "console.h"
#include "interface.h"

#ifdef __MINGW32__
int __wgetmainargs(int *argc, wchar_t ***argv, wchar_t ***env, int expands, int *new_mode);
__declspec(dllimport) int __stdcall WideCharToMultiByte(unsigned, unsigned long, const wchar_t *,
                                                        int, char *, int, const char *, int *);
/* Windows gives `main` only what its old code page can spell. */
static void sl_spell_in_utf8(int argc, char **argv) {
    int count, new_mode = 0;
    wchar_t **wide, **env;
    if (__wgetmainargs(&count, &wide, &env, 0, &new_mode) != 0 || count != argc) return;
    for (int i = 0; i < argc; i++) {
        int size = 3 * (int)wcslen(wide[i]) + 1;
        char *text = malloc((size_t)size);
        if (text && WideCharToMultiByte(65001, 0, wide[i], -1, text, size, NULL, NULL))
            argv[i] = text;
    }
}
#else
static void sl_spell_in_utf8(int argc, char **argv) { (void)argc, (void)argv; }
#endif

/* Returns whether it could. */
static int sl_print_usage(int descriptor, const char *command, const sl_export *entry) {
    int by_name = entry->flags & SL_BY_NAME;
    sl_put(descriptor, "usage: ");
    sl_put(descriptor, command);
    for (int i = 0; i < entry->param_count; i++) {
        sl_put(descriptor, by_name ? " [" : " ");
        sl_put(descriptor, entry->params[i].name->bytes);
        sl_put(descriptor, by_name ? "=N]" : "");
    }
    return sl_put(descriptor, "\n");
}

/* The message is `before`, `subject` in backquotes, and `after`. */
static SL_NORETURN void sl_refuse(const char *command, const sl_export *entry, const char *before,
                                  const char *subject, const char *after) {
    const char *parts[] = {command, ": error: ", before, "`", subject, "`", after, "\n"};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) sl_say(parts[i]);
    sl_print_usage(2, command, entry);
    exit(2);
}

/* Returns what is wrong with `text`, or NULL. */
static const char *sl_parse_integer(const char *text, int kind, int64_t *value) {
    int negative = *text == '-';
    const char *digit = text + (negative || *text == '+');
    if (!*digit || digit[strspn(digit, "0123456789")]) return " is not an integer";
    uint64_t size = 0, most = (uint64_t)INT64_MAX + (uint64_t)negative;
    if (negative && kind == SL_NATURAL && digit[strspn(digit, "0")]) return " is negative";
    for (; *digit; digit++) {
        uint64_t units = (uint64_t)(*digit - '0');
        if (size > (most - units) / 10) return " is out of range for a 64-bit integer";
        size = size * 10 + units;
    }
    *value = negative && size ? -(int64_t)(size - 1) - 1 : (int64_t)size;
    return NULL;
}

static void sl_read_positional(int argc, char **argv, const sl_export *entry, sl_value *args) {
    for (int i = 0; i < argc - 1; i++) {
        if (i == entry->param_count) sl_refuse(argv[0], entry, "extra argument ", argv[i + 1], "");
        const char *fault = sl_parse_integer(argv[i + 1], entry->params[i].kind, &args[i].integer);
        if (fault) sl_refuse(argv[0], entry, "", argv[i + 1], fault);
    }
    if (argc - 1 < entry->param_count)
        sl_refuse(argv[0], entry, "missing argument ", entry->params[argc - 1].name->bytes, "");
}

static void sl_read_named(int argc, char **argv, const sl_export *entry, sl_value *args) {
    for (int i = 1; i < argc; i++) {
        char *equals = strchr(argv[i], '=');
        if (!equals) sl_refuse(argv[0], entry, "", argv[i], " is not of the form NAME=VALUE");
        *equals = 0;
        int at = 0;
        while (at < entry->param_count && strcmp(entry->params[at].name->bytes, argv[i]) != 0) at++;
        if (at == entry->param_count) sl_refuse(argv[0], entry, "no variable ", argv[i], "");
        for (int earlier = 1; earlier < i; earlier++)
            if (strcmp(argv[earlier], argv[i]) == 0)
                sl_refuse(argv[0], entry, "", argv[i], " is given twice");
        const char *fault = sl_parse_integer(equals + 1, entry->params[at].kind, &args[at].integer);
        if (fault) sl_refuse(argv[0], entry, "", equals + 1, fault);
    }
}

static void sl_answer_help(int argc, char **argv, const sl_export *entry) {
    if (argc != 2 || (strcmp(argv[1], "--help") != 0 && strcmp(argv[1], "-h") != 0)) return;
    exit(!sl_print_usage(1, argv[0], entry));
}
