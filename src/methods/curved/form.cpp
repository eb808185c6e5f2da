#include "methods/curved/form.hpp"

#include "tacet/detail/simd.hpp"

namespace tacet {
namespace {

/// For each node and field, the entries of the arrays are a vector. It becomes its product with the
/// matrix of the normals, or with the transpose of that.
template <int Dim, bool Transposed>
TACET_KERNEL void multiply_by_normals(const Lanes* metrics, int nodes, int fields,
                                      std::array<Lanes*, 3> arrays) {
  for (int first = 0; first < nodes * fields; first += fields, metrics += Metric::fields(Dim)) {
    std::array<std::array<simd::Real, Dim>, Dim> matrix;
    simd::unrolled<Dim * Dim>([&](auto k) {
      (Transposed ? matrix[k % Dim][k / Dim] : matrix[k / Dim][k % Dim]) =
          simd::load(metrics[Metric::first_of_normal(Dim, k / Dim) + k % Dim]);
    });
    for (int at = first; at < first + fields; ++at) {
      std::array<simd::Real, Dim> vector;
      simd::unrolled<Dim>([&](auto i) { vector[i] = simd::load(arrays[i][at]); });
      simd::unrolled<Dim>([&](auto row) {
        simd::Real sum = matrix[row][0] * vector[0];
        simd::unrolled<Dim - 1>(
            [&](auto i) { sum = simd::fused(matrix[row][i + 1], vector[i + 1], sum); });
        simd::store(sum, arrays[row][at]);
      });
    }
  }
}

/// result = base + factor values / J.
TACET_KERNEL void add_per_volume(const Lanes* metrics, int step, int nodes, int fields,
                                 double factor, const Lanes* values, const Lanes* base,
                                 Lanes* result) {
  for (int first = 0; first < nodes * fields; first += fields, metrics += step) {
    const simd::Real own = factor * simd::load(metrics[Metric::per_volume]);
    if (base == nullptr) {
      for (int at = first; at < first + fields; ++at)
        simd::store(own * simd::load(values[at]), result[at]);
    } else {
      for (int at = first; at < first + fields; ++at)
        simd::store(simd::fused(own, simd::load(values[at]), simd::load(base[at])), result[at]);
    }
  }
}

}  // namespace

void CurvedForm::take_along_normals(const Lanes* metrics, int nodes,
                                    const std::array<Lanes*, 3>& flux) const {
  (physics_.dimension() == 2
       ? multiply_by_normals<2, false>
       : multiply_by_normals<3, false>)(metrics, nodes, physics_.variables(), flux);
}

void CurvedForm::find_fluxes(LaneStates q, const Lanes* metrics, int nodes,
                             const std::array<Lanes*, 3>& flux) const {
  const int d = physics_.dimension();
  std::array<const Lanes*, 3> normals{};
  for (int axis = 0; axis < d; ++axis) normals[axis] = metrics + Metric::first_of_normal(d, axis);
  if (physics_.fluxes_along(normals, Metric::fields(d), q, nodes, flux)) return;
  thread_local std::vector<Lanes> unused;
  physics_.time_means(q, nodes, std::array{1.0}, at_least(unused, nodes * physics_.variables()),
                      flux);
  take_along_normals(metrics, nodes, flux);
}

void CurvedForm::add_slopes(const Rates& rates, const BatchStep& step, const Stage& stage,
                            const Lanes* base, Lanes* result) const {
  thread_local std::vector<Lanes> room;
  Lanes* first = at_least(room, 3 * rates.slice());
  const std::array flux{first, first + rates.slice(), first + 2 * rates.slice()};
  find_fluxes(step.with(stage.states), step.metrics, rates.nodes(), flux);
  for (int line = 0; line < physics_.dimension() * rates.nodes(); line += rates.basis().per_axis())
    step.prefetcher.fetch_portion();
  rates.add_divergence(step, flux, stage.weakly, nullptr, first);
  add_per_volume(step.metrics, metric_fields(), rates.nodes(), physics_.variables(), stage.time,
                 first, base, result);
}

void CurvedForm::integrate_volume(const Rates& rates, const BatchStep& step,
                                  const Evolved& means) const {
  const Lanes* start = step.start.variables;
  if (physics_.traits().linear)
    return add_slopes(rates, step, {means.state, 1, true}, start, means.update);
  take_along_normals(step.metrics, rates.nodes(), means.flux);
  rates.add_divergence(step, means.flux, true, nullptr, means.update);
  add_per_volume(step.metrics, metric_fields(), rates.nodes(), physics_.variables(), 1,
                 means.update, start, means.update);
}

void CurvedForm::add_product(const Rates& rates, const BatchStep& step, const Lanes* states,
                             double weight, Lanes* sum) const {
  const int d = physics_.dimension();
  const int n = rates.basis().per_axis();
  const int nodes = rates.nodes();
  const LaneStates q = step.with(states);
  thread_local std::vector<Lanes> room;
  Lanes* next = at_least(room, d * nodes * physics_.fields());
  const auto gradient_of = [&](const Lanes* values, int fields) {
    std::array<Lanes*, 3> slopes{};
    for (int axis = 0; axis < d; ++axis) {
      slopes[axis] = std::exchange(next, next + nodes * fields);
      line_kernels(n).apply({rates.slope(false), step.dt_over_width[axis], step.prefetcher},
                            lines_along(axis, nodes, n, fields), values, slopes[axis]);
      add_per_volume(step.metrics, metric_fields(), nodes, fields, 1, slopes[axis], nullptr,
                     slopes[axis]);
    }
    (d == 2 ? multiply_by_normals<2, true> : multiply_by_normals<3, true>)(step.metrics, nodes,
                                                                           fields, slopes);
    return slopes;
  };
  const int parameters = physics_.traits().parameters;
  const auto of_variables = gradient_of(states, physics_.variables());
  const auto of_material = gradient_of(q.material, parameters);
  for (int axis = 0; axis < d; ++axis)
    physics_.add_product(q, {of_variables[axis], of_material[axis], parameters}, axis, nodes,
                         weight, sum);
}

TACET_KERNEL void CurvedForm::lift(const LiftWeights& weights, const Point& factors,
                                   const SideFluxes& fluxes, const Metric& metric,
                                   double* update) const {
  const Basis& basis = metric.basis();
  const int nodes = basis.points();
  const int size = physics_.variables() * nodes;
  thread_local Buffer scratch;
  double* lifted = scratch.at_least(size);
  std::fill_n(lifted, size, 0.0);
  line_kernels(basis.per_axis())
      .lift_fluxes[basis.dimension() - 1](weights, factors, fluxes, lifted);
  const double* per_volume = metric.terms()[Metric::per_volume];
  simd::for_each_chunk(nodes, [&](auto chunk) {
    const simd::Real own = chunk.load(per_volume);
    for (int first = 0; first < size; first += nodes)
      chunk.store(simd::fused(own, chunk.load(lifted + first), chunk.load(update + first)),
                  update + first);
  });
}

}  // namespace tacet
