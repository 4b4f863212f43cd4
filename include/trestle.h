/* Trestle: large-scale smooth minimisation by trust-region methods. MIT OR Apache-2.0.
 *
 * Make a trestle_problem and give it functions; make a trestle_solver and give it options; call
 * trestle_solver_solve; read trestle_solver_report. See docs/c.md.
 *
 * A function that can fail returns a trestle_error, and leaves a message on its first argument.
 * Arrays are copied unless a function says otherwise. The user's functions are called only at
 * finite points within the bounds, and must not throw or jump out of the call.
 *
 * Generated from src/capi by `make generate`. */

#ifndef TRESTLE_H
#define TRESTLE_H

#include <stdint.h>

/**
 * Why a call failed. The handle's message names the cause.
 */
typedef enum trestle_error {
  /**
   * The call succeeded.
   */
  TRESTLE_OK = 0,
  /**
   * An argument is null, of the wrong size or out of range.
   */
  TRESTLE_ERROR_ARGUMENT = 1,
  /**
   * An option is unknown, or its value is out of range.
   */
  TRESTLE_ERROR_OPTION = 2,
  /**
   * The method cannot solve a problem of this form.
   */
  TRESTLE_ERROR_UNSUPPORTED = 3,
  /**
   * A callback reported a failure.
   */
  TRESTLE_ERROR_CALLBACK = 4,
  /**
   * The work does not fit in memory.
   */
  TRESTLE_ERROR_MEMORY = 5,
  /**
   * A file cannot be read, or is malformed.
   */
  TRESTLE_ERROR_FILE = 6,
  /**
   * The call is out of order, or re-enters a handle that is in use.
   */
  TRESTLE_ERROR_STATE = 7,
  /**
   * A fault in Trestle.
   */
  TRESTLE_ERROR_INTERNAL = 8,
} trestle_error;

/**
 * Why the iteration stopped. Only TRESTLE_STATUS_CONVERGED is a success.
 */
typedef enum trestle_status {
  /**
   * No solve has ended.
   */
  TRESTLE_STATUS_NONE = 0,
  /**
   * The optimality test holds at the returned point.
   */
  TRESTLE_STATUS_CONVERGED = 1,
  /**
   * The test does not hold, and the method makes no more progress.
   */
  TRESTLE_STATUS_STALLED = 2,
  /**
   * f appears to have no lower bound on the feasible set.
   */
  TRESTLE_STATUS_UNBOUNDED = 3,
  /**
   * max_iterations was reached.
   */
  TRESTLE_STATUS_ITERATION_LIMIT = 4,
  /**
   * max_evaluations was reached.
   */
  TRESTLE_STATUS_EVALUATION_LIMIT = 5,
  /**
   * max_time was reached.
   */
  TRESTLE_STATUS_TIME_LIMIT = 6,
  /**
   * A callback asked to stop, or failed.
   */
  TRESTLE_STATUS_STOPPED = 7,
  /**
   * f or its gradient is not finite at the start.
   */
  TRESTLE_STATUS_UNDEFINED_START = 8,
  /**
   * x is a local minimum of the violation of the general constraints, and does not meet them.
   */
  TRESTLE_STATUS_INFEASIBLE = 9,
} trestle_status;

/**
 * What a stepped solve asks for. The names in capitals are those of trestle_array and
 * trestle_detail. Apart from DONE and PAUSE, a request comes only for a function that was set
 * with a null callback.
 */
typedef enum trestle_request {
  /**
   * The solve has ended: read trestle_solver_report.
   */
  TRESTLE_REQUEST_DONE = 0,
  /**
   * Write f at X to VALUES.
   */
  TRESTLE_REQUEST_VALUE = 1,
  /**
   * Write the gradient at X to GRADIENTS.
   */
  TRESTLE_REQUEST_GRADIENT = 2,
  /**
   * Both of those.
   */
  TRESTLE_REQUEST_OBJECTIVE = 3,
  /**
   * Set trestle_solver_hessian to the Hessian at X.
   */
  TRESTLE_REQUEST_HESSIAN = 4,
  /**
   * Write the Hessian at X times VECTOR to RESULT.
   */
  TRESTLE_REQUEST_PRODUCT = 5,
  /**
   * Write an approximation of (H + diag(SHIFT))^-1 VECTOR, for H at X, to RESULT.
   */
  TRESTLE_REQUEST_PRECONDITIONER = 6,
  /**
   * Move RESULT to the nearest point of the convex set.
   */
  TRESTLE_REQUEST_PROJECTION = 7,
  /**
   * Evaluate COUNT elements of ELEMENT_TYPE from FIRST, whose internal variables are X. Write
   * those of VALUES, GRADIENTS, HESSIANS and RESULT (Hessians times VECTOR) that are not null.
   */
  TRESTLE_REQUEST_BATCH = 8,
  /**
   * Write the value of every element at X to VALUES.
   */
  TRESTLE_REQUEST_ELEMENT_VALUES = 9,
  /**
   * Write the gradient of every element at X to GRADIENTS.
   */
  TRESTLE_REQUEST_ELEMENT_GRADIENTS = 10,
  /**
   * Write every element's Hessian at X times VECTOR to RESULT.
   */
  TRESTLE_REQUEST_ELEMENT_PRODUCTS = 11,
  /**
   * Replace RESULT by its REDUCTION over all ranks.
   */
  TRESTLE_REQUEST_REDUCE = 12,
  /**
   * An iteration has ended: trestle_solver_report describes it.
   */
  TRESTLE_REQUEST_PROGRESS = 13,
  /**
   * Show trestle_solver_text.
   */
  TRESTLE_REQUEST_PRINT = 14,
  /**
   * Nothing is needed. A long iteration makes this request about every 100 ms.
   */
  TRESTLE_REQUEST_PAUSE = 15,
  /**
   * Write the residuals at X to VALUES.
   */
  TRESTLE_REQUEST_RESIDUALS = 16,
  /**
   * Set trestle_solver_jacobian to the Jacobian at X, where the residuals were last asked for.
   */
  TRESTLE_REQUEST_JACOBIAN = 17,
  /**
   * Write the Jacobian at X times VECTOR to RESULT.
   */
  TRESTLE_REQUEST_JACOBIAN_PRODUCT = 18,
  /**
   * Write the transpose of the Jacobian at X times VECTOR to RESULT.
   */
  TRESTLE_REQUEST_TRANSPOSED_PRODUCT = 19,
  /**
   * Write the nonlinear constraints at X to VALUES.
   */
  TRESTLE_REQUEST_CONSTRAINTS = 20,
  /**
   * Set trestle_solver_jacobian to their Jacobian at X, where they were last asked for.
   */
  TRESTLE_REQUEST_CONSTRAINT_JACOBIAN = 21,
  /**
   * Write that Jacobian at X times VECTOR to RESULT.
   */
  TRESTLE_REQUEST_CONSTRAINT_PRODUCT = 22,
  /**
   * Write its transpose times VECTOR to RESULT.
   */
  TRESTLE_REQUEST_CONSTRAINT_TRANSPOSED_PRODUCT = 23,
  /**
   * Set trestle_solver_hessian to the Hessian of SIGMA f + MULTIPLIERS'c at X.
   */
  TRESTLE_REQUEST_LAGRANGIAN_HESSIAN = 24,
  /**
   * Write that Hessian times VECTOR to RESULT.
   */
  TRESTLE_REQUEST_LAGRANGIAN_PRODUCT = 25,
} trestle_request;

/**
 * What a callback returns. Where f is merely undefined, set it to NaN and continue.
 */
typedef enum trestle_reply {
  /**
   * Carry on.
   */
  TRESTLE_CONTINUE = 0,
  /**
   * End the solve with TRESTLE_STATUS_STOPPED. The outputs of this call are ignored.
   */
  TRESTLE_STOP = 1,
  /**
   * The same, but the solve returns TRESTLE_ERROR_CALLBACK, as it does for any other value.
   */
  TRESTLE_FAIL = -1,
} trestle_reply;

/**
 * Which entries of a symmetric matrix are given.
 */
typedef enum trestle_part {
  /**
   * Both triangles, which are averaged. If one is all zero, the other stands for both.
   */
  TRESTLE_PART_FULL = 0,
  /**
   * The diagonal and what is below it.
   */
  TRESTLE_PART_LOWER = 1,
  /**
   * The diagonal and what is above it.
   */
  TRESTLE_PART_UPPER = 2,
} trestle_part;

/**
 * How values are combined across the ranks of a distributed solve.
 */
typedef enum trestle_reduction {
  /**
   * As by MPI_SUM.
   */
  TRESTLE_REDUCTION_SUM = 0,
  /**
   * As by MPI_MAX.
   */
  TRESTLE_REDUCTION_MAX = 1,
} trestle_reduction;

/**
 * The numbers in a report. One that is not known is NaN.
 */
typedef enum trestle_number {
  /**
   * f at x.
   */
  TRESTLE_NUMBER_F = 0,
  /**
   * The largest entry of clip(x - g) - x, in absolute value.
   */
  TRESTLE_NUMBER_OPTIMALITY = 1,
  /**
   * The 2-norm of the last trial step; in the final report, of the last accepted one.
   */
  TRESTLE_NUMBER_STEP_NORM = 2,
  /**
   * The trust radius, in the method's norm.
   */
  TRESTLE_NUMBER_RADIUS = 3,
  /**
   * The actual decrease over the predicted one. Not in the final report.
   */
  TRESTLE_NUMBER_RATIO = 4,
  /**
   * 1 if the trial step was taken, else 0. Not in the final report.
   */
  TRESTLE_NUMBER_ACCEPTED = 5,
  /**
   * The wall time.
   */
  TRESTLE_NUMBER_SECONDS = 6,
  /**
   * How much the last accepted step lowered f. Only in the final report.
   */
  TRESTLE_NUMBER_DECREASE = 7,
  /**
   * How far x is from a root, in any units: the relative change in x that would account for
   * every residual, beyond its noise. Only in the final report of a least-squares solve.
   */
  TRESTLE_NUMBER_ROOT_ERROR = 8,
  /**
   * The rank of the Jacobian. Only in such a report, if it has standard errors.
   */
  TRESTLE_NUMBER_RANK = 9,
  /**
   * The largest violation of a general constraint.
   */
  TRESTLE_NUMBER_VIOLATION = 10,
  /**
   * 1 if x counts as meeting the general constraints, else 0. Only in the final report.
   */
  TRESTLE_NUMBER_FEASIBLE = 11,
} trestle_number;

/**
 * The counts in a report.
 */
typedef enum trestle_count {
  /**
   * Trial steps, accepted or not.
   */
  TRESTLE_COUNT_ITERATIONS = 0,
  /**
   * Values of f, those for differences included.
   */
  TRESTLE_COUNT_F_EVALUATIONS = 1,
  /**
   * Supplied gradients, those for differences included; for least squares, all Jacobians.
   */
  TRESTLE_COUNT_G_EVALUATIONS = 2,
  /**
   * Hessian matrices, supplied or differenced.
   */
  TRESTLE_COUNT_H_EVALUATIONS = 3,
  /**
   * Products of the Hessian with a vector.
   */
  TRESTLE_COUNT_HESSIAN_PRODUCTS = 4,
  /**
   * Conjugate-gradient or Lanczos steps.
   */
  TRESTLE_COUNT_CG_ITERATIONS = 5,
  /**
   * Matrix factorisations.
   */
  TRESTLE_COUNT_FACTORISATIONS = 6,
  /**
   * Calls of the functions that multiply by a Jacobian or by its transpose.
   */
  TRESTLE_COUNT_JACOBIAN_PRODUCTS = 7,
  /**
   * Values of the nonlinear constraints, those for differences included.
   */
  TRESTLE_COUNT_CONSTRAINT_EVALUATIONS = 8,
} trestle_count;

/**
 * The vectors in a report.
 */
typedef enum trestle_vector {
  /**
   * The point.
   */
  TRESTLE_VECTOR_X = 0,
  /**
   * The gradient at x, or NaNs if the solve stopped before it was known.
   */
  TRESTLE_VECTOR_GRADIENT = 1,
  /**
   * The bounds' multipliers: positive for an active lower bound, negative for an active upper
   * one, and otherwise zero. Only in the final report.
   */
  TRESTLE_VECTOR_MULTIPLIERS = 2,
  /**
   * The radius of each element. Only in the final report of a structured method.
   */
  TRESTLE_VECTOR_ELEMENT_RADII = 3,
  /**
   * The Hessian at x, as n * n entries. Only in the final report, with the option
   * final_hessian.
   */
  TRESTLE_VECTOR_HESSIAN = 4,
  /**
   * The standard errors, each NaN where there is none. Only in the final report, with the
   * option final_hessian or for least squares. See trestle_report_warning.
   */
  TRESTLE_VECTOR_STANDARD_ERRORS = 5,
  /**
   * The residuals at x, before any loss. Only for least squares.
   */
  TRESTLE_VECTOR_RESIDUALS = 6,
  /**
   * The covariance of x, as n * n entries; see the option covariance. A variable that the
   * data do not determine has an infinite variance, and NaNs in the rest of its row and
   * column. Only in the final report of a least-squares solve.
   */
  TRESTLE_VECTOR_COVARIANCE = 7,
  /**
   * The general constraints at x: the nonlinear ones, and then A x. Only in the final report.
   */
  TRESTLE_VECTOR_CONSTRAINTS = 8,
  /**
   * Their multipliers y, with g + J'y equal to the bounds' multipliers: positive at an upper
   * side, and negative at a lower one. Only in the final report.
   */
  TRESTLE_VECTOR_CONSTRAINT_MULTIPLIERS = 9,
} trestle_vector;

/**
 * The arrays of a request. The first three and the last must not be written.
 */
typedef enum trestle_array {
  /**
   * Where to evaluate.
   */
  TRESTLE_ARRAY_X = 0,
  /**
   * What to multiply or precondition.
   */
  TRESTLE_ARRAY_VECTOR = 1,
  /**
   * The preconditioner's diagonal shift.
   */
  TRESTLE_ARRAY_SHIFT = 2,
  /**
   * For f, the elements' values, the residuals or the constraints.
   */
  TRESTLE_ARRAY_VALUES = 3,
  /**
   * For the gradient, or for the elements' gradients.
   */
  TRESTLE_ARRAY_GRADIENTS = 4,
  /**
   * For the elements' Hessians.
   */
  TRESTLE_ARRAY_HESSIANS = 5,
  /**
   * For a product, a solve, a projection or a reduction.
   */
  TRESTLE_ARRAY_RESULT = 6,
  /**
   * The multipliers of the nonlinear constraints.
   */
  TRESTLE_ARRAY_MULTIPLIERS = 7,
} trestle_array;

/**
 * The integers of a request.
 */
typedef enum trestle_detail {
  /**
   * A batch's element type, counting from 0 in the order they were added.
   */
  TRESTLE_DETAIL_ELEMENT_TYPE = 0,
  /**
   * A batch's first element within its type, counting from 0.
   */
  TRESTLE_DETAIL_FIRST = 1,
  /**
   * The number of elements in a batch.
   */
  TRESTLE_DETAIL_COUNT = 2,
  /**
   * A trestle_reduction.
   */
  TRESTLE_DETAIL_REDUCTION = 3,
  /**
   * The factor on f in the Lagrangian, 0 or 1.
   */
  TRESTLE_DETAIL_SIGMA = 4,
} trestle_detail;

/**
 * The norm of a subproblem's region. The last three factor H once, for all radii.
 */
typedef enum trestle_norm {
  /**
   * The 2-norm, solved exactly by Cholesky factorisations (More and Sorensen).
   */
  TRESTLE_NORM_EUCLIDEAN = 0,
  /**
   * The 2-norm, by the Lanczos method, whose vectors serve all radii.
   */
  TRESTLE_NORM_EUCLIDEAN_LANCZOS = 1,
  /**
   * The norm of H + E, from the modified Cholesky factorisation of Schnabel and Eskow.
   */
  TRESTLE_NORM_MODIFIED_CHOLESKY = 2,
  /**
   * The norm of L |B| L', from H = L B L' (Gould and Nocedal).
   */
  TRESTLE_NORM_ABSOLUTE_VALUE = 3,
  /**
   * The norm of |H|, from a dense spectral decomposition.
   */
  TRESTLE_NORM_SPECTRAL = 4,
} trestle_norm;

/**
 * How a type of element gives its second derivatives.
 */
typedef enum trestle_curvature {
  /**
   * Not at all: they are approximated by partitioned quasi-Newton updates.
   */
  TRESTLE_CURVATURE_NONE = 0,
  /**
   * As a dense matrix for each element.
   */
  TRESTLE_CURVATURE_HESSIANS = 1,
  /**
   * As each element's Hessian times a vector.
   */
  TRESTLE_CURVATURE_PRODUCTS = 2,
} trestle_curvature;

/**
 * Receives the Hessian at one point. The values are copied, repeated entries are summed, and the
 * pattern may differ from call to call. If a call fails, the solve ends with its error.
 */
typedef struct trestle_hessian trestle_hessian;

/**
 * Receives the Jacobian at one point: m by n, with a row for each residual or constraint. The values are copied,
 * repeated entries are summed, and the pattern may differ from call to call. If a call fails, the
 * solve ends with its error.
 */
typedef struct trestle_jacobian trestle_jacobian;

/**
 * A function to minimise, with its feasible set and whatever derivatives are known. A solve takes
 * a snapshot, so several may share a problem, and it may be changed or freed meanwhile.
 */
typedef struct trestle_problem trestle_problem;

/**
 * The state after an iteration, or at the end of a solve. A null report reads as an empty one.
 */
typedef struct trestle_report trestle_report;

/**
 * Options, the last result, and the memory and analysis that a second solve reuses. It runs one
 * solve at a time: a nested or concurrent solve needs a solver of its own.
 */
typedef struct trestle_solver trestle_solver;

/**
 * The model g's + s'Hs/2, to be minimised over a region for any number of radii.
 */
typedef struct trestle_subproblem trestle_subproblem;

/**
 * Writes the m residuals or constraints at x to r. Where one is undefined, write NaN.
 */
typedef int (*trestle_residual_fn)(int64_t n, const double *x, int64_t m, double *r, void *user);

/**
 * Sets `jacobian` to the residuals' Jacobian at x, with one of the trestle_jacobian_set functions.
 * x is always the point at which the residuals were last asked for.
 */
typedef int (*trestle_jacobian_fn)(int64_t n,
                                   const double *x,
                                   int64_t m,
                                   struct trestle_jacobian *jacobian,
                                   void *user);

/**
 * Writes the Jacobian at x, or its transpose, times v to y. For the Jacobian v has n entries and
 * y has m; for its transpose, the reverse.
 */
typedef int (*trestle_jacobian_product_fn)(int64_t n,
                                           const double *x,
                                           int64_t m,
                                           const double *v,
                                           double *y,
                                           void *user);

/**
 * Sets h to the Hessian of sigma f + y'c at x, for the m nonlinear constraints c. Sigma is 0 if
 * the objective has second derivatives of its own, and otherwise 1.
 */
typedef int (*trestle_lagrangian_hessian_fn)(int64_t n,
                                             const double *x,
                                             double sigma,
                                             int64_t m,
                                             const double *y,
                                             struct trestle_hessian *h,
                                             void *user);

/**
 * Writes that Hessian times v to `product`.
 */
typedef int (*trestle_lagrangian_product_fn)(int64_t n,
                                             const double *x,
                                             double sigma,
                                             int64_t m,
                                             const double *y,
                                             const double *v,
                                             double *product,
                                             void *user);

/**
 * Evaluates `count` elements of one type, from number `first` within the type, counting from 0.
 * Every array holds one element after another: its m arguments in x, its value, its m derivatives,
 * its whole m by m Hessian, and that Hessian times its m entries of v. An output that is not
 * wanted is null, and so is v unless products are wanted.
 */
typedef int (*trestle_batch_fn)(int64_t first,
                                int64_t count,
                                const double *x,
                                const double *v,
                                double *values,
                                double *gradients,
                                double *hessians,
                                double *products,
                                void *user);

/**
 * Writes the value of every element at x.
 */
typedef int (*trestle_element_values_fn)(int64_t n, const double *x, double *values, void *user);

/**
 * Writes the gradient of every element at x.
 */
typedef int (*trestle_element_gradients_fn)(int64_t n,
                                            const double *x,
                                            double *gradients,
                                            void *user);

/**
 * Writes every element's Hessian at x times v.
 */
typedef int (*trestle_element_products_fn)(int64_t n,
                                           const double *x,
                                           const double *v,
                                           double *products,
                                           void *user);

/**
 * Writes f at x. Like every callback, it returns a trestle_reply.
 */
typedef int (*trestle_value_fn)(int64_t n, const double *x, double *f, void *user);

/**
 * Writes the gradient at x to g.
 */
typedef int (*trestle_gradient_fn)(int64_t n, const double *x, double *g, void *user);

/**
 * Writes both f and the gradient at x.
 */
typedef int (*trestle_objective_fn)(int64_t n, const double *x, double *f, double *g, void *user);

/**
 * Sets h to the Hessian at x, with one of the trestle_hessian_set functions.
 */
typedef int (*trestle_hessian_fn)(int64_t n, const double *x, struct trestle_hessian *h, void *user);

/**
 * Writes the Hessian at x times v to y.
 */
typedef int (*trestle_product_fn)(int64_t n, const double *x, const double *v, double *y, void *user);

/**
 * Writes z = P^-1 r, for a symmetric positive definite P close to H(x) + diag(shift). The shift is
 * not negative, and is huge for a variable that is at or near an active bound.
 */
typedef int (*trestle_preconditioner_fn)(int64_t n,
                                         const double *x,
                                         const double *shift,
                                         const double *r,
                                         double *z,
                                         void *user);

/**
 * Moves x to the nearest point of a closed convex set.
 */
typedef int (*trestle_projection_fn)(int64_t n, double *x, void *user);

/**
 * Replaces the values by their trestle_reduction over all ranks, identically on each.
 */
typedef int (*trestle_reduce_fn)(int64_t count, double *values, int reduction, void *user);

/**
 * Receives a report, which lasts for this call, at the start and after each iteration.
 */
typedef int (*trestle_progress_fn)(const struct trestle_report *report, void *user);

/**
 * Shows text, which is one or more whole lines.
 */
typedef int (*trestle_print_fn)(const char *text, void *user);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's version, such as "0.1.0".
 */
const char *trestle_version(void);

/**
 * Sets m linear constraints lower <= A x <= upper, from the m * n entries of A by columns. A side
 * may be infinite, or null for none, and equal sides make an equation. All three are copied.
 */
enum trestle_error trestle_problem_set_linear_constraints(struct trestle_problem *problem,
                                                          int64_t m,
                                                          const double *matrix,
                                                          const double *lower,
                                                          const double *upper);

/**
 * The same from `count` entries of A in any order, whose indices count from `base`, 0 or 1.
 */
enum trestle_error trestle_problem_set_sparse_linear_constraints(struct trestle_problem *problem,
                                                                 int64_t m,
                                                                 int64_t count,
                                                                 const int64_t *rows,
                                                                 const int64_t *columns,
                                                                 const double *values,
                                                                 int base,
                                                                 const double *lower,
                                                                 const double *upper);

/**
 * Sets m nonlinear constraints lower <= c(x) <= upper, whose values `function` writes. The sides
 * are as for linear constraints. It comes before the five functions below.
 */
enum trestle_error trestle_problem_set_constraints(struct trestle_problem *problem,
                                                   int64_t m,
                                                   const double *lower,
                                                   const double *upper,
                                                   trestle_residual_fn function,
                                                   void *user);

/**
 * Supplies the constraints' Jacobian as a dense or sparse matrix, with a row for each. It is always
 * asked for where the constraints last were.
 */
enum trestle_error trestle_problem_set_constraint_jacobian(struct trestle_problem *problem,
                                                           trestle_jacobian_fn function,
                                                           void *user);

/**
 * Supplies products with that Jacobian and with its transpose. They are used if there is no matrix.
 */
enum trestle_error trestle_problem_set_constraint_products(struct trestle_problem *problem,
                                                           trestle_jacobian_product_fn product,
                                                           trestle_jacobian_product_fn transposed_product,
                                                           void *user);

/**
 * Says where that Jacobian may be nonzero if it is not supplied, so that a few differences give it.
 * The `count` positions count from `base`, 0 or 1.
 */
enum trestle_error trestle_problem_set_constraint_pattern(struct trestle_problem *problem,
                                                          int64_t count,
                                                          const int64_t *rows,
                                                          const int64_t *columns,
                                                          int base);

/**
 * Supplies the Hessian of the Lagrangian as a dense or sparse matrix. With linear constraints alone,
 * that is the objective's own, and this is not needed.
 */
enum trestle_error trestle_problem_set_lagrangian_hessian(struct trestle_problem *problem,
                                                          trestle_lagrangian_hessian_fn function,
                                                          void *user);

/**
 * Supplies products with that Hessian. They are used if there is no matrix.
 */
enum trestle_error trestle_problem_set_lagrangian_product(struct trestle_problem *problem,
                                                          trestle_lagrangian_product_fn function,
                                                          void *user);

/**
 * Copies a start for the multipliers of all `count` constraints, the nonlinear ones first. Solves
 * then take their start to be near a solution. A count of 0 removes them.
 */
enum trestle_error trestle_problem_set_constraint_multipliers(struct trestle_problem *problem,
                                                              int64_t count,
                                                              const double *multipliers);

/**
 * Adds to f the sum of `count` elements that share a function. Each has `arity` variables, which
 * may repeat; `variables` lists them one element after another, counting from `base`, 0 or 1.
 * The function's m arguments are those variables, unless there is a `map`: then they are that
 * `internal` by `arity` matrix, stored by rows, times the variables. `curvature` is a
 * trestle_curvature. Elements are numbered in the order in which they are added.
 */
enum trestle_error trestle_problem_add_elements(struct trestle_problem *problem,
                                                int64_t count,
                                                int64_t arity,
                                                const int64_t *variables,
                                                int base,
                                                int64_t internal,
                                                const double *map,
                                                int curvature,
                                                trestle_batch_fn function,
                                                void *user);

/**
 * Declares whether the callbacks of the element types may run on several threads at once, each
 * with a part of the type's elements. It has no effect if any of them is null.
 */
enum trestle_error trestle_problem_set_thread_safe(struct trestle_problem *problem, int is_safe);

/**
 * Makes f the sum of p elements that the user's own tools evaluate all at once. The
 * variable-element matrix is in compressed columns that count from `base`, 0 or 1: `starts` has
 * p + 1 entries, and each element's `variables` increase. Element gradients and products are
 * laid out like `variables`.
 */
enum trestle_error trestle_problem_set_element_tools(struct trestle_problem *problem,
                                                     int64_t p,
                                                     const int64_t *starts,
                                                     const int64_t *variables,
                                                     int base,
                                                     trestle_element_values_fn values,
                                                     trestle_element_gradients_fn gradients,
                                                     void *user);

/**
 * Adds the third tool, after trestle_problem_set_element_tools. Without it, the elements'
 * Hessians are approximated by partitioned quasi-Newton updates.
 */
enum trestle_error trestle_problem_set_element_products(struct trestle_problem *problem,
                                                        trestle_element_products_fn function,
                                                        void *user);

/**
 * Writes the number of elements p and the number of entries l in the variable-element matrix,
 * as nusetup does. The elements of a SIF problem are its groups. Either pointer may be null.
 */
enum trestle_error trestle_problem_count_elements(struct trestle_problem *problem,
                                                  int64_t *p,
                                                  int64_t *l);

/**
 * Writes the variable-element matrix in compressed columns that count from `base`, 0 or 1: p + 1
 * starts, and l variables, which increase within each element.
 */
enum trestle_error trestle_problem_get_elements(struct trestle_problem *problem,
                                                int64_t *starts,
                                                int64_t *variables,
                                                int base);

/**
 * Writes the p element values at x, as nufn does.
 */
enum trestle_error trestle_problem_evaluate_element_values(struct trestle_problem *problem,
                                                           const double *x,
                                                           double *values);

/**
 * Writes the l entries of the element gradients at x, as nugr does.
 */
enum trestle_error trestle_problem_evaluate_element_gradients(struct trestle_problem *problem,
                                                              const double *x,
                                                              double *gradients);

/**
 * Writes the l entries of the element Hessians at x times v, as nuprd does.
 */
enum trestle_error trestle_problem_evaluate_element_products(struct trestle_problem *problem,
                                                             const double *x,
                                                             const double *v,
                                                             double *products);

/**
 * The number of variables, or -1 if the handle is invalid.
 */
int64_t trestle_problem_size(const struct trestle_problem *problem);

/**
 * Writes the n lower and the n upper bounds. Either pointer may be null.
 */
enum trestle_error trestle_problem_get_bounds(const struct trestle_problem *problem,
                                              double *lower,
                                              double *upper);

/**
 * Writes the start that a SIF problem's file gives.
 */
enum trestle_error trestle_problem_get_start(const struct trestle_problem *problem, double *x);

/**
 * Writes f and the gradient at x. Either pointer may be null.
 */
enum trestle_error trestle_problem_evaluate(struct trestle_problem *problem,
                                            const double *x,
                                            double *f,
                                            double *g);

/**
 * Gives the lower triangle of the Hessian at x, in compressed columns that count from 0, as
 * trestle_hessian_set_columns takes them. The arrays last until the next evaluation of the
 * problem. A SIF problem's pattern never changes. Any of the three pointers may be null.
 */
enum trestle_error trestle_problem_evaluate_hessian(struct trestle_problem *problem,
                                                    const double *x,
                                                    const int64_t **starts,
                                                    const int64_t **rows,
                                                    const double **values);

/**
 * Writes the Hessian at x times v to y.
 */
enum trestle_error trestle_problem_evaluate_product(struct trestle_problem *problem,
                                                    const double *x,
                                                    const double *v,
                                                    double *y);

/**
 * Sets the matrix from n * n values by columns, of which only the trestle_part `part` is read.
 */
enum trestle_error trestle_hessian_set_dense(struct trestle_hessian *h,
                                             const double *values,
                                             int part);

/**
 * Sets the matrix from `count` entries in any order, whose indices count from `base`, 0 or 1.
 */
enum trestle_error trestle_hessian_set_triplets(struct trestle_hessian *h,
                                                int64_t count,
                                                const int64_t *rows,
                                                const int64_t *columns,
                                                const double *values,
                                                int base,
                                                int part);

/**
 * Sets the matrix from compressed columns. Column j has the entries from starts[j] up to
 * starts[j + 1]; these n + 1 positions and the rows count from `base`, 0 or 1.
 */
enum trestle_error trestle_hessian_set_columns(struct trestle_hessian *h,
                                               const int64_t *starts,
                                               const int64_t *rows,
                                               const double *values,
                                               int base,
                                               int part);

/**
 * Sets the matrix from m * n values by columns. It fails unless m and n are the problem's.
 */
enum trestle_error trestle_jacobian_set_dense(struct trestle_jacobian *jacobian,
                                              int64_t m,
                                              int64_t n,
                                              const double *values);

/**
 * Sets the matrix from `count` entries in any order, whose indices count from `base`, 0 or 1.
 */
enum trestle_error trestle_jacobian_set_triplets(struct trestle_jacobian *jacobian,
                                                 int64_t count,
                                                 const int64_t *rows,
                                                 const int64_t *columns,
                                                 const double *values,
                                                 int base);

/**
 * Sets the matrix from compressed columns. Column j has the entries from starts[j] up to
 * starts[j + 1]; these n + 1 positions and the rows count from `base`, 0 or 1.
 */
enum trestle_error trestle_jacobian_set_columns(struct trestle_jacobian *jacobian,
                                                const int64_t *starts,
                                                const int64_t *rows,
                                                const double *values,
                                                int base);

/**
 * The same from compressed rows, with m + 1 starts. This is the quickest form, if the columns in
 * each row increase and the pattern stays the same.
 */
enum trestle_error trestle_jacobian_set_rows(struct trestle_jacobian *jacobian,
                                             const int64_t *starts,
                                             const int64_t *columns,
                                             const double *values,
                                             int base);

/**
 * One call of L-BFGS-B 3.0's setulb, for trestle_lbfgsb.f90; see docs/fortran.md. The arguments
 * are setulb's, with 64-bit integers. `task` has 60 characters, padded with blanks, and gets any error.
 */
void trestle_setulb(int64_t n,
                    int64_t m,
                    double *x,
                    const double *l,
                    const double *u,
                    const int64_t *nbd,
                    double *f,
                    double *g,
                    double factr,
                    double pgtol,
                    double *wa,
                    char *task,
                    int64_t *isave,
                    double *dsave);

/**
 * A problem in n variables, with no bounds and no objective yet. It is never null: if n is
 * invalid, every call on the handle fails and says so.
 */
struct trestle_problem *trestle_problem_new(int64_t n);

/**
 * Frees a problem. Null is allowed.
 */
void trestle_problem_free(struct trestle_problem *problem);

/**
 * The message of the last call on the problem that failed. It lasts until the next one fails.
 */
const char *trestle_problem_message(const struct trestle_problem *problem);

/**
 * Replaces the whole problem, its size included, by that of a SIF file. A bare name is looked up
 * in the directory $MASTSIF. `count` names and values replace those on $-PARAMETER cards.
 */
enum trestle_error trestle_problem_read_sif(struct trestle_problem *problem,
                                            const char *file,
                                            int64_t count,
                                            const char *const *names,
                                            const double *values);

/**
 * Copies n lower and n upper bounds, which may be infinite or equal. Null means none on that side.
 */
enum trestle_error trestle_problem_set_bounds(struct trestle_problem *problem,
                                              const double *lower,
                                              const double *upper);

/**
 * Supplies f alone. In this and every function that takes a callback, `user` is passed on to it,
 * and a null callback means that the step interface will be asked instead.
 */
enum trestle_error trestle_problem_set_value(struct trestle_problem *problem,
                                             trestle_value_fn function,
                                             void *user);

/**
 * Supplies the gradient alone, beside trestle_problem_set_value. It is asked for only where needed.
 */
enum trestle_error trestle_problem_set_gradient(struct trestle_problem *problem,
                                                trestle_gradient_fn function,
                                                void *user);

/**
 * Supplies f and the gradient by one function, in place of the two above.
 */
enum trestle_error trestle_problem_set_objective(struct trestle_problem *problem,
                                                 trestle_objective_fn function,
                                                 void *user);

/**
 * Supplies the Hessian as a dense or sparse matrix.
 */
enum trestle_error trestle_problem_set_hessian(struct trestle_problem *problem,
                                               trestle_hessian_fn function,
                                               void *user);

/**
 * Supplies products with the Hessian. They are used if there is no matrix.
 */
enum trestle_error trestle_problem_set_product(struct trestle_problem *problem,
                                               trestle_product_fn function,
                                               void *user);

/**
 * Supplies a preconditioner for conjugate gradients.
 */
enum trestle_error trestle_problem_set_preconditioner(struct trestle_problem *problem,
                                                      trestle_preconditioner_fn function,
                                                      void *user);

/**
 * Says where a Hessian that is not supplied may be nonzero, so that a few gradients give it. The
 * `count` positions count from `base`, 0 or 1, and may lie in either triangle or in both.
 */
enum trestle_error trestle_problem_set_hessian_pattern(struct trestle_problem *problem,
                                                       int64_t count,
                                                       const int64_t *rows,
                                                       const int64_t *columns,
                                                       int base);

/**
 * Copies the n sizes that differences assume for variables near zero. Without them, the start tells.
 */
enum trestle_error trestle_problem_set_typical_sizes(struct trestle_problem *problem,
                                                     const double *sizes);

/**
 * Makes the feasible set a closed convex set, given by its projection, in place of bounds.
 */
enum trestle_error trestle_problem_set_projection(struct trestle_problem *problem,
                                                  trestle_projection_fn function,
                                                  void *user);

/**
 * Makes this problem one rank's slice of a distributed one, where n may be 0. Every vector holds
 * the rank's own variables, and f is the rank's share of a sum. All ranks need the same options
 * and the same kinds of function.
 */
enum trestle_error trestle_problem_set_all_reduce(struct trestle_problem *problem,
                                                  trestle_reduce_fn function,
                                                  void *user);

/**
 * Why the solve stopped.
 */
enum trestle_status trestle_report_status(const struct trestle_report *report);

/**
 * The same in a sentence, with advice where there is any. It is empty until the solve has ended.
 */
const char *trestle_report_message(const struct trestle_report *report);

/**
 * Why the report's Hessian or standard errors may not be trusted. It is empty if they may.
 */
const char *trestle_report_warning(const struct trestle_report *report);

/**
 * A trestle_number, or NaN if there is none such.
 */
double trestle_report_number(const struct trestle_report *report, int number);

/**
 * A trestle_count, or -1 if there is none such.
 */
int64_t trestle_report_count(const struct trestle_report *report, int count);

/**
 * A trestle_vector, which lasts as long as the report, or null if it is empty. Its length is
 * written to `length` unless that is null.
 */
const double *trestle_report_vector(const struct trestle_report *report,
                                    int vector,
                                    int64_t *length);

/**
 * The values of the Jacobian at x, before any loss, which last as long as the report. Null unless
 * this is the final report of a least-squares solve that had a matrix there.
 *
 * For a sparse one, `starts` and `rows` are pointed at its compressed columns, counting from 0.
 * For a dense one they are set to null, and there are m * n values by columns.
 */
const double *trestle_report_jacobian(const struct trestle_report *report,
                                      const int64_t **starts,
                                      const int64_t **rows);

/**
 * Makes the objective half the sum of the squares of m residuals, or of their losses. It comes
 * before the three functions below, and in place of any other objective. In a distributed problem
 * these are the rank's own residuals, and m may be 0.
 */
enum trestle_error trestle_problem_set_residuals(struct trestle_problem *problem,
                                                 int64_t m,
                                                 trestle_residual_fn function,
                                                 void *user);

/**
 * Supplies the residuals' Jacobian as a dense or sparse matrix.
 */
enum trestle_error trestle_problem_set_jacobian(struct trestle_problem *problem,
                                                trestle_jacobian_fn function,
                                                void *user);

/**
 * Supplies products with the Jacobian and with its transpose. They are used if there is no matrix,
 * and a distributed problem needs them.
 */
enum trestle_error trestle_problem_set_jacobian_products(struct trestle_problem *problem,
                                                         trestle_jacobian_product_fn product,
                                                         trestle_jacobian_product_fn transposed_product,
                                                         void *user);

/**
 * Says where a Jacobian that is not supplied may be nonzero, so that a few differences give it.
 * The `count` positions count from `base`, 0 or 1.
 */
enum trestle_error trestle_problem_set_jacobian_pattern(struct trestle_problem *problem,
                                                        int64_t count,
                                                        const int64_t *rows,
                                                        const int64_t *columns,
                                                        int base);

/**
 * The number m of a SIF problem's general constraints, or -1 if it is not a SIF problem.
 */
int64_t trestle_problem_constraint_count(const struct trestle_problem *problem);

/**
 * Writes the m lower and the m upper bounds on a SIF problem's constraints c(x), and the file's
 * start for the multipliers y of f + y'c. Any of the three pointers may be null.
 */
enum trestle_error trestle_problem_get_constraints(const struct trestle_problem *problem,
                                                   double *lower,
                                                   double *upper,
                                                   double *multipliers);

/**
 * Writes a SIF problem's m constraints at x, and gives their m by n Jacobian in compressed rows
 * that count from 0. Its pattern never changes, and its arrays last until the next call of this
 * function or the next file is read. Any of the last four pointers may be null, which saves that work.
 */
enum trestle_error trestle_problem_evaluate_constraints(struct trestle_problem *problem,
                                                        const double *x,
                                                        double *c,
                                                        const int64_t **starts,
                                                        const int64_t **columns,
                                                        const double **values);

/**
 * Gives the Hessian of sigma f + y'c of a SIF problem at x, in the form of
 * trestle_problem_evaluate_hessian. y has m entries. The pattern depends on none of x, sigma and y.
 */
enum trestle_error trestle_problem_evaluate_lagrangian_hessian(struct trestle_problem *problem,
                                                               const double *x,
                                                               double sigma,
                                                               const double *y,
                                                               const int64_t **starts,
                                                               const int64_t **rows,
                                                               const double **values);

/**
 * The number of a SIF problem's residuals. They are its equations, if it has only those and no
 * objective, or else the functions whose squares add up to its objective. If it has none, the
 * result is -1 and the problem's message says why.
 */
int64_t trestle_problem_residual_count(const struct trestle_problem *problem);

/**
 * Writes a SIF problem's residuals at x, and gives their Jacobian, just as
 * trestle_problem_evaluate_constraints does for its constraints.
 */
enum trestle_error trestle_problem_evaluate_residuals(struct trestle_problem *problem,
                                                      const double *x,
                                                      double *r,
                                                      const int64_t **starts,
                                                      const int64_t **columns,
                                                      const double **values);

/**
 * Has a SIF problem solved as least squares in its residuals. A solve then reports half the sum of
 * their squares, which is half the file's objective if it has one.
 */
enum trestle_error trestle_problem_use_residuals(struct trestle_problem *problem);

/**
 * A solver with the default options. It is never null.
 */
struct trestle_solver *trestle_solver_new(void);

/**
 * Frees a solver, even in the middle of a stepped solve. Null is allowed.
 */
void trestle_solver_free(struct trestle_solver *solver);

/**
 * The message of the last call on the solver that failed. It lasts until the next one fails.
 */
const char *trestle_solver_message(const struct trestle_solver *solver);

/**
 * Sets an option to a number. For an option that is on or off, give 1 or 0.
 */
enum trestle_error trestle_solver_set_number(struct trestle_solver *solver,
                                             const char *name,
                                             double value);

/**
 * Sets an option to a word, or to a number written as text.
 */
enum trestle_error trestle_solver_set_text(struct trestle_solver *solver,
                                           const char *name,
                                           const char *value);

/**
 * Points `value` at an option's value as text, which lasts until the next call of this function.
 */
enum trestle_error trestle_solver_get_text(struct trestle_solver *solver,
                                           const char *name,
                                           const char **value);

/**
 * Sets a function that sees each iteration, and can stop the solve.
 */
enum trestle_error trestle_solver_set_progress(struct trestle_solver *solver,
                                               trestle_progress_fn function,
                                               void *user);

/**
 * Sends what the option "display" asks for to a function, and not to the standard output.
 */
enum trestle_error trestle_solver_set_print(struct trestle_solver *solver,
                                            trestle_print_fn function,
                                            void *user);

/**
 * Minimises from the n entries of x, and overwrites them with the result. TRESTLE_OK does not
 * mean success: read the report's status. If the solve fails after it has begun, x and the
 * report still hold the best point.
 */
enum trestle_error trestle_solver_solve(struct trestle_solver *solver,
                                        const struct trestle_problem *problem,
                                        double *x);

/**
 * The report of the last solve, which lasts until the next begins, or that of a pending
 * TRESTLE_REQUEST_PROGRESS, which lasts until the next step. Null if there is neither.
 */
const struct trestle_report *trestle_solver_report(const struct trestle_solver *solver);

/**
 * The name of a trestle_status, such as "iteration_limit".
 */
const char *trestle_status_name(int status);

/**
 * Begins a solve from a copy of the n entries of x, to be run by trestle_solver_step on this thread.
 */
enum trestle_error trestle_solver_start(struct trestle_solver *solver,
                                        const struct trestle_problem *problem,
                                        const double *x);

/**
 * Runs the solve to its next request. `reply` is the trestle_reply to the previous one, or
 * TRESTLE_CONTINUE at first. After an error the request is TRESTLE_REQUEST_DONE. On any thread but
 * the one that started the solve, it does nothing and gives TRESTLE_ERROR_STATE.
 */
enum trestle_error trestle_solver_step(struct trestle_solver *solver,
                                       int reply,
                                       enum trestle_request *request);

/**
 * Ends a stepped solve at once, with no further request or callback. The report then has the best
 * point so far. It does nothing if no solve is under way. One rank of a distributed solve should
 * reply TRESTLE_STOP and keep stepping instead, so that the others hear of it.
 */
enum trestle_error trestle_solver_stop(struct trestle_solver *solver);

/**
 * A trestle_array of the pending request, which lasts until the next step, or null if the request
 * has none such or it is empty. Its length is written to `length` unless that is null.
 */
double *trestle_solver_array(struct trestle_solver *solver, int array, int64_t *length);

/**
 * A trestle_detail of the pending request, or -1 if it has none such.
 */
int64_t trestle_solver_detail(const struct trestle_solver *solver, int detail);

/**
 * The matrix that a pending TRESTLE_REQUEST_HESSIAN asks for, or null.
 */
struct trestle_hessian *trestle_solver_hessian(struct trestle_solver *solver);

/**
 * The matrix that a pending TRESTLE_REQUEST_JACOBIAN asks for, or null.
 */
struct trestle_jacobian *trestle_solver_jacobian(struct trestle_solver *solver);

/**
 * The text of a pending TRESTLE_REQUEST_PRINT, or an empty one.
 */
const char *trestle_solver_text(const struct trestle_solver *solver);

/**
 * A subproblem in n variables. It is never null: if n is invalid, every call on it fails.
 */
struct trestle_subproblem *trestle_subproblem_new(int64_t n);

/**
 * Frees a subproblem. Null is allowed.
 */
void trestle_subproblem_free(struct trestle_subproblem *subproblem);

/**
 * The message of the last call on the subproblem that failed. It lasts until the next one fails.
 */
const char *trestle_subproblem_message(const struct trestle_subproblem *subproblem);

/**
 * H, to be set before trestle_subproblem_prepare, which reports any error in it. It lasts as long
 * as the subproblem.
 */
struct trestle_hessian *trestle_subproblem_hessian(struct trestle_subproblem *subproblem);

/**
 * Takes H as it now is and the n entries of g, and factors H if the trestle_norm needs that.
 */
enum trestle_error trestle_subproblem_prepare(struct trestle_subproblem *subproblem,
                                              const double *g,
                                              int norm);

/**
 * Writes the n entries of the minimiser within `radius`, and through each pointer that is not null
 * its multiplier, the model's value there and its length in the region's norm.
 */
enum trestle_error trestle_subproblem_solve(struct trestle_subproblem *subproblem,
                                            double radius,
                                            double *step,
                                            double *multiplier,
                                            double *model_value,
                                            double *step_norm);

/**
 * The number of factorisations since trestle_subproblem_prepare, its own included.
 */
int64_t trestle_subproblem_factorisations(const struct trestle_subproblem *subproblem);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TRESTLE_H */
