/* The floating-point operations of simplc/ir/operations.py, and the printing of doubles. */

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Each operation must round once, to a double: no fused multiply-add, no 80-bit registers. */
#if defined(__FAST_MATH__)
#error "-ffast-math and -Ofast would change this program's results"
#elif defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#if FLT_EVAL_METHOD == 2
#error "compile with -msse2 -mfpmath=sse: x87 arithmetic would change this program's results"
#endif
#elif defined(__GNUC__) && !defined(__TINYC__)
#if defined(__FP_FAST_FMA) && !defined(__STRICT_ANSI__)
#pragma GCC optimize("fp-contract=off")
#endif
#if defined(__i386__) && !defined(__SSE2_MATH__)
#pragma GCC target("sse2,fpmath=sse")
#endif
#endif

static inline double sl_fdiv(double a, double b) { return a / b; }

/* tcc computes -a as 0 - a, which loses the sign of zero. */
static inline double sl_fneg(double a) { return a * -1.0; }

static inline int64_t sl_feq(double a, double b) { return a == b; }

static inline int64_t sl_flt(double a, double b) { return a < b; }

static inline int64_t sl_fle(double a, double b) { return a <= b; }

static inline double sl_fpow(double base, double exponent) {
    if (exponent == 2) return base * base;
    if (exponent == 0.5 && base > 0) return sqrt(base);
    /* Hidden from the compiler, whose own pow rounds differently from the library's. */
    double (*volatile library_pow)(double, double) = pow;
    return library_pow(base, exponent);
}

/* n * 2^twos * 5^fives, rounded down and then made odd if that lost anything, so that it compares
 * with even numbers as the exact value does. Everyday numbers take three or four limbs. */
static inline uint64_t sl_scale(uint64_t n, int twos, int fives) {
    uint32_t limbs[32] = {(uint32_t)n, (uint32_t)(n >> 32)};
    int size = 2, point = twos < 0 ? (31 - twos) / 32 : 0; /* limbs below `point` are a fraction */
    uint64_t lost = 0;
    for (twos += 32 * point; twos > 0 || fives > 0;) {
        uint64_t factor = 1, carry = 0;
        for (; fives > 0 && factor <= UINT32_MAX / 5; fives--) factor *= 5;
        for (; twos > 0 && factor <= UINT32_MAX / 2; twos--) factor *= 2;
        for (int i = 0; i < size; i++) {
            carry += limbs[i] * factor;
            limbs[i] = (uint32_t)carry;
            carry >>= 32;
        }
        if (carry) limbs[size++] = (uint32_t)carry;
    }
    while (fives < 0) {
        uint64_t divisor = 1, rest = 0;
        for (; fives < 0 && divisor <= UINT32_MAX / 5; fives++) divisor *= 5;
        for (int i = size - 1; i >= 0; i--) {
            rest = rest << 32 | limbs[i];
            limbs[i] = (uint32_t)(rest / divisor);
            rest %= divisor;
        }
        lost |= rest;
        if (!limbs[size - 1]) size--;
    }
    for (int i = 0; i < point; i++) lost |= limbs[i];
    return (uint64_t)limbs[point + 1] << 32 | limbs[point] | (lost != 0);
}

/* The shortest digits * 10^*tens that reads back as n * 2^twos, and of those the closest. This is
 * Giulietti's Schubfach method, with exact products in place of its table of powers. */
static inline uint64_t sl_shortest(uint64_t n, int twos, int *tens) {
    int lopsided = n == (uint64_t)1 << 52 && twos > -1074; /* the next double down is nearer */
    /* floor(log10) of the width of the interval that reads back, offset to keep it positive */
    int k = (int)((twos * 1262611 - lopsided * 524031 + ((int64_t)324 << 22)) >> 22) - 324;
    uint64_t low = sl_scale(4 * n - (lopsided ? 1 : 2), twos - k, -k) + n % 2;
    uint64_t high = sl_scale(4 * n + 2, twos - k, -k) - n % 2;
    uint64_t middle = sl_scale(4 * n, twos - k, -k), down = middle / 4, tidy = down / 10 * 10;
    *tens = k;
    if (low <= 4 * tidy) return tidy;
    if (4 * tidy + 40 <= high) return tidy + 10;
    if (low > 4 * down) return down + 1;
    return down + (4 * down + 4 <= high && middle % 4 + down % 2 > 2);
}

#define SL_FLOAT_CHARS 32

/* Writes `value` as Java does, with a final NUL, and returns its length. */
static inline size_t sl_format_float(double value, char *buffer) {
    char text[20], *end = text + sizeof text, *digits = end, *out = buffer;
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    uint64_t n = bits << 12 >> 12;
    int twos = (int)(bits << 1 >> 53), tens = 0;
    if (bits >> 63 && !(twos == 2047 && n)) *out++ = '-';
    if (twos == 2047 || !(bits << 1)) {
        strcpy(out, n ? "NaN" : twos ? "Infinity" : "0.0");
        return strlen(buffer);
    }
    if (twos) n |= (uint64_t)1 << 52;
    twos = twos ? twos - 1075 : -1074;
    int whole = -53 < twos && twos < 0 && !(n << (64 + twos));
    n = whole ? n >> -twos : sl_shortest(n, twos, &tens);
    for (; n % 10 == 0; n /= 10) tens++;
    for (; n; n /= 10) *--digits = (char)('0' + n % 10);

    int scale = tens + (int)(end - digits) - 1, plain = -3 <= scale && scale < 7;
    int first = plain ? scale : 0; /* the power of ten at which the first digit is written */
    for (int place = first > 0 ? first : 0; place >= -1 || digits < end; place--) {
        *out++ = place <= first && digits < end ? *digits++ : '0';
        if (place == 0) *out++ = '.';
    }
    if (!plain) {
        *out++ = 'E';
        if (scale < 0) *out++ = '-', scale = -scale;
        for (int unit = 100; unit; unit /= 10)
            if (scale >= unit) *out++ = (char)('0' + scale / unit % 10);
    }
    *out = 0;
    return (size_t)(out - buffer);
}
