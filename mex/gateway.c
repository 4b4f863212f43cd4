/* The entry point: trestle_gateway(command, argument, ...). */
#include <string.h>

#include "gateway.h"

#define MAX_OUTPUTS 4

static const struct {
    const char *name;
    command *run;
    int inputs;
} COMMANDS[] = {
    /* The commonest come first. */
    {"step", step, 2},                           /* [request, x, v, w] = (solver, H, answers...) */
    {"free", free_handle, 1},                    /* (handle) */
    {"supply", supply, 2},                       /* (problem, function) */
    {"set_option", set_option, 3},               /* (solver, name, value) */
    {"new_solver", new_solver, 0},               /* solver = () */
    {"new_problem", new_problem, 1},             /* problem = (n) */
    {"set_bounds", set_bounds, 3},               /* (problem, lb, ub) */
    {"start", start, 6},                         /* (solver, problem, x, outputs, wasted, progress, [line]) */
    {"stop", stop, 1},                           /* [x, result, was_cut_short] = (solver) */
    {"report", report, 1},                       /* [x, result] = (solver) */
    {"reset_option", reset_option, 2},           /* (solver, name) */
    {"set_pattern", set_pattern, 2},             /* (problem, pattern) */
    {"set_typical_sizes", set_typical_sizes, 2}, /* (problem, sizes) */
    {"set_residuals", set_residuals, 2},         /* (problem, m) */
    {"set_jacobian_pattern", set_jacobian_pattern, 2}, /* (problem, pattern) */
    {"use_residuals", use_residuals, 1},         /* (problem) */
    {"set_constraints", set_constraints, 4},     /* (problem, m, cl, cu) */
    {"set_linear_constraints", set_linear_constraints, 4},         /* (problem, A, al, au) */
    {"set_constraint_pattern", set_constraint_pattern, 2},         /* (problem, pattern) */
    {"set_constraint_multipliers", set_constraint_multipliers, 2}, /* (problem, y) */
    {"read_sif", read_sif, 2},                   /* (problem, file, name, value, ...) */
    {"describe_sif", describe_sif, 1},           /* [x0, lb, ub] = (problem) */
    {"evaluate", evaluate, 3},                   /* [f, g] = (problem, x, wants_g) */
    {"evaluate_hessian", evaluate_hessian, 2},   /* lower_triangle = (problem, x) */
    {"sif_sides", sif_sides, 1},                 /* [cl, cu, y0] = (problem) */
    {"sif_constraints", sif_constraints, 3},     /* [c, J'] = (problem, x, wants_J) */
    {"sif_residuals", sif_residuals, 3},         /* [r, J'] = (problem, x, wants_J) */
    {"sif_lagrangian", sif_lagrangian, 4},       /* lower_triangle = (problem, x, sigma, y) */
    {"add_elements", add_elements, 4},           /* (problem, variables, map, curvature) */
    {"set_element_tools", set_element_tools, 3}, /* (problem, V, has_products) */
    {"element_values", element_values, 2},       /* values = (problem, x) */
    {"element_columns", element_columns, 1},     /* matrix = (problem, [x, [v]]) */
    {"new_subproblem", new_subproblem, 1},       /* subproblem = (n) */
    {"prepare", prepare_subproblem, 4},          /* (subproblem, H, g, norm) */
    {"solve_subproblem", solve_subproblem, 2},   /* [step, result] = (subproblem, radius) */
    {"count_handles", count_handles, 0},         /* count = () */
};

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    char name[32];
    if (nrhs < 1 || !mxIsChar(prhs[0]) || mxGetString(prhs[0], name, sizeof name)) {
        fail(TRESTLE_ERROR_ARGUMENT, "the first argument must be a command");
    }
    size_t k = 0;
    while (strcmp(name, COMMANDS[k].name)) {
        if (++k == LENGTH(COMMANDS)) fail(TRESTLE_ERROR_ARGUMENT, "there is no command '%s'", name);
    }
    if (nrhs - 1 < COMMANDS[k].inputs || nlhs > MAX_OUTPUTS) {
        fail(TRESTLE_ERROR_ARGUMENT, "'%s' has too few inputs or too many outputs", name);
    }

    /* The host has room only for the outputs that it asks for, and wants all of those. */
    mxArray *out[MAX_OUTPUTS] = {NULL};
    COMMANDS[k].run(out, nrhs - 1, prhs + 1);
    plhs[0] = out[0];
    for (int i = 0; i < nlhs; i++) plhs[i] = out[i] ? out[i] : mxCreateDoubleMatrix(0, 0, mxREAL);
}
