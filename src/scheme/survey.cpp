#include "scheme/survey.hpp"

#include <algorithm>

namespace tacet {
namespace {

void survey_points(const Site& site, int cell, const double* values, int points,
                   Solution& solution) {
  *solution.signal_rate[cell] =
      site.physics().signal_rate({values, points}, points, site.inverse_width(cell));
  if (site.limiting())
    find_bounds(values, site.physics().variables(), points, solution.bounds[cell]);
}

}  // namespace

void survey(const Site& site, int cell, const double* values, Solution& solution) {
  const Basis& basis = site.kernels().basis();
  survey_points(site, cell, values, basis.points(), solution);
  basis.means(values, site.physics().variables(), solution.means[cell]);
}

void fit_to_subcells(const Site& site, int cell, Solution& solution, Patches& patches) {
  const Subcells& limiter = *site.method.limiter();
  const Basis& basis = site.kernels().basis();
  Patches::Status& status = patches.status[cell];
  limiter.reconstruct(status.subcells.data(), solution.values[cell]);
  status.squeezed = make_physical(site.physics(), basis, solution.values[cell]);
  survey_points(site, cell, status.subcells.data(), limiter.kernels().basis().points(), solution);
  basis.means(solution.values[cell], site.physics().variables(), solution.means[cell]);
}

void sum_up(const Site& site, const Patches* patches, Solution& solution) {
  const std::vector<Cell>& cells = site.cluster.cells;
  const std::span<const double> rates = solution.signal_rate.span(0, count(cells));
  const auto fastest = std::ranges::max_element(rates);
  Tally sum{.signal_rate = *fastest,
            .fastest = site.tree.centre(cells[fastest - rates.begin()]),
            .cells = count(cells),
            .variables = site.physics().variables()};
  if (patches != nullptr) {
    sum.limited = std::ranges::count_if(
        patches->status, [](const Patches::Status& status) { return bool{status.subcells}; });
    sum.seconds_limiting = patches->seconds;
    for (int cell = 0; cell < count(cells); ++cell) {
      const double* bounds = solution.bounds[cell];
      for (int v = 0; v < sum.variables; ++v)
        sum.largest[v] = std::max({sum.largest[v], bounds[v], bounds[sum.variables + v]});
    }
  }
  for (int v = 0; v < sum.variables; ++v) {
    long double total = 0;
    for (int cell = 0; cell < count(cells); ++cell)
      total += solution.means[cell][v] * site.tree.volume(cells[cell].level);
    sum.totals[v] = total;
  }
  *solution.tally[0] = sum;
}

}  // namespace tacet
