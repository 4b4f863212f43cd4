/* The gateway between Trestle's C interface and MATLAB or Octave.
 *
 * It never calls the host's functions. A solve returns each request to a loop in .m, so that no
 * error or Ctrl-C can unwind through Rust. Any function here may leave by fail(), so memory comes
 * from mxMalloc, which the host reclaims, or belongs to a handle.
 *
 * Each file below uses only those above it. */
#ifndef TRESTLE_GATEWAY_H
#define TRESTLE_GATEWAY_H

#include <stdbool.h>
#include <stddef.h>
#include <time.h>

#include "mex.h"
#include "trestle.h"

/* Sparse indices pass as they are. The hosts differ in their sign, which no index reaches. */
typedef char indices_have_64_bits[sizeof(mwIndex) == sizeof(int64_t) ? 1 : -1];

#define LENGTH(array) (sizeof(array) / sizeof *(array))

/* A command. gateway.c lists each with its arguments, and has checked that they are all there. */
typedef void command(mxArray *out[], int count, const mxArray *const in[]);

/* errors.c */

#ifdef __GNUC__
__attribute__((noreturn, format(printf, 2, 3)))
#endif
void fail(trestle_error error, const char *format, ...);
void check_problem(const trestle_problem *problem, trestle_error error);
void check_solver(const trestle_solver *solver, trestle_error error);

/* arrays.c */

typedef struct shape {
    mwSize rank;
    const mwSize *extents;
} shape;

typedef struct columns {
    const int64_t *starts, *rows;
    const double *values;
} columns;

const char *read_text(const mxArray *array, const char *name);
double read_number(const mxArray *array, const char *name);
size_t read_size(const mxArray *array, const char *name);
/* The `count` entries as doubles, copied only if they are stored in another way. */
const double *read_values(const mxArray *array, size_t count, const char *name);
/* Copies `count` entries. A complex array is taken as undefined, and gives NaNs. */
void copy_values(const mxArray *array, double *to, size_t count, const char *name);
columns read_columns(const mxArray *sparse, const char *name);
/* The column of each stored entry. */
const int64_t *column_of_each(columns entries, size_t width);
void check_real(const mxArray *array, const char *name);
/* Accepts the shape of x, or a vector with as many entries. */
void check_like_x(const mxArray *array, shape x, const char *name);
void check_square(const mxArray *array, size_t n, const char *name);
/* Accepts m by n, and for a single row or column its transpose. */
void check_jacobian(const mxArray *array, size_t m, size_t n);
mxArray *new_array(shape size, const double *values);
mxArray *new_column(size_t count, const double *values);
mxArray *new_sparse(size_t height, size_t width, columns entries);

/* handles.c */

typedef struct handle_kind {
    const char *name;
    void (*destroy)(void *object);
} handle_kind;

/* Zeroed memory that outlives the call, for a handle's object to own. */
void *allocate(size_t count, size_t size);
mxArray *new_handle(const handle_kind *kind, void *object);
void *object_of(const mxArray *handle, const handle_kind *kind);
command free_handle, count_handles;

/* problem.c */

trestle_problem *problem_of(const mxArray *handle);
size_t size_of(const trestle_problem *problem);
void give_hessian(trestle_hessian *h, const mxArray *matrix, size_t n);
command new_problem, read_sif, describe_sif, set_bounds, supply, set_pattern, set_typical_sizes;
command evaluate, evaluate_hessian;

/* sif.c */

command sif_sides, sif_constraints, sif_residuals, sif_lagrangian;

/* progress_line.c */

typedef struct progress_line {
    bool is_on, has_report;
    time_t started;
    /* When the line was last drawn, and how much of it is on the screen. */
    double seconds;
    int length;
    double iterations, f, optimality;
} progress_line;

/* It stays off unless the output goes to a terminal. */
void start_line(progress_line *line, bool is_wanted);
void update_line(progress_line *line, const trestle_solver *solver, trestle_request request);
void erase_line(progress_line *line);

/* session.c */

/* What the user's function returns. */
typedef enum outputs {
    NO_FUNCTION, VALUE, GRADIENT, HESSIAN, HESSIAN_INFO, RESIDUALS, JACOBIAN, JACOBIAN_INFO
} outputs;

/* A solver, and what the gateway knows of its current solve. */
typedef struct session {
    trestle_solver *solver;
    trestle_request request;
    bool has_started, is_running, wants_progress;
    /* The numbers of variables and of residuals. */
    size_t n, m;
    shape x;
    outputs outputs;
    /* The real calls of the user's function, which include any repeated for their last output.
     * Of several element types, the one that was called most counts. */
    double calls, max_calls;
    bool is_over_budget;
    progress_line line;
    /* Where the last output of the last call belongs, and where the Hinfo or Jinfo in use does. */
    double *called_at, *adopted_at;
} session;

session *session_of(const mxArray *handle);
void forget_solve(session *s);
command new_solver;

/* pending.c */

double *pending_array(const session *s, trestle_array array);
mxArray *pending_like_x(const session *s, trestle_array array);
mxArray *pending_column(const session *s, trestle_array array);
void take_like_x(const session *s, const mxArray *given, trestle_array to, const char *name);
void expect_answers(int count, int expected);

/* residuals.c */

typedef trestle_error pattern_setter(trestle_problem *, int64_t, const int64_t *, const int64_t *, int);
void give_pattern(const mxArray *handle, const mxArray *matrix, pattern_setter *set);
/* Copies residuals or constraints into the pending request, and returns their number. */
size_t take_vector(const session *s, const mxArray *given, const char *entries, const char *name);
void give_jacobian(const session *s, const mxArray *matrix, size_t m);
const char *pass_jacobian_product(const session *s, mxArray *arguments[]);
trestle_reply take_jacobian_product(const session *s, int count, const mxArray *const answers[]);
mxArray *new_reported_jacobian(const session *s);
command set_residuals, set_jacobian_pattern, use_residuals;

/* constraints.c */

const char *pass_constraints(const session *s, mxArray *arguments[]);
trestle_reply take_constraints(const session *s, int count, const mxArray *const answers[]);
command set_linear_constraints, set_constraints, set_constraint_pattern, set_constraint_multipliers;

/* report.c */

#define OVER_BUDGET_MESSAGE "The solve reached max_evaluations."
mxArray *new_reported_x(const session *s);
mxArray *new_progress(const session *s);
command report;

/* solver.c */

command set_option, reset_option, start, stop;

/* elements.c */

const char *pass_elements(const session *s, mxArray *arguments[]);
trestle_reply take_elements(const session *s, int count, const mxArray *const answers[]);
command add_elements, set_element_tools, element_columns, element_values;

/* requests.c */

typedef struct handler {
    /* Writes up to three arguments, and returns the request's case in answer_requests.m. */
    const char *(*pass)(const session *s, mxArray *arguments[]);
    /* Copies the host's answers into the solve. */
    trestle_reply (*take)(const session *s, int count, const mxArray *const answers[]);
} handler;

handler handler_of(trestle_request request);

/* step.c */

command step;

/* subproblem.c */

command new_subproblem, prepare_subproblem, solve_subproblem;

#endif
