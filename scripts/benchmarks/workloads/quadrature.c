#include <stdio.h>

static double calls;

static double area(double low, double high) {
    calls += 1;
    double middle = (low + high) / 2;
    if (high - low < 0.00000005) return (high - low) * 4 / (1 + middle * middle);
    double left = area(low, middle);
    return left + area(middle, high);
}

int main(void) {
    double result = area(0, 1);
    printf("%.17g %.17g\n", result, calls);
}
