#pragma once

#include <mpi.h>

#include <functional>
#include <span>

namespace tacet::ranks {

/// Tacet's own communicators, so that no tag can meet one of StarPU's or of a host program.
MPI_Comm control_communicator();
MPI_Comm hull_communicator();

int highest_tag();

/// Waits without hogging the core, which MPI's own waits would.
void wait(std::span<MPI_Request> requests, const std::function<void()>& meanwhile = {});

}  // namespace tacet::ranks
