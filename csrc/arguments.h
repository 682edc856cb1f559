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

/* A program that has an `x0` also takes bare numbers for `x1`, `x2` and so on, used or not. */
static int sl_is_numbered(const sl_export *entry) {
    for (int at = 0; at < entry->param_count; at++)
        if (strcmp(entry->params[at].name->bytes, "x0") == 0) return 1;
    return 0;
}

/* Returns whether it could. */
static int sl_print_usage(int descriptor, const char *command, const sl_export *entry) {
    int by_name = entry->flags & SL_BY_NAME;
    sl_put(descriptor, "usage: ");
    sl_put(descriptor, command);
    if (by_name && sl_is_numbered(entry)) sl_put(descriptor, " [X1 X2 ...]");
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

/* The next byte of a name, whatever its letter case, with `x_1` and a subscript read as `x1`. */
static int sl_folded(const char **name) {
    const unsigned char *at = (const unsigned char *)*name;
    if (at[0] == '_' && at[1] && !at[1 + strspn(*name + 1, "0123456789")]) at++;
    int is_subscript = at[0] == 0xE2 && at[1] == 0x82 && at[2] >= 0x80 && at[2] <= 0x89;
    *name = (const char *)at + (is_subscript ? 3 : 1);
    return is_subscript ? '0' + at[2] - 0x80 : *at >= 'A' && *at <= 'Z' ? *at + 'a' - 'A' : *at;
}

/* The position of a variable, or -1. */
static int sl_find_variable(const sl_export *entry, const char *name, int folds) {
    for (int at = 0; at < entry->param_count; at++)
        if (strcmp(entry->params[at].name->bytes, name) == 0) return at;
    for (int at = 0; folds && at < entry->param_count; at++) {
        const char *ours = entry->params[at].name->bytes, *given = name;
        for (int byte; (byte = sl_folded(&ours)) == sl_folded(&given);)
            if (!byte) return at;
    }
    return -1;
}

static void sl_read_named(int argc, char **argv, const sl_export *entry, sl_value *args) {
    int is_numbered = sl_is_numbered(entry), bare = 0;
    for (int at = 0; at < entry->param_count; at++) args[at].integer = -1; /* not given */
    for (int i = 1; i < argc; i++) {
        char numbered[16], *equals = strchr(argv[i], '=');
        if (equals) *equals = 0;
        else if (is_numbered) snprintf(numbered, sizeof numbered, "x%d", ++bare);
        else sl_refuse(argv[0], entry, "", argv[i], " is not of the form NAME=VALUE");
        const char *name = equals ? argv[i] : numbered, *text = equals ? equals + 1 : argv[i];
        int at = sl_find_variable(entry, name, is_numbered && equals);
        if (at < 0 && equals) sl_refuse(argv[0], entry, "no variable ", name, "");
        if (at >= 0 && args[at].integer >= 0)
            sl_refuse(argv[0], entry, "", entry->params[at].name->bytes, " is given twice");
        int64_t value = 0;
        const char *fault = sl_parse_integer(text, SL_NATURAL, &value);
        if (fault) sl_refuse(argv[0], entry, "", text, fault);
        if (at >= 0) args[at].integer = value;
    }
    for (int at = 0; at < entry->param_count; at++)
        if (args[at].integer < 0) args[at].integer = 0;
}

static void sl_answer_help(int argc, char **argv, const sl_export *entry) {
    if (argc != 2 || (strcmp(argv[1], "--help") != 0 && strcmp(argv[1], "-h") != 0)) return;
    exit(!sl_print_usage(1, argv[0], entry));
}
