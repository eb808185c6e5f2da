// Writes the kernels of a run in OpenCL C: the files in `kernels`, with the run's sizes, operators
// and equation in front.
#pragma once

#include "devices/options.hpp"
#include "state/discretisation.hpp"

namespace tacet {

class Generator {
 public:
  /// Throws `NotRecordable` with the reason if the run has no device code.
  Generator(const Problem& problem, const Discretisation& method);

  [[nodiscard]] std::string source(KernelShape shape) const;

  /// The cells of a batch, and the work items of a group.
  static int width_of(KernelShape shape) { return shape == KernelShape::vectors ? lane_count : 1; }
  static int group_of(KernelShape shape) { return shape == KernelShape::vectors ? 1 : 64; }

  /// A row for each level: the inverse widths, and the numbers that the equation makes of them.
  /// They are no part of the source, so that one program serves all meshes.
  [[nodiscard]] const std::vector<double>& of_levels() const { return of_levels_; }

  /// Whether the kernels have the boundary on a side of the domain.
  [[nodiscard]] bool has_side(int side) const { return sides_[side]; }

 private:
  std::string constants_;
  std::string equation_;
  std::string of_terms_;
  bool is_linear_;
  std::vector<double> of_levels_;
  std::array<bool, 6> sides_{};
};

}  // namespace tacet
