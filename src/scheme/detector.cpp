#include "scheme/detector.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tacet {
namespace {

/// A smooth peak that passes between the nodes sets new extremes too. It differs from a Gibbs
/// ripple in that the cell's jumps stay below this share of the range round it.
constexpr double smooth_jump = 0.03;

/// About the largest jump of a variable on the cell's faces, from what the Riemann solver made of
/// the cell's own flux.
double largest_jump(const Scheme& scheme, int cluster, int cell, int variable, double signal_rate) {
  const ClusterData& data = scheme.data(cluster);
  const int sides = scheme.tree().sides();
  const int points = scheme.kernels().face_basis().points();
  const Point& inverse_width =
      scheme.tree().inverse_width(scheme.mesh().cluster(cluster).cells[cell].level);
  double largest = 0;
  for (int side = 0; side < sides; ++side) {
    const double* solved = data.flux[cell * sides + side] + variable * points;
    const double* own =
        data.hull[cell * sides + side] + (scheme.physics().fields() + variable) * points;
    for (int point = 0; point < points; ++point) {
      largest =
          std::max(largest, std::abs(solved[point] - own[point]) * inverse_width[axis_of(side)]);
    }
  }
  return sides * largest / signal_rate;
}

/// Whether any variable leaves the allowed bounds, and has no excuse.
template <class Excused>
bool breaks_bounds(const Scheme& scheme, const double* bounds, const double* allowed,
                   Excused excused) {
  const SchemeOptions& options = scheme.method().options();
  const int m = scheme.physics().variables();
  for (int v = 0; v < m; ++v) {
    const double range = allowed[v] + allowed[m + v];
    const double excess = std::max(bounds[v] - allowed[v], bounds[m + v] - allowed[m + v]);
    const double slack = std::max(options.absolute_tolerance, options.relative_tolerance * range);
    if (excess > slack && !excused(v, range)) return true;
  }
  return false;
}

/// A cell that held subcells is judged on them.
bool fails_on_subcells(const Scheme& scheme, const double* candidate, const double* allowed) {
  const Subcells& limiter = *scheme.method().limiter();
  const int points = limiter.kernels().basis().points();
  thread_local Buffer scratch;
  double* subcells = scratch.at_least(limiter.kernels().sizes().volume);
  limiter.project(candidate, subcells);
  if (!scheme.physics().physical({subcells, points}, points)) return true;
  std::array<double, 2 * std::size_t{max_fields}> bounds{};
  find_bounds(subcells, scheme.physics().variables(), points, bounds.data());
  return breaks_bounds(scheme, bounds.data(), allowed, [](int, double) { return false; });
}

}  // namespace

void survey_and_check(Scheme& scheme, int cluster, int cell) {
  ClusterData& data = scheme.data(cluster);
  CellStatus& status = data.status[cell];
  Buffer subcells = std::move(status.subcells);
  scheme.survey(cluster, cell);

  const auto is_smooth = [&](int variable, double range) {
    return largest_jump(scheme, cluster, cell, variable, status.signal_rate) <= smooth_jump * range;
  };
  status.troubled =
      status.squeezed || !std::isfinite(status.signal_rate) ||
      breaks_bounds(scheme, data.bounds[cell], data.allowed[cell], is_smooth) ||
      (subcells && fails_on_subcells(scheme, data.solution[cell], data.allowed[cell]));
  if (status.troubled) status.subcells = std::move(subcells);
  std::copy_n(data.bounds[cell], 2 * scheme.physics().variables(), data.allowed[cell]);
}

}  // namespace tacet
