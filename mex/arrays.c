/* Reads, checks and makes the host's arrays. Only real data is touched, through mxGetData, which
 * is the same under the separate and the interleaved complex interface. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "gateway.h"

typedef struct size_text {
    char text[96];
} size_text;

static shape shape_of(const mxArray *array) {
    return (shape){mxGetNumberOfDimensions(array), mxGetDimensions(array)};
}

static size_t entries_in(shape size) {
    size_t count = 1;
    for (mwSize k = 0; k < size.rank; k++) count *= size.extents[k];
    return count;
}

static size_text spell(shape size) {
    size_text spelt = {""};
    for (mwSize k = 0; k < size.rank; k++) {
        const size_t used = strlen(spelt.text);
        snprintf(spelt.text + used, sizeof spelt.text - used, "%s%.0f", k ? "x" : "",
                 (double)size.extents[k]);
    }
    return spelt;
}

static void check_numeric(const mxArray *array, const char *name) {
    if (!mxIsNumeric(array) && !mxIsLogical(array)) {
        fail(TRESTLE_ERROR_ARGUMENT, "%s is of class %s, but must be numeric", name,
             mxGetClassName(array));
    }
}

static void check_count(const mxArray *array, size_t count, const char *name) {
    check_numeric(array, name);
    if (entries_in(shape_of(array)) != count) {
        fail(TRESTLE_ERROR_ARGUMENT, "%s is %s, but must have %.0f %s", name,
             spell(shape_of(array)).text, (double)count, count == 1 ? "entry" : "entries");
    }
}

void check_real(const mxArray *array, const char *name) {
    check_numeric(array, name);
    if (mxIsComplex(array)) fail(TRESTLE_ERROR_ARGUMENT, "%s is complex, but must be real", name);
}

void check_like_x(const mxArray *array, shape x, const char *name) {
    check_numeric(array, name);
    const shape size = shape_of(array);
    const bool is_vector = size.rank == 2 && (size.extents[0] == 1 || size.extents[1] == 1);
    const bool is_same =
        size.rank == x.rank && !memcmp(size.extents, x.extents, x.rank * sizeof *x.extents);
    if (!is_same && !(is_vector && entries_in(size) == entries_in(x))) {
        fail(TRESTLE_ERROR_ARGUMENT, "%s is %s, but x is %s", name, spell(size).text, spell(x).text);
    }
}

void check_square(const mxArray *array, size_t n, const char *name) {
    check_real(array, name);
    const shape size = shape_of(array);
    if (size.rank != 2 || (size_t)size.extents[0] != n || (size_t)size.extents[1] != n) {
        fail(TRESTLE_ERROR_ARGUMENT, "%s is %s, but must be %.0fx%.0f", name, spell(size).text,
             (double)n, (double)n);
    }
}

void check_jacobian(const mxArray *array, size_t m, size_t n) {
    check_numeric(array, "the Jacobian");
    const shape size = shape_of(array);
    const size_t height = size.extents[0], width = size.extents[1];
    const bool is_vector = (m == 1 || n == 1) && height == n && width == m;
    if (size.rank != 2 || !((height == m && width == n) || is_vector)) {
        fail(TRESTLE_ERROR_ARGUMENT,
             "the Jacobian is %s, but must be %.0fx%.0f: a row for each function and a column for each "
             "variable", spell(size).text, (double)m, (double)n);
    }
}

/* Converts the first `count` stored entries. */
static void convert(const mxArray *array, double *to, size_t count) {
    const void *data = mxGetData(array);
#define CONVERT(class, type)                                                                       \
    case class:                                                                                    \
        for (size_t k = 0; k < count; k++) to[k] = (double)((const type *)data)[k];                \
        break
    switch (mxGetClassID(array)) {
        CONVERT(mxDOUBLE_CLASS, double);
        CONVERT(mxSINGLE_CLASS, float);
        CONVERT(mxLOGICAL_CLASS, mxLogical);
        CONVERT(mxINT8_CLASS, int8_t);
        CONVERT(mxINT16_CLASS, int16_t);
        CONVERT(mxINT32_CLASS, int32_t);
        CONVERT(mxINT64_CLASS, int64_t);
        CONVERT(mxUINT8_CLASS, uint8_t);
        CONVERT(mxUINT16_CLASS, uint16_t);
        CONVERT(mxUINT32_CLASS, uint32_t);
        CONVERT(mxUINT64_CLASS, uint64_t);
    default: fail(TRESTLE_ERROR_ARGUMENT, "the class %s cannot be read", mxGetClassName(array));
    }
#undef CONVERT
}

static const double *stored_values(const mxArray *array, size_t count) {
    if (mxIsDouble(array)) return mxGetData(array);
    double *values = mxMalloc((count + 1) * sizeof *values);
    convert(array, values, count);
    return values;
}

columns read_columns(const mxArray *sparse, const char *name) {
    check_real(sparse, name);
    if (!mxIsSparse(sparse)) fail(TRESTLE_ERROR_ARGUMENT, "%s must be sparse", name);
    const double *values = stored_values(sparse, mxGetJc(sparse)[mxGetN(sparse)]);
    return (columns){(const int64_t *)mxGetJc(sparse), (const int64_t *)mxGetIr(sparse), values};
}

const int64_t *column_of_each(columns entries, size_t width) {
    int64_t *column_of = mxMalloc((entries.starts[width] + 1) * sizeof *column_of);
    for (size_t j = 0; j < width; j++) {
        for (int64_t k = entries.starts[j]; k < entries.starts[j + 1]; k++) column_of[k] = j;
    }
    return column_of;
}

void copy_values(const mxArray *array, double *to, size_t count, const char *name) {
    check_count(array, count, name);
    if (mxIsComplex(array)) {
        for (size_t k = 0; k < count; k++) to[k] = NAN;
    } else if (mxIsSparse(array)) {
        const columns from = read_columns(array, name);
        const size_t height = mxGetM(array), width = mxGetN(array);
        for (size_t k = 0; k < count; k++) to[k] = 0;
        for (size_t j = 0; j < width; j++) {
            for (int64_t k = from.starts[j]; k < from.starts[j + 1]; k++) {
                to[j * height + from.rows[k]] = from.values[k];
            }
        }
    } else {
        convert(array, to, count);
    }
}

const double *read_values(const mxArray *array, size_t count, const char *name) {
    check_real(array, name);
    check_count(array, count, name);
    if (!mxIsSparse(array)) return stored_values(array, count);
    double *values = mxMalloc((count + 1) * sizeof *values);
    copy_values(array, values, count, name);
    return values;
}

double read_number(const mxArray *array, const char *name) {
    check_real(array, name);
    check_count(array, 1, name);
    return mxIsSparse(array) ? *read_values(array, 1, name) : mxGetScalar(array);
}

size_t read_size(const mxArray *array, const char *name) {
    const double size = read_number(array, name);
    if (!(size >= 0 && size < 1e18)) fail(TRESTLE_ERROR_ARGUMENT, "%s cannot be %g", name, size);
    return (size_t)size;
}

const char *read_text(const mxArray *array, const char *name) {
    if (!mxIsChar(array) || mxGetM(array) > 1) fail(TRESTLE_ERROR_ARGUMENT, "%s must be text", name);
#ifdef HAVE_OCTAVE
    const size_t capacity = mxGetNumberOfElements(array) + 1;
    char *text = mxCalloc(capacity, 1);
    mxGetString(array, text, capacity);
#else
    /* MATLAB's other calls give the locale's encoding, which on Windows need not be UTF-8. */
    char *converted = mxArrayToUTF8String(array);
    if (!converted) fail(TRESTLE_ERROR_ARGUMENT, "%s cannot be read as text", name);
    char *text = strcpy(mxMalloc(strlen(converted) + 1), converted);
    mxFree(converted);
#endif
    return text;
}

mxArray *new_array(shape size, const double *values) {
    mxArray *array = mxCreateNumericArray(size.rank, size.extents, mxDOUBLE_CLASS, mxREAL);
    if (values) memcpy(mxGetData(array), values, entries_in(size) * sizeof *values);
    return array;
}

mxArray *new_column(size_t count, const double *values) {
    const mwSize extents[] = {count, 1};
    return new_array((shape){2, extents}, values);
}

/* Leaves out the zeros, which the hosts do not expect to find stored. */
mxArray *new_sparse(size_t height, size_t width, columns entries) {
    mxArray *array = mxCreateSparse(height, width, entries.starts[width] + 1, mxREAL);
    mwIndex *starts = mxGetJc(array), *rows = mxGetIr(array), kept = 0;
    double *values = mxGetData(array);
    for (size_t j = 0; j < width; j++) {
        for (int64_t k = entries.starts[j]; k < entries.starts[j + 1]; k++) {
            if (entries.values[k] == 0) continue;
            rows[kept] = entries.rows[k];
            values[kept++] = entries.values[k];
        }
        starts[j + 1] = kept;
    }
    return array;
}
