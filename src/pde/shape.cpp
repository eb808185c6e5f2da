#include "pde/shape.hpp"

#include "support/buffer.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

std::span<const double> Shape::find_weights(const Basis& basis) const {
  if (metric_ != nullptr) return metric_->weights(basis);
  thread_local Buffer scratch;
  const int n = basis.per_axis();
  const int points = basis.points();
  double* weights = scratch.at_least(points + n);
  double* factors = weights + points;
  const double per_mean = 1 / mean_to(geometry_->power, 0, 1);
  for (int i = 0; i < n; ++i) factors[i] = per_mean * radius_to(geometry_->power, basis, i);
  for (int first = 0; first < points; first += n) {
    simd::for_each_chunk(n, [&](auto chunk) {
      chunk.store(chunk.load(basis.weights() + first) * chunk.load(factors), weights + first);
    });
  }
  return {weights, static_cast<std::size_t>(points)};
}

State Shape::conserved_means(const Basis& basis, const double* values, int fields) const {
  State means;  // not cleared: the rest is never read
  weighted(basis).means(values, fields, means.data());
  const int n = basis.per_axis();
  const double* weights = basis.weights();
  for (int field = 0; field < fields && is_round(); ++field, values += basis.points()) {
    const int power = geometry_->powers[field];
    if (power == geometry_->power) continue;
    double total = 0;
    for (int i = 0; i < n; ++i) {
      double column = 0;
      for (int point = i; point < basis.points(); point += n)
        column += weights[point] * values[point];
      total += radius_to(power, basis, i) * column;
    }
    means[field] = total / mean_to(power, 0, 1);
  }
  return means;
}

void Shape::set_means(const State& wanted, int fields, const Basis& basis, double* values) const {
  const State means = conserved_means(basis, values, fields);
  for (int field = 0; field < fields; ++field) {
    for (double& value : std::span(values + field * basis.points(), basis.points()))
      value += wanted[field] - means[field];
  }
}

void Shape::keep_totals_of_children(const Basis& basis, std::span<const double* const> children,
                                    int fields, double* parent) const {
  if (is_plain()) return;
  State wanted{};
  for (int child = 0; child < count(children); ++child) {
    if (metric_ != nullptr) {
      const Metric part = metric_->child(child);
      const State means = Shape(&part).conserved_means(basis, children[child], fields);
      for (int field = 0; field < fields; ++field)
        wanted[field] += means[field] * part.growth() / (count(children) * growth());
      continue;
    }
    const State means = third(child % 3).conserved_means(basis, children[child], fields);
    for (int field = 0; field < fields; ++field) {
      const int power = geometry_->powers[field];
      wanted[field] += means[field] * mean_to(power, child % 3 / 3.0, (child % 3 + 1) / 3.0) /
                       (count(children) * mean_to(power, 0, 1));
    }
  }
  set_means(wanted, fields, basis, parent);
}

}  // namespace tacet
