/* The course's machine. A call of its code is a call in C, to a translated procedure that checks
 * once that all its slots exist. Where they may not, `sl_interpret` takes that call over, and finds
 * the very instruction that fails. */

#include "arguments.h"
#include "effects.h"
#include "integer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What the host and the machine tell each other. simplc/driver/native.py has the same layout. */
enum { SL_OUTSIDE = 1, SL_TOO_MANY_CALLS, SL_PAST_THE_END, SL_NO_MEMORY };
typedef struct {
    int64_t at; /* the instruction that failed, or that last polled */
    int64_t fault, operand, base;
    int64_t argument_count;
    int64_t arguments[];
} sl_exchange;

enum {
    SL_DO_MOVE, SL_DO_SET, SL_DO_ADD, SL_DO_MULTIPLY, SL_DO_NEGATE, SL_DO_NOT, SL_DO_LESSTHAN,
    SL_DO_EQUALS, SL_DO_JUMP, SL_DO_JUMPIFZERO, SL_DO_CALL, SL_DO_RETURN
};
typedef struct {
    int action;
    int32_t line, columns[4]; /* of the name, and of each operand */
    int64_t operands[3];
} sl_instruction;

typedef struct sl_machine sl_machine;
struct sl_machine {
    const sl_instruction *code;
    int32_t length, most_slots, most_calls;
    /* Runs from `at` to its `Return`. `room` is how many more calls may be pending. */
    int64_t (*enter)(sl_machine *machine, int32_t at, int64_t base, int32_t room);
    sl_run *run;
    sl_exchange *exchange;
    int64_t *slots; /* the first `size` of them, which may move in any call; the rest are 0 */
    int64_t size;
};

static SL_NORETURN SL_NOINLINE void sl_stop(sl_machine *machine, int fault, int32_t at, int operand,
                                            int64_t base) {
    const sl_instruction *instruction = &machine->code[at];
    long long slot = instruction->operands[operand];
    char text[160];
    long column = instruction->columns[fault == SL_OUTSIDE ? 1 + operand : 0];
    char *end = text + sprintf(text, "%ld:%ld: error: ", (long)instruction->line, column);
    if (fault == SL_OUTSIDE)
        sprintf(end, "`$%lld` is %s slot, since the base is %lld", slot,
                slot < -base ? "before the first" : "past the last", (long long)base);
    else if (fault == SL_TOO_MANY_CALLS)
        sprintf(end, "stack overflow: more than %ld calls are pending", (long)machine->most_calls);
    else if (fault == SL_PAST_THE_END)
        strcpy(end, "the run went past the last instruction");
    else
        strcpy(end, "out of memory for the slots");
    machine->exchange->at = at, machine->exchange->fault = fault;
    machine->exchange->operand = operand, machine->exchange->base = base;
    sl_text message = {text, strlen(text)};
    sl_overflow(machine->run, &message);
}

/* Returns whether the slots from `first` to `last` exist now. */
static SL_NOINLINE int sl_make_room(sl_machine *machine, int64_t first, int64_t last) {
    if (first < 0 || last >= machine->most_slots) return 0;
    if (last < machine->size) return 1;
    int64_t size = 2 * last + 64 < machine->most_slots ? 2 * last + 64 : machine->most_slots;
    int64_t *slots = calloc((size_t)size, sizeof *slots);
    if (!slots) return 0;
    if (machine->size) memcpy(slots, machine->slots, (size_t)machine->size * sizeof *slots);
    free(machine->slots);
    machine->run->tables = machine->slots = slots;
    machine->size = size;
    return 1;
}

static inline int sl_has_slots(sl_machine *machine, int64_t first, int64_t last) {
    return !SL_UNLIKELY(first < 0 || last >= machine->size) || sl_make_room(machine, first, last);
}

/* Returns the fuel that is left. */
static inline int64_t sl_burn(sl_machine *machine, int64_t fuel, int64_t work, int32_t at) {
    if (!SL_UNLIKELY(fuel < work)) return fuel - work;
    machine->exchange->at = at;
    return machine->run->poll(machine->run);
}

static inline int64_t *sl_slot(sl_machine *machine, int32_t at, int operand, int64_t base) {
    int64_t slot = machine->code[at].operands[operand];
    if (SL_UNLIKELY(slot < -base || slot >= machine->size - base)) {
        if (slot < -base || slot >= machine->most_slots - base)
            sl_stop(machine, SL_OUTSIDE, at, operand, base);
        if (!sl_make_room(machine, 0, base + slot)) sl_stop(machine, SL_NO_MEMORY, at, 0, base);
    }
    return &machine->slots[base + slot];
}

static SL_NOINLINE int64_t sl_interpret(sl_machine *machine, int32_t at, int64_t base,
                                        int32_t room) {
    for (sl_run *run = machine->run;;) {
        if (at == machine->length) sl_stop(machine, SL_PAST_THE_END, at - 1, 0, base);
        if (run->poll) run->fuel = sl_burn(machine, run->fuel, 1, at);
        const int64_t *operands = machine->code[at].operands;
        int action = machine->code[at].action, written = 0;
        int64_t value;
        switch (action) {
        case SL_DO_SET: value = operands[1]; break;
        case SL_DO_MOVE: value = *sl_slot(machine, at, 1, base); break;
        case SL_DO_NEGATE: value = sl_neg(*sl_slot(machine, at, 1, base)); break;
        case SL_DO_NOT: value = !*sl_slot(machine, at, 1, base); break;
        case SL_DO_JUMP: at = (int32_t)operands[0]; continue;
        case SL_DO_JUMPIFZERO:
            at = *sl_slot(machine, at, 0, base) ? at + 1 : (int32_t)operands[1];
            continue;
        case SL_DO_CALL:
            if (!room) sl_stop(machine, SL_TOO_MANY_CALLS, at, 0, base);
            value = machine->enter(machine, (int32_t)operands[0], base + operands[1], room - 1);
            written = 2;
            break;
        case SL_DO_RETURN: return *sl_slot(machine, at, 0, base);
        default: {
            int64_t a = *sl_slot(machine, at, 1, base);
            int64_t b = *sl_slot(machine, at, 2, base);
            if (action == SL_DO_ADD) value = sl_add(a, b);
            else if (action == SL_DO_MULTIPLY) value = sl_mul(a, b);
            else value = action == SL_DO_LESSTHAN ? a < b : a == b;
        }
        }
        *sl_slot(machine, at++, written, base) = value;
    }
}

static void sl_free_slots(sl_run *run) { free(run->tables); }

/* `address` is that of an exchange, since an export cannot take any number of arguments. */
static int64_t sl_start_machine(sl_machine machine, sl_run *run, int64_t address) {
    machine.run = run;
    machine.exchange = (sl_exchange *)(uintptr_t)address;
    run->release = sl_free_slots;
    int64_t count = machine.exchange->argument_count;
    if (!sl_make_room(&machine, 0, count ? count - 1 : 0)) sl_stop(&machine, SL_NO_MEMORY, 0, 0, 0);
    memcpy(machine.slots, machine.exchange->arguments, (size_t)count * sizeof(int64_t));
    return machine.enter(&machine, 0, count, machine.most_calls);
}

/* Returns the address of an exchange that holds an executable's arguments. */
static int64_t sl_read_any_number(int argc, char **argv, const sl_export *entry) {
    static sl_exchange *exchange;
    exchange = calloc(1, sizeof *exchange + (size_t)argc * sizeof(int64_t));
    if (!exchange) sl_fail(": error: ", "out of memory");
    exchange->argument_count = argc - 1;
    for (int i = 1; i < argc; i++) {
        const char *fault = sl_parse_integer(argv[i], SL_INTEGER, &exchange->arguments[i - 1]);
        if (fault) sl_refuse(argv[0], entry, "", argv[i], fault);
    }
    return (int64_t)(uintptr_t)exchange;
}
