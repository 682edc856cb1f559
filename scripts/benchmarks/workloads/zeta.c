#include <math.h>
#include <stdio.h>

int main(void) {
    double sum = 0;
    for (double n = 1; n < 12000000; n += 1) sum += pow(n, -1.5);
    printf("%.17g\n", sum);
}
