/* The trust-region subproblem on its own. */
#include <stdlib.h>
#include <string.h>

#include "gateway.h"

typedef struct model {
    trestle_subproblem *subproblem;
    size_t n;
} model;

static void destroy(void *object) {
    trestle_subproblem_free(((model *)object)->subproblem);
    free(object);
}

static const handle_kind SUBPROBLEM = {"subproblem", destroy};

static void check(const model *m, trestle_error error) {
    if (error != TRESTLE_OK) fail(error, "%s", trestle_subproblem_message(m->subproblem));
}

static trestle_norm read_norm(const mxArray *array) {
    const char *name = read_text(array, "the norm");
    if (!strcmp(name, "euclidean")) return TRESTLE_NORM_EUCLIDEAN;
    if (!strcmp(name, "euclidean-lanczos")) return TRESTLE_NORM_EUCLIDEAN_LANCZOS;
    if (!strcmp(name, "modified-cholesky")) return TRESTLE_NORM_MODIFIED_CHOLESKY;
    if (!strcmp(name, "absolute-value")) return TRESTLE_NORM_ABSOLUTE_VALUE;
    if (!strcmp(name, "spectral")) return TRESTLE_NORM_SPECTRAL;
    fail(TRESTLE_ERROR_OPTION,
         "the norm is '%s', but must be euclidean, euclidean-lanczos, modified-cholesky, "
         "absolute-value or spectral",
         name);
}

void new_subproblem(mxArray *out[], int count, const mxArray *const in[]) {
    const size_t n = read_size(in[0], "n");
    model *m = allocate(1, sizeof *m);
    *m = (model){trestle_subproblem_new(n), n};
    out[0] = new_handle(&SUBPROBLEM, m);
}

void prepare_subproblem(mxArray *out[], int count, const mxArray *const in[]) {
    const model *m = object_of(in[0], &SUBPROBLEM);
    const trestle_norm norm = read_norm(in[3]);
    give_hessian(trestle_subproblem_hessian(m->subproblem), in[1], m->n);
    check(m, trestle_subproblem_prepare(m->subproblem, read_values(in[2], m->n, "g"), norm));
}

void solve_subproblem(mxArray *out[], int count, const mxArray *const in[]) {
    const model *m = object_of(in[0], &SUBPROBLEM);
    const char *names[] = {"multiplier", "model_value", "step_norm", "factorisations"};
    double values[LENGTH(names)];
    out[0] = new_column(m->n, NULL);
    check(m, trestle_subproblem_solve(m->subproblem, read_number(in[1], "the radius"),
                                      mxGetData(out[0]), &values[0], &values[1], &values[2]));
    values[3] = (double)trestle_subproblem_factorisations(m->subproblem);
    out[1] = mxCreateStructMatrix(1, 1, LENGTH(names), names);
    for (size_t k = 0; k < LENGTH(names); k++) {
        mxSetFieldByNumber(out[1], 0, (int)k, mxCreateDoubleScalar(values[k]));
    }
}
