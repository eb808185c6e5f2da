// The predictor of a linear PDE: the mean state's Taylor series, by Horner's rule.

#include "methods/ader/predictors.hpp"

namespace tacet {
namespace {

class TaylorSeries final : public BatchEvolution {
 public:
  TaylorSeries(const Physics& physics, const AderOptions& options, KernelTerms terms)
      : rates_(physics, options.degree),
        degree_(degree_in_time(physics, options)),
        terms_(std::move(terms)) {
    const Rule times = gauss_rule(options.degree + 1);
    duhamel_ = Matrix(degree_ + 1, options.degree + 1, [&](int k, int time) {
      return times.weights[time] * std::pow(1 - times.points[time], k);
    });
  }

  double predict(const BatchStep& step, const Evolved& means) const override {
    thread_local std::vector<Lanes> spare;
    at_least(spare, rates_.slice());
    rates_.expect(step, degree_ + 1);
    std::vector<std::unique_ptr<BatchRate>> joined;
    for (const KernelTerm* term : terms_) {
      if (auto rate = term->join_predictor(rates_, step)) joined.push_back(std::move(rate));
    }
    const Lanes* mean = step.start.variables;
    for (int k = degree_; k >= 1; --k) {
      Lanes* next = k % 2 == 1 ? means.state : spare.data();
      rates_.advance(step, mean, 1.0 / (k + 1), next);
      rates_.add_forcing(step, duhamel_, k, next);
      for (const auto& rate : joined) rate->advance(mean, 1.0 / (k + 1), of_forcing(k), next);
      mean = next;
    }
    if (degree_ == 0) std::copy_n(mean, rates_.slice(), means.state);
    rates_.integrate_volume(step, means);
    rates_.add_local_terms(step, means.state, 1, means.update);
    double flops = (degree_ + 1) * rates_.flops();
    for (const auto& rate : joined) flops += rate->finish(means.state, of_forcing(0), means.update);
    return flops;
  }

 private:
  [[nodiscard]] std::span<const double> of_forcing(int k) const {
    return {duhamel_.by_row() + k * duhamel_.columns(),
            static_cast<std::size_t>(duhamel_.columns())};
  }

  Rates rates_;
  int degree_;  ///< In time.
  KernelTerms terms_;
  Matrix duhamel_;  ///< What each power of dt takes of a forcing.
};

}  // namespace

std::unique_ptr<BatchEvolution> make_taylor_series(const Physics& physics,
                                                   const AderOptions& options,
                                                   const KernelTerms& terms) {
  return std::make_unique<TaylorSeries>(physics, options, terms);
}

}  // namespace tacet
