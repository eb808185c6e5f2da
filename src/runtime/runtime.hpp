#pragma once

#include <string>
#include <vector>

#include "parallel/placement.hpp"

namespace tacet {

/// StarPU, and StarPU-MPI on several ranks, for as long as it lives.
class Runtime {
 public:
  Runtime(const std::string& scheduler, const Placement& placement);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

  /// The policies of the StarPU in use. It would take any other name silently.
  static std::vector<std::string> schedulers();
  static int most_workers();
  static std::string version();

 private:
  int idle_hook_;
};

}  // namespace tacet
