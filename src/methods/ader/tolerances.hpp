#pragma once

#include "methods/ader/rates.hpp"

namespace tacet {

/// Says which cells may leave the ladder: those in which further stages would change nothing above
/// round-off, or little beside their own error in space.
class Tolerances {
 public:
  using OfVariables = std::array<Lanes, max_fields>;

  Tolerances(const Physics& physics, const AderOptions& options);

  /// Of a value: what a derivative loses anyway.
  static constexpr double round_off = 32 * std::numeric_limits<double>::epsilon();

  /// What the error in time may be, of the first Legendre mode that a cell lacks.
  [[nodiscard]] double share_of_mode() const;
  [[nodiscard]] const std::vector<Matrix>& top_modes() const { return top_modes_; }

  /// For each stage in turn, with its rates. `kept` lasts from one to the next.
  LaneSet met(const BatchStep& step, const Matrix& to_last_terms,
              std::span<const Lanes* const> rates, LaneSet candidates, OfVariables& kept) const;

 private:
  void find_round_off(const BatchStep& step, OfVariables& tolerances) const;
  void allow_for_space(const BatchStep& step, OfVariables& tolerances) const;

  const Physics& physics_;
  int per_axis_;
  std::vector<Matrix> top_modes_;  ///< Of degree p and p - 1. None if only round-off counts.
  std::vector<int> nodes_;         ///< Places in a slice: of all nodes,
  std::vector<int> corners_;       ///< of those where the high terms are largest,
  std::array<std::vector<int>, 3>
      edges_;  ///< and of those among them that start a line along an axis.
};

}  // namespace tacet
