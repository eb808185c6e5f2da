#pragma once

#include <bitset>
#include <string>
#include <vector>

namespace tacet {

/// Which cores this rank's workers run on.
///
/// Ranks that the launcher bound to the same cores divide them, and a rank's workers divide its
/// share. So a lone worker may use any of them, and separate runs do not pile up on the first.
class Placement {
 public:
  using Cores = std::bitset<2048>;

  /// All ranks call this. 0 workers stands for one a core, and `most` is the runtime's limit.
  Placement(int workers, int most);

  [[nodiscard]] int workers() const { return static_cast<int>(of_worker_.size()); }
  [[nodiscard]] int ranks_on_host() const { return ranks_on_host_; }

  /// On several ranks, a core that no worker needs is kept for messages.
  [[nodiscard]] bool has_spare_core() const { return spare_.any(); }

  /// Binds the calling thread to a worker's cores, to the spare one, or to all of the rank's.
  void bind_to_worker(int worker) const;
  void bind_to_spare_core() const;
  void bind_to_rank() const;

  /// A line a rank, and what the user should know. The same on all ranks.
  [[nodiscard]] const std::vector<std::string>& description() const { return description_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  Cores of_rank_;
  Cores spare_;
  std::vector<Cores> of_worker_;
  int ranks_on_host_ = 0;
  std::vector<std::string> description_;
  std::vector<std::string> warnings_;
};

}  // namespace tacet
