/* The residuals of a survey and their Jacobian, as Trestle's callbacks. */
#ifndef BUNDLE_H
#define BUNDLE_H

#include "survey.h"
#include "trestle.h"

enum { ROW = CAMERA + POINT };

/* Two residuals for each sighting, and then three for each camera's measured position. */
struct bundle {
    struct survey survey;
    int64_t *starts, *columns;
    double *values;
};

static inline int64_t first_of_point(const struct survey *s, int64_t k) {
    return CAMERA * s->cameras + POINT * s->sighting[k].point;
}

static inline int residuals(int64_t n, const double *x, int64_t m, double *r, void *user) {
    const struct survey *s = &((struct bundle *)user)->survey;
    (void)n, (void)m;
    for (int64_t k = 0; k < s->sightings; k++, r += 2) {
        project(x + CAMERA * s->sighting[k].camera, x + first_of_point(s, k), r, NULL);
        for (int i = 0; i < 2; i++) r[i] = (r[i] - s->sighting[k].pixel[i]) / PIXEL_ERROR;
    }
    for (int64_t k = 0; k < 3 * s->cameras; k++) r[k] = (x[k / 3 * CAMERA + k % 3] - s->measured[k]) / POSITION_ERROR;
    return TRESTLE_CONTINUE;
}

static inline int jacobian(int64_t n, const double *x, int64_t m, trestle_jacobian *matrix, void *user) {
    const struct bundle *bundle = (struct bundle *)user;
    const struct survey *s = &bundle->survey;
    double pixel[2], *values = bundle->values;
    (void)n, (void)m;
    for (int64_t k = 0; k < s->sightings; k++, values += 2 * ROW) {
        project(x + CAMERA * s->sighting[k].camera, x + first_of_point(s, k), pixel, values);
        for (int i = 0; i < 2 * ROW; i++) values[i] /= PIXEL_ERROR;
    }
    for (int64_t k = 0; k < 3 * s->cameras; k++) values[k] = 1 / POSITION_ERROR;
    trestle_jacobian_set_rows(matrix, bundle->starts, bundle->columns, bundle->values, 0);
    return TRESTLE_CONTINUE;
}

static inline void lay_out_rows(struct bundle *bundle, int64_t m) {
    const struct survey *s = &bundle->survey;
    int64_t *column = bundle->columns;
    for (int64_t i = 0; i < m; i++) {
        const int64_t k = i / 2, coordinate = i - 2 * s->sightings;
        bundle->starts[i] = column - bundle->columns;
        if (coordinate >= 0) {
            *column++ = coordinate / 3 * CAMERA + coordinate % 3;
        } else {
            for (int j = 0; j < CAMERA; j++) *column++ = CAMERA * s->sighting[k].camera + j;
            for (int j = 0; j < POINT; j++) *column++ = first_of_point(s, k) + j;
        }
    }
    bundle->starts[m] = column - bundle->columns;
}

#endif
