/* The integer operations of simplc/ir/operations.py. All are total, and none has undefined or
 * implementation-defined behaviour: the arithmetic is done in uint64_t. */

#include <stdint.h>

#if defined(__GNUC__) && !defined(__TINYC__)
#define SL_BIT_BUILTINS 1
#endif

/* Where doubles are IEEE's, and a square root is an instruction and no call. */
#if defined(SL_BIT_BUILTINS) && defined(__NO_MATH_ERRNO__) && defined(__OPTIMIZE__) && \
    (defined(__SSE2_MATH__) || defined(__aarch64__))
#define SL_FAST_DOUBLES 1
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

/* For a test that cannot be predicted. gcc would often make a branch of it. */
static inline int64_t sl_move_if_less(int64_t a, int64_t b, int64_t then, int64_t otherwise) {
#if defined(SL_BIT_BUILTINS) && defined(__x86_64__) && !defined(__clang__)
    __asm__("cmpq %2, %1; cmovl %3, %0" : "+r"(otherwise) : "r"(a), "re"(b), "r"(then) : "cc");
    return otherwise;
#else
    return a < b ? then : otherwise;
#endif
}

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

static inline uint64_t sl_power_of_ten(int64_t count) {
    static const uint64_t tens[] = {
        UINT64_C(1), UINT64_C(10), UINT64_C(100), UINT64_C(1000), UINT64_C(10000), UINT64_C(100000),
        UINT64_C(1000000), UINT64_C(10000000), UINT64_C(100000000), UINT64_C(1000000000),
        UINT64_C(10000000000), UINT64_C(100000000000), UINT64_C(1000000000000),
        UINT64_C(10000000000000), UINT64_C(100000000000000), UINT64_C(1000000000000000),
        UINT64_C(10000000000000000), UINT64_C(100000000000000000), UINT64_C(1000000000000000000),
        UINT64_C(10000000000000000000)};
    return tens[count];
}

/* Two bits a round, and no branch on them, so that small counts cost no mispredictions. */
static inline int64_t sl_pow(int64_t base, int64_t count) {
    uint64_t power = 1, square = (uint64_t)base, rest = (uint64_t)count;
    if (base == 10 && rest < 20) return sl_signed(sl_power_of_ten(count));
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

/* Binary, after one division that brings the two to the same size. */
static inline int64_t sl_gcd(int64_t a, int64_t b) {
    uint64_t x = (uint64_t)sl_umin(a, b), y = (uint64_t)(a ^ b) ^ x;
    if (x == 0) return sl_signed(y);
    if (y >> 3 > x && (y %= x) == 0) return sl_signed(x);
    int64_t twos = sl_ctz(sl_signed(x | y)), spare = sl_ctz(sl_signed(y));
    x >>= sl_ctz(sl_signed(x));
    for (;;) { /* x - y has the zeros of its negation, so they are counted beside the comparison */
        y >>= spare;
        if (x == y) return sl_signed(x << twos);
        uint64_t difference = x - y, least = x < y ? x : y;
        spare = sl_ctz(sl_signed(difference));
        y = (x ^ y ^ least) - least;
        x = least;
    }
}

/* Whether base^count is at most `limit`. */
static inline int sl_power_fits(uint64_t base, int64_t count, uint64_t limit) {
    int64_t power = 1;
    while (count-- > 1) power = sl_saturating_mul(power, sl_signed(base));
    uint64_t whole = (uint64_t)sl_saturating_mul(power, sl_signed(base));
    return whole <= limit && whole != UINT64_MAX; /* which is no power */
}

#ifdef SL_FAST_DOUBLES
/* Dividing the exponent gives four bits, and each of Halley's steps triples them. */
static inline double sl_estimate_root(double number, int64_t degree) {
    union { double value; int64_t bits; } root = {number};
    const int64_t about_one = INT64_C(0x3fef100000000000);
    const double below = (double)(degree - 1), above = (double)(degree + 1);
    root.bits = about_one + (root.bits - about_one) / degree;
    for (int step = 0; step < 1 + (number > 1e9); step++) {
        double power = root.value;
        for (int64_t factors = 1; factors < degree; factors++) power *= root.value;
        root.value *= (below * power + above * number) / (above * power + below * number);
    }
    return root.value;
}
#endif

static inline int64_t sl_root(int64_t number, int64_t degree) {
    uint64_t n = (uint64_t)number, root = 0;
    if (n == 0 || sl_ult(degree, 2)) return number;
    if (!sl_ult(degree, 64)) return 1;
#ifdef SL_FAST_DOUBLES
    if (degree == 2 && number > 0) {
        root = (uint64_t)(int64_t)__builtin_sqrt((double)number);
        if (n >> 52 == 0) return (int64_t)root; /* so small that rounding cannot reach an integer */
        root -= root * root > n;
        return (int64_t)(root + (n - root * root > 2 * root));
    }
    if (degree <= 5 && number > 0) { /* the loops make it exact, however good the estimate is */
        root = (uint64_t)(int64_t)(sl_estimate_root((double)number, degree) + 0.5);
        root -= !sl_power_fits(root, degree, n);
        while (!sl_power_fits(root, degree, n)) root--;
        while (sl_power_fits(root + 1, degree, n)) root++;
        return (int64_t)root;
    }
#endif
    for (uint64_t bit = UINT64_C(1) << (63 - sl_clz(number)) / degree; bit; bit >>= 1)
        root |= bit & (0 - (uint64_t)sl_power_fits(root | bit, degree, n));
    return (int64_t)root;
}

static inline int64_t sl_log(int64_t number, int64_t base) {
    if (sl_ult(base, 2) || sl_ult(number, base)) return 0;
    int64_t bits = 64 - sl_clz(number), count = 1;
    if ((base & sl_sub(base, 1)) == 0)
        return (int64_t)((unsigned)(bits - 1) / (unsigned)sl_ctz(base));
    int64_t digits = bits * 1233 >> 12; /* log10(2) is about 1233 / 4096 */
    if (base == 10) return digits - ((uint64_t)number < sl_power_of_ten(digits));
    uint64_t most = (uint64_t)number / (uint64_t)base;
    for (uint64_t power = (uint64_t)base; power <= most; power *= (uint64_t)base) count++;
    return count;
}

/* The high word of a product. */
static inline uint64_t sl_high_product(uint64_t a, uint64_t b) {
#if defined(SL_BIT_BUILTINS) && defined(__SIZEOF_INT128__)
    return (uint64_t)(__extension__(unsigned __int128) a * b >> 64);
#else
    uint64_t a0 = a & UINT32_MAX, a1 = a >> 32, b0 = b & UINT32_MAX, b1 = b >> 32;
    uint64_t middle = a1 * b0 + (a0 * b0 >> 32);
    return a1 * b1 + (middle >> 32) + ((a0 * b1 + (middle & UINT32_MAX)) >> 32);
#endif
}

/* Of the number with these two words. `high` is less than the modulus. */
static inline uint64_t sl_wide_remainder(uint64_t high, uint64_t low, uint64_t modulus) {
#if defined(SL_BIT_BUILTINS) && defined(__x86_64__)
    /* It traps on other operands, and only `volatile` keeps it behind the caller's tests. */
    __asm__ volatile("divq %2" : "+a"(low), "+d"(high) : "r"(modulus) : "cc");
    return high;
#elif defined(SL_BIT_BUILTINS) && defined(__SIZEOF_INT128__) && !defined(__wasm__)
    /* For WebAssembly, Debian's library routine for this does not link. */
    return (uint64_t)((__extension__(unsigned __int128) high << 64 | low) % modulus);
#else
    for (int bit = 0; bit < 64; bit++, low <<= 1) {
        uint64_t carry = high >> 63;
        high = high << 1 | low >> 63;
        if (carry || high >= modulus) high -= modulus;
    }
    return high;
#endif
}

static inline int64_t sl_mulmod(int64_t a, int64_t b, int64_t modulus) {
    uint64_t m = (uint64_t)modulus, high = sl_high_product((uint64_t)a, (uint64_t)b);
    if (m == 0) return sl_mul(a, b);
    /* By a small constant, the C compiler can use a reciprocal. */
    if (m >> 32 == 0 && high == 0) return sl_urem(sl_mul(a, b), modulus);
    return sl_signed(sl_wide_remainder(high < m ? high : high % m, (uint64_t)sl_mul(a, b), m));
}

/* a * b / 2^64 modulo an odd `m`, whose inverse modulo 2^64 is given: Montgomery's product. */
static inline uint64_t sl_reduced_product(uint64_t a, uint64_t b, uint64_t m, uint64_t inverse) {
    uint64_t high = sl_high_product(a, b), taken = sl_high_product(a * b * inverse, m);
    return high - taken + (high < taken ? m : 0);
}

static inline int64_t sl_powmod(int64_t base, int64_t count, int64_t modulus) {
    uint64_t m = (uint64_t)modulus, rest = (uint64_t)count, power = m != 1;
    if (m == 0) return sl_pow(base, count);
    uint64_t square = (uint64_t)base < m ? (uint64_t)base : (uint64_t)base % m;
    if (m % 2 == 0 || rest < 8) {
        for (;; square = (uint64_t)sl_mulmod(sl_signed(square), sl_signed(square), modulus)) {
            if (rest & 1) power = (uint64_t)sl_mulmod(sl_signed(power), sl_signed(square), modulus);
            if ((rest >>= 1) == 0) return sl_signed(power);
        }
    }
    uint64_t inverse = 3 * m ^ 2; /* right in 5 bits, and Newton's step doubles that */
    for (int step = 0; step < 4; step++) inverse *= 2 - m * inverse;
    /* `square` carries a factor of 2^64, so a product with it leaves `power` plain. */
    for (square = sl_wide_remainder(square, 0, m); rest; rest >>= 1) {
        power ^= (power ^ sl_reduced_product(power, square, m, inverse)) & (0 - (rest & 1));
        square = sl_reduced_product(square, square, m, inverse);
    }
    return sl_signed(power);
}
