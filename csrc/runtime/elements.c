/* Reading and writing a column's elements. Nothing here needs the GIL. */

#include "column.h"

/* The address of element `index`. Cuts `count` down to the elements that follow in its row. */
static char *locate(const Column *column, size_t index, size_t *count) {
    size_t row_length = (size_t)column->shape[column->rank - 1];
    if (*count > row_length - index % row_length) *count = row_length - index % row_length;
    char *address = column->data;
    for (int axis = column->rank - 1; axis >= 0; axis--) {
        address += (Py_ssize_t)(index % (size_t)column->shape[axis]) * column->strides[axis];
        index /= (size_t)column->shape[axis];
    }
    return address;
}

/* Elements may be unaligned. A constant stride lets the compiler vectorise the common case. */
#define EACH(type, statement)                                                       \
    if (stride == sizeof(type))                                                     \
        for (size_t i = 0; i < count; i++) {                                        \
            type element;                                                           \
            char *address = row + i * sizeof element;                               \
            statement;                                                              \
        }                                                                           \
    else                                                                            \
        for (size_t i = 0; i < count; i++) {                                        \
            type element;                                                           \
            char *address = row + (Py_ssize_t)i * stride;                           \
            statement;                                                              \
        }                                                                           \
    break

#define LOAD(type) EACH(type, memcpy(&element, address, sizeof element); bits[i] = element)
#define STORE(type) EACH(type, element = (type)bits[i]; memcpy(address, &element, sizeof element))

/* Moves the bits of elements, in the column's byte order, to or from the low end of `bits`. */
static void transfer(const Column *column, size_t start, size_t total, uint64_t *bits, int stores) {
    Py_ssize_t stride = column->strides[column->rank - 1];
    for (size_t count; (count = total) > 0; start += count, bits += count, total -= count) {
        char *row = locate(column, start, &count);
        switch (stores ? -column->view.itemsize : column->view.itemsize) {
        case 1: LOAD(uint8_t);
        case 2: LOAD(uint16_t);
        case 4: LOAD(uint32_t);
        case 8: LOAD(uint64_t);
        case -1: STORE(uint8_t);
        case -2: STORE(uint16_t);
        case -4: STORE(uint32_t);
        case -8: STORE(uint64_t);
        }
    }
}

static int unused_bits(const Column *column) { return 64 - 8 * (int)column->view.itemsize; }

static void swap_bytes(const Column *column, uint64_t *bits, size_t count) {
    int unused = unused_bits(column);
    for (size_t i = 0; i < count; i++) bits[i] = __builtin_bswap64(bits[i]) >> unused;
}

static double to_number(const Column *column, uint64_t bits) {
    if (column->element == ELEMENT_SIGNED) return (double)(int64_t)bits;
    if (column->element != ELEMENT_FLOAT) return (double)bits;
    union { uint32_t bits; float number; } narrow = {(uint32_t)bits};
    union { uint64_t bits; double number; } wide = {bits};
    return column->view.itemsize == 4 ? narrow.number : wide.number;
}

size_t column_read(const Column *column, size_t start, size_t count, sl_value *values) {
    uint64_t *bits = (uint64_t *)values, sign = UINT64_C(1) << 63 >> unused_bits(column), all = 0;
    transfer(column, start, count, bits, 0);
    if (column->is_swapped) swap_bytes(column, bits, count);
    if (column->element == ELEMENT_BOOL)
        for (size_t i = 0; i < count; i++) bits[i] = bits[i] != 0;
    if (column->element == ELEMENT_SIGNED && column->view.itemsize < 8)
        for (size_t i = 0; i < count; i++) bits[i] = (bits[i] ^ sign) - sign;
    if (column->kind == SL_NUMBER) {
        for (size_t i = 0; i < count; i++) values[i].number = to_number(column, bits[i]);
        return count;
    }
    if (column->kind != SL_NATURAL && column->element != ELEMENT_UNSIGNED) return count;
    for (size_t i = 0; i < count; i++) all |= bits[i];
    size_t good = all >> 63 ? 0 : count;
    while (good < count && !(bits[good] >> 63)) good++;
    return good;
}

size_t column_write(const Column *column, size_t start, size_t count, sl_value *values) {
    uint64_t *bits = (uint64_t *)values;
    size_t good = count;
    if (column->element != ELEMENT_FLOAT) {
        int is_signed = column->element == ELEMENT_SIGNED;
        int64_t most = (int64_t)(UINT64_MAX >> Py_MAX(unused_bits(column) + is_signed, 1));
        int64_t least = is_signed ? -most - 1 : 0;
        for (good = 0; good < count; good++)
            if (values[good].integer < least || values[good].integer > most) break;
    }
    if (column->is_swapped) swap_bytes(column, bits, good);
    transfer(column, start, good, bits, 1);
    return good;
}
