/* Counts a rank's traffic, hypre's and PT-Scotch's too, through MPI's profiling interface. Preload
 * it. At the end it prints "traffic", the collective calls, the bytes that they leave here, the
 * messages sent to single ranks, and their bytes. */
#include <mpi.h>
#include <stdio.h>

typedef struct {
    double calls, bytes;
} tally;

static tally collective, direct;

static void add(tally *sum, double count, MPI_Datatype type)
{
    int size = 0;
    PMPI_Type_size(type, &size);
    sum->calls++;
    sum->bytes += count * size;
}

static int count_ranks(MPI_Comm comm)
{
    int count = 0;
    PMPI_Comm_size(comm, &count);
    return count;
}

int MPI_Send(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm)
{
    add(&direct, count, datatype);
    return PMPI_Send(buf, count, datatype, dest, tag, comm);
}

int MPI_Isend(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
              MPI_Request *request)
{
    add(&direct, count, datatype);
    return PMPI_Isend(buf, count, datatype, dest, tag, comm, request);
}

/* It sends nothing where a count is 0, so it is an exchange between neighbours. */
int MPI_Alltoallv(const void *sendbuf, const int sendcounts[], const int sdispls[],
                  MPI_Datatype sendtype, void *recvbuf, const int recvcounts[], const int rdispls[],
                  MPI_Datatype recvtype, MPI_Comm comm)
{
    int me = 0;
    PMPI_Comm_rank(comm, &me);
    for (int r = 0; r < count_ranks(comm); r++)
        if (r != me && sendcounts[r]) add(&direct, sendcounts[r], sendtype);
    return PMPI_Alltoallv(sendbuf, sendcounts, sdispls, sendtype, recvbuf, recvcounts, rdispls,
                          recvtype, comm);
}

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm)
{
    add(&collective, count, datatype);
    return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

int MPI_Scan(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
             MPI_Comm comm)
{
    add(&collective, count, datatype);
    return PMPI_Scan(sendbuf, recvbuf, count, datatype, op, comm);
}

int MPI_Bcast(void *buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm)
{
    add(&collective, count, datatype);
    return PMPI_Bcast(buffer, count, datatype, root, comm);
}

int MPI_Alltoall(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf,
                 int recvcount, MPI_Datatype recvtype, MPI_Comm comm)
{
    add(&collective, (double)recvcount * count_ranks(comm), recvtype);
    return PMPI_Alltoall(sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm);
}

int MPI_Allgather(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf,
                  int recvcount, MPI_Datatype recvtype, MPI_Comm comm)
{
    add(&collective, (double)recvcount * count_ranks(comm), recvtype);
    return PMPI_Allgather(sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm);
}

int MPI_Allgatherv(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf,
                   const int recvcounts[], const int displs[], MPI_Datatype recvtype, MPI_Comm comm)
{
    double total = 0;
    for (int r = 0; r < count_ranks(comm); r++)
        total += recvcounts[r];
    add(&collective, total, recvtype);
    return PMPI_Allgatherv(sendbuf, sendcount, sendtype, recvbuf, recvcounts, displs, recvtype,
                           comm);
}

int MPI_Finalize(void)
{
    printf("traffic %.0f %.0f %.0f %.0f\n", collective.calls, collective.bytes, direct.calls,
           direct.bytes);
    return PMPI_Finalize();
}
