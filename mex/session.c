/* Makes and frees a solver, with what the gateway knows of its current solve. */
#include <stdlib.h>

#include "gateway.h"

void forget_solve(session *s) {
    free((void *)s->x.extents);
    free(s->called_at);
    free(s->adopted_at);
    *s = (session){.solver = s->solver};
}

static void destroy(void *object) {
    session *s = object;
    trestle_solver_free(s->solver);
    forget_solve(s);
    free(s);
}

static const handle_kind SOLVER = {"solver", destroy};

session *session_of(const mxArray *handle) { return object_of(handle, &SOLVER); }

void new_solver(mxArray *out[], int count, const mxArray *const in[]) {
    session *s = allocate(1, sizeof *s);
    s->solver = trestle_solver_new();
    /* Null callbacks turn these into requests. */
    trestle_solver_set_progress(s->solver, NULL, NULL);
    trestle_solver_set_print(s->solver, NULL, NULL);
    out[0] = new_handle(&SOLVER, s);
}
