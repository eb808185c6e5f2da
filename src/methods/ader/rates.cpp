#include "methods/ader/rates.hpp"

#include "methods/curved/form.hpp"

namespace tacet {
namespace {

Matrix negated(const Matrix& matrix) {
  return {matrix.rows(), matrix.columns(), [&](int i, int j) { return -matrix(i, j); }};
}

double flops_of_a_node(const Physics& physics, int per_axis) {
  double flops = physics.names().flux_flops;
  for (int axis = 0; axis < physics.dimension(); ++axis) {
    flops +=
        static_cast<double>(physics.traits().flows[axis].count()) * (even_odd_flops(per_axis) + 1);
    if (physics.traits().product)
      flops += physics.fields() * even_odd_flops(per_axis) + 2.0 * physics.variables();
  }
  return flops - (physics.traits().linear ? 0 : physics.variables());
}

}  // namespace

Rates::Rates(const Physics& physics, int degree)
    : physics_(physics),
      basis_(Basis::polynomial(physics.dimension(), degree)),
      lines_(line_kernels(degree + 1)),
      per_axis_(degree + 1),
      nodes_(power(per_axis_, physics.dimension())),
      local_terms_(physics.traits().source || physics.traits().product),
      flops_(nodes_ * flops_of_a_node(physics, per_axis_)),
      minus_derivative_(split_even_odd(negated(derivative(per_axis_)))),
      weak_derivative_(split_even_odd(weak_derivative(per_axis_))) {}

void Rates::expect(const BatchStep& step, int rates) const {
  step.prefetcher.plan(std::max(rates, 1) * physics_.dimension() * nodes_ / per_axis_);
}

/// Calls `body` with x and y for each plane in turn, and then with z for all nodes.
template <class Body>
void Rates::for_each_axis(const MakePlane& make, Body body) const {
  for (int first = 0; first < nodes_; first += plane()) {
    if (make) make(first);
    for (int axis = 0; axis < std::min(2, physics_.dimension()); ++axis) body(axis, first, plane());
  }
  if (physics_.dimension() == 3) body(2, 0, nodes_);
}

void Rates::add_flux_slopes(const BatchStep& step, const EvenOddMatrix& slope,
                            const std::array<Lanes, 3>& factors, const Lanes* states, Lanes* result,
                            const MakePlane& make) const {
  for_each_axis(make, [&](int axis, int first, int nodes) {
    const int at = first * physics_.variables();
    physics_.differentiate_flux(axis, {slope, factors[axis], step.prefetcher},
                                step.with(states + at, first), nodes,
                                (axis == 0 ? step.start.variables : result) + at, result + at);
  });
}

void Rates::make_all(const MakePlane& make) const {
  for (int first = 0; make && first < nodes_; first += plane()) make(first);
}

/// With the fluxes in arrays of their own. It gives the same bits.
void Rates::find_apart(const BatchStep& step, const Lanes* states, Lanes* rate,
                       const MakePlane& make) const {
  thread_local std::vector<Lanes> scratch;
  at_least(scratch, 4 * slice());
  const std::array flux{scratch.data(), &scratch[slice()], &scratch[2 * slice()]};
  make_all(make);
  physics_.time_means(step.with(states), nodes_, std::array{1.0}, &scratch[3 * slice()], flux);
  add_divergence(step, flux, false, nullptr, rate);
}

void Rates::add_divergence(const BatchStep& step, const std::array<Lanes*, 3>& flux, bool weakly,
                           const Lanes* base, Lanes* result) const {
  for (int axis = 0; axis < physics_.dimension(); ++axis, base = result) {
    const LaneOperator along{slope(weakly), step.dt_over_width[axis], step.prefetcher};
    const LineLayout layout = lines_along(axis, nodes_, per_axis_, physics_.variables());
    base == nullptr ? lines_.apply(along, layout, flux[axis], result)
                    : lines_.apply_onto(along, layout, flux[axis], base, result);
  }
}

void Rates::find(const BatchStep& step, const Lanes* states, Lanes* rate,
                 const MakePlane& make) const {
  if (step.form != nullptr) {
    make_all(make);
    step.form->add_slopes(*this, step, {states, 1, false}, nullptr, rate);
  } else if (physics_.traits().tuned_degrees[per_axis_ - 1]) {
    add_flux_slopes(step, minus_derivative_, step.dt_over_width, states, rate, make);
  } else {
    find_apart(step, states, rate, make);
  }
  add_local_terms(step, states, 1, rate);
}

void Rates::advance(const BatchStep& step, const Lanes* states, double time, Lanes* result) const {
  std::array<Lanes, 3> factors = step.dt_over_width;
  for (Lanes& of_axis : factors) {
    for (double& factor : of_axis.of_cell) factor *= time;
  }
  step.form != nullptr
      ? step.form->add_slopes(*this, step, {states, time, false}, step.start.variables, result)
      : add_flux_slopes(step, minus_derivative_, factors, states, result, {});
  add_local_terms(step, states, time, result);
}

void Rates::along_axis(const BatchStep& step, int axis, const Lanes* states, double time,
                       bool weakly, Lanes* result) const {
  thread_local std::vector<Lanes> zeros;
  zeros.resize(
      std::max(count(zeros), plane() * physics_.variables() * (axis == 2 ? per_axis_ : 1)));
  Lanes factor = step.dt_over_width[axis];
  for (double& of_cell : factor.of_cell) of_cell *= time;
  const int run = axis == 2 ? nodes_ : plane();
  for (int first = 0; first < nodes_; first += run) {
    const int at = first * physics_.variables();
    physics_.differentiate_flux(axis, {slope(weakly), factor, step.prefetcher},
                                step.with(states + at, first), run, zeros.data(), result + at);
  }
}

void Rates::integrate_volume(const BatchStep& step, const Evolved& means,
                             const MakePlane& make) const {
  if (step.form != nullptr) {
    make_all(make);
    return step.form->integrate_volume(*this, step, means);
  }
  if (physics_.traits().linear)
    return add_flux_slopes(step, weak_derivative_, step.dt_over_width, means.state, means.update,
                           make);
  const int m = physics_.variables();
  for_each_axis(make, [&](int axis, int first, int nodes) {
    const int at = first * m;
    lines_.apply_onto({weak_derivative_, step.dt_over_width[axis], step.prefetcher},
                      lines_along(axis, nodes, per_axis_, m), means.flux[axis] + at,
                      (axis == 0 ? step.start.variables : means.update) + at, means.update + at);
  });
}

void Rates::add_local_terms(const BatchStep& step, const Lanes* states, double weight,
                            Lanes* sum) const {
  const Physics::Traits& traits = physics_.traits();
  const LaneStates q = step.with(states);
  if (traits.source) physics_.add_source(q, nodes_, weight * step.dt, sum);
  if (!traits.product) return;
  if (step.form != nullptr) return step.form->add_product(*this, step, states, weight, sum);
  thread_local std::vector<Lanes> slopes;
  at_least(slopes, nodes_ * physics_.fields());
  Lanes* of_material = slopes.data() + slice();
  for (int axis = 0; axis < traits.dimension; ++axis) {
    const LaneOperator slope{minus_derivative_, step.dt_over_width[axis], step.prefetcher};
    const auto along = [&](int fields) { return lines_along(axis, nodes_, per_axis_, fields); };
    lines_.apply(slope, along(traits.variables), states, slopes.data());
    lines_.apply(slope, along(traits.parameters), q.material, of_material);
    physics_.add_product(q, {slopes.data(), of_material, traits.parameters}, axis, nodes_, weight,
                         sum);
  }
}

void Rates::add_forcing(const BatchStep& step, const Matrix& weights, int row, Lanes* sum) const {
  for (int lane = 0; lane < count(step.cells); ++lane) {
    if (const Forcing* forcing = step.cells[lane].forcing) {
      forcing->add(std::span(weights.by_row() + row * per_axis_, per_axis_), step.dt, sum,
                   physics_.variables(), lane);
    }
  }
}

}  // namespace tacet
