#include "methods/ader/tolerances.hpp"

#include "tacet/detail/simd.hpp"

namespace tacet {
namespace {

/// a / b, but at most 1.
simd::Real decay(const Lanes& a, const Lanes& b) {
  const simd::Real least(std::numeric_limits<double>::min());
  return simd::load(a) / max(max(simd::load(a), simd::load(b)), least);
}

}  // namespace

Tolerances::Tolerances(const Physics& physics, const AderOptions& options)
    : physics_(physics), per_axis_(options.degree + 1) {
  const int p = options.degree;
  if (p > 3 && !options.time_order)
    top_modes_ = {legendre_modes(per_axis_, p), legendre_modes(per_axis_, p - 1)};
  for (int node = 0; node < power(per_axis_, physics.dimension()); ++node) {
    const auto at = digits(node, per_axis_);
    nodes_.push_back(node * physics.variables());
    if (std::ranges::any_of(at, [&](int i) { return i != 0 && i != p; })) continue;
    corners_.push_back(nodes_.back());
    for (int axis = 0; axis < physics.dimension(); ++axis) {
      if (at[axis] == 0) edges_[axis].push_back(nodes_.back());
    }
  }
}

/// The first stage is left only by a cell at rest. A cell that leaves stage k lacks the term k + 2,
/// of which the step's mean gets 1 / (k + 3). The terms are taken to fall as those of a wave do.
LaneSet Tolerances::met(const BatchStep& step, const Matrix& to_last_terms,
                        std::span<const Lanes* const> rates, LaneSet candidates,
                        OfVariables& kept) const {
  const int k = to_last_terms.columns();
  const auto keep_within = [&](std::span<const int> places) {
    for (int v = 0; v < physics_.variables() && candidates.any(); ++v) {
      if (v == physics_.traits().artificial) continue;  // it is all error
      const auto [last, before] = largest_products(to_last_terms, rates, v, places);
      const simd::Real fall = k == 1 ? simd::Real(1.0) : decay(last, before);
      const double share = k == 1 ? 1.0 / 3 : k * k / ((k + 1.0) * (k + 2.0) * (k + 3.0));
      candidates &=
          simd::lanes_where(share * simd::load(last) * fall * fall <= simd::load(kept[v]));
    }
  };
  for (int lane = 0; lane < count(step.cells); ++lane) {
    if (step.cells[lane].forcing != nullptr) candidates.reset(lane);  // it may set in later
  }
  if (k == 1) find_round_off(step, kept);
  if (k == 2 && !top_modes_.empty()) allow_for_space(step, kept);
  keep_within(corners_);
  if (k == 1) keep_within(nodes_);
  return candidates;
}

void Tolerances::find_round_off(const BatchStep& step, OfVariables& tolerances) const {
  std::array<OfVariables, 4> at_corner;
  const std::array<Lanes*, 3> flux{at_corner[0].data(), at_corner[1].data(), at_corner[2].data()};
  physics_.time_means(step.start, 1, std::array{1.0}, at_corner[3].data(), flux);
  std::array<Lanes, 3> dt_over_width = step.dt_over_width;
  for (int axis = 0; step.form != nullptr && axis < physics_.dimension(); ++axis) {
    dt_over_width[axis] = {per_lane(step.cells, [&](const CellArrays& cell) {
      return step.dt * cell.shape.metric()->inverse_width()[axis];
    })};
  }
  for (int v = 0; v < physics_.variables(); ++v) {
    simd::Real size = abs(simd::load(step.start.variables[v]));
    for (int axis = 0; axis < physics_.dimension(); ++axis)
      size += abs(simd::load(dt_over_width[axis]) * simd::load(flux[axis][v]));
    simd::store(round_off * size, tolerances[v]);
  }
}

/// The error in time adds up as a wave travels, by about the missing term for each radian.
double Tolerances::share_of_mode() const {
  constexpr double radians = 12;
  return 1 / (radians * std::sqrt(2 * per_axis_ + 1));  // of a mode, its mean square counts
}

/// The error in space is about the Legendre mode p + 1, continued from the mode p - 1.
void Tolerances::allow_for_space(const BatchStep& step, OfVariables& tolerances) const {
  const double share = share_of_mode();
  const int m = physics_.variables();
  std::array<std::array<const Lanes*, max_degree + 1>, 3> lines{};
  for (int axis = 0; axis < physics_.dimension(); ++axis) {
    for (int i = 0; i < per_axis_; ++i)
      lines[axis][i] = step.start.variables + i * power(per_axis_, axis) * m;
  }
  for (int v = 0; v < m; ++v) {
    simd::Real error(0.0);
    for (int axis = 0; axis < physics_.dimension(); ++axis) {
      const auto top = largest_products(top_modes_[0], lines[axis], v, edges_[axis]);
      const auto below = largest_products(top_modes_[1], lines[axis], v, edges_[axis]);
      error += simd::load(below[0]) * min(decay(top[0], top[1]), decay(below[0], below[1]));
    }
    simd::store(max(simd::load(tolerances[v]), share * error), tolerances[v]);
  }
}

}  // namespace tacet
