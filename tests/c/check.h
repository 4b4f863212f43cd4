/* The checks of the C tests. A program runs its tests with RUN, and returns summary().
 *
 * Each test runs with traps on invalid operations, division by zero and overflow, as many hosts do.
 * A statement that means to do one of those, such as comparing a NaN, goes after WITHOUT_TRAPS. */
#ifndef CHECK_H
#define CHECK_H

#include <fenv.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "trestle.h"

static int failed_checks, passed_tests, failed_tests;

static const char *running_test;

#if defined(__GLIBC__)
int feenableexcept(int traps), fedisableexcept(int traps);
static inline void set_traps(int are_on) {
    feclearexcept(FE_ALL_EXCEPT);
    (are_on ? feenableexcept : fedisableexcept)(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
}
#elif defined(__x86_64__) || defined(_M_X64)
#include <xmmintrin.h>
static inline void set_traps(int are_on) {
    const unsigned masks = _MM_MASK_INVALID | _MM_MASK_DIV_ZERO | _MM_MASK_OVERFLOW;
    feclearexcept(FE_ALL_EXCEPT);
    _mm_setcsr(are_on ? _mm_getcsr() & ~masks : _mm_getcsr() | masks);
}
#else
static inline void set_traps(int are_on) { (void)are_on; }
#endif

/* It does not nest, and its statement must not return. */
#define WITHOUT_TRAPS for (int once = (set_traps(0), 1); once; once = (set_traps(1), 0))

static inline void report_trap(int signal_number) {
    fprintf(stderr, "%s sprang a floating-point trap; if in its own code, see WITHOUT_TRAPS\n", running_test);
    _Exit(128 + signal_number);
}

static inline void check(int holds, const char *text, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: %s is false\n", file, line, text);
        failed_checks++;
    }
}

static inline void run(void (*test)(void), const char *name) {
    int before = failed_checks;
    running_test = name;
    signal(SIGFPE, report_trap);
    set_traps(1);
    test();
    set_traps(0);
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
