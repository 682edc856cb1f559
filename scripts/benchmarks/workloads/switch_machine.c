/* The course's machine as a plain `switch` interpreter: `switch_machine FILE ARGUMENT`.
 * It decodes the code beforehand and checks nothing, so it is as quick as its kind can be. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOVE, SET, ADD, MULTIPLY, NEGATE, NOT, LESS, EQUALS, JUMP, JUMP_IF_ZERO, CALL, RETURN };
static const char *const names[] = {"Move",     "Set",    "Add",  "Multiply",   "Negate", "Not",
                                    "LessThan", "Equals", "Jump", "JumpIfZero", "Call",   "Return"};
typedef struct {
    int action;
    int64_t x, y, z;
} instruction;

static instruction code[1 << 16];
static uint64_t slots[1 << 22];
static const instruction *calls[1 << 20];

static int64_t run(uint64_t *s) {
    const instruction *next = code, **pending = calls;
    for (;;) {
        const instruction *i = next++;
        switch (i->action) {
        case MOVE: s[i->x] = s[i->y]; break;
        case SET: s[i->x] = i->y; break;
        case ADD: s[i->x] = s[i->y] + s[i->z]; break;
        case MULTIPLY: s[i->x] = s[i->y] * s[i->z]; break;
        case NEGATE: s[i->x] = -s[i->y]; break;
        case NOT: s[i->x] = !s[i->y]; break;
        case LESS: s[i->x] = (int64_t)s[i->y] < (int64_t)s[i->z]; break;
        case EQUALS: s[i->x] = s[i->y] == s[i->z]; break;
        case JUMP: next = code + i->x; break;
        case JUMP_IF_ZERO:
            if (!s[i->x]) next = code + i->y;
            break;
        case CALL: *pending++ = i, s += i->y, next = code + i->x; break;
        case RETURN: {
            uint64_t result = s[i->x];
            if (pending == calls) return (int64_t)result;
            i = *--pending, s -= i->y, s[i->z] = result, next = i + 1;
        }
        }
    }
}

int main(int argc, char **argv) {
    FILE *file = argc == 3 ? fopen(argv[1], "r") : NULL;
    if (!file) return 2;
    char line[200];
    for (instruction *i = code; fgets(line, sizeof line, file); i++) {
        const char *name = (strtok(line, " "), strtok(NULL, " ")), *word;
        while (strcmp(names[i->action], name)) i->action++;
        int64_t *operands[] = {&i->x, &i->y, &i->z};
        for (int n = 0; (word = strtok(NULL, " ,$\n")); n++) *operands[n] = atoll(word);
    }
    slots[0] = atoll(argv[2]);
    printf("%lld\n", (long long)run(slots + 1));
}
