/* Lets one executable suit every x86-64 processor. This file is compiled once for each newer level
 * of the instruction set, with -DSL_MAIN naming that copy's `main`, and then with -DSL_DISPATCH,
 * which picks a copy at start-up. Without these flags there is just the one program. */

#if defined(SL_DISPATCH) && defined(__x86_64__) && defined(__GNUC__) && !defined(__TINYC__)
#include <cpuid.h>
#define SL_MAIN sl_main_baseline
int sl_main_baseline(int argc, char **argv);
int sl_main_v3(int argc, char **argv);
int sl_main_v4(int argc, char **argv);

static int sl_has_all(unsigned features, unsigned wanted) { return (features & wanted) == wanted; }

/* Each cpuid traps in a virtual machine, so this asks as few as it can. */
int main(int argc, char **argv) {
    unsigned a, b, c, d, saved_registers;
    __cpuid(1, a, b, c, d);
    if (!sl_has_all(c, bit_SSE3 | bit_SSSE3 | bit_SSE4_1 | bit_SSE4_2 | bit_POPCNT | bit_MOVBE |
                           bit_FMA | bit_F16C | bit_AVX | bit_OSXSAVE))
        return sl_main_baseline(argc, argv);
    __asm__ volatile("xgetbv" : "=a"(saved_registers), "=d"(d) : "c"(0));
    __cpuid(0x80000001, a, b, c, d);
    int has_lzcnt = sl_has_all(c, bit_LZCNT);
    __cpuid_count(7, 0, a, b, c, d);
    if (!has_lzcnt || !sl_has_all(b, bit_AVX2 | bit_BMI | bit_BMI2) ||
        !sl_has_all(saved_registers, 0x06))
        return sl_main_baseline(argc, argv);
    if (!sl_has_all(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512CD | bit_AVX512BW | bit_AVX512VL) ||
        !sl_has_all(saved_registers, 0xe6))
        return sl_main_v3(argc, argv);
    return sl_main_v4(argc, argv);
}
#elif !defined(SL_MAIN)
#define SL_MAIN main
#endif
