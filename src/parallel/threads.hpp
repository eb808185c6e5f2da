#pragma once

#include "parallel/placement.hpp"
#include "parallel/team.hpp"

namespace tacet {

/// OpenMP's threads as the team, bound to the workers' cores.
class Threads final : public team::Workers {
 public:
  explicit Threads(const Placement& placement);
  ~Threads() override;

  void share(team::Loop& loop, team::Priority priority) override;

  /// Of the calling thread.
  static int number();

 private:
  const Placement& placement_;
};

}  // namespace tacet
