/* Short ways to read the report of a solver's last solve. */
#ifndef REPORTS_H
#define REPORTS_H

#include "check.h"

static inline trestle_status status_of(const trestle_solver *solver) {
    return trestle_report_status(trestle_solver_report(solver));
}

static inline double number_of(const trestle_solver *solver, trestle_number number) {
    return trestle_report_number(trestle_solver_report(solver), number);
}

static inline int64_t count_of(const trestle_solver *solver, trestle_count count) {
    return trestle_report_count(trestle_solver_report(solver), count);
}

static inline const double *vector_of(const trestle_solver *solver, trestle_vector vector) {
    return trestle_report_vector(trestle_solver_report(solver), vector, NULL);
}

#define CHECK_CONVERGED(solver) CHECK(status_of(solver) == TRESTLE_STATUS_CONVERGED)

#endif
