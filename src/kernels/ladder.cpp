#include "kernels/ladder.hpp"

#include <algorithm>

namespace tacet {

/// Rates include the factor dt, so that time runs from 0 to 1.
struct Ladder::Work {
  LaneStates start;
  double dt;
  std::array<EvenOddMatrix, 3> minus_slope;  ///< -dt d/dx along each axis.
  Lanes* slices;
  Lanes* sum;
  std::array<Lanes*, 2> spare;
};

Ladder::Ladder(const Physics& physics, int degree, int time_order)
    : physics_(physics),
      lines_(line_kernels(degree + 1)),
      per_axis_(degree + 1),
      nodes_(power(per_axis_, physics.dimension())),
      slice_(nodes_ * physics.variables()),
      local_terms_(physics.traits().source || physics.traits().product),
      derivative_(derivative(per_axis_)) {
  // With a source even p = 0 takes a stage: explicit Euler would feed every oscillation.
  const int stages = std::max(std::min(degree, time_order - 1), physics.traits().source ? 1 : 0);
  const int final_times = physics.traits().linear ? 1 : (stages + 2) / 2;
  for (int k = 1; k <= stages; ++k) {
    to_next_stage_.push_back(integration(k, k < stages ? k + 1 : final_times));
  }
  final_weights_ = gauss_rule(final_times).weights;
}

void Ladder::predict(LaneStates start, const std::array<Lanes, 3>& dt_over_width, double dt,
                     const TimeMeans& means) const {
  thread_local std::vector<Lanes> scratch;
  const int slices = physics_.traits().linear ? 2 : std::max(1, count(to_next_stage_));
  const int volume = nodes_ * physics_.fields();
  scratch.resize(std::max(count(scratch), (slices + 1) * slice_ + 2 * volume));

  Work work;  // NOLINT(cppcoreguidelines-pro-type-member-init): too large to clear for nothing
  work.start = start;
  work.dt = dt;
  work.sum = scratch.data();
  work.spare = {work.sum + slice_, work.sum + slice_ + volume};
  work.slices = work.spare[1] + volume;
  for (int axis = 0; axis < physics_.dimension(); ++axis) {
    Lanes factor = dt_over_width[axis];
    for (double& value : factor.of_cell) value = -value;
    work.minus_slope[axis] = EvenOddMatrix(derivative_, factor);
  }

  std::copy_n(start.variables, slice_, work.slices);
  physics_.traits().linear ? sum_taylor_series(work) : climb(work);

  physics_.time_means({work.slices, start.material}, nodes_, final_weights_, means.state,
                      means.flux);
  if (!local_terms_) return;
  std::fill_n(means.change, slice_, Lanes{});
  for (int time = 0; time < count(final_weights_); ++time) {
    add_local_terms(work, work.slices + time * slice_, final_weights_[time], means.change);
  }
}

/// Leaves the states at the final Gauss times in the slices.
void Ladder::climb(Work& work) const {
  for (const Matrix& integrate : to_next_stage_) {
    for (int time = 0; time < integrate.columns(); ++time) {
      replace_by_rate(work, work.slices + time * slice_);
    }
    combine_slices(integrate, slice_, work.start.variables, work.slices, work.slices);
  }
}

/// Leaves the mean state in the first slice.
void Ladder::sum_taylor_series(Work& work) const {
  Lanes* term = work.slices + slice_;
  std::copy_n(work.slices, slice_, term);
  double factor = 1;
  for (int k = 1; k <= count(to_next_stage_); ++k) {
    replace_by_rate(work, term);
    factor /= k + 1;
    add_scaled(factor, term, slice_, work.slices);
  }
}

/// Turns the states of a slice into dt (S - B . grad Q - div F).
void Ladder::replace_by_rate(Work& work, Lanes* slice) const {
  const int m = physics_.variables();
  const int last = physics_.dimension() - 1;
  if (local_terms_) {
    std::fill_n(work.sum, slice_, Lanes{});
    add_local_terms(work, slice, 1, work.sum);
  }
  // Plane by plane, so that all fluxes but the last axis' never leave the first cache level.
  const int plane = per_axis_ * per_axis_;
  for (int first = 0; first < nodes_; first += plane) {
    Lanes* states = slice + first * m;
    Lanes* sum = work.sum + first * m;
    std::array<Lanes*, 3> flux{work.spare[0], work.spare[1]};
    flux[last] = states;
    physics_.fluxes({states, work.start.material + first * physics_.traits().parameters}, plane,
                    flux);
    for (int axis = 0; axis < last; ++axis) {
      if (axis == 0 && !local_terms_) {
        lines_.apply(work.minus_slope[axis], along(axis, plane, m), flux[axis], sum);
      } else {
        lines_.apply_onto(work.minus_slope[axis], along(axis, plane, m), flux[axis], sum, sum);
      }
    }
  }
  lines_.apply_onto(work.minus_slope[last], along(last, nodes_, m), slice, work.sum, slice);
}

void Ladder::add_local_terms(Work& work, const Lanes* slice, double weight, Lanes* sum) const {
  const Physics::Traits& traits = physics_.traits();
  const LaneStates states{slice, work.start.material};
  if (traits.source) physics_.add_source(states, nodes_, weight * work.dt, sum);
  if (!traits.product) return;
  const auto [of_variables, of_material] = work.spare;
  for (int axis = 0; axis < traits.dimension; ++axis) {
    const EvenOddMatrix& slope = work.minus_slope[axis];
    lines_.apply(slope, along(axis, nodes_, traits.variables), slice, of_variables);
    lines_.apply(slope, along(axis, nodes_, traits.parameters), states.material, of_material);
    physics_.add_product(states, {of_variables, of_material}, axis, nodes_, weight, sum);
  }
}

LineLayout Ladder::along(int axis, int nodes, int fields) const {
  const int stride = power(per_axis_, axis);
  return {nodes / (stride * per_axis_), stride * fields};
}

double Ladder::flops() const {
  const int d = physics_.dimension();
  const int m = physics_.variables();
  const int flux = physics_.names().flux_flops;
  const double rate = flux + m * (d * even_odd_flops(per_axis_) + d - 1);
  double sum = count(final_weights_) * (flux + 2.0 * m * (d + 1));
  for (const Matrix& integrate : to_next_stage_) {
    sum += physics_.traits().linear ? rate + 2 * m
                                    : integrate.columns() * (rate + 2 * m * integrate.rows());
  }
  return sum * nodes_;
}

}  // namespace tacet
