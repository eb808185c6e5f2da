#pragma once

#include "io/files.hpp"
#include "io/output/norms.hpp"

namespace tacet {

/// The errors of one case on ever finer meshes.
struct Convergence {
  struct Run {
    std::string mesh;  ///< As in 9x9.
    int cells;         ///< Along the axis that has most.
    double seconds;
    std::vector<Norms> errors;  ///< For each variable.
  };

  std::string name;
  std::vector<std::string> variables;
  std::vector<Run> runs{};

  [[nodiscard]] static std::string header();
  [[nodiscard]] std::string rows_of_last_run() const;

  /// converge.csv, converge.json and converge.png.
  void write(const Path& directory) const;
};

}  // namespace tacet
