#include <math.h>
#include <stdio.h>

static const double dt = 0.0001;
static double x = 1, y, vx, vy = 1.1;

static void kick(void) {
    double square = x * x + y * y, pull = dt / (square * sqrt(square));
    vx -= x * pull;
    vy -= y * pull;
}

static void drift(void) {
    x += vx * dt;
    y += vy * dt;
}

int main(void) {
    for (double step = 0; step < 12000000; step += 1) {
        kick();
        drift();
    }
    printf("%.17g %.17g\n", x, y);
}
