/* A generated aerial survey: cameras on a square grid look down on points, each of which the nearest
 * few of them see. A camera has a position and three angles, and a point has a position. */
#ifndef SURVEY_H
#define SURVEY_H

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { CAMERA = 6, POINT = 3, POINTS_PER_CAMERA = 100 };
/* In pixels; and the error of a camera's measured position, in the grid's spacing. */
static const double FOCAL_LENGTH = 1000, PIXEL_ERROR = 0.5, POSITION_ERROR = 0.05;

struct sighting {
    int64_t camera, point;
    double pixel[2];
};

struct survey {
    int64_t cameras, points, sightings;
    struct sighting *sighting;
    /* The cameras' measured positions, and a first guess at all the cameras and then the points. */
    double *measured, *x;
};

/* Writes where the camera sees the point. Unless it is null, `slopes` gets a row for each of the two
 * coordinates: its derivatives by the camera and then by the point. */
static inline void project(const double *camera, const double *point, double pixel[2], double *slopes) {
    /* The point as the camera sees it, and its derivatives by the angles and by the point. */
    double v[7][3] = {{0}, {0}, {0}, {0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, *p = v[0];
    for (int i = 0; i < 3; i++) p[i] = point[i] - camera[i];
    for (int axis = 0; axis < 3; axis++) {
        const int a = (axis + 1) % 3, b = (axis + 2) % 3;
        const double c = cos(camera[3 + axis]), s = sin(camera[3 + axis]);
        for (int k = 0; k < (slopes ? 7 : 1); k++) {
            const double turned = c * v[k][a] - s * v[k][b];
            v[k][b] = s * v[k][a] + c * v[k][b], v[k][a] = turned;
        }
        v[1 + axis][a] = -p[b], v[1 + axis][b] = p[a];
    }
    for (int i = 0; i < 2; i++) {
        pixel[i] = FOCAL_LENGTH * p[i] / p[2];
        for (int k = 0; slopes && k < 6; k++) {
            double *row = slopes + i * (CAMERA + POINT);
            row[3 + k] = (FOCAL_LENGTH * v[1 + k][i] - pixel[i] * v[1 + k][2]) / p[2];
            if (k >= 3) row[k - 3] = -row[3 + k];
        }
    }
}

/* Uniform, with mean 0 and standard deviation 1. */
static inline double noise(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return sqrt(12) * ((double)(*state >> 11) / 9007199254740992.0 - 0.5);
}

/* A survey by side * side cameras, at least 2 by 2. Its arrays are null if there is no memory. */
static inline struct survey generate_survey(int64_t side) {
    const int64_t cameras = side * side, points = POINTS_PER_CAMERA * cameras;
    const int64_t n = CAMERA * cameras + POINT * points;
    struct survey s = {cameras, points, 0, NULL, NULL, NULL};
    uint64_t state = 1;
    s.sighting = (struct sighting *)malloc(9 * points * sizeof *s.sighting);
    s.measured = (double *)malloc(3 * cameras * sizeof *s.measured);
    s.x = (double *)malloc(n * sizeof *s.x);
    if (!s.sighting || !s.measured || !s.x) return s;

    for (int64_t k = 0; k < cameras; k++) {
        double *camera = s.x + CAMERA * k;
        camera[0] = (double)(k % side), camera[1] = (double)(k / side), camera[2] = 3;
        for (int i = 0; i < 3; i++) camera[3 + i] = 0.1 * noise(&state);
        for (int i = 0; i < 3; i++) s.measured[3 * k + i] = camera[i] + POSITION_ERROR * noise(&state);
    }
    for (int64_t k = 0; k < points; k++) {
        double *point = s.x + CAMERA * cameras + POINT * k;
        const int64_t cell[] = {k / POINTS_PER_CAMERA % side, k / POINTS_PER_CAMERA / side};
        for (int i = 0; i < 2; i++) point[i] = (double)cell[i] + noise(&state) / sqrt(12);
        point[2] = 0.3 * noise(&state);
        for (int near = 0; near < 9; near++) {
            const int64_t i = cell[0] + near % 3 - 1, j = cell[1] + near / 3 - 1;
            const int is_in_range = near % 2 || hypot(point[0] - (double)i, point[1] - (double)j) < 1.3;
            if (i < 0 || i >= side || j < 0 || j >= side || !is_in_range) continue;
            struct sighting *seen = s.sighting + s.sightings++;
            seen->camera = i + side * j, seen->point = k;
            project(s.x + CAMERA * seen->camera, point, seen->pixel, NULL);
            for (int c = 0; c < 2; c++) seen->pixel[c] += PIXEL_ERROR * noise(&state);
        }
    }
    /* The guess: level cameras where they were measured, over flat ground. */
    for (int64_t k = 0; k < cameras; k++) {
        memcpy(s.x + CAMERA * k, s.measured + 3 * k, 3 * sizeof *s.x);
        memset(s.x + CAMERA * k + 3, 0, 3 * sizeof *s.x);
    }
    for (int64_t k = CAMERA * cameras; k < n; k += POINT) {
        s.x[k] += 0.2 * noise(&state), s.x[k + 1] += 0.2 * noise(&state), s.x[k + 2] = 0;
    }
    return s;
}

static inline void free_survey(struct survey *s) {
    free(s->sighting);
    free(s->measured);
    free(s->x);
}

#endif
