/* The formulas of traps.c. Each takes x1, x2 and a parameter. */
#ifndef TRAPS_H
#define TRAPS_H

#include "small.h"

static struct jet valley_times(double x1, double x2, double c) {
    const struct jet v = valley(x1, x2, 0);
    return (struct jet){c * v.f, c * v.g1, c * v.g2, c * v.h11, c * v.h21, c * v.h22};
}

static struct jet valley_in_units(double x1, double x2, double u1) {
    const double u2 = 1e-6;
    const struct jet v = valley(x1 / u1, x2 / u2, 0);
    return (struct jet){v.f, v.g1 / u1, v.g2 / u2, v.h11 / u1 / u1, v.h21 / u1 / u2, v.h22 / u2 / u2};
}

static struct jet noisy_valley(double x1, double x2, double noise) {
    return valley(x1, x2, noise * sin(1e9 * x1 + 2e9 * x2));
}

static struct jet single_precision_valley(double x1, double x2, double constant) {
    return (struct jet){.f = (float)valley(x1, x2, constant).f};
}

static struct jet valley_with_wrong_g2(double x1, double x2, double factor) {
    struct jet v = valley(x1, x2, 0);
    v.g2 *= factor;
    return v;
}

static struct jet exponentials(double x1, double x2, double constant) {
    return (struct jet){constant + exp(x1) - 2 * x1 + exp(x2) - 3 * x2, exp(x1) - 2, exp(x2) - 3, exp(x1), 0, exp(x2)};
}

static struct jet bowl(double d1, double d2) { return (struct jet){d1 * d1 + d2 * d2, 2 * d1, 2 * d2, 2, 0, 2}; }

static struct jet bowl_on_diagonal(double x1, double x2, double c) { return bowl(x1 - c, x2 - c); }
static struct jet bowl_on_axis(double x1, double x2, double c) { return bowl(x1, x2 - c); }
static struct jet distant_bowl(double x1, double x2, double c) { return bowl(x1 - 3 * c, x2 - 2 * c); }

static struct jet logarithms(double x1, double x2, double undefined) {
    const double f = x1 > 0 && x2 > 0 ? x1 - log(x1) + x2 - log(x2) : undefined;
    return (struct jet){f, 1 - 1 / x1, 1 - 1 / x2, 1 / (x1 * x1), 0, 1 / (x2 * x2)};
}

static struct jet powers(double x1, double x2, double p) {
    return (struct jet){
        .f = pow(x1, p) + x1 + pow(1 - x2, p) - x2, .g1 = p * pow(x1, p - 1) + 1, .g2 = -p * pow(1 - x2, p - 1) - 1};
}

static struct jet two_wells(double x1, double x2, double c) {
    return (struct jet){x1 * x1 + pow(x2 * x2 - c, 2), 2 * x1, 4 * x2 * (x2 * x2 - c), 2, 0, 12 * x2 * x2 - 4 * c};
}

static struct jet plane(double x1, double x2, double slope) {
    return (struct jet){4 + slope * (2 * x1 - 3 * x2), 2 * slope, -3 * slope, 0, 0, 0};
}

static struct jet quartic(double x, double unused, double c) {
    (void)unused;
    return (struct jet){.f = pow(x, 4) / 4 - c * x * x, .g1 = pow(x, 3) - 2 * c * x, .h11 = 3 * x * x - 2 * c};
}

/* x2^2 - x1^p */
static struct jet chute(double x1, double x2, double p) {
    return (struct jet){
        x2 * x2 - pow(x1, p), -p * pow(x1, p - 1), 2 * x2, p == 1 ? 0 : p * (1 - p) * pow(x1, p - 2), 0, 2};
}

static struct jet coupled(double x1, double x2, double b) {
    return (struct jet){
        x1 * x1 + b * x1 * x2 + x2 * x2 - 0.1 * (x1 - x2), 2 * x1 + b * x2 - 0.1, b * x1 + 2 * x2 + 0.1, 2, b, 2};
}

#endif
