#pragma once

#include <mpi.h>

#include <span>

namespace tacet::ranks {

/// Tacet's own communicators, so that no tag can meet one of StarPU's or of a host program.
MPI_Comm control_communicator();
MPI_Comm hull_communicator();

int highest_tag();

/// Waits without hogging the core, which MPI's own waits would.
void wait(std::span<MPI_Request> requests);

}  // namespace tacet::ranks
