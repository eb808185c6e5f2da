#pragma once

#include <array>
#include <complex>
#include <optional>
#include <span>
#include <vector>

namespace tacet {

/// Mechanisms that give a compliance, 1 + sum Y_l w_l / (w_l + i w) times the unrelaxed one, nearly
/// the same quality factor over a band. All frequencies are angular.
class ConstantQ {
 public:
  static constexpr int most_mechanisms = 8;
  static constexpr double least_q = 3;

  /// With as few as keep Q within 4%. Empty if the band is too wide.
  static std::optional<ConstantQ> for_band(double lowest, double highest);

  [[nodiscard]] const std::vector<double>& frequencies() const { return frequencies_; }

  /// The Y_l for 1 / Q, by least squares. None is negative.
  [[nodiscard]] std::vector<double> weights(double loss) const;
  [[nodiscard]] std::complex<double> compliance(std::span<const double> weights,
                                                double frequency) const;

 private:
  ConstantQ(double lowest, double highest, int mechanisms, double spread);
  [[nodiscard]] double misfit() const;

  std::vector<double> frequencies_;
  std::vector<double> samples_;
  std::array<std::vector<double>, 3> gram_;  ///< The normal equations, by the power of the loss.
  std::array<std::vector<double>, 2> right_;
};

}  // namespace tacet
