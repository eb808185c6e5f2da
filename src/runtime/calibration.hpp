#pragma once

#include <filesystem>

namespace tacet {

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

/// STARPU_CALIBRATE asks for performance models that last.
bool keeps_performance_models();

}  // namespace tacet
