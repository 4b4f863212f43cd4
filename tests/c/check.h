/* The checks of the C tests. A program runs its tests with RUN, and returns summary(). */
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "trestle.h"

static int failed_checks, passed_tests, failed_tests;

static inline void check(int holds, const char *text, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: %s is false\n", file, line, text);
        failed_checks++;
    }
}

static inline void run(void (*test)(void), const char *name) {
    int before = failed_checks;
    test();
    if (failed_checks == before) {
        passed_tests++;
    } else {
        fprintf(stderr, "failed: %s\n", name);
        failed_tests++;
    }
}

static inline int summary(void) {
    printf("%d passed, %d failed\n", passed_tests, failed_tests);
    return failed_checks != 0;
}

#define CHECK(condition) check((condition) != 0, #condition, __FILE__, __LINE__)
#define CHECK_OK(call) CHECK((call) == TRESTLE_OK)
#define CHECK_CLOSE(value, expected, tolerance) CHECK(fabs((value) - (expected)) <= (tolerance))
#define CHECK_SAYS(message, words) CHECK(strstr((message), (words)) != NULL)
#define RUN(test) run(test, #test)

#endif
