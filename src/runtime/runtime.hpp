#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "runtime/starpu_team.hpp"

namespace tacet {

/// StarPU, and StarPU-MPI on several ranks, for as long as it lives.
class Runtime {
 public:
  Runtime(const std::string& scheduler, const Placement& placement);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

  StarpuTeam& team() { return *team_; }

  /// The policies of the StarPU in use. It would take any other name silently.
  static std::vector<std::string> schedulers();
  static int most_workers();
  static std::string version();

 private:
  class StandingReceive;

  std::optional<StarpuTeam> team_;
  std::unique_ptr<StandingReceive> standing_receive_;
};

}  // namespace tacet
