#pragma once

#include "state/scheme.hpp"

namespace tacet {

/// A linear PDE can grow for hundreds of steps before it overflows. This keeps the books of its
/// energy, and finds growth that no source and no inflow can explain. All ranks make every call.
class GrowthGuard {
 public:
  /// A source term may rightly make the solution grow.
  static bool applies_to(const Physics& physics) {
    return physics.traits().linear && !physics.traits().source;
  }

  explicit GrowthGuard(const Scheme& scheme);

  void note_step(const Step& step) { steps_.push_back(step); }

  /// Measures the solution. Returns by how much it has grown without a cause, or 0 if by little.
  double unexplained_growth();

  /// Takes the solution as it now is, as after a change of the mesh.
  void accept();

 private:
  [[nodiscard]] double size() const;
  [[nodiscard]] double size_from_sources() const;
  [[nodiscard]] double energy_from_inflow() const;

  const Scheme& scheme_;
  double tolerance_;
  ClusterForcing::Sizes inputs_;  ///< Of this rank's clusters.
  double size_ = 0;               ///< The root of the energy, when it was last measured.
  double largest_size_ = 0;
  std::vector<Step> steps_;  ///< Since then.
  double growth_ = 1;
};

}  // namespace tacet
