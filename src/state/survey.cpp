#include "state/survey.hpp"

#include <numeric>

namespace tacet {
namespace {

/// With this factor, a fluid at rest falls at most as far in a step as a wave may run.
double with_source(const Context& context, int cell, const double* values, int points,
                   double rate) {
  if (!context.physics().traits().source || !std::isfinite(rate)) return rate;
  const double of_source =
      std::sqrt(context.kernels().stability_limit()) *
      context.physics().source_rate({values, points}, points,
                                    context.shape(cell).inverse_width(context.inverse_width(cell)));
  return std::sqrt(rate * rate + of_source * of_source);
}

double with_terms(const Context& context, int cell, double time, const Basis& basis,
                  const double* values, double rate) {
  if (!context.method.options().ader.has_terms || !std::isfinite(rate)) return rate;
  CellArrays arrays{.solution = values};
  context.place(cell, time, 0, arrays);
  for (const auto& term : context.method.terms()) rate = term->signal_rate(basis, arrays, rate);
  return rate;
}

void survey_points(const Context& context, int cell, double time, const Basis& basis,
                   const double* values, Solution& solution) {
  const Shape shape = context.shape(cell);
  double rate = context.physics().survey(
      values, shape.weights(basis), shape.inverse_width(context.inverse_width(cell)),
      solution.means[cell], context.limiting() ? solution.bounds[cell] : nullptr);
  if (shape.metric() != nullptr && shape.metric()->turned_box())
    rate = context.kernels().signal_rate(shape, {}, {values, basis.points()});
  *solution.signal_rate[cell] =
      std::max(with_terms(context, cell, time, basis, values,
                          with_source(context, cell, values, basis.points(), rate)),
               solution.material[cell]->least_rate);
}

/// A polynomial lets one node's stiffness act on another's density. Three quarters of the rate of
/// the worst such mixture keep the step stable, and change nothing where the material is smooth.
double rate_of_mixtures(const Context& context, int cell, const Bounds& material) {
  constexpr int most_mixed = 6;
  const Physics& physics = context.physics();
  const int parameters = physics.traits().parameters;
  double worst = 0;
  for (int mixture = 0; mixture < 1 << std::min(parameters, most_mixed); ++mixture) {
    State q{};
    for (int k = 0; k < parameters; ++k) {
      q[physics.variables() + k] =
          (mixture >> k % most_mixed & 1) != 0 ? material[parameters + k] : -material[k];
    }
    const double rate = context.kernels().signal_rate(context.shape(cell),
                                                      context.inverse_width(cell), {q.data(), 1});
    if (std::isfinite(rate)) worst = std::max(worst, rate);
  }
  constexpr double share_needed = 0.75;
  return share_needed * worst;
}

}  // namespace

void survey_material(const Context& context, int cell, Solution& solution) {
  const Physics& physics = context.physics();
  const Basis& basis = context.kernels().basis();
  const int parameters = physics.traits().parameters;
  Material& material = *solution.material[cell] = {};
  if (!physics.traits().linear || !basis.is_polynomial()) return;
  if (context.kernels().is_flux_only()) {
    survey_points(context, cell, 0, basis, solution.values[cell], solution);
    material.least_rate = *solution.signal_rate[cell];
  }
  if (!context.auxiliaries.empty())
    material.least_rate = std::max(material.least_rate, context.auxiliaries[cell]->least_rate);
  Bounds bounds;
  find_bounds(solution.values[cell] + physics.variables() * basis.points(), parameters,
              basis.points(), bounds.data());
  // The limiter may shrink a material that is not physical, so only flux-only kernels can rely on
  // this.
  const bool is_uniform =
      std::equal(bounds.data(), &bounds[parameters], &bounds[parameters],
                 [](double minus_low, double high) { return -minus_low == high; });
  material.is_uniform = is_uniform && context.kernels().is_flux_only();
  if (!is_uniform)
    material.least_rate = std::max(material.least_rate, rate_of_mixtures(context, cell, bounds));
}

void survey(const Context& context, int cell, double time, const double* values,
            Solution& solution) {
  const Basis& basis = context.kernels().basis();
  if (!context.kernels().is_flux_only())
    return survey_points(context, cell, time, basis, values, solution);
  const int m = context.physics().variables();
  double* means = solution.means[cell];
  basis.means(values, m, means);
  *solution.signal_rate[cell] = std::isfinite(std::accumulate(means, means + m, 0.0))
                                    ? solution.material[cell]->least_rate
                                    : std::numeric_limits<double>::infinity();
}

void fit_to_subcells(const Context& context, int cell, double time, Solution& solution,
                     Patches& patches) {
  const Subcells& limiter = *context.method.limiter();
  const Basis& basis = context.kernels().basis();
  solution.material[cell]->is_fit = true;
  limiter.reconstruct(context.shape(cell), patches.subcells(cell), solution.values[cell]);
  patches.status[cell]->has_no_fit =
      context.kernels().make_physical(context.shape(cell), basis, solution.values[cell]);
  survey_points(context, cell, time, limiter.kernels().basis(), patches.subcells(cell), solution);
}

void book_notes(const Context& context, int cell, const double* notes, Solution& solution) {
  for (int v = 0; v + 1 < context.method.notes(); ++v)
    solution.gains[0][v] += context.volume(cell) * notes[v];
}

void sum_up(const Context& context, double time, const Patches& patches, Solution& solution) {
  const std::vector<Cell>& cells = context.cluster.cells;
  const std::span<const double> rates = solution.signal_rate.span(0, count(cells));
  const auto fastest = std::ranges::max_element(rates);
  Tally sum{.signal_rate = std::ldexp(*fastest, context.cluster.step_class()),
            .fastest = context.tree.centre(cells[fastest - rates.begin()]),
            .cells = count(cells),
            .variables = context.physics().variables()};
  if (patches) {
    sum.limited = patches.head->patches;
    for (int cell = 0; cell < count(cells); ++cell) {
      const double* bounds = solution.bounds[cell];
      for (int v = 0; v < sum.variables; ++v)
        sum.extent.include(v, -bounds[v], bounds[sum.variables + v]);
    }
  }
  thread_local std::vector<double> volumes;
  volumes.resize(cells.size());
  for (int cell = 0; cell < count(cells); ++cell) volumes[cell] = context.volume(cell);
  const double* volume = volumes.data();
  for (int v = 0; v < sum.variables; ++v) {
    long double total = 0;
    for (int cell = 0; cell < count(cells); ++cell) total += solution.means[cell][v] * volume[cell];
    sum.totals[v] = total;
  }
  for (const auto& term : context.method.terms()) {
    term->measure(context, solution, patches, time, sum.of_terms.data() + sum.sums);
    sum.sums += term->sums();
  }
  std::fill_n(solution.gains[0], context.method.notes(), 0.0);
  *solution.tally[0] = sum;
}

void close_step(const Context& context, const Step& step, const Patches& patches,
                Solution& solution) {
  Tally& tally = *solution.tally[0];
  const double peak_rate = step.part > 0 ? tally.peak_rate : 0;
  const double seconds = step.part > 0 ? tally.seconds_limiting : 0;
  if (step.ends_round()) {
    sum_up(context, step.end, patches, solution);
  } else {
    tally.signal_rate =
        std::ldexp(std::ranges::max(solution.signal_rate.span(0, context.cluster.size())),
                   context.cluster.step_class());
  }
  tally.peak_rate = std::max(peak_rate, tally.signal_rate);
  tally.seconds_limiting = seconds + (patches ? patches.head->seconds : 0);
  if (step.ends_round() && context.window > 1) {
    std::memcpy(solution.earlier_tallies[static_cast<int>(step.number % context.window)], &tally,
                solution.earlier_tallies.stride());
  }
  for (int r = 0; r < count(context.receivers); ++r) {
    const auto [cell, number] = context.receivers[r];
    const State w = sample_point(context, {context, cell, solution, patches},
                                 context.problem.receivers[number]);
    std::copy_n(w.begin(), context.physics().variables(),
                solution.samples[Solution::sample_of(context, step, r)]);
  }
}

void recall_tally(const Context& context, const Solution& solution, std::int64_t round,
                  Tally& tally) {
  std::memcpy(static_cast<void*>(&tally),
              solution.earlier_tallies[static_cast<int>(round % context.window)],
              solution.earlier_tallies.stride());
}

}  // namespace tacet
