// The variables that StarPU reads. docs/schedulers.md lists what becomes of each.
#pragma once

#include <map>
#include <optional>
#include <string>

namespace tacet {

/// Those that could not do what StarPU's manual says. All ranks call this.
void refuse_starpu_variables();

/// Sets those that Tacet needs, for as long as it lives.
class StarpuEnvironment {
 public:
  explicit StarpuEnvironment(bool mpi_thread_works);
  StarpuEnvironment(const StarpuEnvironment&) = delete;
  StarpuEnvironment& operator=(const StarpuEnvironment&) = delete;
  ~StarpuEnvironment();

 private:
  void set(const std::string& name, const std::optional<std::string>& value);

  std::map<std::string, std::optional<std::string>> before_;
};

}  // namespace tacet
