#include "scheme/detector.hpp"

#include <algorithm>
#include <cmath>

namespace tacet {
namespace {

/// A smooth peak that passes between the nodes sets new extremes too. It differs from a Gibbs
/// ripple in that the cell's jumps stay below this share of the range round it.
constexpr double smooth_jump = 0.03;

/// About the largest jump of a variable on the cell's faces, from what the Riemann solver made of
/// the cell's own flux.
double largest_jump(const Site& site, int cell, const Hull& hull, int variable,
                    double signal_rate) {
  const int sides = site.tree.sides();
  const int points = site.kernels().face_basis().points();
  const Point& inverse_width = site.inverse_width(cell);
  double largest = 0;
  for (int side = 0; side < sides; ++side) {
    const double* solved = hull.fluxes[cell * sides + side] + variable * points;
    const double* own =
        hull.traces[cell * sides + side] + (site.physics().fields() + variable) * points;
    for (int point = 0; point < points; ++point) {
      largest =
          std::max(largest, std::abs(solved[point] - own[point]) * inverse_width[axis_of(side)]);
    }
  }
  return sides * largest / signal_rate;
}

/// Whether any variable leaves the allowed bounds, and has no excuse.
template <class Excused>
bool breaks_bounds(const Site& site, const double* bounds, const double* allowed, Excused excused) {
  const SchemeOptions& options = site.method.options();
  const int m = site.physics().variables();
  for (int v = 0; v < m; ++v) {
    const double range = allowed[v] + allowed[m + v];
    const double excess = std::max(bounds[v] - allowed[v], bounds[m + v] - allowed[m + v]);
    const double slack = std::max(options.absolute_tolerance, options.relative_tolerance * range);
    if (excess > slack && !excused(v, range)) return true;
  }
  return false;
}

/// A cell that held subcells is judged on them.
bool fails_on_subcells(const Site& site, const double* candidate, const double* allowed) {
  const Subcells& limiter = *site.method.limiter();
  const int points = limiter.kernels().basis().points();
  thread_local Buffer scratch;
  double* subcells = scratch.at_least(limiter.kernels().sizes().volume);
  limiter.project(candidate, subcells);
  if (!site.physics().physical({subcells, points}, points)) return true;
  std::array<double, 2 * std::size_t{max_fields}> bounds{};
  find_bounds(subcells, site.physics().variables(), points, bounds.data());
  return breaks_bounds(site, bounds.data(), allowed, [](int, double) { return false; });
}

}  // namespace

bool is_admissible(const Site& site, int cell, const double* candidate, const Hull& hull,
                   const Solution& surveyed, const Patches& patches) {
  const Patches::Status& status = patches.status[cell];
  const double signal_rate = *surveyed.signal_rate[cell];
  const auto is_smooth = [&](int variable, double range) {
    return largest_jump(site, cell, hull, variable, signal_rate) <= smooth_jump * range;
  };
  return !status.squeezed && std::isfinite(signal_rate) &&
         !breaks_bounds(site, surveyed.bounds[cell], hull.allowed[cell], is_smooth) &&
         !(status.subcells && fails_on_subcells(site, candidate, hull.allowed[cell]));
}

}  // namespace tacet
