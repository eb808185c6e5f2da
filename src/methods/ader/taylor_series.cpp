// The predictor of a linear PDE: the mean state's Taylor series, by Horner's rule.
#include <cmath>

#include "methods/ader/predictors.hpp"
#include "physics/seismic/auxiliaries.hpp"

namespace tacet {
namespace {

class TaylorSeries final : public BatchEvolution {
 public:
  TaylorSeries(const Physics& physics, const AderOptions& options)
      : rates_(physics, options.degree), terms_(degree_in_time(physics, options)) {
    if (options.has_losses) auxiliaries_.emplace(physics, options, rates_);
    const Rule times = gauss_rule(options.degree + 1);
    duhamel_ = Matrix(terms_ + 1, options.degree + 1, [&](int k, int time) {
      return times.weights[time] * std::pow(1 - times.points[time], k);
    });
  }

  double predict(const BatchStep& step, const Evolved& means) const override {
    thread_local std::vector<Lanes> spare;
    spare.resize(std::max(count(spare), rates_.slice()));
    rates_.expect(step, terms_ + 1);
    std::optional<Auxiliaries::OfBatch> lossy;
    if (std::ranges::any_of(step.cells,
                            [](const CellArrays& cell) { return cell.auxiliary != nullptr; }))
      lossy.emplace(*auxiliaries_, step);
    const Lanes* mean = step.start.variables;
    for (int k = terms_; k >= 1; --k) {
      Lanes* next = k % 2 == 1 ? means.state : spare.data();
      rates_.advance(step, mean, 1.0 / (k + 1), next);
      rates_.add_forcing(step, duhamel_, k, next);
      if (lossy) lossy->advance(mean, 1.0 / (k + 1), of_forcing(k), next);
      mean = next;
    }
    if (terms_ == 0) std::copy_n(mean, rates_.slice(), means.state);
    rates_.integrate_volume(step, means);
    rates_.add_local_terms(step, means.state, 1, means.update);
    return (terms_ + 1) * rates_.flops() +
           (lossy ? lossy->finish(means.state, of_forcing(0), means.update) : 0);
  }

 private:
  [[nodiscard]] std::span<const double> of_forcing(int term) const {
    return {duhamel_.by_row() + term * duhamel_.columns(),
            static_cast<std::size_t>(duhamel_.columns())};
  }

  Rates rates_;
  int terms_;
  Matrix duhamel_;  ///< What each term takes of a forcing.
  std::optional<Auxiliaries> auxiliaries_;
};

}  // namespace

std::unique_ptr<BatchEvolution> make_taylor_series(const Physics& physics,
                                                   const AderOptions& options) {
  return std::make_unique<TaylorSeries>(physics, options);
}

}  // namespace tacet
