#include "state/discretisation.hpp"

#include <utility>
#include "state/views.hpp"

namespace tacet {
namespace {

SchemeOptions with_terms_of(const Model& model, SchemeOptions options) {
  options.ader.has_terms =
      std::ranges::any_of(model.terms, [](const auto& term) { return term->acts_within_steps(); });
  return options;
}

std::unique_ptr<Kernels> make_kernels(const Model& model, const SchemeOptions& options) {
  KernelTerms terms;
  for (const auto& term : model.terms) terms.push_back(term.get());
  AderOptions ader = options.ader;
  ader.keeps_states = options.limiter;
  const Turning* turning = model.turning ? &*model.turning : nullptr;
  if (options.method == Method::ader_dg) return make_ader_dg(*model.physics, ader, terms, turning);
  return make_finite_volumes(*model.physics, 2 * ader.degree + 1,
                             options.method == Method::godunov ? 1 : 2, ader.sharp_flux, terms,
                             turning);
}

}  // namespace

Discretisation::Discretisation(Model model, const SchemeOptions& options)
    : model_(std::move(model)),
      options_(with_terms_of(model_, options)),
      kernels_(make_kernels(model_, options_)),
      flops_(kernels_->flops()) {
  if (options.limiter && options.method == Method::ader_dg)
    limiter_ = std::make_unique<Subcells>(*kernels_, options.subcells);
  for (int sums = 0; const auto& term : terms()) {
    if ((sums += term->sums()) > Tally::most_sums)
      throw std::logic_error("the terms have too many sums");
    if (term->keeps_notes() && std::exchange(notes_, physics().variables() + 1) > 0)
      throw std::logic_error("two terms keep notes");
    const auto* with_rows = dynamic_cast<const AuxiliaryTerm*>(term.get());
    if (with_rows != nullptr && std::exchange(auxiliary_, with_rows) != nullptr)
      throw std::logic_error("two terms have auxiliary fields");
  }
}

std::vector<Figure> Discretisation::figures(const Tally& tally) const {
  std::vector<Figure> all;
  for (const double* sums = tally.of_terms.data(); const auto& term : terms())
    std::ranges::copy(term->figures(std::exchange(sums, sums + term->sums())),
                      std::back_inserter(all));
  return all;
}

State Discretisation::tolerance(const State& near, const Extent& anywhere) const {
  constexpr double share = 1e-4;
  State sizes = physics().scale(near, anywhere.largest);
  const double factor = share * strength(sizes, anywhere);
  for (double& size : std::span(sizes).first(physics().variables()))
    size = options_.absolute_tolerance.value_or(physics().traits().scale ? factor * size : share);
  return sizes;
}

double Discretisation::strength(const State& scale, const Extent& anywhere) const {
  constexpr double strong = 0.2;  // the detector's constants were found on fronts of this size
  double most = 1e-6;             // keeps the tolerance far above round-off
  for (int v = 0; v < physics().first_passive(); ++v) {
    const double spread = anywhere.most[v] - anywhere.least[v];
    if (v == physics().traits().artificial || spread <= most * strong * scale[v]) continue;
    if (spread >= strong * scale[v]) return 1;
    most = spread / (strong * scale[v]);
  }
  return most;
}

double Discretisation::bytes_per_cell(int cluster_size) const {
  const Kernels::Sizes& sizes = kernels_->sizes();
  const int d = physics().dimension();
  const double share_on_borders = std::min(1.0, 1.5 * std::pow(cluster_size, -1.0 / d));
  const double values = padded(sizes.volume) + padded(sizes.update) + physics().variables() + 2 +
                        2 * padded(bounds()) + padded(bounds() / 2) +
                        2 * d * (padded(sizes.face) + 2 * share_on_borders * border_record());
  constexpr int links = 150;  // its place in the directory and in the lists of its cluster
  const double of_metric =
      model_.turning ? Metric::bytes(Basis::polynomial(d, options_.ader.degree)) : 0;
  return values * sizeof(double) + of_metric + sizeof(Reading) + (d + 1.0) * sizeof(Face) + links;
}

}  // namespace tacet
