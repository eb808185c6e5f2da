#pragma once

#include <memory>

#include "runtime/starpu_environment.hpp"
#include "runtime/starpu_team.hpp"

namespace tacet {

/// StarPU, and StarPU-MPI on several ranks, for as long as it lives.
class Runtime {
 public:
  Runtime(const Scheduling& scheduling, const Placement& placement,
          const std::vector<int>& devices);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

  StarpuTeam& team() { return *team_; }
  [[nodiscard]] const PolicyInForce& policy() const { return policy_; }

  static int most_workers();
  static std::string version();

 private:
  class StandingReceive;

  StarpuEnvironment environment_;
  PolicyInForce policy_;
  std::optional<StarpuTeam> team_;
  std::unique_ptr<StandingReceive> standing_receive_;
};

}  // namespace tacet
