#include "methods/curved/subcell_metric.hpp"

#include "numerics/tensor.hpp"

namespace tacet {

const SubcellMetric& SubcellMetric::of(const Metric& metric, const Basis& subcells) {
  thread_local SubcellMetric last;
  const std::pair key(metric.serial(), subcells.per_axis());
  if (std::exchange(last.key_, key) != key) last.find(metric, subcells);
  return last;
}

void SubcellMetric::find(const Metric& metric, const Basis& subcells) {
  const Basis& basis = metric.basis();
  const int d = basis.dimension();
  const int n = subcells.per_axis();
  const int points = subcells.points();
  if (const std::pair sizes(basis.per_axis(), n); std::exchange(sizes_, sizes) != sizes) {
    for (const int end : {0, 1}) {
      std::vector<double> places(n);
      for (int i = 0; i < n; ++i) places[i] = 1.0 * (i + end) / n;
      on_faces_[end] = basis.sampling(places);
    }
  }
  double* inverse = room_.at_least(static_cast<std::size_t>(1 + 3 * d * d) * points);
  double* next = inverse + points;
  const auto take = [&] { return Fields{std::exchange(next, next + d * points), points}; };
  const double* volumes = metric.volumes(subcells);
  for (int i = 0; i < points; ++i) inverse[i] = 1 / volumes[i];
  per_volume = inverse;
  for (int axis = 0; axis < d; ++axis) {
    for (const int end : {0, 1}) {
      AxisMatrices matrices = on_all_axes(resampling(basis, subcells));
      matrices[axis] = &on_faces_[end];
      normals[2 * axis + end] = take();
      apply_tensor(matrices, d, metric.normal(axis).data, d, normals[2 * axis + end].data);
    }
    gradients[axis] = take();
    for (int k = 0; k < d; ++k) {
      const double* lower = normals[2 * axis][k];
      const double* upper = normals[2 * axis + 1][k];
      double* gradient = gradients[axis][k];
#pragma omp simd
      for (int i = 0; i < points; ++i) gradient[i] = 0.5 * (lower[i] + upper[i]) * inverse[i];
      components[axis][k] =
          std::any_of(gradient, gradient + points, [](double g) { return g != 0; });
    }
  }
}

}  // namespace tacet
