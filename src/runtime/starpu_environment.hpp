// The variables that StarPU reads. docs/schedulers.md lists what becomes of each.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "runtime/policies.hpp"

namespace tacet {

/// Those that could not do what StarPU's manual says. All ranks call this.
void refuse_starpu_variables(const Scheduling& scheduling);

/// A warning for each that is set, but has no effect.
std::vector<std::string> idle_starpu_variables(const Scheduling& scheduling);

/// Sets those that Tacet needs, for as long as it lives.
class StarpuEnvironment {
 public:
  StarpuEnvironment(const Scheduling& scheduling, bool mpi_thread_works, bool has_devices);
  StarpuEnvironment(const StarpuEnvironment&) = delete;
  StarpuEnvironment& operator=(const StarpuEnvironment&) = delete;
  ~StarpuEnvironment();

  /// StarPU aborts on a value that it cannot use. This then names the variables, and exits.
  void blame_for_abort_in(const std::function<void()>& start) const;

 private:
  void set(const std::string& name, const std::optional<std::string>& value);

  std::vector<std::string> of_user_;
  std::map<std::string, std::optional<std::string>> before_;
};

/// A folder for StarPU's calibration of the bus that lasts as long as the process, unless the user
/// wants StarPU's own. Nothing then depends on a writable home, on ranks that start at once, or on
/// their core counts.
class CalibrationFolder {
 public:
  CalibrationFolder();
  CalibrationFolder(const CalibrationFolder&) = delete;
  CalibrationFolder& operator=(const CalibrationFolder&) = delete;
  ~CalibrationFolder();

 private:
  std::filesystem::path path_;
  std::filesystem::path cache_;
};

/// A new one for a calibration, which the caller removes.
std::filesystem::path make_temporary_folder();

/// STARPU_CALIBRATE asks for performance models that last.
bool keeps_performance_models();

}  // namespace tacet
