/* The fields of a report's struct, for report.c.
 * Generated from src/capi/report_keys.rs by `make generate`. */

static const field COMMON_FIELDS[] = {
    {"f", SCALAR, TRESTLE_NUMBER_F},
    {"optimality", SCALAR, TRESTLE_NUMBER_OPTIMALITY},
    {"step_norm", SCALAR, TRESTLE_NUMBER_STEP_NORM},
    {"radius", SCALAR, TRESTLE_NUMBER_RADIUS},
    {"seconds", SCALAR, TRESTLE_NUMBER_SECONDS},
    {"violation", SCALAR, TRESTLE_NUMBER_VIOLATION},
    {"iterations", COUNT, TRESTLE_COUNT_ITERATIONS},
    {"f_evaluations", COUNT, TRESTLE_COUNT_F_EVALUATIONS},
    {"g_evaluations", COUNT, TRESTLE_COUNT_G_EVALUATIONS},
    {"h_evaluations", COUNT, TRESTLE_COUNT_H_EVALUATIONS},
    {"hessian_products", COUNT, TRESTLE_COUNT_HESSIAN_PRODUCTS},
    {"cg_iterations", COUNT, TRESTLE_COUNT_CG_ITERATIONS},
    {"factorisations", COUNT, TRESTLE_COUNT_FACTORISATIONS},
    {"jacobian_products", COUNT, TRESTLE_COUNT_JACOBIAN_PRODUCTS},
    {"constraint_evaluations", COUNT, TRESTLE_COUNT_CONSTRAINT_EVALUATIONS},
    {"gradient", LIKE_X, TRESTLE_VECTOR_GRADIENT},
    {"residuals", COLUMN, TRESTLE_VECTOR_RESIDUALS},
};

static const field PROGRESS_FIELDS[] = {
    {"ratio", SCALAR, TRESTLE_NUMBER_RATIO},
    {"accepted", LOGICAL, TRESTLE_NUMBER_ACCEPTED},
};

static const field RESULT_FIELDS[] = {
    {"decrease", SCALAR, TRESTLE_NUMBER_DECREASE},
    {"root_error", OPTIONAL_SCALAR, TRESTLE_NUMBER_ROOT_ERROR},
    {"rank", OPTIONAL_SCALAR, TRESTLE_NUMBER_RANK},
    {"feasible", LOGICAL, TRESTLE_NUMBER_FEASIBLE},
    {"multipliers", LIKE_X, TRESTLE_VECTOR_MULTIPLIERS},
    {"element_radii", COLUMN, TRESTLE_VECTOR_ELEMENT_RADII},
    {"hessian", SQUARE, TRESTLE_VECTOR_HESSIAN},
    {"standard_errors", COLUMN, TRESTLE_VECTOR_STANDARD_ERRORS},
    {"covariance", SQUARE, TRESTLE_VECTOR_COVARIANCE},
    {"constraints", COLUMN, TRESTLE_VECTOR_CONSTRAINTS},
    {"constraint_multipliers", COLUMN, TRESTLE_VECTOR_CONSTRAINT_MULTIPLIERS},
};
