#pragma once

#include "methods/ader/rates.hpp"

namespace tacet {

/// Evolves the cells of a batch over a step, each by itself.
class BatchEvolution {
 public:
  BatchEvolution() = default;
  BatchEvolution(const BatchEvolution&) = delete;
  BatchEvolution& operator=(const BatchEvolution&) = delete;
  virtual ~BatchEvolution() = default;

  /// Returns the operations that it did for each cell.
  virtual double predict(const BatchStep& step, const Evolved& means) const = 0;
};

/// The power of dt up to which a predictor follows the solution. With a source it is at least 1, as
/// explicit Euler would feed every oscillation.
inline int degree_in_time(const Physics& physics, const AderOptions& options) {
  return std::max(std::min(options.degree, options.time_order.value_or(max_degree + 1) - 1),
                  physics.traits().source || options.has_terms ? 1 : 0);
}

std::unique_ptr<BatchEvolution> make_ladder(const Physics& physics, const AderOptions& options,
                                            const KernelTerms& terms);
std::unique_ptr<BatchEvolution> make_taylor_series(const Physics& physics,
                                                   const AderOptions& options,
                                                   const KernelTerms& terms);
std::unique_ptr<BatchEvolution> make_picard(const Physics& physics, const AderOptions& options);

}  // namespace tacet
