#include "scheme/survey.hpp"

#include <algorithm>
#include <cmath>

#include "scheme/sampling.hpp"

namespace tacet {
namespace {

void survey_points(const Site& site, int cell, const double* values, int points,
                   Solution& solution) {
  const Physics& physics = site.physics();
  double rate = physics.signal_rate({values, points}, points, site.inverse_width(cell));
  if (physics.traits().source && std::isfinite(rate)) {
    // With this factor, a gas at rest falls at most as far in a step as a wave may run.
    const double of_source =
        std::sqrt(site.kernels().stability_limit()) *
        physics.source_rate({values, points}, points, site.inverse_width(cell));
    rate = std::sqrt(rate * rate + of_source * of_source);
  }
  *solution.signal_rate[cell] = std::max(rate, *solution.least_rate[cell]);
  if (site.limiting())
    find_bounds(values, site.physics().variables(), points, solution.bounds[cell]);
}

}  // namespace

/// A polynomial lets one node's stiffness act on another's density. Half the speed of the worst
/// such mixture keeps the step stable, and changes nothing where the material is smooth.
void survey_material(const Site& site, int cell, Solution& solution) {
  constexpr int most_mixed = 6;
  const Physics& physics = site.physics();
  const Basis& basis = site.kernels().basis();
  const int m = physics.variables();
  const int parameters = physics.traits().parameters;
  double& least = *solution.least_rate[cell] = 0;
  if (parameters == 0 || !physics.traits().linear || !basis.is_polynomial()) return;
  Bounds bounds;
  find_bounds(solution.values[cell] + m * basis.points(), parameters, basis.points(),
              bounds.data());
  for (int mixture = 0; mixture < 1 << std::min(parameters, most_mixed); ++mixture) {
    State q{};
    for (int k = 0; k < parameters; ++k)
      q[m + k] = (mixture >> k % most_mixed & 1) != 0 ? bounds[parameters + k] : -bounds[k];
    const double rate = physics.signal_rate({q.data(), 1}, 1, site.inverse_width(cell));
    if (std::isfinite(rate)) least = std::max(least, rate / 2);
  }
}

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
  Tally sum{.signal_rate = std::ldexp(*fastest, site.cluster.step_class()),
            .fastest = site.tree.centre(cells[fastest - rates.begin()]),
            .cells = count(cells),
            .variables = site.physics().variables()};
  if (patches != nullptr) {
    sum.limited = std::ranges::count_if(
        patches->status, [](const Patches::Status& status) { return bool{status.subcells}; });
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

void close_step(const Site& site, const Step& step, const Patches* patches, Solution& solution) {
  Tally& tally = *solution.tally[0];
  const double peak_rate = step.part > 0 ? tally.peak_rate : 0;
  const double seconds = step.part > 0 ? tally.seconds_limiting : 0;
  if (step.ends_round()) {
    sum_up(site, patches, solution);
  } else {
    tally.signal_rate =
        std::ldexp(std::ranges::max(solution.signal_rate.span(0, site.cluster.size())),
                   site.cluster.step_class());
    for (int r = 0; r < count(site.receivers); ++r) {
      const auto [cell, number] = site.receivers[r];
      const State w =
          sample_point(site, {site, cell, solution, patches}, site.problem.receivers[number]);
      std::copy_n(w.begin(), site.physics().variables(),
                  solution.samples[step.part * count(site.receivers) + r]);
    }
  }
  tally.peak_rate = std::max(peak_rate, tally.signal_rate);
  tally.seconds_limiting = seconds + (patches != nullptr ? patches->seconds : 0);
}

}  // namespace tacet
