/* Turns failures into the host's errors. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway.h"

static const char *identifier(trestle_error error) {
    switch (error) {
    case TRESTLE_ERROR_ARGUMENT: return "trestle:argument";
    case TRESTLE_ERROR_OPTION: return "trestle:option";
    case TRESTLE_ERROR_UNSUPPORTED: return "trestle:unsupported";
    case TRESTLE_ERROR_CALLBACK: return "trestle:callback";
    case TRESTLE_ERROR_MEMORY: return "trestle:memory";
    case TRESTLE_ERROR_FILE: return "trestle:file";
    case TRESTLE_ERROR_STATE: return "trestle:state";
    default: return "trestle:internal";
    }
}

void fail(trestle_error error, const char *format, ...) {
    char message[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    mexErrMsgIdAndTxt(identifier(error), "%s", message);
    abort(); /* Not reached, but neither host declares that. */
}

void check_problem(const trestle_problem *problem, trestle_error error) {
    if (error != TRESTLE_OK) fail(error, "%s", trestle_problem_message(problem));
}

void check_solver(const trestle_solver *solver, trestle_error error) {
    if (error != TRESTLE_OK) fail(error, "%s", trestle_solver_message(solver));
}
