#include "kernels/ladder.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "numerics/simd.hpp"

namespace tacet {

/// Rates include the factor dt, so that time runs from 0 to 1.
struct Ladder::Work {
  LaneStates start;
  std::array<Lanes, 3> minus_dt_over_width;
  double dt;
  Batch cells;
  Prefetcher* prefetcher;
  double flops;
  std::array<Lanes, max_fields> round_off;  ///< Of each variable in a step.
  Lanes* slices;
  Lanes* sum;
  std::array<Lanes*, 2> spare;
  std::array<Lanes*, 2> finals;
};

Ladder::Ladder(const Physics& physics, int degree, int time_order)
    : physics_(physics),
      lines_(line_kernels(degree + 1)),
      per_axis_(degree + 1),
      nodes_(power(per_axis_, physics.dimension())),
      slice_(nodes_ * physics.variables()),
      local_terms_(physics.traits().source || physics.traits().product),
      rate_flops_(1.0 * nodes_ * physics.names().flux_flops +
                  slice_ * (physics.dimension() * (even_odd_flops(per_axis_) + 1) - 1)),
      derivative_(split_even_odd(derivative(per_axis_))) {
  // With a source even p = 0 takes a stage: explicit Euler would feed every oscillation.
  const int stages = std::max(std::min(degree, time_order - 1), physics.traits().source ? 1 : 0);
  const int final_times = physics.traits().linear ? 1 : (stages + 2) / 2;
  const Basis basis = Basis::polynomial(physics.dimension(), degree);
  for (int k = 1; k <= stages; ++k) {
    const Matrix duhamel(1, per_axis_, [&](int /*row*/, int time) {
      return basis.rule().weights[time] * std::pow(1 - basis.rule().points[time], k);
    });
    stages_.push_back({integration(k, k + 1), integration(k, final_times), last_taylor_terms(k),
                       physics.traits().linear ? duhamel : basis.sampling(gauss_rule(k).points)});
  }
  final_weights_ = gauss_rule(final_times).weights;
}

double Ladder::predict(LaneStates start, const std::array<Lanes, 3>& dt_over_width, double dt,
                       Batch cells, const TimeMeans& means, Prefetcher& prefetcher) const {
  thread_local std::vector<Lanes> scratch;
  const int times = count(final_weights_);
  const int slices = physics_.traits().linear ? 2 : std::max(1, count(stages_));
  const int volume = nodes_ * physics_.fields();
  const int spare = local_terms_ ? volume : 0;
  scratch.resize(std::max(count(scratch), (slices + 1 + 2 * times) * slice_ + 2 * spare));

  Work work;  // too large to clear for nothing
  work.start = start;
  work.dt = dt;
  work.cells = cells;
  work.prefetcher = &prefetcher;
  work.flops = 0;
  work.sum = scratch.data();
  work.spare = {work.sum + slice_, work.sum + slice_ + spare};
  work.slices = work.spare[1] + spare;
  work.finals = {work.slices + slices * slice_, work.slices + (slices + times) * slice_};
  for (int axis = 0; axis < physics_.dimension(); ++axis) {
    simd::store(-simd::load(dt_over_width[axis]), work.minus_dt_over_width[axis]);
  }
  const int rates =
      physics_.traits().linear ? count(stages_) : count(stages_) * (count(stages_) + 1) / 2;
  prefetcher.plan(std::clamp(rates, 1, 10) * (physics_.dimension() == 2 ? 2 : 2 * per_axis_ + 1));

  const Lanes* states = physics_.traits().linear ? sum_taylor_series(work) : climb(work);
  physics_.time_means({states, start.material}, nodes_, final_weights_, means.state, means.flux);
  work.flops += times * (1.0 * nodes_ * physics_.names().flux_flops +
                         2.0 * slice_ * (physics_.dimension() + 1));
  if (local_terms_) std::fill_n(means.change, slice_, Lanes{});
  for (int time = 0; local_terms_ && time < times; ++time) {
    add_local_terms(work, states + time * slice_, final_weights_[time], means.change);
  }
  return work.flops;
}

/// Returns the states at the final Gauss times. A cell leaves the ladder once further stages would
/// change nothing above round-off. Its result is set aside, so that no other cell can affect it.
const Lanes* Ladder::climb(Work& work) const {
  const auto integrate = [&](const Matrix& matrix, Lanes* states) {
    combine_slices(matrix, slice_, work.start.variables, work.slices, states);
    work.flops += 2.0 * slice_ * matrix.rows() * matrix.columns();
    return states;
  };
  LaneSet climbing = LaneSet().set();
  for (const Stage& stage : stages_) {
    const int times = stage.to_next.columns();
    for (int time = 0; time < times; ++time) {
      Lanes* slice = work.slices + time * slice_;
      find_rate(work, times == 1 ? work.start.variables : slice, slice);
      add_forcing(work, stage, time, slice);
    }
    const LaneSet leaving =
        &stage == &stages_.back() ? climbing : settled_cells(work, stage, climbing);
    if (leaving.all()) return integrate(stage.to_final, work.slices);
    if (leaving.any()) {
      copy_lanes(leaving, integrate(stage.to_final, work.finals[1]), count(final_weights_) * slice_,
                 work.finals[0]);
    }
    climbing &= ~leaving;
    if (climbing.none()) return work.finals[0];
    integrate(stage.to_next, work.slices);
  }
  return work.start.variables;
}

/// The next stage would add the next Taylor term, which is about the last one times its ratio to
/// the one before. The step's mean gets 1 / (k + 2) of that.
LaneSet Ladder::settled_cells(Work& work, const Stage& stage, LaneSet candidates) const {
  using simd::Real;
  const int m = physics_.variables();
  constexpr double noise = 32;  // units of the last place that a derivative loses anyway
  const int k = stage.to_last_terms.columns();
  if (k == 1) {
    std::array<std::array<Lanes, max_fields>, 4> at_corner;
    const std::array<Lanes*, 3> flux{at_corner[0].data(), at_corner[1].data(), at_corner[2].data()};
    physics_.time_means(work.start, 1, std::array{1.0}, at_corner[3].data(), flux);
    for (int v = 0; v < m; ++v) {
      Real size = abs(simd::load(work.start.variables[v]));
      for (int axis = 0; axis < physics_.dimension(); ++axis) {
        size += abs(simd::load(work.minus_dt_over_width[axis]) * simd::load(flux[axis][v]));
      }
      simd::store(noise * std::numeric_limits<double>::epsilon() * size, work.round_off[v]);
    }
  }
  // Two corners come first, and settle the matter for most cells that must go on.
  for (const int stride : {std::max(1, nodes_ - 1), 1}) {
    for (int v = 0; v < m; ++v) {
      const auto terms =
          largest_products(stage.to_last_terms, slice_, work.slices + v, slice_ - v, stride * m);
      const Real last = simd::load(terms[0]);
      const Real before = simd::load(terms[1]);
      candidates &= simd::lanes_where(last * last <= (k + 2.0) * simd::load(work.round_off[v]) *
                                                         max(before, last));
      if (candidates.none()) return candidates;
    }
  }
  return candidates;
}

/// Returns the mean state, by Horner's rule. A forcing enters each term by Duhamel's integral.
const Lanes* Ladder::sum_taylor_series(Work& work) const {
  Lanes* rate = work.slices + slice_;
  const Lanes* mean = work.start.variables;
  for (int k = count(stages_); k >= 1; --k) {
    find_rate(work, mean, rate);
    add_scaled(work.start.variables, 1.0 / (k + 1), rate, slice_, work.slices);
    add_forcing(work, stages_[k - 1], 0, work.slices);
    mean = work.slices;
    work.flops += 2.0 * slice_;
  }
  return mean;
}

void Ladder::add_forcing(const Work& work, const Stage& stage, int row, Lanes* slice) const {
  const std::span<const double> weights(stage.of_forcing.by_row() + row * per_axis_, per_axis_);
  for (int lane = 0; lane < count(work.cells); ++lane) {
    if (const Forcing* forcing = work.cells[lane].forcing)
      forcing->add(weights, work.dt, slice, physics_.variables(), lane);
  }
}

/// rate = dt (S - B . grad Q - div F). It may take the place of the states.
void Ladder::find_rate(Work& work, const Lanes* states, Lanes* rate) const {
  const int m = physics_.variables();
  const int last = physics_.dimension() - 1;
  const auto differentiate = [&](int axis, int first, int nodes, Lanes* result) {
    const LaneStates q{states + first * m,
                       work.start.material + first * physics_.traits().parameters};
    work.prefetcher->fetch_portion();
    physics_.differentiate_flux(axis, {derivative_, work.minus_dt_over_width[axis]}, q, nodes,
                                work.sum + first * m, result + first * m);
  };
  const int plane = per_axis_ * per_axis_;  // it stays in the first cache level for both its axes
  for (int first = 0; first < nodes_; first += plane) {
    for (int axis = 0; axis < last; ++axis) differentiate(axis, first, plane, work.sum);
  }
  if (local_terms_) add_local_terms(work, states, 1, work.sum);
  differentiate(last, 0, nodes_, rate);
  work.flops += rate_flops_;
}

void Ladder::add_local_terms(Work& work, const Lanes* slice, double weight, Lanes* sum) const {
  const Physics::Traits& traits = physics_.traits();
  const LaneStates states{slice, work.start.material};
  if (traits.source) physics_.add_source(states, nodes_, weight * work.dt, sum);
  if (!traits.product) return;
  const auto [of_variables, of_material] = work.spare;
  for (int axis = 0; axis < traits.dimension; ++axis) {
    const LaneOperator slope{derivative_, work.minus_dt_over_width[axis]};
    lines_.apply(slope, along(axis, nodes_, traits.variables), slice, of_variables);
    lines_.apply(slope, along(axis, nodes_, traits.parameters), states.material, of_material);
    physics_.add_product(states, {of_variables, of_material}, axis, nodes_, weight, sum);
    work.flops += nodes_ * physics_.fields() * even_odd_flops(per_axis_) + 2.0 * slice_;
  }
}

LineLayout Ladder::along(int axis, int nodes, int fields) const {
  const int stride = power(per_axis_, axis);
  return {nodes / (stride * per_axis_), stride * fields};
}

}  // namespace tacet
