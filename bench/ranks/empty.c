/* What any program costs under mpirun. */
#include <mpi.h>
#include <stddef.h>

int main(void)
{
    MPI_Init(NULL, NULL);
    return MPI_Finalize();
}
