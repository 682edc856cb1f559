#include <stdio.h>

static double escape_time(double x, double y) {
    double re = 0, im = 0, steps = 0;
    while (steps < 1000 && re * re + im * im <= 4) {
        double next = re * re - im * im + x;
        im = 2 * re * im + y;
        re = next;
        steps += 1;
    }
    return steps;
}

int main(void) {
    double total = 0;
    for (double y = -1; y < 1; y += 0.005)
        for (double x = -2; x < 1; x += 0.005) total += escape_time(x, y);
    printf("%.17g\n", total);
}
