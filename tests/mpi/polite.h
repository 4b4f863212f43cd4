/* MPI's blocking calls spin, which is very slow with more ranks than cores. These replace the two
 * that the solve uses, as MPI's profiling interface allows, by ones that sleep. */
#ifndef POLITE_H
#define POLITE_H

#include <mpi.h>
#include <time.h>

static long all_reduces;

static int wait_politely(MPI_Request *request) {
    int is_done, error;
    while ((error = MPI_Test(request, &is_done, MPI_STATUS_IGNORE)) == MPI_SUCCESS && !is_done) {
        nanosleep(&(struct timespec){0, 1000}, NULL);
    }
    return error;
}

int MPI_Allreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
    MPI_Request request;
    all_reduces++;
    MPI_Iallreduce(in, out, count, type, op, comm, &request);
    return wait_politely(&request);
}

int MPI_Sendrecv(const void *sent, int sent_count, MPI_Datatype sent_type, int to, int sent_tag, void *received,
                 int count, MPI_Datatype type, int from, int tag, MPI_Comm comm, MPI_Status *ignored) {
    MPI_Request send, receive;
    (void)ignored;
    MPI_Irecv(received, count, type, from, tag, comm, &receive);
    MPI_Isend(sent, sent_count, sent_type, to, sent_tag, comm, &send);
    wait_politely(&send);
    return wait_politely(&receive);
}

#endif
