#include <stdbool.h>
#include <stdio.h>

static bool is_hypotenuse(double c) {
    for (double a = 1; a < c; a += 1)
        for (double b = a; a * a + b * b <= c * c; b += 1)
            if (a * a + b * b == c * c) return true;
    return false;
}

int main(void) {
    double found = 0;
    for (double c = 1; c < 1400; c += 1)
        if (is_hypotenuse(c)) found += 1;
    printf("%.17g\n", found);
}
