#pragma once

#include "kernels/kernels.hpp"
#include "kernels/ladder.hpp"

namespace tacet {

/// The paper's predictor: Picard iterations on the space-time Galerkin problem of one cell. It is
/// written plainly, as the reference for the ladder.
class Picard {
 public:
  Picard(const Physics& physics, const Basis& basis);

  /// Fills one lane of `means`, and returns about the operations that it did.
  double predict(const CellArrays& cell, double dt, const TimeMeans& means, int lane) const;

 private:
  /// Q, F, and the rate with and without div F, at one time.
  struct Slice {
    std::vector<double> state;
    std::array<std::vector<double>, 3> flux;
    std::vector<double> local_rate;
    std::vector<double> rate;
  };

  void evaluate(const CellArrays& cell, int time, Slice& slice) const;
  [[nodiscard]] std::vector<double> slope(const std::vector<double>& values, int axis,
                                          double inverse_width) const;

  const Physics& physics_;
  const Basis& basis_;
  Matrix derivative_;
  Matrix integration_;
};

}  // namespace tacet
