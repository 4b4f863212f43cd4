/* One line on the terminal that shows how a long solve is doing, and is gone when it ends.
 *
 * It bypasses the host's output, so it never reaches a diary, a pipe or evalc. */
#include <stdio.h>
#include <string.h>

#ifdef _WIN32
#include <io.h>
#define isatty _isatty
#else
#include <unistd.h>
#endif

#include "gateway.h"

enum { QUIET_SECONDS = 2, WIDTH = 79 };

void start_line(progress_line *line, bool is_wanted) {
    *line = (progress_line){.is_on = is_wanted && isatty(1) && isatty(2), .started = time(NULL)};
}

/* The cursor stays after the text, so that what the user's function prints does not overwrite it. */
static void draw(progress_line *line, const char *text) {
    fprintf(stderr, "\r%*s\r%s", line->length, "", text);
    fflush(stderr);
    line->length = (int)strlen(text);
}

void erase_line(progress_line *line) {
    if (line->length > 0) draw(line, "");
}

void update_line(progress_line *line, const trestle_solver *solver, trestle_request request) {
    if (request == TRESTLE_REQUEST_PRINT || request == TRESTLE_REQUEST_DONE) {
        erase_line(line);
        return;
    }
    if (request == TRESTLE_REQUEST_PROGRESS) {
        const trestle_report *report = trestle_solver_report(solver);
        line->has_report = true;
        line->iterations = (double)trestle_report_count(report, TRESTLE_COUNT_ITERATIONS);
        line->f = trestle_report_number(report, TRESTLE_NUMBER_F);
        line->optimality = trestle_report_number(report, TRESTLE_NUMBER_OPTIMALITY);
    }
    const double seconds = difftime(time(NULL), line->started);
    if (seconds < QUIET_SECONDS || seconds == line->seconds) return;
    char text[WIDTH + 1];
    if (line->has_report) {
        snprintf(text, sizeof text, "trestle: %.0f s, iteration %.0f, f = %.10g, optimality %.2g ", seconds,
                 line->iterations, line->f, line->optimality);
    } else {
        snprintf(text, sizeof text, "trestle: %.0f s, evaluating the start ", seconds);
    }
    draw(line, text);
    line->seconds = seconds;
}
