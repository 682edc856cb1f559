#include <stdio.h>

int main(void) {
    for (double n = 1; n < 300000; n += 1) printf("%.17g %.17g\n", n, n / 7);
}
