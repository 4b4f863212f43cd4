/* The table of live objects. The host holds only numbers, which are never used twice, so a stale
 * or made-up one finds nothing. */
#include <stdlib.h>
#include <time.h>

#include "gateway.h"

typedef struct entry {
    double number;
    const handle_kind *kind;
    void *object;
    struct entry *older;
} entry;

static entry *newest;
static double last_number;

void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory) fail(TRESTLE_ERROR_MEMORY, "the gateway is out of memory");
    return memory;
}

mxArray *new_handle(const handle_kind *kind, void *object) {
    entry *added = malloc(sizeof *added);
    if (!added) {
        kind->destroy(object);
        fail(TRESTLE_ERROR_MEMORY, "there is no memory for a %s", kind->name);
    }
    /* Counting from the clock keeps apart the handles of an earlier load of the gateway. */
    if (last_number == 0) last_number = 1e6 * (double)time(NULL);
    /* Unloading the gateway would lose the objects. */
    if (!newest) mexLock();
    *added = (entry){++last_number, kind, object, newest};
    newest = added;
    return mxCreateDoubleScalar(added->number);
}

static entry **find(const mxArray *handle) {
    const double number = read_number(handle, "the handle");
    for (entry **link = &newest; *link; link = &(*link)->older) {
        if ((*link)->number == number) return link;
    }
    fail(TRESTLE_ERROR_STATE, "the handle is not valid: it was freed, or is from another session");
}

void *object_of(const mxArray *handle, const handle_kind *kind) {
    const entry *found = *find(handle);
    if (found->kind != kind) {
        fail(TRESTLE_ERROR_STATE, "the handle is of a %s, not a %s", found->kind->name, kind->name);
    }
    return found->object;
}

void free_handle(mxArray *out[], int count, const mxArray *const in[]) {
    entry **link = find(in[0]), *found = *link;
    *link = found->older;
    found->kind->destroy(found->object);
    free(found);
    if (!newest) mexUnlock();
}

void count_handles(mxArray *out[], int count, const mxArray *const in[]) {
    double live = 0;
    for (const entry *e = newest; e; e = e->older) live++;
    out[0] = mxCreateDoubleScalar(live);
}
