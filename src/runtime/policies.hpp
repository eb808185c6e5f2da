// StarPU's scheduling policies, and those of a user's library.
#pragma once

#include <map>
#include <string>
#include <vector>

struct starpu_sched_policy;
struct TacetParameter;

namespace tacet {

struct Scheduling {
  std::string policy;
  std::string library;                    ///< Empty if there is none.
  std::map<std::string, int> priorities;  ///< By kind of task, where they are not the usual ones.
  std::map<std::string, double> parameters{};
  bool starpu_threads = false;  ///< StarPU starts all workers, and the main thread is none.
  bool is_explicit = false;     ///< Tacet releases each task, and StarPU derives no graph.
};

inline constexpr const char* usual_policy = "lws";

struct Policy {
  std::string name;
  std::string description;
  starpu_sched_policy* functions;
  bool from_library = false;
  std::vector<const TacetParameter*> parameters{};
};

/// A library follows StarPU 1.4's convention, and its policies come first. It need not list them,
/// so it is also asked for the `wanted` one. Throws a `std::runtime_error` that says what is wrong
/// with the library.
std::vector<Policy> policies(const std::string& library = "", const std::string& wanted = "");

/// The file of its library.
std::string starpu_in_use();

/// What StarPU says of the policy that it runs.
struct PolicyInForce {
  std::string name;
  int lowest_priority = 0;
  int highest_priority = 0;
  bool takes_lowest_first = false;  ///< Its range then starts at 0.

  [[nodiscard]] bool takes_priorities() const { return lowest_priority < highest_priority; }
};

}  // namespace tacet
