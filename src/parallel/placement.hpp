#pragma once

#include <vector>

#include "parallel/topology.hpp"

namespace tacet {

struct WorkerRequest {
  int number = 0;        ///< 0 leaves it to the environment, or else takes one per core.
  int starpu_limit = 0;  ///< If StarPU is to run them.
  bool for_openmp = true;
  int cores_left = 0;  ///< To the devices of another run, so that both get as many workers.
  int devices = 0;     ///< The thread that drives each needs a core too.
};

/// Which cores this rank's workers run on.
///
/// Ranks that the launcher bound to the same cores divide them, and a rank's workers divide its
/// share. So a lone worker may use any of them, and separate runs do not pile up on the first.
class Placement {
 public:
  /// All ranks call this.
  explicit Placement(const WorkerRequest& request);

  [[nodiscard]] int workers() const { return static_cast<int>(of_worker_.size()) - devices_; }
  [[nodiscard]] int devices() const { return devices_; }
  [[nodiscard]] int rank_on_host() const { return rank_on_host_; }
  [[nodiscard]] int ranks_on_host() const { return ranks_on_host_; }

  /// On several ranks, a core that no worker needs is kept for messages.
  [[nodiscard]] bool has_spare_core() const { return spare_.any(); }

  /// Binds the calling thread to a worker's cores, to the spare one, or to all of the rank's. The
  /// devices are numbered after the workers.
  void bind_to_worker(int worker) const;
  void bind_to_spare_core() const;
  void bind_to_rank() const;

  /// A line for each of the first ranks, and what the user should know. The same on all ranks.
  [[nodiscard]] const std::vector<std::string>& description() const { return description_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  Cores of_rank_;
  Cores spare_;
  std::vector<Cores> of_worker_;
  int devices_;
  int rank_on_host_ = 0;
  int ranks_on_host_ = 0;
  std::vector<std::string> description_;
  std::vector<std::string> warnings_;
};

}  // namespace tacet
