#include "parallel/latency.hpp"

#include <deque>
#include <mutex>

#include "parallel/transfers.hpp"
#include "support/stopwatch.hpp"

namespace tacet::ranks {
namespace {

struct Stamps {
  struct Stamp {
    int label;
    double time;  ///< On the root's clock.
  };
  struct Leaving {
    Stamp stamp;
    MPI_Request request;
  };

  double latency;
  double lead;
  std::mutex mutex{};
  std::deque<Leaving> leaving{};
  std::multimap<std::pair<int, int>, double> early{};  ///< By sender and label.
};

std::unique_ptr<Stamps> stamps;

}  // namespace

Latency::Latency(double seconds) {
  if (seconds > 0 && size() > 1) stamps.reset(new Stamps{seconds, clock_lead()});
}

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it cannot follow requests that are stored
Latency::~Latency() {
  if (!stamps) return;
  for (Stamps::Leaving& each : stamps->leaving) MPI_Wait(&each.request, MPI_STATUS_IGNORE);
  stamps.reset();
}

bool Latency::is_in_force() { return stamps != nullptr; }

void Latency::stamp(int to, int label) {
  if (!stamps) return;
  const std::scoped_lock lock(stamps->mutex);
  std::deque<Stamps::Leaving>& leaving = stamps->leaving;
  for (int has_left = 0; !leaving.empty(); leaving.pop_front()) {
    MPI_Test(&leaving.front().request, &has_left, MPI_STATUS_IGNORE);
    if (has_left == 0) break;
  }
  auto& [stamp, request] = leaving.emplace_back(Stamps::Leaving{{label, now() - stamps->lead}, {}});
  MPI_Isend(&stamp, sizeof(stamp), MPI_BYTE, to, stamp_tag, control_communicator(), &request);
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

double Latency::due(int from, int label) {
  if (!stamps) return 0;
  const std::scoped_lock lock(stamps->mutex);
  while (!stamps->early.contains({from, label})) {  // it left before its message
    Stamps::Stamp stamp{};
    MPI_Recv(&stamp, sizeof(stamp), MPI_BYTE, from, stamp_tag, control_communicator(),
             MPI_STATUS_IGNORE);
    stamps->early.emplace(std::pair(from, stamp.label), stamp.time);
  }
  return stamps->early.extract(stamps->early.lower_bound({from, label})).mapped() + stamps->lead +
         stamps->latency;
}

}  // namespace tacet::ranks
