#include "tasks/limiter.hpp"

namespace tacet {
namespace {

// Found by trial on moving contacts and shocks: they keep a contact from overshooting by 3% of
// its jump. The first is a share of the range, and the others count tolerances.
constexpr double smooth_jump = 0.03;
constexpr double least_range_of_front = 500;
constexpr double least_jump_at_front = 20;
constexpr std::array least_share_at_front{15, 5};  // up to degree 2, and above
constexpr double excess_at_front = 1e-4;
constexpr double excess_between_nodes = 10;
constexpr double least_kept = 0.8;  // or a faint ripple in one variable would flatten all others
constexpr double error_of_smooth_flow = smooth_jump / 2;  // a marginal eddy at p = 4 needs 0.01

double rough_share(const Context& context) {
  return least_share_at_front[context.kernels().basis().per_axis() > 3] *
         context.method.options().relative_tolerance;
}

/// The bounds that a candidate is held to, and the jumps on its faces. Variable by variable, those
/// show whether a new extreme is a smooth peak that passes between the nodes, or a ripple.
class Standard {
 public:
  Standard(const Context& context, int cell, const double* candidate, const Hull& hull)
      : m_(context.physics().variables()),
        judged_(context.physics().first_passive()),
        artificial_(context.physics().traits().artificial),
        allowed_(hull.allowed[cell]),
        jumps_(hull.jumps[cell]),
        relative_(context.method.options().relative_tolerance),
        rough_share_(rough_share(context)),
        absolute_(context.method.tolerance(
            sizes_within(context.physics(), allowed_, context.kernels().basis(), candidate),
            context.extent)) {}

  /// Whether some bounds pass the allowed ones by more than this many tolerances.
  [[nodiscard]] bool is_passed(const double* bounds, int v, double tolerances) const {
    const double excess = std::max(bounds[v] - allowed_[v], bounds[m_ + v] - allowed_[m_ + v]);
    return excess > tolerances * tolerance(v);
  }

  [[nodiscard]] bool is_smooth(int v) const {
    return jumps_[v] <= std::max(absolute_[v], smooth_jump * range(v));
  }

  /// A variable that should be even, as the density in an eddy, has no range but its errors. Those
  /// are in proportion to the variable that varies most.
  [[nodiscard]] bool is_error_of_smooth_flow(int v) const {
    int most = 0;
    for (int w = 1; w < judged_; ++w) {
      if (w != artificial_ && range(w) * absolute_[most] > range(most) * absolute_[w]) most = w;
    }
    return most != v && jumps_[most] <= rough_share_ * range(most) &&
           jumps_[v] * absolute_[most] <= error_of_smooth_flow * range(most) * absolute_[v];
  }

  /// There a ripple could grow by one tolerance in each of the many steps that a slow front takes.
  /// The faint ripples behind a shock are no fronts.
  [[nodiscard]] bool is_at_front(int v) const {
    return range(v) > least_range_of_front * absolute_[v] &&
           jumps_[v] > std::max(least_jump_at_front * absolute_[v], rough_share_ * range(v));
  }

  /// The share of their distance from the mean that some bounds may keep, to pass at a front.
  [[nodiscard]] double room_for(const double* bounds, int v, double mean) const {
    const auto share = [&](double allowed, double taken) {
      allowed += excess_at_front * tolerance(v);
      return taken > allowed ? allowed / taken : 1;
    };
    return std::min(share(allowed_[v] + mean, bounds[v] + mean),
                    share(allowed_[m_ + v] - mean, bounds[m_ + v] - mean));
  }

 private:
  [[nodiscard]] double range(int v) const { return allowed_[v] + allowed_[m_ + v]; }
  [[nodiscard]] double tolerance(int v) const {
    return std::max(absolute_[v], relative_ * range(v));
  }

  int m_;
  int judged_;
  int artificial_;
  const double* allowed_;
  const double* jumps_;
  double relative_;
  double rough_share_;
  State absolute_;
};

/// Whether no variable jumps by enough to be judged. Most cells need no more than this.
bool is_plainly_smooth(const Context& context, int cell, const Hull& hull) {
  const int m = context.physics().variables();
  const double share = std::min(smooth_jump, rough_share(context));
  const double* allowed = hull.allowed[cell];
  for (int v = 0; v < m; ++v) {
    if (!(hull.jumps[cell][v] <= share * (allowed[v] + allowed[m + v]))) return false;
  }
  return true;
}

bool are_alike(std::span<const double> values, const double* others) {
  constexpr double faint = 1e-3;
  return std::equal(values.begin(), values.end(), others, [](double own, double other) {
    return std::abs(own - other) <= faint * std::abs(other);
  });
}

/// Such a cell is as the case gave it, and its extremes are no ripples.
bool is_as_its_shadow(const Physics& physics, ConstFields q) {
  return physics.traits().shadows > 0 && are_alike({q[0], q[1]}, q[physics.variables()]);
}

/// A cell that held subcells is judged on them. A jump that rests as the case gave it stays there,
/// however little of the cell it cuts off: in a polynomial, it would let round-off grow.
bool fails_on_subcells(const Context& context, const double* candidate, const double* held,
                       const Standard& standard) {
  const Subcells& limiter = *context.method.limiter();
  const int points = limiter.kernels().basis().points();
  thread_local Buffer scratch;
  double* subcells = scratch.at_least(limiter.kernels().sizes().volume);
  limiter.project({}, candidate, subcells);
  if (!context.physics().physical({subcells, points}, points)) return true;
  if (is_as_its_shadow(context.physics(), {held, points}) &&
      !are_alike({held, held + points}, subcells))
    return true;
  Bounds bounds;
  find_bounds(subcells, context.physics().variables(), points, bounds.data());
  for (int v = 0; v < context.physics().variables(); ++v) {
    const bool excused = standard.is_smooth(v) && !standard.is_at_front(v);
    if (!excused && standard.is_passed(bounds.data(), v, 1)) return true;
  }
  return false;
}

}  // namespace

void put_on_subcells(const Context& context, int cell, const double* polynomial, const Hull& hull,
                     double* subcells) {
  project_to_subcells(context, cell, polynomial, subcells);
  const Basis& basis = context.method.limiter()->kernels().basis();
  const int m = context.physics().variables();
  const Standard standard(context, cell, polynomial, hull);
  const int sensor = context.physics().traits().shock_sensor;
  if (sensor >= 0 && standard.is_at_front(sensor)) return;  // a shock sweeps its ripples up
  if (is_as_its_shadow(context.physics(), {subcells, basis.points()})) return;
  Bounds bounds;
  find_bounds(subcells, m, basis.points(), bounds.data());
  const Shape shape = context.shape(cell);
  const State mean = shape.conserved_means(basis, subcells, m);
  double kept = 1;
  for (int v = 0; v < m; ++v) {
    if (standard.is_at_front(v))
      kept = std::min(kept, standard.room_for(bounds.data(), v, mean[v]));
  }
  kept = std::max(kept, least_kept);
  for (int v = 0; v < m && kept < 1; ++v) {
    for (double& value : std::span(subcells + v * basis.points(), basis.points()))
      value = mean[v] + kept * (value - mean[v]);
  }
  // Means with different weights may not make a physical state.
  if (kept < 1 && !shape.is_plain()) context.kernels().make_physical(shape, basis, subcells);
}

bool is_plainly_admissible(const Context& context, int cell, const Hull& hull,
                           const Solution& surveyed, const Patches& patches) {
  return patches.subcells(cell) == nullptr && std::isfinite(*surveyed.signal_rate[cell]) &&
         !patches.status[cell]->has_no_fit && is_plainly_smooth(context, cell, hull);
}

bool is_admissible(const Context& context, int cell, const double* candidate, const Hull& hull,
                   const Solution& surveyed, const Patches& patches) {
  if (is_plainly_admissible(context, cell, hull, surveyed, patches)) return true;
  if (patches.status[cell]->has_no_fit || !std::isfinite(*surveyed.signal_rate[cell])) return false;
  const Standard standard(context, cell, candidate, hull);
  const double* at_nodes = surveyed.bounds[cell];
  const int m = context.physics().variables();
  bool at_front = false;
  for (int v = 0; v < m; ++v) {
    const bool is_front = standard.is_at_front(v);
    const bool fails = (!standard.is_smooth(v) && standard.is_passed(at_nodes, v, 1)) ||
                       (is_front && standard.is_passed(at_nodes, v, excess_at_front));
    if (fails && !standard.is_error_of_smooth_flow(v)) return false;
    at_front |= is_front;
  }
  const double* held = patches.subcells(cell);
  if (held != nullptr && fails_on_subcells(context, candidate, held, standard)) return false;
  if (!at_front) return true;
  const Bounds between_nodes = context.method.limiter()->bounds_between_nodes(candidate);
  for (int v = 0; v < m; ++v) {
    if (standard.is_at_front(v) &&
        standard.is_passed(between_nodes.data(), v, excess_between_nodes) &&
        !standard.is_error_of_smooth_flow(v))
      return false;
  }
  return true;
}

}  // namespace tacet
