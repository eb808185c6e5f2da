#include <numeric>

#include "physics/gas/doubts.hpp"

namespace tacet {
namespace {

constexpr double cold = 0.1;  // the pressure beside the energy, below which that one's errors show
constexpr double clear_loss = 0.1;
constexpr double share_worth_a_word = 0.01;  // of the mass. A shock undershoots at a few points

/// Calls `body(mass, primitives)`.
template <class Body>
void for_each_cold_point(const Scheme& scheme, const IdealGas& gas, int cluster, Body body) {
  const Physics& physics = scheme.physics();
  Buffer scratch;
  scheme.for_each_view(cluster, [&](const CellView& view) {
    const int points = view.basis.points();
    const ConstFields q{view.values, points};
    const Fields w{scratch.at_least(static_cast<std::size_t>(physics.fields()) * points), points};
    physics.to_primitive(q, points, w);
    for (int i = 0; i < points; ++i) {
      if (w[gas.pressure][i] > cold * q[gas.pressure][i]) continue;
      body(view.volume * view.basis.weights()[i] * q[0][i], w.state(i, physics.fields()));
    }
  });
}

double mass_below(const Scheme& scheme, const IdealGas& gas, double entropy) {
  std::vector<double> of_cluster(scheme.clusters());
  team::for_each(scheme.clusters(), [&](int c) {
    for_each_cold_point(scheme, gas, c, [&](double mass, const State& w) {
      if (gas.entropy(w) < (1 - clear_loss) * entropy) of_cluster[c] += mass;
    });
  });
  return ranks::sum(std::reduce(of_cluster.begin(), of_cluster.end())) /
         static_cast<double>(ranks::sum(scheme.tally().totals[0]));
}

double least_entropy(const Problem& problem, const IdealGas& gas, int samples) {
  const Domain& domain = problem.domain;
  double least = std::numeric_limits<double>::infinity();
  ranks::agree([&] {
    for (int i = ranks::rank(); i < samples; i += ranks::size()) {
      const Point in_box = well_spread_point(domain, i);
      least = std::min(least, gas.entropy(problem.initial(domain.in_space(in_box), 0)));
      const int side = i % (2 * domain.dimension);
      const Point x = domain.in_space(domain.on_side(side, in_box));
      if (const StateFunction* given = problem.states_at(side, x, 0))
        least = std::min(least, gas.entropy((*given)(x, 0)));
    }
  });
  return ranks::min(least);
}

}  // namespace

void review_entropy(const Scheme& scheme, const IdealGas& gas, Warnings& warnings) {
  const Problem& problem = scheme.problem();
  if (problem.is_forced() || problem.boundaries_move) return;  // either may bring any entropy
  double share = 0;
  for (const int samples : {256, 262'144}) {  // the second looks for a small, dense cloud
    share = mass_below(scheme, gas, least_entropy(problem, gas, samples));
    if (share <= share_worth_a_word) return;
  }
  warnings.add(fmt::format(
      "{:.0f}% of the gas has clearly less entropy than any that it started with, so its density "
      "and pressure are wrong. Its heat is too small beside the errors of the whole energy. "
      "Raise scheme.degree, or refine the mesh.",
      100 * share));
}

}  // namespace tacet
