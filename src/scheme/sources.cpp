#include "scheme/sources.hpp"

namespace tacet {

Forcing point_forcing(const Site& site, int cell, const Basis& basis, const double* values,
                      const Step& step) {
  struct Term {
    const PointSource* source;
    std::vector<double> shape;
  };
  const Physics& physics = site.physics();
  const Cell& place = site.cluster.cells[cell];
  const int points = basis.points();
  std::vector<Term> terms;
  for (const auto& [home, source] : site.sources) {
    if (home != cell) continue;
    std::vector<double> at_source;
    basis.weights_at(site.tree.unit_position(place, source->position), at_source);
    Term& term =
        terms.emplace_back(Term{source, std::vector<double>(physics.variables() * points)});
    for (int point = 0; point < points; ++point) {
      // The projection of a delta function: each basis function's value there, over its mass.
      const double delta =
          at_source[point] / (basis.weights()[point] * site.tree.volume(place.level));
      const State q = ConstFields{values, points}.state(point, physics.fields());
      const State rate = physics.point_source(q, source->strength);
      for (int v = 0; v < physics.variables(); ++v)
        term.shape[v * points + point] = delta * rate[v];
    }
  }
  if (terms.empty()) return {};
  return [terms = std::move(terms), step](double fraction, Fields rate) {
    for (const Term& term : terms) {
      const double amplitude = term.source->time_function(step.time + fraction * step.dt);
      for (int i = 0; i < count(term.shape); ++i) rate.data[i] += amplitude * term.shape[i];
    }
  };
}

}  // namespace tacet
