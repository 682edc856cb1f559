/* The integer operations of simplc/ir/operations.py. All are total, and none has undefined or
 * implementation-defined behaviour: the arithmetic is done in uint64_t. */

#include <stdint.h>

#if defined(__GNUC__) && !defined(__TINYC__)
#define SL_BIT_BUILTINS 1
#endif

/* A cast would be implementation-defined. Compilers turn this into nothing. */
static inline int64_t sl_signed(uint64_t a) {
    union { uint64_t from; int64_t to; } bits;
    bits.from = a;
    return bits.to;
}

#ifdef SL_WRAPV /* compiled with -fwrapv, where gcc does better without the casts */
#define SL_WRAP(a, operator, b) ((a) operator (b))
#else
#define SL_WRAP(a, operator, b) sl_signed((uint64_t)(a) operator (uint64_t)(b))
#endif

static inline int64_t sl_add(int64_t a, int64_t b) { return SL_WRAP(a, +, b); }

static inline int64_t sl_sub(int64_t a, int64_t b) { return SL_WRAP(a, -, b); }

static inline int64_t sl_mul(int64_t a, int64_t b) { return SL_WRAP(a, *, b); }

static inline int64_t sl_neg(int64_t a) { return SL_WRAP(0, -, a); }

static inline int64_t sl_eq(int64_t a, int64_t b) { return a == b; }

static inline int64_t sl_ne(int64_t a, int64_t b) { return a != b; }

static inline int64_t sl_lt(int64_t a, int64_t b) {
#if defined(SL_BIT_BUILTINS) && !defined(__clang__)
    /* gcc vectorises a sum of signs better as a shift. This test would keep clang from trying. */
    if (__builtin_constant_p(b) && b == 0) return (int64_t)((uint64_t)a >> 63);
#endif
    return a < b;
}

static inline int64_t sl_le(int64_t a, int64_t b) { return a <= b; }

static inline int64_t sl_ult(int64_t a, int64_t b) { return (uint64_t)a < (uint64_t)b; }

static inline int64_t sl_select(int64_t test, int64_t a, int64_t b) { return test ? a : b; }

static inline int64_t sl_and(int64_t a, int64_t b) { return a & b; }

static inline int64_t sl_or(int64_t a, int64_t b) { return a | b; }

static inline int64_t sl_xor(int64_t a, int64_t b) { return a ^ b; }

static inline int64_t sl_shl(int64_t a, int64_t count) {
    return (uint64_t)count < 64 ? sl_signed((uint64_t)a << count) : 0;
}

static inline int64_t sl_shr(int64_t a, int64_t count) {
    return (uint64_t)count < 64 ? sl_signed((uint64_t)a >> count) : 0;
}

static inline int64_t sl_popcount(int64_t a) {
#if defined(SL_BIT_BUILTINS) && (defined(__POPCNT__) || defined(__aarch64__))
    return __builtin_popcountll((uint64_t)a);
#else
    /* Without the instruction the builtin is a library call, which is slower than this. */
    uint64_t sums = (uint64_t)a;
    sums -= sums >> 1 & UINT64_C(0x5555555555555555);
    sums = (sums & UINT64_C(0x3333333333333333)) + (sums >> 2 & UINT64_C(0x3333333333333333));
    sums = (sums + (sums >> 4)) & UINT64_C(0x0f0f0f0f0f0f0f0f);
    return (int64_t)(sums * UINT64_C(0x0101010101010101) >> 56);
#endif
}

static inline int64_t sl_clz(int64_t a) {
#ifdef SL_BIT_BUILTINS
    return a ? __builtin_clzll((uint64_t)a) : 64;
#else
    uint64_t filled = (uint64_t)a;
    for (int distance = 1; distance < 64; distance *= 2) filled |= filled >> distance;
    return 64 - sl_popcount(sl_signed(filled));
#endif
}

static inline int64_t sl_ctz(int64_t a) {
#ifdef SL_BIT_BUILTINS
    return a ? __builtin_ctzll((uint64_t)a) : 64;
#else
    return sl_popcount(~a & sl_sub(a, 1));
#endif
}

static inline int64_t sl_reverse(int64_t a) {
    uint64_t x = (uint64_t)a;
    x = (x >> 1 & UINT64_C(0x5555555555555555)) | (x & UINT64_C(0x5555555555555555)) << 1;
    x = (x >> 2 & UINT64_C(0x3333333333333333)) | (x & UINT64_C(0x3333333333333333)) << 2;
    x = (x >> 4 & UINT64_C(0x0f0f0f0f0f0f0f0f)) | (x & UINT64_C(0x0f0f0f0f0f0f0f0f)) << 4;
    x = (x >> 8 & UINT64_C(0x00ff00ff00ff00ff)) | (x & UINT64_C(0x00ff00ff00ff00ff)) << 8;
    x = (x >> 16 & UINT64_C(0x0000ffff0000ffff)) | (x & UINT64_C(0x0000ffff0000ffff)) << 16;
    return sl_signed(x >> 32 | x << 32);
}

static inline int64_t sl_udiv(int64_t a, int64_t b) {
    return b ? sl_signed((uint64_t)a / (uint64_t)b) : 0;
}

static inline int64_t sl_urem(int64_t a, int64_t b) {
    return b ? sl_signed((uint64_t)a % (uint64_t)b) : a;
}

static inline int64_t sl_umin(int64_t a, int64_t b) { return sl_ult(a, b) ? a : b; }

static inline int64_t sl_monus(int64_t a, int64_t b) { return sl_ult(b, a) ? sl_sub(a, b) : 0; }

static inline int64_t sl_span(int64_t low, int64_t high) {
    return low < high ? sl_sub(high, low) : 0;
}

static inline int64_t sl_doublings(int64_t a, int64_t limit) {
    if (a == 0 || sl_ult(limit, a)) return 0;
    int64_t distance = sl_clz(a) - sl_clz(limit);
    return distance + ((uint64_t)a << distance <= (uint64_t)limit);
}

/* Two bits a round, and no branch on them, so that small counts cost no mispredictions. */
static inline int64_t sl_pow(int64_t base, int64_t count) {
    uint64_t power = 1, square = (uint64_t)base, rest = (uint64_t)count;
    do {
        power *= 1 + ((square - 1) & (0 - (rest & 1)));
        square *= square;
        power *= 1 + ((square - 1) & (0 - (rest >> 1 & 1)));
        square *= square;
    } while (rest >>= 2);
    return sl_signed(power);
}

/* 1 + ratio + ratio^2 + ..., to `count` terms. `run` is that sum to 2^i terms. */
static inline int64_t sl_geometric(int64_t ratio, int64_t count) {
    uint64_t total = 0, run = 1, square = (uint64_t)ratio;
    for (uint64_t rest = (uint64_t)count; rest; rest >>= 1) {
        total += (total * (square - 1) + run) & (0 - (rest & 1));
        run *= square + 1;
        square *= square;
    }
    return sl_signed(total);
}

/* The binomial coefficient. Only odd numbers have inverses, so the twos are counted apart. */
static inline int64_t sl_choose(int64_t n, int64_t k) {
    uint64_t above = 1, below = 1, inverse = 1;
    int64_t twos = 0;
    k &= 63;
    if (k == 2) return sl_mul(sl_shr(n, 1), sl_sub(n, 1) | 1);
    if (sl_ult(n, k)) return 0;
    for (int64_t i = 1; i <= k; i++) {
        int64_t factor = sl_sub(n, i - 1);
        above *= (uint64_t)sl_shr(factor, sl_ctz(factor));
        below *= (uint64_t)sl_shr(i, sl_ctz(i));
        twos += sl_ctz(factor) - sl_ctz(i);
    }
    for (int bits = 1; bits < 64; bits *= 2) inverse *= 2 - below * inverse; /* Newton */
    return sl_shl(sl_signed(above * inverse), twos);
}

static inline int64_t sl_saturating_add(int64_t a, int64_t b) {
    return sl_ult(sl_add(a, b), a) ? -1 : sl_add(a, b);
}

static inline int64_t sl_saturating_mul(int64_t a, int64_t b) {
#ifdef SL_BIT_BUILTINS
    uint64_t product;
    return __builtin_mul_overflow((uint64_t)a, (uint64_t)b, &product) ? -1 : sl_signed(product);
#else
    return b && sl_ult(sl_udiv(-1, b), a) ? -1 : sl_mul(a, b);
#endif
}
